"""ITU-R P.676-13 Annex 1: specific attenuation (dB/km) from 1 to 1000 GHz, line by line.

`pressure` is total, as everywhere in the package. The Recommendation's p is the dry pressure:
add the vapour pressure to it first.
"""

from ituatmos.standards.p676.specific_attenuation import (
    oxygen_specific_attenuation_from_frequency,
    specific_attenuation_from_frequency,
    vapour_specific_attenuation_from_frequency,
)

__all__ = [
    "oxygen_specific_attenuation_from_frequency",
    "specific_attenuation_from_frequency",
    "vapour_specific_attenuation_from_frequency",
]
