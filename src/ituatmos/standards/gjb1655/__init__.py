"""GJB 1655A-2024: humidity, heights and refractivity models for refraction correction up to 60 km.

Units as in `p453`. A `lapse` (the standard's ΔN) is positive where refractivity falls with height.
A parameter left out takes the mean that the standard gives for `region`, "global" or "china".
The reference profiles of §7 are `p835` with `edition=7`.
"""

from ituatmos.standards.gjb1655.hopfield import hopfield_dry_top_from_temperature, refractivity_from_hopfield_model
from ituatmos.standards.gjb1655.humidity import (
    saturation_pressure_from_temperature,
    vapour_pressure_from_dewpoint,
    vapour_pressure_from_relative_humidity,
)
from ituatmos.standards.gjb1655.hypsometry import gravity_from_latitude, thickness_from_pressure
from ituatmos.standards.gjb1655.refractivity_models import (
    REGIONS,
    refractivity_from_exponential_model,
    refractivity_from_linear_model,
    refractivity_from_piecewise_model,
    sea_level_refractivity_from_surface,
)
from ituatmos.standards.p453.humidity import vapour_pressure_from_vapour_density
from ituatmos.standards.p453.refractivity import refractivity_from_vapour_pressure

__all__ = [
    "REGIONS",
    "gravity_from_latitude",
    "hopfield_dry_top_from_temperature",
    "refractivity_from_exponential_model",
    "refractivity_from_hopfield_model",
    "refractivity_from_linear_model",
    "refractivity_from_piecewise_model",
    "refractivity_from_vapour_pressure",
    "saturation_pressure_from_temperature",
    "sea_level_refractivity_from_surface",
    "thickness_from_pressure",
    "vapour_pressure_from_dewpoint",
    "vapour_pressure_from_relative_humidity",
    "vapour_pressure_from_vapour_density",
]
