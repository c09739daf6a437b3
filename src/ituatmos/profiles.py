"""The main job in one call: open a source, pick the place and time, and continue the column."""

from typing import Any

import numpy as np
import xarray as xr

from .catalog.search import PathLike
from .errors import FormatError, warn
from .query import arguments, point, vertical
from .query.columns import Continuation
from .query.columnwise import vertical_dim
from .query.models import reference_atmosphere, standard_atmosphere
from .readers.opening import open_source
from .schema import Quality
from .standards.annex1 import MODELS
from .standards.arrays import check_choice

FORMULA_SOURCES = ("reference", "standard", *MODELS)


def profile(
    source: PathLike | xr.Dataset,
    lat: Any = None,
    lon: Any = None,
    *,
    station: Any = None,
    month: Any = None,
    hour: Any = None,
    time: Any = None,
    altitude: Any = None,
    path: PathLike | None = None,
    reference: str | None = "auto",
    join: str = "continuous",
    below: str = "nan",
    edition: int = 6,
    **options: Any,
) -> xr.Dataset:
    """The atmosphere at a place and time, up to 100 km: `open_dataset`, `itu.at` and `itu.to_altitude`.

    `source` is a dataset's name, a NetCDF file written earlier, a Dataset, "reference" (Annex 1 for `lat`
    and the month, or the global model), one of Annex 1's models by name, or "standard".
    `edition` is P.835's. `options` go to the step that takes them: `method` and `max_distance` to `at`;
    `model` and `season` to `reference_atmosphere`; `vapour_pressure` to `standard_atmosphere`; and the rest
    to `open_dataset`.
    """
    continuation = Continuation(reference, join, below, edition)
    place = {"lat": lat, "lon": lon, "station": station, "month": month, "hour": hour, "time": time}
    if isinstance(source, str) and source in FORMULA_SOURCES:
        return _from_formulas(source, altitude, place | {"path": path}, continuation, options)
    if not isinstance(source, xr.Dataset) and source == "era15" and (lat is None or lon is None):
        raise ValueError("a profile from era15 needs lat and lon")
    return vertical.to_altitude(select_columns(source, path, **place, **options), altitude, continuation)


def _from_formulas(
    source: str, altitude: Any, place: dict[str, Any], continuation: Continuation, options: dict[str, Any]
) -> xr.Dataset:
    # Annex 1 is the same at every longitude and hour. Taking them lets "reference" stand in for a dataset.
    takes = {
        "reference": {"lat", "lon", "month", "hour", "time", "model", "season"},
        "standard": {"vapour_pressure"},
    }
    given = {name: value for name, value in (place | options).items() if value is not None}
    if continuation.reference != "auto":
        given["reference"] = continuation.reference
    if unused := sorted(given.keys() - takes.get(source, set())):
        raise ValueError(f"{', '.join(unused)} does not apply to the source {source!r}")
    if source == "standard":
        return standard_atmosphere(altitude, **given)

    lat, month, time = (given.get(name) for name in ("lat", "month", "time"))
    if time is not None:
        if month is not None:
            raise ValueError("give either time or month, not both")
        month = arguments.month_and_hour(arguments.utc_times(time))[0]
        month = time.copy(data=month) if isinstance(time, xr.DataArray) else month
    if lat is not None and month is None and "season" not in given:
        month = xr.DataArray(np.arange(1, 13), dims="month")
    model = given.get("model") if source == "reference" else source
    return reference_atmosphere(
        altitude, model, lat=lat, month=month, season=given.get("season"), edition=continuation.edition
    )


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
    columns = point.at(dataset, **place)
    if "quality" in columns and columns["quality"].chunks is None and errors != "ignore":
        _report_damage(columns, errors)
    return columns


def _stations_where(columns: xr.Dataset, flagged: xr.DataArray) -> str:
    codes = np.unique(columns["station"].broadcast_like(flagged).transpose(*flagged.dims).values[flagged.values])
    return ", ".join(codes[:6]) + (f" and {codes.size - 6} more" if codes.size > 6 else "")


def _report_damage(columns: xr.Dataset, errors: str) -> None:
    damaged = (columns["quality"].fillna(0).astype(int) & (Quality.DAMAGED | Quality.PRESSURE_OUT_OF_ORDER)) > 0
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
    asked = point.at(presence, **place)
    unasked = [dim for dim in ("month", "hour") if dim in asked.dims and not place.keys() & {dim, "time"}]
    absent = asked["recorded"].isnull().all(unasked) & (asked["station"] != "")
    if not absent.any():
        return
    codes = _stations_where(asked, absent)
    if asked["station"].size > 1 or not absent.all():
        warn(f"Some of the months and hours asked for are NaN, as there is no profile for them at station {codes}.")
        return
    own = point.at(presence, **where)["recorded"].notnull()
    have = (
        f"{hour:02g} UTC in month {', '.join(f'{month:g}' for month in months.values)}"
        for hour in own["hour"].values
        if (months := own["month"][own.sel(hour=hour).values.ravel()]).size
    )
    raise ValueError(f"station {codes} has no profile for the time asked for. It has {'; and '.join(have)}")
