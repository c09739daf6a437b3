"""ERA15 profiles (P.835-6 Annex 3) as a lazy Dataset, and the one profile printed as Table 4."""

from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray

from ituatmos.catalog.entries import SYNTHETIC_MARKER, Entry
from ituatmos.catalog.search import Files
from ituatmos.core import schema
from ituatmos.core.errors import DataNotFoundError, FormatError
from ituatmos.engine import xarray_internals
from ituatmos.readers.era15 import table_4
from ituatmos.readers.era15.records import (
    LATITUDES,
    LEVELS,
    LONGITUDES,
    MONTHS,
    TABLE_4_PROBE,
    Field,
    probe,
    runs_downward,
)
from ituatmos.readers.reading import Reading

_HOURS = (0, 6, 12, 18)
_PREFIXES = {"pressure": "pres", "temperature": "temp", "vapour_density": "vapd"}
_HEIGHTS = "hght.bin"
_DIMS = ("lat", "lon", "month", "hour", "level")
_HEIGHT_DIMS = ("lat", "lon", "month", "level")


class _LazyField(BackendArray):
    def __init__(self, field: Field, hourly: bool) -> None:
        self._field, self._hourly = field, hourly
        self._sizes = (LATITUDES, LONGITUDES, MONTHS, len(field.paths), LEVELS)
        self.shape = self._sizes if hourly else (LATITUDES, LONGITUDES, MONTHS, LEVELS)
        self.dtype = np.dtype(np.float32)

    def __getitem__(self, key: xarray_internals.ExplicitIndexer) -> Any:
        read = self._points if isinstance(key, xarray_internals.VectorizedIndexer) else self._box
        # Any lesser support makes xarray read everything between two distant points.
        return xarray_internals.explicit_indexing_adapter(
            key, self.shape, xarray_internals.IndexingSupport.VECTORIZED, read
        )

    def _with_hour(self, key: tuple[Any, ...]) -> tuple[Any, ...]:
        return key if self._hourly else (*key[:3], 0, key[3])

    def _box(self, key: tuple[Any, ...]) -> Any:
        key = self._with_hour(key)
        lat, lon, _, hour, _ = (np.arange(size)[part] for size, part in zip(self._sizes, key, strict=True))
        records = np.add.outer(lat * LONGITUDES, lon)
        values = self._field.read(np.ravel(hour), np.ravel(records))
        values = values.reshape(np.size(hour), np.size(lat), np.size(lon), LEVELS, MONTHS)
        values = values.transpose(1, 2, 4, 0, 3)
        for axis in (4, 2):
            part = [key[axis]] if np.isscalar(key[axis]) else key[axis]
            values = values[(slice(None),) * axis + (part,)]
        if values.base is not None and values.size < np.size(records) * np.size(hour) * LEVELS * MONTHS:
            values = values.copy()  # A view would keep every month and level of the records alive.
        return values.squeeze(tuple(axis for axis, part in enumerate(key) if np.isscalar(part)))

    def _points(self, key: tuple[Any, ...]) -> Any:
        lat, lon, month, hour, level = self._with_hour(key)
        wanted = np.asarray(lat % LATITUDES * LONGITUDES + lon % LONGITUDES)
        records, record = np.unique(wanted, return_inverse=True)
        hours, place = np.unique(hour, return_inverse=True)
        values = self._field.read(hours, records)
        return values[place.reshape(np.shape(hour)), record.reshape(wanted.shape), level, month]


def _name(prefix: str, hour: int) -> str:
    return f"{prefix}_{hour:02d}.bin"


def read(entry: Entry, files: Files) -> Reading:
    hours = [hour for hour in _HOURS if any(_name(prefix, hour) in files for prefix in _PREFIXES.values())]
    needed = [_HEIGHTS, *(_name(prefix, hour) for hour in hours or _HOURS for prefix in _PREFIXES.values())]
    if lacking := [name for name in needed if name not in files]:
        raise DataNotFoundError(
            f"{', '.join(lacking)} missing from {next(iter(files.values())).parent}. ERA15 needs {_HEIGHTS} "
            "and, for each hour, its pres, temp and vapd files. Unpack the whole supplement there."
        )
    probes = {name: probe(files[name]) for name in needed}
    try:
        downward = runs_downward(files[_HEIGHTS], probes[_HEIGHTS])
    except FormatError as error:
        raise FormatError(f"{error} {table_4.advice(files[_HEIGHTS])}") from None

    fields = {
        variable: Field(tuple(files[_name(prefix, hour)] for hour in hours), downward)
        for variable, prefix in _PREFIXES.items()
    } | {"altitude": Field((files[_HEIGHTS],), downward, divisor=1000)}
    data = {}
    for variable, field in fields.items():
        hourly = variable != "altitude"
        lazy = xarray_internals.LazilyIndexedArray(_LazyField(field, hourly))
        data[variable] = schema.variable(variable, _DIMS if hourly else _HEIGHT_DIMS, lazy)
        data[variable].encoding["preferred_chunks"] = {"lat": 1}
    coords = _coords(np.linspace(90, -90, LATITUDES), np.linspace(0, 360, LONGITUDES), range(1, 13), hours)
    reading = Reading(xr.Dataset(data, coords), [name for name in entry.files if name not in files])
    if table_4.CELL["hour"] in hours and SYNTHETIC_MARKER not in files:
        names = {variable: _name(prefix, 12) for variable, prefix in _PREFIXES.items()} | {"altitude": _HEIGHTS}
        cell = {name: probes[file][TABLE_4_PROBE, :: -1 if downward else 1, 6] for name, file in names.items()}
        if wrong := table_4.mismatch(cell | {"altitude": cell["altitude"] / 1000}):
            reading.doubts.append(f"{wrong} {table_4.advice(files[_HEIGHTS])}")
    return reading


def read_table(entry: Entry, files: Files) -> Reading:
    """Table 4, laid out as the whole dataset is."""
    data = {}
    for name, values in table_4.columns().items():
        dims = _HEIGHT_DIMS if name == "altitude" else _DIMS
        data[name] = schema.variable(name, dims, values.reshape(*[1] * len(dims[1:]), LEVELS).copy())
    return Reading(xr.Dataset(data, _coords(*([value] for value in table_4.CELL.values()))))


def _coords(*axes: Any) -> dict[str, xr.Variable]:
    values = (*axes, range(LEVELS))
    coords = {name: schema.variable(name, name, np.array(axis)) for name, axis in zip(_DIMS, values, strict=True)}
    coords |= {name: schema.grid_axis(name, axis) for name, axis in zip(("lat", "lon"), axes, strict=False)}
    coords["hour"].attrs[schema.NATIVE_VALUES] = np.array(_HOURS)
    return coords
