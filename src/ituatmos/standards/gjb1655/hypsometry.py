"""Heights from pressures."""

from __future__ import annotations

import numpy as np

from ituatmos.core.checks import air_temperature, hectopascals, kilometres, latitudes
from ituatmos.core.elementwise import elementwise
from ituatmos.core.types import Floats, Numbers


@elementwise
def gravity_from_latitude(lat: Numbers, surface_altitude: Numbers = 0.0) -> Floats:
    """Mean gravity (m/s²) of the column above a place, equation 10."""
    height = kilometres(surface_altitude, -0.5, 60, "surface_altitude")
    return 9.784 * (1 - 0.00266 * np.cos(2 * np.radians(latitudes(lat))) - 0.00028 * height)


@elementwise
def thickness_from_pressure(
    lower_pressure: Numbers,
    upper_pressure: Numbers,
    temperature: Numbers,
    vapour_pressure: Numbers = 0.0,
    *,
    lat: Numbers = 45.0,
    surface_altitude: Numbers = 0.0,
) -> Floats:
    """Thickness (km) of a layer from its mean temperature and vapour pressure, equation 9."""
    lower, upper = hectopascals(lower_pressure), hectopascals(upper_pressure)
    moisture = 1 + 0.378 * hectopascals(vapour_pressure, "vapour_pressure") / ((lower + upper) / 2)
    gravity = gravity_from_latitude(lat, surface_altitude)
    return 0.287054 / gravity * air_temperature(temperature, pressure=upper) * moisture * np.log(lower / upper)
