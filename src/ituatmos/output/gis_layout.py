"""A grid arranged as GDAL and CDO want it: latitude and longitude last, a grid mapping, and one more axis at most."""

import numpy as np
import xarray as xr

from ituatmos.core import schema

_WGS_84 = {
    "long_name": "coordinate reference system",
    "grid_mapping_name": "latitude_longitude",
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
    "longitude_of_prime_meridian": 0.0,
    "crs_wkt": 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],'
    'UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]',
}


def for_gis(dataset: xr.Dataset) -> xr.Dataset:
    if min(dataset.sizes.get(axis, 0) for axis in ("lat", "lon")) < 2:
        raise ValueError('layout="gis" needs a grid of at least two latitudes and two longitudes')
    dataset = dataset.squeeze()
    others = [str(dim) for dim in dataset.dims if dim not in ("lat", "lon", "time")]
    if len(others) > 1:
        raise ValueError(
            f'layout="gis" has room for one axis besides time, lat and lon, but this has {", ".join(others)}. '
            "Select one value of all but one of them"
        )
    for axis in ("lat", "lon"):
        if np.ptp(steps := np.diff(dataset[axis])) > 1e-3 * np.abs(steps).min():
            raise ValueError(f'layout="gis" needs evenly spaced values of {axis}. Select a box, with itu.subset')
    dataset = _from_the_date_line(dataset)

    # The tools take a coordinate that varies over the grid for a second grid, so such ones go as variables.
    fields = [name for name, coord in dataset.coords.items() if coord.ndim and name not in dataset.dims]
    dataset = dataset.reset_coords(fields).transpose(*dataset.sizes.keys() & {"time"}, *others, "lat", "lon").copy()
    for name in dataset.data_vars:
        if {"lat", "lon"} <= set(dataset[name].dims):
            dataset[name].attrs["grid_mapping"] = schema.GRID_MAPPING
    for axis, letter in {"lat": "Y", "lon": "X", **dict.fromkeys(others, "Z")}.items():
        if axis in dataset.coords:
            dataset[axis].attrs = schema.attributes(axis) | dataset[axis].attrs | {"axis": letter}
    mapping = xr.Variable((), np.int32(0), _WGS_84 | {schema.DEMOTED_COORDINATES: " ".join(map(str, fields))})
    return dataset.assign({schema.GRID_MAPPING: mapping})


def _from_the_date_line(dataset: xr.Dataset) -> xr.Dataset:
    """GIS tools look for western places at negative longitudes. A box across 180° stays in one piece."""
    lon, attrs = dataset["lon"].values, dataset["lon"].attrs
    if lon.max() <= 181 or (lon.min() < 180 and np.ptp(lon) + abs(lon[1] - lon[0]) < 359.999):
        return dataset
    turned, columns = np.unique(np.round((lon + 180) % 360 - 180, 9), return_index=True)
    return dataset.isel(lon=columns).assign_coords(lon=("lon", turned, attrs))
