"""The columns of any source at a place and time, with what is amiss in just those columns."""

from typing import Any

import numpy as np
import xarray as xr

from ituatmos.api.opening import open_source
from ituatmos.core import schema
from ituatmos.core.checks import check_choice
from ituatmos.core.errors import FormatError, warn
from ituatmos.core.schema import Quality
from ituatmos.core.types import PathLike
from ituatmos.query.column.jobs import vertical_dim
from ituatmos.query.place import at


def select_columns(source: PathLike | xr.Dataset, path: PathLike | None = None, **options: Any) -> xr.Dataset:
    """The columns of a source at a place and time, on their own levels. Only their own faults are reported."""
    names = ("lat", "lon", "station", "month", "hour", "time", "method", "max_distance")
    place = {name: value for name in names if (value := options.pop(name, None)) is not None}
    errors = options.pop("errors", "warn")
    check_choice("errors", errors, ("warn", "raise", "ignore"))
    if not isinstance(source, xr.Dataset):
        dataset = open_source(source, path, **options)
    elif path is not None or options:
        raise ValueError(f"{'path' if path else next(iter(options))} does not apply to a Dataset that is open")
    else:
        dataset = source
    vertical_dim(dataset)

    _check_station_has_time(dataset, place)
    columns = at.at(dataset, **place)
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


def _check_station_has_time(dataset: xr.Dataset, place: dict[str, Any]) -> None:
    """One station that lacks the time asked for is an error. Among several, it is NaN and a warning."""
    where = {name: place[name] for name in place.keys() & {"lat", "lon", "station", "max_distance"}}
    if "station" not in dataset.coords or not place.keys() & {"month", "hour", "time"}:
        return
    if not {"month", "hour"} <= set(dataset.dims) or "pressure" not in dataset or dataset["pressure"].chunks:
        return
    recorded = dataset["pressure"].notnull().any(vertical_dim(dataset))
    presence = recorded.where(recorded).to_dataset(name="recorded").assign_attrs(dataset.attrs)
    asked = at.at(presence, **place)
    unasked = [dim for dim in ("month", "hour") if dim in asked.dims and not place.keys() & {dim, "time"}]
    absent = asked["recorded"].isnull().all(unasked) & (asked["station"] != "")
    if not absent.any():
        return
    codes = _stations_where(asked, absent)
    if asked["station"].size > 1 or not absent.all():
        warn(f"Some of the months and hours asked for are NaN, as there is no profile for them at station {codes}.")
        return
    own = at.at(presence, **where)["recorded"].notnull()
    have = (
        f"{hour:02g} UTC in month {', '.join(f'{month:g}' for month in months.values)}"
        for hour in own["hour"].values
        if (months := own["month"][own.sel(hour=hour).values.ravel()]).size
    )
    raise ValueError(f"station {codes} has no profile for the time asked for. It has {'; and '.join(have)}")
