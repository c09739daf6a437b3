"""The properties of standard air, as formulas that broadcast."""

from __future__ import annotations

import numpy as np

from ituatmos.core.checks import as_floats, hectopascals, kelvin
from ituatmos.core.elementwise import elementwise
from ituatmos.core.types import Floats, Numbers
from ituatmos.standards.iso2533 import thermosphere, us1976

MOLAR_MASS = 28.964420
_AVOGADRO = 602.257e24
_COLLISION_DIAMETER = 0.365e-9


def _gas_constant(molar_mass: Numbers) -> Floats:
    return thermosphere.GAS_CONSTANT / as_floats(molar_mass, "molar_mass")


@elementwise
def density_from_pressure(pressure: Numbers, temperature: Numbers, molar_mass: Numbers = MOLAR_MASS) -> Floats:
    """Density (kg/m³) by the gas law."""
    return 100 * hectopascals(pressure) / (_gas_constant(molar_mass) * kelvin(temperature))


@elementwise
def scale_height_from_temperature(
    temperature: Numbers, gravity: Numbers = us1976.STANDARD_GRAVITY, molar_mass: Numbers = MOLAR_MASS
) -> Floats:
    """Pressure scale height (km)."""
    return 1e-3 * _gas_constant(molar_mass) * kelvin(temperature) / as_floats(gravity, "gravity")


@elementwise
def number_density_from_pressure(pressure: Numbers, temperature: Numbers) -> Floats:
    """Particles per m³."""
    return _AVOGADRO * 100 * hectopascals(pressure) / (thermosphere.GAS_CONSTANT * kelvin(temperature))


@elementwise
def mean_particle_speed_from_temperature(temperature: Numbers, molar_mass: Numbers = MOLAR_MASS) -> Floats:
    """Mean particle speed (m/s)."""
    return np.sqrt(8 / np.pi * _gas_constant(molar_mass) * kelvin(temperature))


@elementwise
def mean_free_path_from_pressure(pressure: Numbers, temperature: Numbers) -> Floats:
    """Mean free path (m)."""
    cross_section = np.sqrt(2) * np.pi * _COLLISION_DIAMETER**2
    return 1 / (cross_section * number_density_from_pressure(pressure, temperature))


@elementwise
def collision_frequency_from_pressure(
    pressure: Numbers, temperature: Numbers, molar_mass: Numbers = MOLAR_MASS
) -> Floats:
    """Collisions of one particle per second."""
    speed = mean_particle_speed_from_temperature(temperature, molar_mass)
    return speed / mean_free_path_from_pressure(pressure, temperature)


@elementwise
def speed_of_sound_from_temperature(temperature: Numbers) -> Floats:
    """Speed of sound (m/s) in well-mixed air."""
    return np.sqrt(1.4 * _gas_constant(MOLAR_MASS) * kelvin(temperature))


@elementwise
def dynamic_viscosity_from_temperature(temperature: Numbers) -> Floats:
    """Dynamic viscosity (Pa s) of well-mixed air, by Sutherland's law."""
    temperature = kelvin(temperature)
    return 1.458e-6 * temperature**1.5 / (temperature + 110.4)


@elementwise
def thermal_conductivity_from_temperature(temperature: Numbers) -> Floats:
    """Thermal conductivity (W/(m K)) of well-mixed air."""
    temperature = kelvin(temperature)
    return 2.648151e-3 * temperature**1.5 / (temperature + 245.4 * 10 ** (-12 / temperature))
