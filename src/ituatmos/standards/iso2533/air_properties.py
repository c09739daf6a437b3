"""The properties of standard air, as formulas that broadcast."""

from __future__ import annotations

import numpy as np

from ituatmos.core.checks import as_floats, hectopascals, kelvin, kilometres
from ituatmos.core.elementwise import elementwise
from ituatmos.core.types import Floats, Numbers
from ituatmos.standards.iso2533 import thermosphere, us1976
from ituatmos.standards.iso2533.us1976 import geopotential_height_from_altitude

_MOLAR_MASS = 28.964420
_AVOGADRO = 602.257e24
_COLLISION_DIAMETER = 0.365e-9
_HYDROSTATIC_CONSTANT = 1e3 * us1976.STANDARD_GRAVITY * _MOLAR_MASS / thermosphere.GAS_CONSTANT


def _base_pressures() -> Floats:
    tops = us1976.BASE_HEIGHT[1:]
    fall, _ = us1976.mixed_layers(tops, np.ones(tops.size), _HYDROSTATIC_CONSTANT)
    return 1013.25 * np.concatenate([[1], np.cumprod(fall)])


def _mixed(altitude: Floats) -> tuple[Floats, Floats]:
    height = geopotential_height_from_altitude(np.minimum(altitude, us1976.MIXED_TOP))
    return us1976.mixed_layers(height, _base_pressures(), _HYDROSTATIC_CONSTANT)


def _gas_constant(molar_mass: Numbers) -> Floats:
    return thermosphere.GAS_CONSTANT / as_floats(molar_mass, "molar_mass")


@elementwise
def temperature_from_altitude(altitude: Numbers) -> Floats:
    """Temperature (K): molecular-scale up to 86 km, kinetic above, so 0.08 K lower just past 86 km."""
    altitude = kilometres(altitude, -5, 1000)
    return np.where(altitude > us1976.MIXED_TOP, us1976.upper_temperature(altitude), _mixed(altitude)[1])


@elementwise
def pressure_from_altitude(altitude: Numbers) -> Floats:
    """Pressure of dry air (hPa)."""
    altitude = kilometres(altitude, -5, 1000)
    upper = thermosphere.pressure_and_molar_mass(altitude)[0] / 100
    return np.where(altitude > us1976.MIXED_TOP, upper, _mixed(altitude)[0])


@elementwise
def molar_mass_from_altitude(altitude: Numbers) -> Floats:
    """Mean molar mass (kg/kmol)."""
    altitude = kilometres(altitude, -5, 1000)
    upper = thermosphere.pressure_and_molar_mass(altitude)[1]
    return np.where(altitude <= us1976.MIXED_TOP, _MOLAR_MASS, upper)


@elementwise
def density_from_pressure(pressure: Numbers, temperature: Numbers, molar_mass: Numbers = _MOLAR_MASS) -> Floats:
    """Density (kg/m³) by the gas law."""
    return 100 * hectopascals(pressure) / (_gas_constant(molar_mass) * kelvin(temperature))


@elementwise
def scale_height_from_temperature(
    temperature: Numbers, gravity: Numbers = us1976.STANDARD_GRAVITY, molar_mass: Numbers = _MOLAR_MASS
) -> Floats:
    """Pressure scale height (km)."""
    return 1e-3 * _gas_constant(molar_mass) * kelvin(temperature) / as_floats(gravity, "gravity")


@elementwise
def number_density_from_pressure(pressure: Numbers, temperature: Numbers) -> Floats:
    """Particles per m³."""
    return _AVOGADRO * 100 * hectopascals(pressure) / (thermosphere.GAS_CONSTANT * kelvin(temperature))


@elementwise
def mean_particle_speed_from_temperature(temperature: Numbers, molar_mass: Numbers = _MOLAR_MASS) -> Floats:
    """Mean particle speed (m/s)."""
    return np.sqrt(8 / np.pi * _gas_constant(molar_mass) * kelvin(temperature))


@elementwise
def mean_free_path_from_pressure(pressure: Numbers, temperature: Numbers) -> Floats:
    """Mean free path (m)."""
    cross_section = np.sqrt(2) * np.pi * _COLLISION_DIAMETER**2
    return 1 / (cross_section * number_density_from_pressure(pressure, temperature))


@elementwise
def collision_frequency_from_pressure(
    pressure: Numbers, temperature: Numbers, molar_mass: Numbers = _MOLAR_MASS
) -> Floats:
    """Collisions of one particle per second."""
    speed = mean_particle_speed_from_temperature(temperature, molar_mass)
    return speed / mean_free_path_from_pressure(pressure, temperature)


@elementwise
def speed_of_sound_from_temperature(temperature: Numbers) -> Floats:
    """Speed of sound (m/s) in well-mixed air."""
    return np.sqrt(1.4 * _gas_constant(_MOLAR_MASS) * kelvin(temperature))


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
