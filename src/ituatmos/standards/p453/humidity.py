"""From one measure of humidity to another."""

from __future__ import annotations

import numpy as np

from ituatmos.core.checks import check_choice, extremes, hectopascals, kelvin, within
from ituatmos.core.elementwise import elementwise
from ituatmos.core.types import Floats, Numbers, P453Edition, Phase
from ituatmos.standards.p453 import saturation

_ENHANCEMENT = {
    14: saturation.Enhancement(water=(7.2, 0.0320, 5.9e-6), ice=(2.2, 0.0383, 6.4e-6)),
    12: saturation.Enhancement(water=(7.2, 0.00320, 5.9e-7), ice=(2.2, 0.00382, 6.4e-7)),
}


@elementwise
def enhancement_factor_from_temperature(
    temperature: Numbers, pressure: Numbers, *, phase: Phase = "water", edition: P453Edition = 14
) -> Floats:
    """EF of equation 9. Edition 12 prints its pressure term ten times smaller than edition 14."""
    check_choice("edition (of P.453)", edition, _ENHANCEMENT)
    return saturation.enhancement_factor(kelvin(temperature), hectopascals(pressure), phase, _ENHANCEMENT[edition])


@elementwise
def saturation_pressure_from_temperature(
    temperature: Numbers, pressure: Numbers, *, phase: Phase = "water", edition: P453Edition = 14
) -> Floats:
    """Saturation vapour pressure (hPa), equation 9. `phase` is "water", "ice" or "auto" (ice below 0 °C)."""
    temperature = kelvin(temperature)
    factor = enhancement_factor_from_temperature(temperature, pressure, phase=phase, edition=edition)
    return factor * saturation.pure_saturation_pressure(temperature, phase, temperature)


@elementwise
def vapour_pressure_from_relative_humidity(
    relative_humidity: Numbers,
    temperature: Numbers,
    pressure: Numbers,
    *,
    phase: Phase = "water",
    edition: P453Edition = 14,
) -> Floats:
    """Vapour pressure (hPa), equation 8."""
    saturated = saturation_pressure_from_temperature(temperature, pressure, phase=phase, edition=edition)
    return within(relative_humidity, "relative_humidity", 0, np.inf, "%") * saturated / 100


@elementwise
def relative_humidity_from_vapour_pressure(
    vapour_pressure: Numbers,
    temperature: Numbers,
    pressure: Numbers,
    *,
    phase: Phase = "water",
    edition: P453Edition = 14,
) -> Floats:
    """Relative humidity (%), the inverse of equation 8."""
    saturated = saturation_pressure_from_temperature(temperature, pressure, phase=phase, edition=edition)
    return 100 * hectopascals(vapour_pressure, "vapour_pressure") / saturated


@elementwise
def vapour_pressure_from_vapour_density(vapour_density: Numbers, temperature: Numbers) -> Floats:
    """Vapour pressure (hPa), equation 10."""
    return within(vapour_density, "vapour_density", 0, np.inf, "g/m³") * kelvin(temperature) / 216.7


@elementwise
def vapour_density_from_vapour_pressure(vapour_pressure: Numbers, temperature: Numbers) -> Floats:
    """Vapour density (g/m³), the inverse of equation 10."""
    return 216.7 * hectopascals(vapour_pressure, "vapour_pressure") / kelvin(temperature)


@elementwise
def vapour_density_from_relative_humidity(
    relative_humidity: Numbers,
    temperature: Numbers,
    pressure: Numbers,
    *,
    phase: Phase = "water",
    edition: P453Edition = 14,
) -> Floats:
    """Vapour density (g/m³), equations 8 to 10."""
    vapour_pressure = vapour_pressure_from_relative_humidity(
        relative_humidity, temperature, pressure, phase=phase, edition=edition
    )
    return vapour_density_from_vapour_pressure(vapour_pressure, temperature)


@elementwise
def relative_humidity_from_vapour_density(
    vapour_density: Numbers,
    temperature: Numbers,
    pressure: Numbers,
    *,
    phase: Phase = "water",
    edition: P453Edition = 14,
) -> Floats:
    """Relative humidity (%), the inverse of equations 8 to 10."""
    vapour_pressure = vapour_pressure_from_vapour_density(vapour_density, temperature)
    return relative_humidity_from_vapour_pressure(vapour_pressure, temperature, pressure, phase=phase, edition=edition)


def vapour_pressure_from_specific_humidity(specific_humidity: Floats, pressure: Floats) -> Floats:
    """From kg/kg and total hPa. It is not in the Recommendation, but how weather models give humidity."""
    return specific_humidity * pressure / (0.622 + 0.378 * specific_humidity)


def doubts_of_humidity(vapour_density: Floats, temperature: Floats) -> list[str]:
    """A sentence if even the driest reading is twice what the warmest can hold."""
    driest, warmest = extremes(vapour_density)[0], extremes(temperature)[1]
    if np.isfinite(driest + warmest) and driest > vapour_density_from_relative_humidity(200, warmest, 1000):
        return ["The humidity is over twice that of saturated air. vapour_density is in g/m³, and not a percentage."]
    return []
