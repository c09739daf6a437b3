"""ITU-R P.676-13: Annex 1's specific attenuation (dB/km) from 1 to 1000 GHz, and the formulas of Annex 2.

`pressure` is total, as everywhere in the package. The Recommendation's p is the dry pressure:
add the vapour pressure to it first.
"""

from ituatmos.standards.p676.approximate import (
    integrated_water_vapour_from_weibull,
    oxygen_equivalent_height_from_surface,
    vapour_equivalent_height_from_frequency,
    vapour_mass_absorption_from_surface,
)
from ituatmos.standards.p676.specific_attenuation import (
    oxygen_specific_attenuation_from_frequency,
    specific_attenuation_from_frequency,
    vapour_specific_attenuation_from_frequency,
)

__all__ = [
    "integrated_water_vapour_from_weibull",
    "oxygen_equivalent_height_from_surface",
    "oxygen_specific_attenuation_from_frequency",
    "specific_attenuation_from_frequency",
    "vapour_equivalent_height_from_frequency",
    "vapour_mass_absorption_from_surface",
    "vapour_specific_attenuation_from_frequency",
]
