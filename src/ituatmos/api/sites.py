"""A user's list of sites, as a Dataset."""

from __future__ import annotations

from pathlib import Path

import xarray as xr

from ituatmos.core import schema
from ituatmos.core.types import PathLike
from ituatmos.readers import site_list


def read_sites(path: PathLike) -> xr.Dataset:
    """Read a list of sites.

    Parameters
    ----------
    path
        A file whose header names the columns: latitude and longitude in degrees, and if you wish a name, an altitude
        (km, unless the heading says otherwise, as in `altitude_m`) and a look angle (`elevation_deg`).

    Returns
    -------
    xarray.Dataset
        `lat`, `lon`, `surface_altitude` (km) and `elevation` (degrees) along `site`. The last two are NaN where the
        list does not give them.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "sites.csv")
    ...     _ = path.write_text("name,lat,lon,altitude_m\\nQuito,-0.22,-78.5,2850\\nSvalbard,78.23,15.41,")
    ...     sites = ia.read_sites(path)
    >>> sites.surface_altitude.values.tolist()
    [2.85, nan]
    """
    return read_site_columns(path, altitude=True, elevation=True)


def read_site_columns(path: PathLike, *, altitude: bool, elevation: bool) -> xr.Dataset:
    """As `read_sites`, but a height or look angle that is not asked for is NaN, and its column is not minded."""
    sites = site_list.read_sites(Path(path).expanduser(), altitude=altitude, elevation=elevation)
    heights = schema.variable("surface_altitude", "site", sites["altitude"].values)
    return sites.assign(surface_altitude=heights)[["lat", "lon", "surface_altitude", "elevation"]]
