"""`from_pressure_levels`."""

from __future__ import annotations

import xarray as xr

from ituatmos.api.ground import ground_of, is_ground
from ituatmos.atmospheres.pressure_levels import in_our_model
from ituatmos.core import marks, schema, units
from ituatmos.core.checks import as_floats, kilometres
from ituatmos.core.types import Height


def from_pressure_levels(fields: xr.Dataset, *, surface_altitude: Height | None = "ground") -> xr.Dataset:
    """ERA5, GFS, MERRA-2 or any CF Dataset on pressure levels, as profiles that every query takes. It stays lazy.

    It needs temperature, geopotential or its height, and specific or relative humidity. Paths start no lower than
    `surface_altitude`: by default the ground of P.1511, or else km as one number or a DataArray on the fields' grid.
    With None, they start at the lowest level, even where that lies under the ground.
    """
    if not isinstance(fields, xr.Dataset):
        raise ValueError("fields must be a Dataset: open the file with xarray.open_dataset first")
    air = marks.secured(in_our_model(fields))
    if surface_altitude is None:
        return air
    if is_ground(surface_altitude):
        return marks.with_terrain(air, ground_of(air).variable)
    heights = units.in_our_units(
        as_floats(units.magnitude(surface_altitude), "surface_altitude"), surface_altitude, "km", "surface_altitude"
    )
    dims = []
    if isinstance(surface_altitude, xr.DataArray):
        xr.align(surface_altitude, fields, join="exact", copy=False)
        dims = [
            {"latitude": "lat", "longitude": "lon", "valid_time": "time"}.get(str(dim), dim)
            for dim in surface_altitude.dims
        ]
    if heights.ndim != len(dims) or not set(dims) <= set(air.dims):
        raise ValueError("surface_altitude must be one number, or a DataArray on the grid of the fields")
    heights = kilometres(heights, -0.5, 9, "surface_altitude")
    return air.assign_coords(surface_altitude=schema.variable("surface_altitude", dims, heights))
