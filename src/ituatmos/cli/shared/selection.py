"""From a command's flags to the Dataset that they ask for."""

from pathlib import Path
from typing import Any

import click
import numpy as np
import xarray as xr

from ituatmos.api.ground import ground_altitude, ground_of
from ituatmos.api.opening import open_dataset
from ituatmos.api.profile import FORMULA_SOURCES, profile
from ituatmos.api.slant_path import slant_path
from ituatmos.api.sources import open_source, select_columns
from ituatmos.api.statistics import exceeded_attenuation
from ituatmos.catalog.entries import entries
from ituatmos.cli.shared import options
from ituatmos.core import arguments
from ituatmos.core.progress import note
from ituatmos.core.schema import Origin
from ituatmos.query.column.continuation import lowest_level
from ituatmos.query.path.statistics import along_months
from ituatmos.query.place.absent_maps import complete_percents
from ituatmos.query.place.request import request
from ituatmos.query.place.scaling import scales_with_height
from ituatmos.readers.site_list import read_sites
from ituatmos.standards.p835.annex1 import MODELS


def place_from(flags: dict[str, Any], *, altitude: bool = True) -> tuple[dict[str, Any], xr.DataArray | None]:
    """The arguments for `at`, where every list is a dimension of its own; and the sites' altitudes, if any.

    A command that has a frequency and no elevation gets the site list's.
    """
    place = options.take(flags, "lat", "lon", "station", "month", "hour", "time", "percent", "max_distance")
    for name, values in place.items():
        if isinstance(values, list):
            place[name] = xr.DataArray(arguments.utc_times(values) if name == "time" else values, dims=name)
    path, needs_angles = flags.pop("sites"), flags.get("frequency") is not None and flags["elevation"] is None
    if path is None:
        if needs_angles:
            raise click.UsageError("Give --elevation, or --sites with a column elevation_deg.")
        if ("lat" in place) != ("lon" in place) and flags.get("source") != "reference":
            raise click.UsageError("Give both --lat and --lon.")
        return place, None
    if place.keys() & {"lat", "lon", "station"}:
        raise click.UsageError("Give either --sites, or --lat and --lon, or --station.")
    sites = read_sites(path, altitude=altitude, elevation=needs_angles)
    if needs_angles:
        if (lacking := sites["site"].values[sites["elevation"].isnull().values]).size:
            raise click.UsageError(
                f"{path} has no look angle for {lacking[0]}. Add elevation_deg, or give --elevation."
            )
        flags["elevation"] = sites["elevation"]
    heights = sites["altitude"] if sites["altitude"].notnull().any() else None
    return place | {"lat": sites["lat"], "lon": sites["lon"]}, heights


def _require_place(source: str, place: dict[str, Any], dataset: xr.Dataset) -> None:
    if dataset.sizes.get("lat", 1) > 1 and "lat" not in place:
        raise click.UsageError(f"{source} is a grid: give --lat and --lon, or --sites.")


def open_for(source: str, path: Path | None, place: dict[str, Any], **reading: Any) -> xr.Dataset:
    """Where each month is a dataset of its own, --month chooses that, and is taken out of `place`."""
    if source in entries() and entries()[source].parts and place.get("month") is not None:
        reading["month"] = place.pop("month")
        if np.ndim(reading["month"]):
            raise click.UsageError(f"Each month of {source} is a set of maps of its own. Give one --month.")
    return open_source(source, path, **reading)


def site_heights(place: dict[str, Any], listed: xr.DataArray | None, given: Any) -> Any:
    """--altitude, or else the site list's, with the ground where that has none."""
    if listed is None:
        return "ground" if given is None else given
    if given not in (None, "ground"):
        raise click.UsageError("Give the altitude either as a flag or in the site list, not both.")
    return listed.fillna(ground_altitude(place["lat"], place["lon"]).variable) if listed.isnull().any() else listed


def values_from(flags: dict[str, Any], *, maps_only: bool = False) -> xr.Dataset:
    """Any source as it is, at the place and time asked for."""
    reading = options.take(flags, "heights", "phase", "weibull")
    dataset = open_for(flags.pop("source"), flags.pop("path"), flags, **reading)
    place, listed = place_from(flags, altitude=scales_with_height(dataset))
    rest = options.take(flags, "altitude", "method", "errors")
    if "level" in dataset.dims and maps_only:
        return dataset
    if "level" in dataset.dims and "percent" not in place:
        return select_columns(dataset, request(**place), **rest)
    if scales_with_height(dataset) and "lat" in place:
        rest["altitude"] = site_heights(place, listed, rest.get("altitude"))
    return dataset.itu.at(**place, **options.take(rest, "altitude", "method"))


def exceedance_from(flags: dict[str, Any], *, whole_grid: bool) -> xr.Dataset:
    months, percent, path = (flags.pop(name) for name in ("month", "percent", "path"))
    place, listed = place_from(flags)
    method: Any = flags.pop("method") or "maps"
    if "lat" not in place and not whole_grid:
        raise click.UsageError("Give --lat and --lon, or --sites; or -o FILE.nc for a map of the world.")
    altitude, found = site_heights(place, listed, flags.pop("altitude")), []
    for month in np.atleast_1d(months).tolist():
        climate = open_dataset("surface-climate", path, month=month, weibull=method == "weibull")
        where = place or {axis: climate[axis].reset_coords(drop=True) for axis in ("lat", "lon")}
        shares = complete_percents(climate) if percent is None else percent
        rays = (flags["frequency"], flags["elevation"], shares)
        found.append(
            exceeded_attenuation(where["lat"], where["lon"], *rays, altitude=altitude, method=method, climate=climate)
        )
    return found[0] if len(found) == 1 else along_months(found)


def profile_from(flags: dict[str, Any], *, whole_grid: bool = False) -> xr.Dataset:
    place, site_altitude = place_from(flags)
    source, path = flags.pop("source"), flags.pop("path")
    shaping = options.take(flags, "altitude", "suspect", *options.CONTINUATION)
    if "altitude" in shaping:
        shaping["altitude"] = np.atleast_1d(shaping["altitude"])
    rest = options.take(flags, *list(flags))
    if source in FORMULA_SOURCES:
        result = profile(source, path=path, **place, **shaping, **rest)
    else:
        columns = select_columns(source, request(**place), path, **rest)
        if not whole_grid:
            _require_place(source, place, columns)
        result = profile(columns, errors="ignore", **shaping)
    if site_altitude is not None:
        result = _above_ground(result, site_altitude)
    return _noting_doubts(result)


def _above_ground(result: xr.Dataset, ground: xr.DataArray) -> xr.Dataset:
    buried = result["altitude"] < ground
    missing = {name: int(Origin.MISSING) if "origin" in str(name) else np.nan for name in result.data_vars}
    masked = {name: array.where(~buried, missing[name]) for name, array in result.data_vars.items()}
    result = result.assign(masked).assign_coords(surface_altitude=ground.variable)
    if "lowest_altitude" in result.coords:
        lowest = result["lowest_altitude"]
        result = result.assign_coords(lowest_altitude=lowest.where(~(lowest < ground), ground).variable)
        result = result.drop_vars("lowest_altitude_overall", errors="ignore")
    return result


def attenuation_from(flags: dict[str, Any], *, whole_grid: bool) -> xr.Dataset:
    formula = flags["source"] in FORMULA_SOURCES
    air, settings = _air_from(flags, whole_grid)
    # A model's formulas themselves, rather than a grid of them.
    plain_model = formula and air.attrs.get("model") in MODELS and set(air.variables).isdisjoint(("lat", "month"))
    return _noting_doubts(slant_path(air.attrs["model"] if plain_model else air, **settings, progress=True))


def delay_from(flags: dict[str, Any], *, whole_grid: bool) -> xr.Dataset:
    air, settings = _air_from(flags, whole_grid)
    return _noting_doubts(air.itu.integrate(**settings).assign_attrs(title="Zenith delays and water vapour"))


def _air_from(flags: dict[str, Any], whole_grid: bool) -> tuple[xr.Dataset, dict[str, Any]]:
    """The columns, and the arguments of the query on them."""
    place, site_altitude = place_from(flags)
    source, path = flags.pop("source"), flags.pop("path")
    settings = options.take(flags, *options.PATHS, "suspect", *options.CONTINUATION)
    rest = options.take(flags, *list(flags))
    if source in FORMULA_SOURCES:
        air = profile(source, path=path, **place, **rest, edition=settings.get("edition", 6))
    else:
        air = select_columns(source, request(**place), path, **rest)
        if not whole_grid:
            _require_place(source, place, air)
    if site_altitude is not None:
        if settings.get("start", "ground") != "ground":
            raise click.UsageError("Give the start either with --start or in the site list, not both.")
        if "start" in settings:
            settings["below"] = "extrapolate"
            if site_altitude.isnull().any():
                site_altitude = site_altitude.fillna(_ground(air, place))
        settings["start"] = _starts(air, site_altitude, settings.get("below"))
    elif settings.get("start") == "ground" and "lon" in place and "lon" not in air.variables:
        settings |= {"start": _ground(air, place), "below": "extrapolate"}
    return air, settings


def _ground(air: xr.Dataset, place: dict[str, Any]) -> xr.DataArray:
    """Annex 1 keeps no longitude, so its ground is found from the place itself."""
    return (
        ground_of(air)
        if "lon" in air.variables
        else ground_altitude(place["lat"], place["lon"]).reset_coords(drop=True)
    )


def _starts(columns: xr.Dataset, altitude: xr.DataArray, below: str | None) -> xr.DataArray:
    """Each site's altitude, or its column's lowest level where the list gives none."""
    lowest = lowest_level(columns)
    sunk = (altitude < lowest - 1e-5).any([dim for dim in lowest.dims if dim != "site"])
    if below != "extrapolate" and sunk.any():
        names = sunk["site"].values[sunk.values]
        raise ValueError(
            f"{', '.join(names[:5])}{' and others' * (names.size > 5)}: the altitude in the site list is under the "
            'lowest level of the data. Pass below="extrapolate" to continue the columns downward'
        )
    if "surface_altitude" in columns.variables:
        lowest = lowest.where(~(lowest < columns["surface_altitude"]), columns["surface_altitude"])
    return altitude.fillna(lowest) if altitude.isnull().any() else altitude


def _noting_doubts(result: xr.Dataset) -> xr.Dataset:
    if "suspect_above" not in result.coords:
        return result
    suspect = result["suspect_above"]
    if not (count := int(suspect.notnull().sum())):
        return result.drop_vars("suspect_above")
    which = f"from {suspect.item():g} km up" if suspect.size == 1 else f"in {count} profile(s); see suspect_above"
    fate = "were repaired" if "repair" in result.attrs else "are used as recorded"
    note(f"Note: the recorded pressure is more than 5 % from hydrostatic balance {which}. Those levels {fate}.")
    return result
