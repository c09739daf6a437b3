"""NetCDF files that this package wrote earlier."""

from pathlib import Path

import xarray as xr

from ituatmos.core.errors import FormatError
from ituatmos.core.schema import FORMAT_VERSION, FORMAT_VERSION_ATTRIBUTE


def read_netcdf(path: Path) -> xr.Dataset:
    try:
        dataset = xr.open_dataset(path, engine="netcdf4")
    except OSError as error:
        raise FormatError(
            f"{path}: expected a NetCDF file, but: {error.strerror}. "
            "For ITU's own files, give the dataset's name and the path."
        ) from None
    version = dataset.attrs.get(FORMAT_VERSION_ATTRIBUTE, FORMAT_VERSION)
    if version > FORMAT_VERSION:
        dataset.close()
        raise FormatError(f"{path} was written by a newer ituatmos (format version {version}). Upgrade.")
    return dataset
