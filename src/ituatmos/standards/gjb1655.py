"""GJB 1655A-2024: humidity, heights and refractivity models for refraction correction up to 60 km.

Units as in `p453`. A `lapse` (the standard's ΔN) is positive where refractivity falls with height.
A parameter left out takes the mean that the standard gives for `region`, "global" or "china".
The reference profiles of §7 are `p835` with `edition=7`.
"""

from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from ituatmos.core.checks import as_floats, check_choice, hectopascals, kelvin, kilometres, latitudes, within
from ituatmos.core.elementwise import elementwise
from ituatmos.core.types import Floats, Values
from ituatmos.standards import saturation
from ituatmos.standards.p453 import refractivity_from_vapour_pressure, vapour_pressure_from_vapour_density

__all__ = [
    "REGIONS",
    "gravity_from_latitude",
    "hopfield_dry_top_from_temperature",
    "refractivity_from_exponential_model",
    "refractivity_from_hopfield_model",
    "refractivity_from_linear_model",
    "refractivity_from_piecewise_model",
    "refractivity_from_vapour_pressure",
    "saturation_pressure_from_temperature",
    "sea_level_refractivity_from_surface",
    "thickness_from_pressure",
    "vapour_pressure_from_dewpoint",
    "vapour_pressure_from_relative_humidity",
    "vapour_pressure_from_vapour_density",
]


class _Means(NamedTuple):
    sea_level_refractivity: float
    lapse: float
    decay: float
    middle_decay: float | None
    refractivity_9km: float
    upper_decay: float


REGIONS = MappingProxyType({
    #                N0     ΔN1   ca      c1      N9     c9
    "global": _Means(315.0, 40.0, 0.1361, None,   105.0, 0.1424),
    "china":  _Means(338.5, 39.4, 0.1404, 0.1258, 105.6, 0.1434),
})  # fmt: skip
"""The statistical means of §6. The global `middle_decay` comes from equation 14."""

_ENHANCEMENT = saturation.Enhancement(water=(7.2, 0.00320, 5.9e-6), ice=(2.2, 0.00382, 6.4e-6))


def _parameter(value: Values | None, region: str, name: str) -> Floats:
    check_choice("region", region, REGIONS)
    return as_floats(getattr(REGIONS[region], name) if value is None else value, name)


def _heights(altitude: Values, base_altitude: Values) -> tuple[Floats, Floats]:
    """Both as floats, with NaN for a height under the ground."""
    altitude, base = kilometres(altitude, -0.5, 60), kilometres(base_altitude, -0.5, 8, "base_altitude")
    return np.where(altitude >= base, altitude, np.nan), base


@elementwise
def vapour_pressure_from_dewpoint(
    dewpoint: Values, temperature: Values, pressure: Values, *, phase: str = "auto"
) -> Floats:
    """Vapour pressure (hPa), equation 7. As Table 1 notes, "auto" takes ice where the air is below 0 °C."""
    temperature = kelvin(temperature)
    factor = saturation.enhancement_factor(temperature, hectopascals(pressure), phase, _ENHANCEMENT)
    return factor * saturation.pure_saturation_pressure(kelvin(dewpoint, "dewpoint"), phase, temperature)


@elementwise
def saturation_pressure_from_temperature(temperature: Values, pressure: Values, *, phase: str = "auto") -> Floats:
    """Saturation vapour pressure (hPa), equations 4 to 6."""
    return vapour_pressure_from_dewpoint(temperature, temperature, pressure, phase=phase)


@elementwise
def vapour_pressure_from_relative_humidity(
    relative_humidity: Values, temperature: Values, pressure: Values, *, phase: str = "auto"
) -> Floats:
    """Vapour pressure (hPa), equation 3."""
    saturated = saturation_pressure_from_temperature(temperature, pressure, phase=phase)
    return within(relative_humidity, "relative_humidity", 0, np.inf, "%") * saturated / 100


@elementwise
def gravity_from_latitude(lat: Values, surface_altitude: Values = 0.0) -> Floats:
    """Mean gravity (m/s²) of the column above a place, equation 10."""
    height = kilometres(surface_altitude, -0.5, 60, "surface_altitude")
    return 9.784 * (1 - 0.00266 * np.cos(2 * np.radians(latitudes(lat))) - 0.00028 * height)


@elementwise
def thickness_from_pressure(
    lower_pressure: Values,
    upper_pressure: Values,
    temperature: Values,
    vapour_pressure: Values = 0.0,
    *,
    lat: Values = 45.0,
    surface_altitude: Values = 0.0,
) -> Floats:
    """Thickness (km) of a layer from its mean temperature and vapour pressure, equation 9."""
    lower, upper = hectopascals(lower_pressure), hectopascals(upper_pressure)
    moisture = 1 + 0.378 * hectopascals(vapour_pressure, "vapour_pressure") / ((lower + upper) / 2)
    gravity = gravity_from_latitude(lat, surface_altitude)
    return 0.287054 / gravity * kelvin(temperature) * moisture * np.log(lower / upper)


@elementwise
def refractivity_from_linear_model(
    altitude: Values,
    surface_refractivity: Values,
    base_altitude: Values = 0.0,
    *,
    lapse: Values | None = None,
    region: str = "global",
) -> Floats:
    """Equation 11, meant for the lowest kilometre. NaN where the line has fallen below 0."""
    altitude, base = _heights(altitude, base_altitude)
    fall = _parameter(lapse, region, "lapse") * (altitude - base)
    refractivity = as_floats(surface_refractivity, "surface_refractivity") - fall
    return np.where(refractivity >= 0, refractivity, np.nan)


@elementwise
def refractivity_from_exponential_model(
    altitude: Values,
    surface_refractivity: Values,
    base_altitude: Values = 0.0,
    *,
    decay: Values | None = None,
    region: str = "global",
) -> Floats:
    """Equation 12, with `decay` per km."""
    altitude, base = _heights(altitude, base_altitude)
    fall = np.exp(-_parameter(decay, region, "decay") * (altitude - base))
    return as_floats(surface_refractivity, "surface_refractivity") * fall


@elementwise
def sea_level_refractivity_from_surface(
    surface_refractivity: Values,
    surface_altitude: Values,
    *,
    decay: Values | None = None,
    region: str = "global",
) -> Floats:
    """Reduction to sea level with the exponential model (§6.2)."""
    height = kilometres(surface_altitude, -0.5, 8, "surface_altitude")
    rise = np.exp(_parameter(decay, region, "decay") * height)
    return as_floats(surface_refractivity, "surface_refractivity") * rise


@elementwise
def refractivity_from_piecewise_model(
    altitude: Values,
    surface_refractivity: Values,
    base_altitude: Values = 0.0,
    *,
    lapse: Values | None = None,
    middle_decay: Values | None = None,
    refractivity_9km: Values | None = None,
    upper_decay: Values | None = None,
    region: str = "global",
) -> Floats:
    """Equation 13: linear for 1 km, then exponential up to 9 km altitude, and exponential again above.

    Equation 14 makes the global model continuous. China's means are independent, so it steps at 9 km.
    """
    altitude, base = _heights(altitude, base_altitude)
    lowest = refractivity_from_linear_model(
        np.minimum(altitude, base + 1), surface_refractivity, base, lapse=lapse, region=region
    )
    at_9km = _parameter(refractivity_9km, region, "refractivity_9km")
    if middle_decay is None and REGIONS[region].middle_decay is None:
        middle_decay = np.log(lowest / at_9km) / np.maximum(8 - base, 1e-9)
    rise = np.clip(altitude - base - 1, 0, 8 - base)
    middle = lowest * np.exp(-_parameter(middle_decay, region, "middle_decay") * rise)
    upper = at_9km * np.exp(-_parameter(upper_decay, region, "upper_decay") * (altitude - 9))
    return np.where((altitude > 9) & ~np.isnan(lowest), upper, middle)


@elementwise
def hopfield_dry_top_from_temperature(surface_temperature: Values) -> Floats:
    """The altitude (km) at which Hopfield's dry term vanishes, equation 16."""
    return 40.136 + 0.14872 * (kelvin(surface_temperature) - saturation.ZERO_CELSIUS)


@elementwise
def refractivity_from_hopfield_model(
    altitude: Values,
    surface_dry_refractivity: Values,
    surface_wet_refractivity: Values,
    base_altitude: Values = 0.0,
    *,
    dry_top: Values,
    wet_top: Values = 11.0,
) -> Floats:
    """Equation 15. The dry term is 77.6 P/T with the total pressure, and the wet term is the rest."""
    altitude, base = _heights(altitude, base_altitude)

    def term(surface: Values, top: Values) -> Floats:
        top = as_floats(top, "dry_top and wet_top")
        return as_floats(surface, "surface refractivity") * (np.maximum(top - altitude, 0) / (top - base)) ** 4

    return term(surface_dry_refractivity, dry_top) + term(surface_wet_refractivity, wet_top)
