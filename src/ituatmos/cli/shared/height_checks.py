"""A note when the height that a command used is far from the ground at the place that was asked for."""

from typing import Any

import numpy as np
import xarray as xr

from ituatmos.api.ground import ground_altitude
from ituatmos.catalog import cache
from ituatmos.catalog.entries import lookup
from ituatmos.core.errors import ItuAtmosError
from ituatmos.core.progress import note

_MOST_OFF = 0.5
_MOST_OFF_IF_STATED = 1.0
"""A user knows a peak or a valley better than a grid of 9 km does."""
_MOST_NAMED = 3


def note_odd_heights(place: dict[str, Any], used: xr.DataArray, given: Any, flag: str) -> None:
    """`given` is the flag's value or the site list's heights. A check must not start a download, or fail."""
    try:
        if not (place.keys() >= {"lat", "lon"} and cache.is_warm(lookup("topography"))):
            return
        ground = ground_altitude(place["lat"], place["lon"]).variable
    except ItuAtmosError:
        return
    lowest = used.variable.fillna(np.inf).min([dim for dim in used.dims if dim not in ground.dims], skipna=False)
    height = lowest.where(lowest < np.inf).set_dims(ground.sizes).values
    above = height - ground.values
    stated = given.notnull().values if isinstance(given, xr.DataArray) else given not in (None, "ground")
    odd = np.abs(above) > np.where(stated, _MOST_OFF_IF_STATED, _MOST_OFF)
    if flag == "--start" and isinstance(given, float):
        odd &= above < 0  # It may be an aircraft's.
    names = [f"{name} is" for name in place["lat"]["site"].values] if ground.ndim else ["The site is"]
    cases = [
        f"{names[n]} taken at {height.flat[n]:.2f} km, but the ground there is at {ground.values.flat[n]:.2f} km."
        for n in np.flatnonzero(odd)
    ]
    if cases:
        more = [f"{len(cases) - _MOST_NAMED} more are as far off."] * (len(cases) > _MOST_NAMED)
        where = "in the site list" if ground.ndim else f"with {flag}"
        note(" ".join(["Note:", *cases[:_MOST_NAMED], *more, f"Give the true height above sea level {where}."]))
