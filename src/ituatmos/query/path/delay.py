"""How late a signal is: the hydrostatic part of its delay, and the extra length of a bent ray."""

import numpy as np

from ituatmos.core.types import Floats
from ituatmos.query.path.air_in_layers import Air
from ituatmos.standards.iso2533 import us1976
from ituatmos.standards.p676.layers import TOP

_DELAY_PER_MASS = 77.6e-6 * us1976.DRY_AIR_CONSTANT


def hydrostatic_refractivity(air: Air) -> Floats:
    """The part that goes with the total density."""
    return 77.6 * (air.pressure - 0.378 * air.vapour_pressure) / air.temperature


def zenith_hydrostatic_delay(air: Air) -> Floats:
    """Metres, from each path's start to space.

    It is the column's mass, ∫ dP/g, here by parts. Unlike ∫ ρ dh, it holds even where a record's pressures and
    heights are not in hydrostatic balance.
    """
    points, span = air.points, air.span
    radii = 1 + points.altitude / us1976.EARTH_RADIUS
    weakening = points.total(air.pressure * 2 * radii / us1976.EARTH_RADIUS * points.thickness)
    mass = (_weighed(span.start_pressure, span.start) + weakening) / us1976.sea_level_gravity(span.lat)
    return _DELAY_PER_MASS * mass


def _weighed(pressure: Floats, altitude: Floats) -> Floats:
    """The pressure that the air above would exert under the gravity of sea level, if it lay at `altitude`."""
    return pressure * (1 + altitude / us1976.EARTH_RADIUS) ** 2


def delaying_refractivity(air: Air) -> Floats:
    """The refractivity with its hydrostatic part scaled to the column's mass; NaN without humidity of its own.

    Continued air is not quite hydrostatic, so that part's zenith integral is not quite the zenith delay. The air
    beyond a path's end counts by its mass on both sides of that ratio, which therefore tends to 1 on a short path.
    """
    points, span, hydrostatic = air.points, air.span, hydrostatic_refractivity(air)
    mass_beyond = _weighed(span.end_pressure, np.minimum(span.end, TOP)) / us1976.sea_level_gravity(span.lat)
    integral = 1e-3 * points.total(hydrostatic * points.thickness) + _DELAY_PER_MASS * np.nan_to_num(mass_beyond)
    ratio = np.divide(zenith_hydrostatic_delay(air), integral, out=np.ones_like(integral), where=integral > 0)
    return air.refractivity + hydrostatic * points.spread(np.where(span.has_humidity, ratio - 1, np.nan))


def extra_length(offset: Floats, slack: Floats, distance: Floats) -> Floats:
    """A ray's length less its chord, in m; see `Sums` for the arguments.

    It is ∫ (1 - cos χ) ds, where χ is the angle between the two. To second order that is half the variance of the
    ray's direction times its length. Unlike the difference of the lengths, it needs no precise length.
    """
    return 1e3 * (slack - offset**2 / (2 * distance))
