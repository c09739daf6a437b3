"""The main job in one call: open a source, pick the place and time, and continue the column."""

from __future__ import annotations

import dataclasses
from typing import Any, Unpack

import xarray as xr

from ituatmos.api import local, site_heights
from ituatmos.api.formula_sources import FORMULA_SOURCES, from_formulas
from ituatmos.api.months import by_month
from ituatmos.api.opening import ReadingOptions
from ituatmos.api.sources import refuse_options, select_columns
from ituatmos.core import arguments
from ituatmos.core.types import (
    Below,
    Chunks,
    Height,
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
from ituatmos.engine.memory import check_fits
from ituatmos.query.column import regridding
from ituatmos.query.column.continuation import Continuation
from ituatmos.query.place.request import request

_WORLD_GRIDS = ("era15", "era5-profiles")
_BYTES_PER_HEIGHT = 26
"""Three floats and two flags."""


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
    surface_altitude: Height | None = None,
    station: Stations | None = None,
    month: Numbers | None = None,
    hour: Numbers | None = None,
    time: Times | None = None,
    percent: Numbers | None = None,
    altitude: Numbers | None = None,
    path: PathLike | None = None,
    reference: Reference | None = "auto",
    join: Join = "continuous",
    below: Below = "nan",
    edition: P835Edition = 6,
    suspect: Suspect = "repair",
    **options: Unpack[ProfileOptions],
) -> xr.Dataset:
    """The atmosphere at a place and time, on a grid of heights up to 100 km.

    Plain arrays of places, heights of sites and times pair along `point`; DataArrays broadcast by name.

    Parameters
    ----------
    source
        "local", which is this package's own model on P.2145's values at the site; the name of a dataset of profiles;
        a NetCDF or GRIB file; a Dataset; "reference", the atmosphere of P.835 Annex 1 for `lat` and the month; one of
        that Annex's models by name; or "standard", the dry air of ISO 2533.
    lat, lon
        Degrees north, -90 to 90, and degrees east.
    surface_altitude
        The site's height, -0.5 to 10 km above sea level. "ground" and NaN take the ground at the place. The profile
        begins there, and so do paths and integrals through it; data that begin higher are extrapolated down. By default
        "local" stands on the ground, and other sources begin where their data do.
    station
        WMO codes or names of radiosonde stations, instead of a place.
    month
        1 to 12. By default every month, or for "local" and "era5-profiles" the year.
    hour
        UTC. By default the dataset's own hours.
    time
        Datetimes or ISO 8601 text, instead of `month` and `hour`.
    percent
        For "local": the air exceeded for 0.01 to 99 % of the time instead of the mean. A list becomes a dimension.
    altitude
        The heights of the result, -1 to 100 km. By default every 0.1 km up to 20 km, and then every km.
    path
        A folder or zip with the dataset's files, to use instead of the cache. For "local", those of `surface-climate`.
    reference, join, below, edition, suspect
        What lies above and under the data, as in `Dataset.itu.to_altitude`.
    **options
        `method` and `max_distance` are those of `Dataset.itu.at`; `model` and `season` of `reference_atmosphere`;
        `vapour_pressure` of `standard_atmosphere`; and the rest of `open_dataset`. `chunks` makes the result lazy. For
        "local" it cuts the sites, as in `chunks=10_000`.

    Returns
    -------
    xarray.Dataset
        `pressure` (total hPa), `temperature` (K) and `vapour_density` (g/m³) along `altitude` (km). `origin` and
        `vapour_origin` say where each value came from.

    Examples
    --------
    >>> air = ia.profile("era15-sample", lat=45, lon=9, month=7, hour=12, surface_altitude=0.12)
    >>> round(air.pressure.sel(altitude=2).item(), 2)
    803.14
    >>> ia.slant_path(air, frequency=30, elevation=35).start.item()
    0.12
    """
    continuation = Continuation(reference, join, below, edition, suspect)
    named = {"lat": lat, "lon": lon, "station": station, "month": month, "hour": hour, "time": time}
    given: dict[str, Any] = {name: value for name, value in (named | options).items() if value is not None}
    given |= {name: value for name, value in (("percent", percent), ("path", path)) if value is not None}
    name = source if isinstance(source, str) else ""
    if name == "local":
        return _local(given, "ground" if surface_altitude is None else surface_altitude, altitude, continuation)
    if name in FORMULA_SOURCES:
        air = from_formulas(name, altitude, given, continuation)
        if surface_altitude is None:
            return air
        return formulas_above(site_heights.site_height(air, surface_altitude), name, altitude, given, continuation)

    refuse_options(source, given.keys() & {"percent", "model", "season", "vapour_pressure"})
    if name in _WORLD_GRIDS and (lat is None or lon is None):
        raise ValueError(f"a profile from {name} needs lat and lon")
    of_the_request = (*named, "method", "max_distance")
    asked = request(**{key: value for key, value in given.items() if key in of_the_request})
    reading = {key: value for key, value in given.items() if key not in of_the_request}
    grid = arguments.altitudes(altitude)
    columns = select_columns(source, asked, bytes_per_column=bytes_per_profile(altitude), **reading)
    if surface_altitude is None:
        return regridding.to_altitude(columns, grid, continuation)
    return columns_above(site_heights.site_height(columns, surface_altitude), columns, altitude, continuation)


def bytes_per_profile(altitude: Numbers | None) -> int:
    heights = arguments.altitudes(altitude).values["altitude"]
    return _BYTES_PER_HEIGHT * heights.sizes.get("altitude", 1)


def columns_above(
    height: xr.Variable, columns: xr.Dataset, altitude: Numbers | None, options: Continuation
) -> xr.Dataset:
    """The profile from each site's height up. A site whose height is NaN keeps its column as it is."""
    asked = arguments.altitudes(site_heights.grid_for(altitude, height))
    grid, floor = asked.values["altitude"], height
    if options.below != "extrapolate" and not height.chunks and height.isnull().any():
        floor = height.fillna(regridding.lowest_level(columns).variable)
    heights = dataclasses.replace(asked, values={"altitude": site_heights.above(grid, floor).variable})
    air = regridding.to_altitude(
        site_heights.standing_at(columns, height), heights, dataclasses.replace(options, below="extrapolate")
    )
    if "surface_altitude" not in columns.variables:
        air = air.drop_vars("surface_altitude")  # Added again, it follows `altitude`, which is its place in a CSV.
    return site_heights.on_grid(air, grid, height)


def formulas_above(
    height: xr.Variable, source: str, altitude: Numbers | None, given: dict[str, Any], options: Continuation
) -> xr.Dataset:
    """As `columns_above`, for a source that is a formula."""
    air = from_formulas(source, site_heights.grid_for(altitude, height), given, options)
    return site_heights.standing_at(site_heights.without_the_rock(air, height), height)


def _local(given: dict[str, Any], height: Height, altitude: Numbers | None, options: Continuation) -> xr.Dataset:
    refuse_options("local", given.keys() - {"lat", "lon", "month", "percent", "path", "chunks"})
    lat, lon = given.get("lat"), given.get("lon")
    if lat is None or lon is None:
        raise ValueError('the source "local" needs lat and lon')
    month = request(lat, lon, month=given.get("month"))
    asked = local.site_request(lat, lon, height, given.get("percent"))
    surface = by_month(
        month.values.get("month"), lambda number: local.surface_air(local.maps_of(given.get("path"), number), asked)
    )
    surface = surface.assign_coords(month.coords(None) | dict(surface.coords.variables))
    lazy_places = (each for each in (lat, lon) if isinstance(each, xr.DataArray) and each.chunks)
    if (chunks := given.get("chunks", next((each.chunksizes for each in lazy_places), None))) is not None:
        surface = surface.assign(surface.reset_coords(drop=True).chunk(chunks).data_vars)
    else:
        check_fits(surface["pressure"].size * bytes_per_profile(altitude), f"{surface['pressure'].size:,} profiles")

    columns = local.columns_on(surface)
    ground = columns.variables["surface_altitude"]
    grid = arguments.altitudes(site_heights.grid_for(altitude, ground))
    air = regridding.to_altitude(columns, grid, dataclasses.replace(options, below="nan"))
    return site_heights.on_grid(air, grid.values["altitude"], ground)
