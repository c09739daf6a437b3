"""The main job in one call: open a source, pick the place and time, and continue the column."""

from __future__ import annotations

from typing import Any, Unpack

import numpy as np
import xarray as xr

from ituatmos.api.opening import ReadingOptions
from ituatmos.api.sources import select_columns
from ituatmos.atmospheres.reference import reference_atmosphere
from ituatmos.atmospheres.standard import standard_atmosphere
from ituatmos.core import arguments
from ituatmos.core.types import (
    Below,
    Chunks,
    Interpolation,
    Join,
    Model,
    Numbers,
    P835Edition,
    PathLike,
    Reference,
    Season,
    Stations,
    Suspect,
    Times,
)
from ituatmos.query.column import regridding
from ituatmos.query.column.continuation import Continuation
from ituatmos.query.place.request import request
from ituatmos.standards.p835.annex1 import MODELS

FORMULA_SOURCES = ("reference", "standard", *MODELS)


class ProfileOptions(ReadingOptions, total=False):
    chunks: Chunks
    method: Interpolation
    max_distance: float
    model: Model
    season: Season
    vapour_pressure: Numbers


def profile(
    source: PathLike | xr.Dataset,
    lat: Numbers | None = None,
    lon: Numbers | None = None,
    *,
    station: Stations | None = None,
    month: Numbers | None = None,
    hour: Numbers | None = None,
    time: Times | None = None,
    altitude: Numbers | None = None,
    path: PathLike | None = None,
    reference: Reference | None = "auto",
    join: Join = "continuous",
    below: Below = "nan",
    edition: P835Edition = 6,
    suspect: Suspect = "repair",
    **options: Unpack[ProfileOptions],
) -> xr.Dataset:
    """The atmosphere at a place and time, up to 100 km: `open_dataset`, `itu.at` and `itu.to_altitude`.

    `source` is a dataset's name, a NetCDF file written earlier, a Dataset, "reference" (Annex 1 for `lat`
    and the month, or the global model), one of Annex 1's models by name, or "standard".
    `edition` is P.835's. `options` go to the step that takes them: `method` and `max_distance` to `at`;
    `model` and `season` to `reference_atmosphere`; `vapour_pressure` to `standard_atmosphere`; and the rest
    to `open_dataset`.
    """
    continuation = Continuation(reference, join, below, edition, suspect)
    rest: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    place: dict[str, Any] = {"lat": lat, "lon": lon, "station": station, "month": month, "hour": hour, "time": time}
    if isinstance(source, str) and source in FORMULA_SOURCES:
        return _from_formulas(source, altitude, place | {"path": path}, continuation, rest)
    if not isinstance(source, xr.Dataset) and source == "era15" and (lat is None or lon is None):
        raise ValueError("a profile from era15 needs lat and lon")
    asked = request(**place, **{name: rest.pop(name) for name in ("method", "max_distance") if name in rest})
    heights = arguments.altitudes(altitude)
    return regridding.to_altitude(select_columns(source, asked, path, **rest), heights, continuation)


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
        hint = ", which is the same everywhere. The source 'reference' follows the latitude" * ("lat" in unused)
        raise ValueError(f"{', '.join(unused)} does not apply to the source {source!r}{hint}")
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
    model: Any = given.get("model") if source == "reference" else source
    return reference_atmosphere(
        altitude, model, lat=lat, month=month, season=given.get("season"), edition=continuation.edition
    )
