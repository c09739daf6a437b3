"""A weather model's GRIB file, through cfgrib: the fields on pressure levels that make a profile."""

import tempfile
from pathlib import Path

import xarray as xr

from ituatmos.catalog.scratch import process_scratch
from ituatmos.core.errors import FormatError

_SHORT_NAMES = ("t", "z", "gh", "q", "r")
_LEVELS = "isobaricInhPa"
_OTHER_FORMATS = (b"CDF", b"\x89HDF")
_LONGEST_HEADING = 256
"""Bytes. A bulletin's heading may come before the first message."""


def is_grib(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(_LONGEST_HEADING)
    except OSError:
        return False
    _, found, rest = start.partition(b"GRIB")
    return bool(found) and rest[3:4] in (b"\x01", b"\x02") and not start.startswith(_OTHER_FORMATS)


def read_grib(path: Path) -> xr.Dataset:
    """Each field is opened by itself, since a file may mix kinds of level, and give each field other levels."""
    try:
        import cfgrib
        from eccodes import GribInternalError
    except (ImportError, RuntimeError):  # eccodes raises the latter where it lacks its library.
        raise FormatError(f"{path} is a GRIB file. To read it: pip install 'ituatmos[grib]'") from None

    # The fields share one index, so that the file is scanned once. cfgrib would put it beside the data.
    with tempfile.TemporaryDirectory(dir=process_scratch()) as folder:
        index = str(Path(folder, "index")).replace("{", "{{").replace("}", "}}")
        try:
            parts = [_field(path, name, index) for name in _SHORT_NAMES]
            parts = [part for part in parts if _LEVELS in part.dims]
            parts = [_with_own_levels(part, parts[0]) for part in parts]
            fields = xr.merge(parts, compat="equals", join="exact", combine_attrs="override")
        except (GribInternalError, EOFError) as error:
            raise FormatError(f"{path} is a damaged GRIB file: {error}. Download it again.") from None
        except (cfgrib.DatasetBuildError, ValueError) as error:
            raise FormatError(
                f"{path}: its fields on pressure levels do not share one grid and one set of times. Open those that "
                f"do with xarray, and pass them to from_pressure_levels. The cause was: {str(error).splitlines()[0]}"
            ) from None
    if "t" not in fields:
        raise FormatError(f"{path} is a GRIB file without temperature on two or more pressure levels.")
    return fields


def _field(path: Path, short_name: str, index: str) -> xr.Dataset:
    keys = {"typeOfLevel": _LEVELS, "shortName": short_name}
    options = {"filter_by_keys": keys, "indexpath": index, "errors": "raise"}
    return xr.open_dataset(path.absolute(), engine="cfgrib", decode_timedelta=True, backend_kwargs=options)


def _with_own_levels(part: xr.Dataset, first: xr.Dataset) -> xr.Dataset:
    if part.variables[_LEVELS].equals(first.variables[_LEVELS]):
        return part
    return part.rename({_LEVELS: f"{_LEVELS}_{next(iter(part.data_vars))}"})
