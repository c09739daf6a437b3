"""ITU-R P.835 Annex 1: the reference atmospheres, from -0.5 to 100 km of geometric height.

Choose a `model` by name (the default is "global"), or give `lat` with `month` or `season`.
`edition=7` interpolates in latitude between profiles that stand at 15°, 45° and 60°.
"""

from ituatmos.standards.iso2533.us1976 import altitude_from_geopotential_height, geopotential_height_from_altitude
from ituatmos.standards.p835.annex1 import MODELS
from ituatmos.standards.p835.by_altitude import (
    dry_density_from_altitude,
    pressure_from_altitude,
    temperature_from_altitude,
    vapour_density_from_altitude,
)

__all__ = [
    "MODELS",
    "altitude_from_geopotential_height",
    "dry_density_from_altitude",
    "geopotential_height_from_altitude",
    "pressure_from_altitude",
    "temperature_from_altitude",
    "vapour_density_from_altitude",
]
