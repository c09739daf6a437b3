"""ITU-R P.453: humidity, refractivity and its gradient.

Equation numbers are those of P.453-12. Temperatures are K, pressures hPa (`pressure` is total), vapour
density g/m³, relative humidity %, heights km, refractivity N-units and gradients N-units/km.
"""

from ituatmos.standards.p453.gradients import (
    delta_n_from_refractivity,
    k_factor_from_gradient,
    median_gradient_from_percent,
    percent_from_gradient,
    refractivity_from_altitude,
    sea_level_refractivity_from_surface,
)
from ituatmos.standards.p453.humidity import vapour_density_from_vapour_pressure, vapour_pressure_from_vapour_density
from ituatmos.standards.p453.refractivity import (
    dry_refractivity_from_dry_pressure,
    modified_refractivity_from_refractivity,
    refractive_index_from_refractivity,
    refractivity_from_vapour_pressure,
    wet_refractivity_from_vapour_pressure,
)
from ituatmos.standards.p453.relative_humidity import (
    enhancement_factor_from_temperature,
    relative_humidity_from_vapour_density,
    relative_humidity_from_vapour_pressure,
    saturation_pressure_from_temperature,
    vapour_density_from_relative_humidity,
    vapour_pressure_from_relative_humidity,
)

__all__ = [
    "delta_n_from_refractivity",
    "dry_refractivity_from_dry_pressure",
    "enhancement_factor_from_temperature",
    "k_factor_from_gradient",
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
