"""Saturation, and relative humidity to and from the other measures."""

from __future__ import annotations

import numpy as np

from ituatmos.core.checks import (
    air_temperature,
    as_floats,
    hectopascals,
    within,
)
from ituatmos.core.elementwise import elementwise
from ituatmos.core.types import Floats, Numbers, P453Edition, Phase
from ituatmos.standards.p453 import equations
from ituatmos.standards.p453.humidity import vapour_pressure_from_vapour_density


@elementwise
def enhancement_factor_from_temperature(
    temperature: Numbers, pressure: Numbers, *, phase: Phase = "water", edition: P453Edition = 14
) -> Floats:
    """EF of equation 9. Edition 12 prints its pressure term ten times smaller than edition 14."""
    pressure = hectopascals(pressure)
    temperature = air_temperature(temperature, pressure=pressure)
    return equations.enhancement_factor(temperature, pressure, phase, edition)


@elementwise
def saturation_pressure_from_temperature(
    temperature: Numbers, pressure: Numbers, *, phase: Phase = "water", edition: P453Edition = 14
) -> Floats:
    """Saturation vapour pressure (hPa), equation 9. `phase` is "water", "ice" or "auto" (ice below 0 °C)."""
    pressure = hectopascals(pressure)
    temperature = air_temperature(temperature, pressure=pressure)
    return equations.saturation_pressure(temperature, pressure, phase, edition)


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
def vapour_density_from_relative_humidity(
    relative_humidity: Numbers,
    temperature: Numbers,
    pressure: Numbers,
    *,
    phase: Phase = "water",
    edition: P453Edition = 14,
) -> Floats:
    """Vapour density (g/m³), equations 8 to 10."""
    vapour = vapour_pressure_from_relative_humidity(
        relative_humidity, temperature, pressure, phase=phase, edition=edition
    )
    return equations.vapour_density(hectopascals(vapour, "vapour_pressure"), as_floats(temperature, "temperature"))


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
