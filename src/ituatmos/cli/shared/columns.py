"""From a command's flags to columns of air, and the profile, path or delay through them."""

from collections.abc import Callable
from typing import Any

import click
import numpy as np
import xarray as xr

from ituatmos.api.ground import ground_altitude, ground_of
from ituatmos.api.profile import FORMULA_SOURCES, profile
from ituatmos.api.slant_path import slant_path
from ituatmos.api.sources import select_columns
from ituatmos.cli.shared import options
from ituatmos.cli.shared.height_checks import note_odd_heights
from ituatmos.cli.shared.places import place_from
from ituatmos.core.progress import note
from ituatmos.core.schema import Origin
from ituatmos.query.column.regridding import lowest_level
from ituatmos.query.place.request import request
from ituatmos.standards.p835.annex1 import MODELS


def _require_place(source: str, place: dict[str, Any], dataset: xr.Dataset) -> None:
    if dataset.sizes.get("lat", 1) > 1 and "lat" not in place:
        raise click.UsageError(f"{source} is a grid: give --lat and --lon, or --sites.")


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

    def paths(air: xr.Dataset, **settings: Any) -> xr.Dataset:
        # A model's formulas themselves, rather than a grid of them.
        plain_model = formula and air.attrs.get("model") in MODELS and set(air.variables).isdisjoint(("lat", "month"))
        return slant_path(air.attrs["model"] if plain_model else air, **settings, progress=True)

    return _through_the_air(paths, flags, whole_grid)


def delay_from(flags: dict[str, Any], *, whole_grid: bool) -> xr.Dataset:
    delays = _through_the_air(lambda air, **settings: air.itu.integrate(**settings), flags, whole_grid)
    return delays.assign_attrs(title="Zenith delays and water vapour")


def _through_the_air(query: Callable[..., xr.Dataset], flags: dict[str, Any], whole_grid: bool) -> xr.Dataset:
    place, site_altitude = place_from(flags)
    given = flags["start"] if site_altitude is None else site_altitude
    if flags["source"] == "standard":
        note("Note: the standard atmosphere is dry. ITU's, with 7.5 g/m³ of water vapour at sea level, is `global`.")
    air, settings = _air_from(flags, place, site_altitude, whole_grid)
    result = query(air, **settings)
    note_odd_heights(place, result["start"], given, "--start")
    return _noting_doubts(result)


def _air_from(
    flags: dict[str, Any], place: dict[str, Any], site_altitude: xr.DataArray | None, whole_grid: bool
) -> tuple[xr.Dataset, dict[str, Any]]:
    """The columns, and the arguments of the query on them."""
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
