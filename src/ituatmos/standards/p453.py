"""ITU-R P.453: humidity, refractivity and its gradient.

Equation numbers are those of P.453-12. Temperatures are K, pressures hPa (`pressure` is total), vapour
density g/m³, relative humidity %, heights km, refractivity N-units and gradients N-units/km.
"""

import numpy as np

from ituatmos.core.checks import as_floats, check_choice, hectopascals, kelvin, within
from ituatmos.core.elementwise import elementwise
from ituatmos.core.types import Floats, Values
from ituatmos.standards import saturation

__all__ = [
    "delta_n_from_refractivity",
    "dry_refractivity_from_dry_pressure",
    "enhancement_factor_from_temperature",
    "median_gradient_from_percent",
    "modified_refractivity_from_refractivity",
    "percent_from_gradient",
    "refractive_index_from_refractivity",
    "refractivity_from_altitude",
    "refractivity_from_vapour_pressure",
    "relative_humidity_from_vapour_density",
    "relative_humidity_from_vapour_pressure",
    "saturation_pressure_from_temperature",
    "sea_level_refractivity_from_surface",
    "vapour_density_from_relative_humidity",
    "vapour_density_from_vapour_pressure",
    "vapour_pressure_from_relative_humidity",
    "vapour_pressure_from_vapour_density",
    "wet_refractivity_from_vapour_pressure",
]

_ENHANCEMENT = {
    14: saturation.Enhancement(water=(7.2, 0.0320, 5.9e-6), ice=(2.2, 0.0383, 6.4e-6)),
    12: saturation.Enhancement(water=(7.2, 0.00320, 5.9e-7), ice=(2.2, 0.00382, 6.4e-7)),
}


@elementwise
def enhancement_factor_from_temperature(
    temperature: Values, pressure: Values, *, phase: str = "water", edition: int = 14
) -> Floats:
    """EF of equation 9. Edition 12 prints its pressure term ten times smaller than edition 14."""
    check_choice("edition (of P.453)", edition, _ENHANCEMENT)
    return saturation.enhancement_factor(kelvin(temperature), hectopascals(pressure), phase, _ENHANCEMENT[edition])


@elementwise
def saturation_pressure_from_temperature(
    temperature: Values, pressure: Values, *, phase: str = "water", edition: int = 14
) -> Floats:
    """Saturation vapour pressure (hPa), equation 9. `phase` is "water", "ice" or "auto" (ice below 0 °C)."""
    temperature = kelvin(temperature)
    factor = enhancement_factor_from_temperature(temperature, pressure, phase=phase, edition=edition)
    return factor * saturation.pure_saturation_pressure(temperature, phase, temperature)


@elementwise
def vapour_pressure_from_relative_humidity(
    relative_humidity: Values,
    temperature: Values,
    pressure: Values,
    *,
    phase: str = "water",
    edition: int = 14,
) -> Floats:
    """Vapour pressure (hPa), equation 8."""
    saturated = saturation_pressure_from_temperature(temperature, pressure, phase=phase, edition=edition)
    return within(relative_humidity, "relative_humidity", 0, np.inf, "%") * saturated / 100


@elementwise
def relative_humidity_from_vapour_pressure(
    vapour_pressure: Values, temperature: Values, pressure: Values, *, phase: str = "water", edition: int = 14
) -> Floats:
    """Relative humidity (%), the inverse of equation 8."""
    saturated = saturation_pressure_from_temperature(temperature, pressure, phase=phase, edition=edition)
    return 100 * hectopascals(vapour_pressure, "vapour_pressure") / saturated


@elementwise
def vapour_pressure_from_vapour_density(vapour_density: Values, temperature: Values) -> Floats:
    """Vapour pressure (hPa), equation 10."""
    return within(vapour_density, "vapour_density", 0, np.inf, "g/m³") * kelvin(temperature) / 216.7


@elementwise
def vapour_density_from_vapour_pressure(vapour_pressure: Values, temperature: Values) -> Floats:
    """Vapour density (g/m³), the inverse of equation 10."""
    return 216.7 * hectopascals(vapour_pressure, "vapour_pressure") / kelvin(temperature)


@elementwise
def vapour_density_from_relative_humidity(
    relative_humidity: Values,
    temperature: Values,
    pressure: Values,
    *,
    phase: str = "water",
    edition: int = 14,
) -> Floats:
    """Vapour density (g/m³), equations 8 to 10."""
    vapour_pressure = vapour_pressure_from_relative_humidity(
        relative_humidity, temperature, pressure, phase=phase, edition=edition
    )
    return vapour_density_from_vapour_pressure(vapour_pressure, temperature)


@elementwise
def relative_humidity_from_vapour_density(
    vapour_density: Values, temperature: Values, pressure: Values, *, phase: str = "water", edition: int = 14
) -> Floats:
    """Relative humidity (%), the inverse of equations 8 to 10."""
    vapour_pressure = vapour_pressure_from_vapour_density(vapour_density, temperature)
    return relative_humidity_from_vapour_pressure(vapour_pressure, temperature, pressure, phase=phase, edition=edition)


@elementwise
def dry_refractivity_from_dry_pressure(dry_pressure: Values, temperature: Values) -> Floats:
    """The dry term, equation 3."""
    return 77.6 * hectopascals(dry_pressure, "dry_pressure") / kelvin(temperature)


@elementwise
def wet_refractivity_from_vapour_pressure(vapour_pressure: Values, temperature: Values) -> Floats:
    """The wet term, equation 4."""
    temperature = kelvin(temperature)
    return hectopascals(vapour_pressure, "vapour_pressure") / temperature * (72 + 3.75e5 / temperature)


@elementwise
def refractivity_from_vapour_pressure(
    vapour_pressure: Values, temperature: Values, pressure: Values, *, approximate: bool = False
) -> Floats:
    """Refractivity by equation 6, which equals equation 2; or by the two-term equation 7."""
    vapour = hectopascals(vapour_pressure, "vapour_pressure")
    temperature, pressure = kelvin(temperature), hectopascals(pressure)
    if approximate:
        return 77.6 / temperature * (pressure + 4810 * vapour / temperature)
    return (77.6 * pressure + vapour * (3.75e5 / temperature - 5.6)) / temperature


@elementwise
def refractive_index_from_refractivity(refractivity: Values) -> Floats:
    """Equation 1."""
    return 1 + 1e-6 * as_floats(refractivity, "refractivity")


@elementwise
def refractivity_from_altitude(
    altitude: Values, sea_level_refractivity: Values = 315.0, scale_height: Values = 7.35
) -> Floats:
    """The exponential profile of equations 11 and 12. The defaults are meant for terrestrial paths."""
    scale_height = within(scale_height, "scale_height", 0.1, 100, "km")
    decay = np.exp(-within(altitude, "altitude", -5, 100, "km") / scale_height)
    return as_floats(sea_level_refractivity, "sea_level_refractivity") * decay


@elementwise
def sea_level_refractivity_from_surface(
    surface_refractivity: Values, surface_altitude: Values, scale_height: Values = 7.35
) -> Floats:
    """Reduction to sea level, the inverse of equation 12. Figures 1 and 2 were drawn with 9.5 km."""
    decay = refractivity_from_altitude(surface_altitude, 1.0, scale_height)
    return as_floats(surface_refractivity, "surface_refractivity") / decay


@elementwise
def delta_n_from_refractivity(surface_refractivity: Values, refractivity_1km: Values) -> Floats:
    """ΔN, equation 13: positive where refractivity falls, so minus the maps' `gradient_1km`."""
    above = as_floats(refractivity_1km, "refractivity_1km")
    return as_floats(surface_refractivity, "surface_refractivity") - above


@elementwise
def median_gradient_from_percent(percent: Values, gradient: Values = -100.0) -> Floats:
    """Median gradient in the lowest 100 m, equation 14.

    `percent` is the share of time in which the gradient is at or below `gradient` (-300 to -40 N-units/km).
    """
    gradient = within(gradient, "gradient", -300, -40, "N-units/km")
    probability = _strictly_within(percent, "percent", 0, 100, "%") / 100
    return (gradient + 30) / (1 / probability - 1) ** (1 / np.log10(-gradient)) - 30


@elementwise
def percent_from_gradient(gradient: Values, median_gradient: Values, surface_refractivity: Values) -> Floats:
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


@elementwise
def modified_refractivity_from_refractivity(refractivity: Values, altitude: Values) -> Floats:
    """M (M-units), equation 17."""
    return as_floats(refractivity, "refractivity") + 157 * as_floats(altitude, "altitude")


def _strictly_within(values: Values, name: str, low: float, high: float, unit: str) -> Floats:
    array = as_floats(values, name)
    outside = (array <= low) | (array >= high)
    if outside.any():
        span = f"above {low:g}" + (f" and below {high:g}" if high < np.inf else "")
        raise ValueError(f"{name} must be {span} {unit} for this equation; got {array[outside].flat[0]:g}")
    return array
