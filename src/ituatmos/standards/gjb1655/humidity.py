"""Vapour pressure, with the standard's own enhancement factor."""

from __future__ import annotations

import numpy as np

from ituatmos.core.checks import air_temperature, hectopascals, within
from ituatmos.core.elementwise import elementwise
from ituatmos.core.types import Floats, Numbers, Phase
from ituatmos.standards.p453 import saturation

_ENHANCEMENT = saturation.Enhancement(water=(7.2, 0.00320, 5.9e-6), ice=(2.2, 0.00382, 6.4e-6))


@elementwise
def vapour_pressure_from_dewpoint(
    dewpoint: Numbers, temperature: Numbers, pressure: Numbers, *, phase: Phase = "auto"
) -> Floats:
    """Vapour pressure (hPa), equation 7. As Table 1 notes, "auto" takes ice where the air is below 0 °C."""
    pressure = hectopascals(pressure)
    temperature = air_temperature(temperature, pressure=pressure)
    dewpoint = air_temperature(dewpoint, "dewpoint", pressure=pressure)
    factor = saturation.enhancement_factor(temperature, pressure, phase, _ENHANCEMENT)
    return factor * saturation.pure_saturation_pressure(dewpoint, phase, temperature)


@elementwise
def saturation_pressure_from_temperature(temperature: Numbers, pressure: Numbers, *, phase: Phase = "auto") -> Floats:
    """Saturation vapour pressure (hPa), equations 4 to 6."""
    return vapour_pressure_from_dewpoint(temperature, temperature, pressure, phase=phase)


@elementwise
def vapour_pressure_from_relative_humidity(
    relative_humidity: Numbers, temperature: Numbers, pressure: Numbers, *, phase: Phase = "auto"
) -> Floats:
    """Vapour pressure (hPa), equation 3."""
    saturated = saturation_pressure_from_temperature(temperature, pressure, phase=phase)
    return within(relative_humidity, "relative_humidity", 0, np.inf, "%") * saturated / 100
