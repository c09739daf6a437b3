"""ISO 2533's standard atmosphere, continued above 86 km by the US Standard Atmosphere 1976.

Heights are geometric km from -5 to 1000, pressures hPa, temperatures K; all else is SI.
"""

from ituatmos.standards.iso2533.air_properties import (
    collision_frequency_from_pressure,
    density_from_pressure,
    dynamic_viscosity_from_temperature,
    mean_free_path_from_pressure,
    mean_particle_speed_from_temperature,
    number_density_from_pressure,
    scale_height_from_temperature,
    speed_of_sound_from_temperature,
    thermal_conductivity_from_temperature,
)
from ituatmos.standards.iso2533.by_altitude import (
    molar_mass_from_altitude,
    pressure_from_altitude,
    temperature_from_altitude,
)
from ituatmos.standards.iso2533.us1976 import (
    altitude_from_geopotential_height,
    geopotential_height_from_altitude,
    gravity_from_altitude,
)

__all__ = [
    "altitude_from_geopotential_height",
    "collision_frequency_from_pressure",
    "density_from_pressure",
    "dynamic_viscosity_from_temperature",
    "geopotential_height_from_altitude",
    "gravity_from_altitude",
    "mean_free_path_from_pressure",
    "mean_particle_speed_from_temperature",
    "molar_mass_from_altitude",
    "number_density_from_pressure",
    "pressure_from_altitude",
    "scale_height_from_temperature",
    "speed_of_sound_from_temperature",
    "temperature_from_altitude",
    "thermal_conductivity_from_temperature",
]
