"""Any source, by name or as a file; and its columns at a place and time, with what is amiss in just those."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Any

import xarray as xr

from ituatmos.api.ground import on_their_own_ground
from ituatmos.api.opening import open_dataset
from ituatmos.api.weather_model import from_pressure_levels
from ituatmos.atmospheres.pressure_levels import is_weather_model
from ituatmos.catalog import search
from ituatmos.catalog.entries import entries
from ituatmos.core import marks, schema
from ituatmos.core.checks import check_choice
from ituatmos.core.errors import FormatError, warn
from ituatmos.core.schema import Quality
from ituatmos.core.types import Errors, PathLike
from ituatmos.query.column.repair import treat_suspect
from ituatmos.query.column.vertical import vertical_dim
from ituatmos.query.place.absent_times import stations_where
from ituatmos.query.place.at import at
from ituatmos.query.place.request import Request
from ituatmos.query.place.stations import codes_in_use
from ituatmos.readers.netcdf import read_netcdf


def select_columns(
    source: PathLike | xr.Dataset, asked: Request, path: PathLike | None = None, errors: Errors = "warn", **reading: Any
) -> xr.Dataset:
    """The columns of a source at a place and time, on their own levels. Only their own faults are reported."""
    check_choice("errors", errors, Errors)
    if not isinstance(source, xr.Dataset):
        dataset = _open_what_is_asked(source, asked, path, reading)
    elif path is not None or reading:
        raise ValueError(f"{'path' if path else next(iter(reading))} does not apply to a Dataset that is open")
    else:
        dataset = source
    vertical_dim(dataset)
    dataset = marks.secured(dataset)

    columns = on_their_own_ground(dataset, at(dataset, asked, refuse_absent=True), asked)
    if (
        marks.has_quality(columns)
        and "pressure" in columns
        and columns["quality"].chunks is None
        and errors != "ignore"
    ):
        _report_damage(columns, errors)
    return columns


def _open_what_is_asked(source: PathLike, asked: Request, path: PathLike | None, reading: dict[str, Any]) -> xr.Dataset:
    """Reading all stations takes a hundred times as long as reading one."""
    by_station = asked.has("station") or (asked.has("lat") and asked.has("lon"))
    plain = reading.keys().isdisjoint(("stations", "chunks")) and all(each.size for each in asked.values.values())
    if source == "dst-std" and by_station and plain:
        some = open_source(source, path, stations=functools.partial(codes_in_use, asked), **reading)
        if some.sizes["month"] == 12 and some.sizes["hour"] > 1:  # Else they lack times that the others have.
            return some
    return open_source(source, path, **reading)


def _report_damage(columns: xr.Dataset, errors: str) -> None:
    damaged = columns["quality"].copy(
        data=schema.flagged(columns, Quality.DAMAGED | Quality.PRESSURE_OUT_OF_ORDER).data
    )
    damaged &= columns["pressure"].isnull() & (columns["quality"] % 1 == 0)  # A mean of flags is no flag.
    if "station" in columns.coords and damaged.any():
        message = f"Damaged rows of station {stations_where(columns, damaged)} are masked; verify lists them."
        if errors == "raise":
            raise FormatError(message)
        warn(message)


def is_file_source(source: PathLike) -> bool:
    """Whether a source is meant as a NetCDF file rather than a dataset's name."""
    return str(source) not in entries() and (Path(source).suffix != "" or Path(source).is_file())


def open_source(source: PathLike, path: PathLike | None = None, **options: Any) -> xr.Dataset:
    """A dataset by name, or a NetCDF file. Damage is left for the caller to report where it matters."""
    if not is_file_source(source):
        options.setdefault("errors", "ignore")
        return open_dataset(str(source), path, **options)
    suspect = options.pop("suspect", "keep")
    if path is not None or options:
        raise ValueError(f"{source} is a file, so {'path' if path else next(iter(options))} does not apply")
    dataset = read_netcdf(search.existing(source))
    return treat_suspect(from_pressure_levels(dataset) if is_weather_model(dataset) else dataset, suspect)
