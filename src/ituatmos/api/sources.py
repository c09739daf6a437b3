"""The columns of any source at a place and time, with what is amiss in just those columns."""

from typing import Any

import numpy as np
import xarray as xr

from ituatmos.api.opening import open_source
from ituatmos.core import schema
from ituatmos.core.checks import check_choice
from ituatmos.core.errors import FormatError, warn
from ituatmos.core.request import Request
from ituatmos.core.schema import Quality
from ituatmos.core.types import Errors, PathLike
from ituatmos.query.column.jobs import vertical_dim
from ituatmos.query.place.at import at


def select_columns(
    source: PathLike | xr.Dataset, asked: Request, path: PathLike | None = None, errors: Errors = "warn", **reading: Any
) -> xr.Dataset:
    """The columns of a source at a place and time, on their own levels. Only their own faults are reported."""
    check_choice("errors", errors, Errors)
    if not isinstance(source, xr.Dataset):
        dataset = open_source(source, path, **reading)
    elif path is not None or reading:
        raise ValueError(f"{'path' if path else next(iter(reading))} does not apply to a Dataset that is open")
    else:
        dataset = source
    vertical_dim(dataset)

    columns = at(dataset, asked)
    _check_station_has_time(dataset, columns, asked)
    if "quality" in columns and columns["quality"].chunks is None and errors != "ignore":
        _report_damage(columns, errors)
    return columns


def _stations_where(columns: xr.Dataset, flagged: xr.DataArray) -> str:
    codes = np.unique(columns["station"].broadcast_like(flagged).transpose(*flagged.dims).values[flagged.values])
    return ", ".join(codes[:6]) + (f" and {codes.size - 6} more" if codes.size > 6 else "")


def _report_damage(columns: xr.Dataset, errors: str) -> None:
    damaged = columns["quality"].copy(
        data=schema.flagged(columns, Quality.DAMAGED | Quality.PRESSURE_OUT_OF_ORDER).data
    )
    if "station" in columns.coords and damaged.any():
        message = f"Damaged rows of station {_stations_where(columns, damaged)} are masked; verify lists them."
        if errors == "raise":
            raise FormatError(message)
        warn(message)


def _check_station_has_time(dataset: xr.Dataset, columns: xr.Dataset, asked: Request) -> None:
    """One station that lacks the time asked for is an error. Among several, it is NaN and a warning."""
    if "station" not in dataset.coords or not asked.has("month", "hour", "time"):
        return
    if not {"month", "hour"} <= set(dataset.dims) or "pressure" not in dataset or dataset["pressure"].chunks:
        return
    unasked = [dim for dim in ("month", "hour") if dim in columns.dims and not asked.has(dim, "time")]
    absent = columns["pressure"].isnull().all([vertical_dim(columns), *unasked]) & (columns["station"] != "")
    if not absent.any():
        return
    codes = _stations_where(columns, absent)
    if columns["station"].size > 1 or not absent.all():
        warn(f"Some of the months and hours asked for are NaN, as there is no profile for them at station {codes}.")
        return
    own = dataset["pressure"].sel(station=codes) if "station" in dataset.dims else dataset["pressure"]
    recorded = own.notnull().any(vertical_dim(dataset))
    have = (
        f"{hour:02g} UTC in month {', '.join(f'{month:g}' for month in months.values)}"
        for hour in recorded["hour"].values
        if (months := recorded["month"][recorded.sel(hour=hour).values.ravel()]).size
    )
    raise ValueError(f"station {codes} has no profile for the time asked for. It has {'; and '.join(have)}")
