"""Vapour pressure and vapour density."""

from __future__ import annotations

import numpy as np

from ituatmos.core.checks import (
    air_temperature,
    extremes,
    hectopascals,
    within,
)
from ituatmos.core.elementwise import elementwise
from ituatmos.core.types import Floats, Numbers
from ituatmos.standards.p453 import equations


@elementwise
def vapour_pressure_from_vapour_density(vapour_density: Numbers, temperature: Numbers) -> Floats:
    """Vapour pressure (hPa), equation 10."""
    density = within(vapour_density, "vapour_density", 0, np.inf, "g/m³")
    return equations.vapour_pressure(density, air_temperature(temperature, vapour=density))


@elementwise
def vapour_density_from_vapour_pressure(vapour_pressure: Numbers, temperature: Numbers) -> Floats:
    """Vapour density (g/m³), the inverse of equation 10."""
    vapour = hectopascals(vapour_pressure, "vapour_pressure")
    return equations.vapour_density(vapour, air_temperature(temperature, vapour=vapour))


def vapour_pressure_from_specific_humidity(specific_humidity: Floats, pressure: Floats) -> Floats:
    """From kg/kg and total hPa. It is not in the Recommendation, but how weather models give humidity."""
    return specific_humidity * pressure / (0.622 + 0.378 * specific_humidity)


def doubts_of_humidity(vapour_density: Floats, temperature: Floats) -> list[str]:
    """A sentence if even the driest reading is twice what the warmest can hold."""
    driest, warmest = extremes(vapour_density)[0], extremes(temperature)[1]
    if not np.isfinite(driest + warmest):
        return []
    heat = air_temperature(warmest)
    saturated = equations.vapour_density(equations.saturation_pressure(heat, np.array(1000.0), "water", 14), heat)
    if driest > 2 * saturated:
        return ["The humidity is over twice that of saturated air. vapour_density is in g/m³, and not a percentage."]
    return []
