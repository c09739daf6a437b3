"""Annex 2: the attenuation at the zenith from values at the surface, 1 to 350 GHz.

The coefficients a to d are those of the dataset `p676-coefficients` at the frequency.
"""

from __future__ import annotations

import numpy as np

from ituatmos.core.checks import air_temperature, as_floats, hectopascals, within
from ituatmos.core.elementwise import elementwise
from ituatmos.core.types import Floats, Numbers

#                 f (GHz)      a       b
_VAPOUR_LINES = (( 22.235080, 2.6846, 2.7649),
                 (183.310087, 5.8905, 4.9219),
                 (325.152888, 2.9810, 3.0748))  # fmt: skip


def _linear(constant: Numbers, *terms: tuple[Numbers, Floats]) -> Floats:
    return as_floats(constant, "a") + sum(as_floats(factor, "a coefficient") * values for factor, values in terms)


def _density(values: Numbers) -> Floats:
    return within(values, "vapour_density", 0, np.inf, "g/m³")


@elementwise
def oxygen_equivalent_height_from_surface(
    vapour_density: Numbers,
    temperature: Numbers,
    pressure: Numbers,
    *,
    a_o: Numbers,
    b_o: Numbers,
    c_o: Numbers,
    d_o: Numbers,
) -> Floats:
    """h_o (km). g/m³, K and total hPa."""
    return _linear(
        a_o, (b_o, air_temperature(temperature)), (c_o, hectopascals(pressure)), (d_o, _density(vapour_density))
    )


@elementwise
def vapour_equivalent_height_from_frequency(frequency: Numbers) -> Floats:
    """h_w (km), at a frequency in GHz."""
    frequency = within(frequency, "frequency", 1, 350, "GHz")
    return 5.6585e-5 * frequency + 1.8348 + sum(a / ((frequency - f) ** 2 + b) for f, a, b in _VAPOUR_LINES)


@elementwise
def vapour_mass_absorption_from_surface(
    vapour_density: Numbers,
    temperature: Numbers,
    pressure: Numbers,
    *,
    a_V: Numbers,
    b_V: Numbers,
    c_V: Numbers,
    d_V: Numbers,
) -> Floats:
    """K_V: dB at the zenith for each kg/m² of integrated water vapour. g/m³, K and total hPa."""
    return _linear(
        a_V, (b_V, _density(vapour_density)), (c_V, air_temperature(temperature)), (d_V, hectopascals(pressure))
    )


@elementwise
def integrated_water_vapour_from_weibull(percent: Numbers, shape: Numbers, scale: Numbers) -> Floats:
    """What is exceeded (kg/m²) for `percent` of the time, by the Weibull distribution of this shape and scale."""
    rarity = -np.log(within(percent, "percent", 1e-9, 100, "%") / 100)
    return as_floats(scale, "scale") * rarity ** (1 / within(shape, "shape", 1e-9, np.inf, ""))
