"""A note when a height that the user gave is far from the ground, as when it is in metres."""

from typing import Any

import numpy as np
import xarray as xr

from ituatmos.api.ground import known_terrain
from ituatmos.core.progress import note
from ituatmos.query.place.request import request

_MOST_OFF = 1.0
"""km. A user knows a peak or a valley better than a grid of 9 km does."""
_MAY_BE_METRES = (5, 100)
_MOST_NAMED = 3


def note_odd_heights(where: dict[str, Any], given: Any, flag: str) -> None:
    """`given` is the value of `flag`, or the site list's heights."""
    if given is None or isinstance(given, str):
        return
    terrain = None
    if where.keys() >= {"lat", "lon"}:
        terrain = known_terrain(**request(where["lat"], where["lon"]).values)
    is_listed = isinstance(given, xr.DataArray)
    height, ground = np.broadcast_arrays(given if is_listed else np.min(given), np.nan if terrain is None else terrain)
    odd = np.abs(height - ground) > _MOST_OFF

    lowest = height.min()
    if not is_listed and _MAY_BE_METRES[0] <= lowest <= _MAY_BE_METRES[1] and (odd | np.isnan(ground)).any():
        note(f"Note: {flag} {lowest:g} is {lowest:g} km above sea level, not metres above the ground.")
    if flag == "--start":
        odd &= height < ground  # It may be an aircraft's.
    if not odd.any():
        return
    names = where["lat"]["site"].values if ground.ndim else ["The site"]
    cases = [
        f"{names[n]} is taken at {height.flat[n]:.2f} km, but the ground there is at {ground.flat[n]:.2f} km."
        for n in np.flatnonzero(odd)
    ]
    if len(cases) > _MOST_NAMED:
        cases[_MOST_NAMED:] = [f"{len(cases) - _MOST_NAMED} more are as far off."]
    remedy = "in the site list" if ground.ndim else f"with {flag}"
    note(" ".join(["Note:", *cases, f"Give the true height above sea level {remedy}."]))
