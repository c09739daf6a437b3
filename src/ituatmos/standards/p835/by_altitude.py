"""Each quantity of Annex 1 at a height, as formulas that broadcast."""

from __future__ import annotations

import numpy as np

from ituatmos.core.checks import kilometres
from ituatmos.core.elementwise import elementwise
from ituatmos.core.types import Floats, Model, Numbers, P835Edition, Season
from ituatmos.standards.iso2533 import density_from_pressure
from ituatmos.standards.p835 import annex1


@elementwise
def pressure_from_altitude(
    altitude: Numbers,
    model: Model | None = None,
    *,
    lat: Numbers | None = None,
    month: Numbers | None = None,
    season: Season | None = None,
    edition: P835Edition = 6,
) -> Floats:
    """Total pressure (hPa): equations 3 and 5, or §2 to §4."""
    return annex1.state(altitude, annex1.select(model, lat, month, season, edition), edition)[0]


@elementwise
def temperature_from_altitude(
    altitude: Numbers,
    model: Model | None = None,
    *,
    lat: Numbers | None = None,
    month: Numbers | None = None,
    season: Season | None = None,
    edition: P835Edition = 6,
) -> Floats:
    """Temperature (K): equations 2 and 4, or §2 to §4."""
    return annex1.state(altitude, annex1.select(model, lat, month, season, edition), edition)[1]


@elementwise
def vapour_density_from_altitude(
    altitude: Numbers,
    model: Model | None = None,
    *,
    lat: Numbers | None = None,
    month: Numbers | None = None,
    season: Season | None = None,
    edition: P835Edition = 6,
) -> Floats:
    """Vapour density (g/m³): equation 6 until e/P falls to 2e-6 and that ratio above, or §2 to §4."""
    return annex1.state(altitude, annex1.select(model, lat, month, season, edition), edition)[2]


@elementwise
def dry_density_from_altitude(altitude: Numbers) -> Floats:
    """§1.3's approximate density of dry air (kg/m³): the sea-level value with a scale height of 6 km."""
    altitude = kilometres(altitude, annex1.LOWEST, annex1.HIGHEST)
    return density_from_pressure(1013.25, 288.15) * np.exp(-altitude / 6)
