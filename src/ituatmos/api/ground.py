"""The height of the ground, for users and for the queries that cannot look it up themselves."""

from __future__ import annotations

import dataclasses

import xarray as xr

from ituatmos.api.opening import kept_open
from ituatmos.catalog import cache
from ituatmos.catalog.entries import lookup
from ituatmos.core import arguments, marks, schema
from ituatmos.core.checks import kilometres
from ituatmos.core.errors import ItuAtmosError
from ituatmos.core.types import Height, Numbers, PathLike
from ituatmos.core.units import check_units
from ituatmos.query.column.continuation import Continuation
from ituatmos.query.place.at import at
from ituatmos.query.place.request import Request, request


def ground_altitude(lat: Numbers, lon: Numbers, *, path: PathLike | None = None) -> xr.DataArray:
    """The height of the ground (km above sea level) by ITU-R P.1511: bicubic in a grid of 9 km, and 0 at sea.

    Plain arrays pair along `point`. `path` is that of the dataset `topography`, if it is not in the cache.
    """
    return _terrain(request(lat, lon), path)


def _terrain(place: Request, path: PathLike | None = None) -> xr.DataArray:
    return at(kept_open("topography", path), place)["surface_altitude"]


def is_ground(height: object) -> bool:
    return isinstance(height, str) and height == "ground"


def _terrain_under(lat: xr.Variable, lon: xr.Variable) -> xr.Variable:
    place = Request({"lat": lat.to_base_variable().compute(), "lon": lon.to_base_variable().compute()}, (), None, None)
    found = _terrain(place).variable
    return schema.variable("surface_altitude", found.dims, found.data)


def known_terrain(lat: xr.Variable, lon: xr.Variable) -> xr.Variable | None:
    """The ground, if its map is in the cache. A check must not start a download, or fail."""
    try:
        return _terrain_under(lat, lon) if cache.is_warm(lookup("topography")) else None
    except (ItuAtmosError, OSError):
        return None


def on_their_own_ground(source: xr.Dataset, columns: xr.Dataset, asked: Request) -> xr.Dataset:
    """Between a grid's nodes the terrain is not their blend: a valley would get the mountains' height."""
    if not asked.has("lat", "lon"):
        return columns
    if marks.ground_is_terrain(source):
        columns = marks.with_terrain(columns, ground_of(columns.drop_vars("surface_altitude")).variable)
    if asked.has("lat") and asked.has("lon"):
        return columns.drop_vars(marks.TERRAIN, errors="ignore")
    return columns


def with_altitude(asked: Request, altitude: Height, grid: xr.Dataset | None = None) -> Request:
    """The request at an altitude. A latitude or longitude that it leaves open is that of `grid`."""
    if is_ground(altitude):
        place = dict(grid.variables if grid else {}) | asked.values
        found = _terrain_under(place["lat"], place["lon"])
        values = asked.values | {"altitude": schema.variable("altitude", found.dims, found.data)}
    else:
        height = arguments.labelled("altitude", altitude, kilometres(altitude, -0.6, 10), "point")
        values = arguments.of_one_length(asked.values | {"altitude": height})
    return dataclasses.replace(asked, values=values, given=(*asked.given, altitude))


def resolve_height(
    atmosphere: xr.Dataset | str, height: Height | None, options: Continuation
) -> tuple[Numbers | None, Continuation]:
    """An end of a path as numbers, and the options with which it can be reached."""
    if not is_ground(height):
        return height, options
    return ground_of(atmosphere), dataclasses.replace(options, below="extrapolate")


def ground_of(atmosphere: xr.Dataset | str) -> xr.DataArray:
    """Its own `surface_altitude`, and the terrain where it has none."""
    variables = atmosphere.variables if isinstance(atmosphere, xr.Dataset) else {}
    own, placed = variables.get("surface_altitude"), "lat" in variables and "lon" in variables
    if isinstance(atmosphere, xr.Dataset) and own is not None:
        check_units(atmosphere, ["surface_altitude"])
        if not placed or own.chunks or not (own.isnull() & variables["lat"].notnull()).any():
            return xr.DataArray(own.to_base_variable())
    if not placed:
        raise ValueError(
            'the "ground" needs a surface_altitude, or lat and lon. Without them, give it or the start in km'
        )
    launch = {"level": 0}  # of a balloon that drifts
    terrain = _terrain_under(*(variables[name].isel(launch, missing_dims="ignore") for name in ("lat", "lon")))
    return xr.DataArray(terrain if own is None else own.fillna(terrain))
