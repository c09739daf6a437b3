"""`start="ground"`: the height of the ground, for the queries that cannot look it up themselves."""

import dataclasses

import xarray as xr

from ituatmos.core.types import Height, Numbers
from ituatmos.core.units import check_units
from ituatmos.query.column.continuation import Continuation


def resolve_start(
    atmosphere: xr.Dataset | str, start: Height | None, options: Continuation
) -> tuple[Numbers | None, Continuation]:
    """The start as numbers, and the options with which it can be reached."""
    if not (isinstance(start, str) and start == "ground"):
        return start, options
    return ground_of(atmosphere), dataclasses.replace(options, below="extrapolate")


def ground_of(atmosphere: xr.Dataset | str) -> xr.DataArray:
    if isinstance(atmosphere, xr.Dataset) and "surface_altitude" in atmosphere.variables:
        check_units(atmosphere, ["surface_altitude"])
        return xr.DataArray(atmosphere.variables["surface_altitude"].to_base_variable())
    raise ValueError('start="ground" needs a surface_altitude, which this atmosphere lacks. Give the start in km')
