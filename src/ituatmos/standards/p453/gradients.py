"""How refractivity changes with height."""

from __future__ import annotations

import numpy as np

from ituatmos.core.checks import (
    as_floats,
    within,
)
from ituatmos.core.elementwise import elementwise
from ituatmos.core.types import Floats, Numbers


@elementwise
def refractivity_from_altitude(
    altitude: Numbers, sea_level_refractivity: Numbers = 315.0, scale_height: Numbers = 7.35
) -> Floats:
    """The exponential profile of equations 11 and 12. The defaults are meant for terrestrial paths."""
    scale_height = within(scale_height, "scale_height", 0.1, 100, "km")
    decay = np.exp(-within(altitude, "altitude", -5, 100, "km") / scale_height)
    return as_floats(sea_level_refractivity, "sea_level_refractivity") * decay


@elementwise
def sea_level_refractivity_from_surface(
    surface_refractivity: Numbers, surface_altitude: Numbers, scale_height: Numbers = 7.35
) -> Floats:
    """Reduction to sea level, the inverse of equation 12. Figures 1 and 2 were drawn with 9.5 km."""
    decay = refractivity_from_altitude(surface_altitude, 1.0, scale_height)
    return as_floats(surface_refractivity, "surface_refractivity") / decay


@elementwise
def delta_n_from_refractivity(surface_refractivity: Numbers, refractivity_1km: Numbers) -> Floats:
    """ΔN, equation 13: positive where refractivity falls, so minus the maps' `gradient_1km`."""
    above = as_floats(refractivity_1km, "refractivity_1km")
    return as_floats(surface_refractivity, "surface_refractivity") - above


@elementwise
def k_factor_from_gradient(gradient: Numbers) -> Floats:
    """The effective Earth radius factor, k = 157 / (157 + dN/dh).

    Parameters
    ----------
    gradient : array_like
        The signed gradient of refractivity, N-units/km: negative where refractivity falls with height.
        For ΔN, pass ``-delta_n``.

    Returns
    -------
    array_like
        k. It is infinite at -157 N-units/km, where a ray follows the Earth, and negative beyond that.

    Examples
    --------
    >>> ia.p453.k_factor_from_gradient([0, -39.25, -157, -314]).round(3).tolist()
    [1.0, 1.333, inf, -1.0]
    """
    with np.errstate(divide="ignore"):
        return 157 / (157 + as_floats(gradient, "gradient"))


@elementwise
def median_gradient_from_percent(percent: Numbers, gradient: Numbers = -100.0) -> Floats:
    """Median gradient in the lowest 100 m, equation 14.

    `percent` is the share of time in which the gradient is at or below `gradient` (-300 to -40 N-units/km).
    """
    gradient = within(gradient, "gradient", -300, -40, "N-units/km")
    probability = _strictly_within(percent, "percent", 0, 100, "%") / 100
    return (gradient + 30) / (1 / probability - 1) ** (1 / np.log10(-gradient)) - 30


@elementwise
def percent_from_gradient(gradient: Numbers, median_gradient: Numbers, surface_refractivity: Numbers) -> Floats:
    """Share of time (%) in which the gradient of the lowest 100 m is at or below `gradient`.

    Equations 15 and 16, valid for -300 < gradient < 50 and a median above -120 N-units/km.
    """
    gradient = _strictly_within(gradient, "gradient", -300, 50, "N-units/km")
    median = _strictly_within(median_gradient, "median_gradient", -120, np.inf, "N-units/km")
    b = np.abs(0.3 * median - as_floats(surface_refractivity, "surface_refractivity") + 210) / 2
    b = np.where(b > 0, b, np.nan)
    distance = np.abs(gradient - median)
    exponent = np.log10(2 * distance / ((b / 67) ** 6.5 + 1) + 1)
    below = gradient <= median
    factor = np.where(below, 120 / b, (100 / b) ** 2.4)
    tail = 100 / (1 + ((distance / b + 1.6 * b / 120) * factor) ** exponent)
    return np.where(below, tail, 100 - tail)


def _strictly_within(values: Numbers, name: str, low: float, high: float, unit: str) -> Floats:
    array = as_floats(values, name)
    outside = (array <= low) | (array >= high)
    if outside.any():
        span = f"above {low:g}" + (f" and below {high:g}" if high < np.inf else "")
        raise ValueError(f"{name} must be {span} {unit} for this equation; got {array[outside].flat[0]:g}")
    return array
