"""`open_map`: one map that is in no dataset."""

from __future__ import annotations

from typing import Any

import xarray as xr

from ituatmos.catalog.entries import Entry, entries, map_entry_of
from ituatmos.catalog.search import existing
from ituatmos.core import schema
from ituatmos.core.errors import warn
from ituatmos.core.types import Numbers, PathLike
from ituatmos.readers.maps.grid import AXES, grid_axes
from ituatmos.readers.maps.map_file import MapFile

_USUAL_GRID = {"lat": (90, -90), "lon": (0, 360)}


def open_map(
    values: PathLike,
    lat: PathLike | Numbers | None = None,
    lon: PathLike | Numbers | None = None,
    *,
    name: str | None = None,
) -> xr.Dataset:
    """Any ITU text map as a Dataset, with one variable called `name` (by default, the file's stem).

    `lat` and `lon` are the companion files, or the axes themselves. Without them a warning says which grid is
    assumed: that of the dataset with a file of this name, or else 90° to -90° and 0° to 360°.
    A `name` of the data model brings that name's unit with it, so the ducts' heights are converted to km.
    """
    path = existing(values)
    name = path.stem if name is None else name
    if name in AXES:
        raise ValueError(f"name cannot be {name!r}, which is an axis")
    entry = entries()["nwet"] if "_nwet_" in f"_{path.name.lower()}" else map_entry_of(path.name)
    matrix = MapFile(path, entry.max_file_mb if entry else 64).rows().copy()
    grid = _USUAL_GRID if entry is None else _grid_of(entry, matrix.shape)
    given = {"lat": lat, "lon": lon}
    coords = grid_axes(path, matrix.shape, grid, given)
    if name in (*entries()["ducts"].maps["in_metres"], *(entry.maps.get("in_metres", ()) if entry else ())):
        matrix = matrix / 1000
    attrs = {"title": f"Map {path.name}", "source": path.name}
    if lat is None or lon is None:
        attrs["comment"] = "The grid is the Recommendation's usual one; no companion file confirmed it."
        assumed = " and ".join(f"{axis} {grid[axis][0]:g} to {grid[axis][1]:g}" for axis in AXES if given[axis] is None)
        warn(f"{path.name} is assumed to run from {assumed}. ITU's maps differ in this: pass lat and lon to be sure.")
    return xr.Dataset({name: schema.variable(name, AXES, matrix)}, coords, attrs)


def _grid_of(entry: Entry, shape: tuple[int, ...]) -> dict[str, Any]:
    grids = [entry.maps["grid"], *entry.maps.get("own_grids", {}).values()]
    fitting = (grid for grid in grids if tuple(grid.get("shape", ())) == shape)
    return next(fitting, {axis: grids[0][axis] for axis in AXES})
