"""A weather station's readings: their ranges, how they line up, and what makes them doubtful."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ituatmos.atmospheres.surface.model import USUAL_VAPOUR_DEPTH
from ituatmos.core import schema
from ituatmos.core.types import Floats
from ituatmos.standards import iso2533

RANGES = {
    "pressure": (200, 1150, "hPa", ". It is the total pressure at the surface, not in kPa or Pa"),
    "temperature": (150, 350, "K", ". For °C, add 273.15"),
    "vapour_density": (0, 60, "g/m³", ". It is not the relative humidity"),
    "relative_humidity": (0, 110, "%", ""),
    "dewpoint": (150, 320, "K", ". For °C, add 273.15"),
    "integrated_water_vapour": (0, 150, "kg/m²", ". That unit is the same as mm of water"),
}

_SHALLOWEST_VAPOUR = 0.6
_DEEPEST_VAPOUR = 10.0
"""km: the integrated vapour over the surface's density. Real ascents have 1 to 5."""
_WATER_ABOVE_AN_INVERSION = 5.0
"""kg/m². Over polar ice, the air aloft may hold this much however dry the surface is."""
_OTHER_UNITS = {"cm (or g/cm²)": 10, "inches": 25.4, "m": 1000}


def common_shape(values: Iterable[Any]) -> tuple[int, ...]:
    """Of the plain arrays. DataArrays line up by name instead."""
    shapes = [np.shape(value) for value in values if not isinstance(value, xr.DataArray)]
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(f"the arguments must broadcast against each other; got the shapes {shapes}") from None


def lined_up(name: str, given: Any, values: Any, shape: tuple[int, ...]) -> xr.Variable:
    """The checked `values` of an argument. A plain series lies along `point`."""
    if isinstance(given, xr.DataArray):
        return schema.variable(name, given.dims, values)
    if not np.ndim(values):
        return schema.variable(name, (), values)
    dims = ("point",) if len(shape) == 1 else tuple(f"dim_{axis}" for axis in range(len(shape)))
    return schema.variable(name, dims, np.broadcast_to(values, shape))


def labels_of_series(given: Mapping[str, Any], shape: tuple[int, ...]) -> list[xr.DataArray]:
    """Arrays that carry nothing but the index of each pandas Series."""
    indexes = [value.index for value in given.values() if isinstance(value, pd.Series) and value.shape == shape]
    return [xr.DataArray(np.zeros(shape), {"point": np.asarray(index)}) for index in indexes]


def doubts_of_water(water: Floats, density: Floats) -> list[str]:
    """A sentence if the integrated vapour cannot go with the humidity at the surface. A series is judged whole."""
    water, density = np.broadcast_arrays(water, density)
    known = np.isfinite(water) & (density > 0)
    water, density = water[known], density[known]
    if not water.size:
        return []
    depth = float(np.median(water / density))
    if depth == 0:
        return ["integrated_water_vapour is 0, though the surface is humid. If it is not known, leave it out."]
    if depth < _SHALLOWEST_VAPOUR:
        unit = min(_OTHER_UNITS, key=lambda name: abs(np.log(depth * _OTHER_UNITS[name] / USUAL_VAPOUR_DEPTH)))
        return [
            f"integrated_water_vapour is too small for the humidity at the surface, and looks like {unit}. "
            f"It must be in kg/m², which is mm: multiply it by {_OTHER_UNITS[unit]:g}."
        ]
    if (water > _DEEPEST_VAPOUR * density + _WATER_ABOVE_AN_INVERSION).mean() > 0.5:
        return [
            "integrated_water_vapour is too large for the humidity at the surface. It must be in kg/m², which is mm, "
            "and not in tenths of a mm or a wet delay; and vapour_density must be in g/m³, not kg/m³."
        ]
    if (water < _SHALLOWEST_VAPOUR / 2 * density).any():
        return ["integrated_water_vapour is far too small for the surface's humidity in some readings. Are they in cm?"]
    return []


def doubts_of_pressure(pressure: Floats, altitude: Floats) -> list[str]:
    """Weather reports give the pressure reduced to sea level, which at a high station adds air that is not there."""
    ratio = pressure / iso2533.pressure_from_altitude(altitude)
    ratio = ratio[np.isfinite(ratio)]
    if not ratio.size or 0.86 < np.median(ratio) < 1.06:
        return []
    return [
        "The pressure does not suit surface_altitude. It must be the pressure at the station, not reduced to sea "
        "level, and the altitude must be in km."
    ]
