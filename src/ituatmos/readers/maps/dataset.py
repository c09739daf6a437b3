"""P.453's digital maps: text matrices with one row per latitude."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ituatmos.catalog.entries import Entry, entries, map_file_names
from ituatmos.catalog.search import Files, existing
from ituatmos.core import schema
from ituatmos.core.checks import as_floats
from ituatmos.core.errors import DataNotFoundError, FormatError, warn
from ituatmos.core.types import (
    Floats,
    Numbers,
    PathLike,
)
from ituatmos.readers.reading import Reading
from ituatmos.readers.text.matrices import read_matrix

_USUAL_GRID = {"lat": (90, -90), "lon": (0, 360)}
_AXES = ("lat", "lon")


def read(entry: Entry, files: Files) -> Reading:
    """A map dataset of the catalogue. Whole variables or whole percentages may be absent."""
    layout = entry.maps
    names = {variable: map_file_names(layout, variable) for variable in layout["variables"]}
    present = [(v, percent) for v in names for percent, name in names[v].items() if name.lower() in files]
    variables = list(dict.fromkeys(variable for variable, _ in present))
    percents = [p for p in next(iter(names.values())) if any(p == percent for _, percent in present)]
    missing = [name for by_percent in names.values() for name in by_percent.values() if name.lower() not in files]
    needed = [names[variable][percent] for variable in variables for percent in percents]
    if lacking := [name for name in needed if name in missing] if present else missing:
        folder = next(iter(files.values())).parent
        raise DataNotFoundError(f"{lacking[0]} is missing from {folder}. Get the whole of {entry.name}.")

    matrices = {name: read_matrix(files[name.lower()]) for name in needed}
    first = files[needed[0].lower()]
    shape = matrices[needed[0]].shape
    for name, matrix in matrices.items():
        _check_shape(files[name.lower()], matrix, shape, first.name)
    companions = {axis: files.get(name.lower()) for axis, name in layout.get("companions", {}).items()}
    coords = _axes(first, shape, layout["grid"], companions)

    dims: tuple[str, ...] = _AXES
    if "percents" in layout:
        dims = ("percent", *_AXES)
        native = {schema.NATIVE_VALUES: np.array(list(layout["percents"].values()), dtype=float)}
        coords["percent"] = schema.variable("percent", "percent", np.array(percents, dtype=float), **native)
    data = {}
    for variable in variables:
        values = np.stack([matrices[names[variable][percent]] for percent in percents])
        values = values / 1000 if variable in layout.get("in_metres", ()) else values
        data[variable] = schema.variable(variable, dims, values if "percents" in layout else values[0])
    return Reading(xr.Dataset(data, coords), missing)


def open_map(
    values: PathLike,
    lat: PathLike | Numbers | None = None,
    lon: PathLike | Numbers | None = None,
    *,
    name: str | None = None,
) -> xr.Dataset:
    """Any ITU text map as a Dataset, with one variable called `name` (by default, the file's stem).

    `lat` and `lon` are the companion files, or the axes themselves. Without them the grid is the
    Recommendation's: 90° to -90° and 0° to 360°, or -90° to 90° and -180° to 180° for the NWET_ maps.
    A `name` of the data model brings that name's unit with it, so the ducts' heights are converted to km.
    """
    path = existing(values)
    name = path.stem if name is None else name
    if name in _AXES:
        raise ValueError(f"name cannot be {name!r}, which is an axis")
    matrix = read_matrix(path)
    grid = _USUAL_GRID
    if "_nwet_" in f"_{path.name.lower()}":
        grid = {axis: entries()["nwet"].maps["grid"][axis] for axis in _AXES}
    given = {"lat": lat, "lon": lon}
    coords = _axes(path, matrix.shape, grid, given)
    if name in entries()["ducts"].maps["in_metres"]:
        matrix = matrix / 1000
    attrs = {"title": f"Map {path.name}", "source": path.name}
    if lat is None or lon is None:
        attrs["comment"] = "The grid is the Recommendation's usual one; no companion file confirmed it."
        assumed = " and ".join(
            f"{axis} {grid[axis][0]:g} to {grid[axis][1]:g}" for axis in _AXES if given[axis] is None
        )
        warn(f"{path.name} is assumed to run from {assumed}. ITU's maps differ in this: pass lat and lon to be sure.")
    return xr.Dataset({name: schema.variable(name, _AXES, matrix)}, coords, attrs)


def _check_shape(path: Path, matrix: Floats, expected: tuple[int, ...], like: str) -> None:
    if matrix.shape != expected:
        raise FormatError(
            f"{path}: expected {expected[0]} rows of {expected[1]} values as in {like}, found "
            f"{matrix.shape[0]} of {matrix.shape[1]}. Get whole copies of files that belong together."
        )


def _axes(
    path: Path, shape: tuple[int, ...], grid: dict[str, Any], companions: dict[str, Any]
) -> dict[str, xr.Variable]:
    if any(companions.get(axis) is None for axis in _AXES):
        rows, columns = grid.get("shape", (shape[0], 2 * shape[0] - 1))
        if shape != (rows, columns) or rows < 2:
            expected = f"{rows} rows of {columns}" if "shape" in grid else "n rows of 2n - 1"
            raise FormatError(
                f"{path}: expected a global grid, {expected} values; found {shape[0]} of {shape[1]}. "
                "Get a whole copy of the file, or supply its latitude and longitude companions."
            )
    coords = {}
    for position, axis in enumerate(_AXES):
        given = companions.get(axis)
        if given is None:
            values = np.linspace(grid[axis][0], grid[axis][1], shape[position])
        else:
            values = _companion_axis(given, axis, shape, path.name)
        coords[axis] = schema.grid_axis(axis, values)
    return coords


def _companion_axis(given: Any, axis: str, shape: tuple[int, ...], map_name: str) -> Floats:
    if isinstance(given, str) or hasattr(given, "__fspath__"):
        label = str(given)
        matrix = read_matrix(existing(given))
        _check_shape(given, matrix, shape, map_name)
        lines = matrix.T if axis == "lat" else matrix
    else:
        label = f"{axis}="
        array = as_floats(given, axis)
        lines = np.atleast_2d(array.T if axis == "lat" else array)
    values, size, limit = lines[0], shape[_AXES.index(axis)], 90 if axis == "lat" else 360
    steps = np.diff(values)
    ordered = values.shape == (size,) and ((steps > 0).all() or (steps < 0).all())
    if not (ordered and (lines == values).all() and np.abs(values).max() <= limit):
        along = "row" if axis == "lat" else "column"
        raise FormatError(
            f"{label}: expected one {axis} for each of the {size} {along}s of {map_name}, in order and "
            f"within ±{limit}°. Check that latitude and longitude are not swapped."
        )
    return values.copy()
