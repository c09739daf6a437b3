"""Profiles that begin at a site's own height."""

import dataclasses

import numpy as np
import xarray as xr

from ituatmos.api.ground import ground_of, is_ground
from ituatmos.core import arguments, marks, schema
from ituatmos.core.checks import kilometres
from ituatmos.core.types import Height, Numbers
from ituatmos.query.column import regridding
from ituatmos.query.column.between_levels import TOLERANCE
from ituatmos.query.column.continuation import Continuation

_HIGHEST_SITE = 10.0


def site_height(columns: xr.Dataset, given: Height) -> xr.Variable:
    """A user's `surface_altitude` in km, with the ground where it says so or is NaN."""
    if is_ground(given):
        return ground_of(columns).variable
    km = kilometres(given, -0.5, _HIGHEST_SITE, "surface_altitude")
    height = arguments.labelled("surface_altitude", given, km, "point")
    arguments.own_coords(columns, given)
    for dim, size in height.sizes.items():
        if columns.sizes.get(dim, size) != size:
            raise ValueError(
                f"surface_altitude has {size} values along {dim}, but there are {columns.sizes[dim]} places"
            )
    if height.isnull().any():
        return height.fillna(ground_of(columns).variable)
    return height


def standing_at(columns: xr.Dataset, height: xr.Variable) -> xr.Dataset:
    """Columns whose paths and integrals start at this height."""
    ground = schema.variable("surface_altitude", height.dims, height.data)
    return marks.with_ground_as(marks.SITE, columns.assign_coords(surface_altitude=ground))


def grid_for(altitude: Numbers | None, height: xr.Variable) -> Numbers | None:
    """The heights asked for. The usual ones are continued down to a site under sea level."""
    if altitude is not None or height.chunks or not (height < 0).any():
        return altitude
    tenths = np.arange(np.ceil(10 * float(height.min())), 0)
    return np.concatenate([tenths / 10, arguments.default_altitudes()])


def _above(grid: xr.Variable, floor: xr.Variable) -> xr.Variable:
    """The grid for each site, with NaN under its floor. Nothing is then computed, or doubted, in the rock."""
    return grid.where(~(grid < floor - TOLERANCE)).transpose(*floor.dims, ...)


def without_the_rock(air: xr.Dataset, height: xr.Variable) -> xr.Dataset:
    buried = air.variables["altitude"].to_base_variable() < height - TOLERANCE
    masked = {}
    for name, array in air.data_vars.items():
        missing = np.int8(schema.Origin.MISSING) if name in schema.ORIGINS else np.nan
        values = array.variable.where(~buried, missing).transpose(*height.dims, ...)
        masked[name] = xr.Variable(values.dims, values.data, array.attrs)
    return air.assign(masked)


def on_grid(air: xr.Dataset, grid: xr.Variable, height: xr.Variable) -> xr.Dataset:
    """A profile that was computed above a site, labelled with the plain grid and the site's height."""
    labels = {"altitude": grid}
    if "lowest_altitude" in air.variables:
        lowest = height.fillna(air.variables["lowest_altitude"]) if height.isnull().any() else height
        labels["lowest_altitude"] = schema.variable("lowest_altitude", lowest.dims, lowest.data)
    air = air.drop_vars("lowest_altitude_overall", errors="ignore").assign_coords(labels)
    return standing_at(air, height)


def regridded_above(
    height: xr.Variable, columns: xr.Dataset, altitude: Numbers | None, options: Continuation
) -> xr.Dataset:
    """The profile from each site's height up. A site whose height is NaN keeps its column as it is."""
    asked = arguments.altitudes(grid_for(altitude, height))
    grid, floor = asked.values["altitude"], height
    if options.below != "extrapolate" and not height.chunks and height.isnull().any():
        floor = height.fillna(regridding.lowest_level(columns).variable)
    heights = dataclasses.replace(asked, values={"altitude": _above(grid, floor)})
    air = regridding.to_altitude(
        standing_at(columns, height), heights, dataclasses.replace(options, below="extrapolate")
    )
    if "surface_altitude" not in columns.variables:
        air = air.drop_vars("surface_altitude")  # Added again, it follows `altitude`, which is its place in a CSV.
    return on_grid(air, grid, height)
