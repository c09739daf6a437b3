"""The columns of any source at a place and time, with what is amiss in just those columns."""

from typing import Any

import xarray as xr

from ituatmos.api.opening import open_source
from ituatmos.core import schema
from ituatmos.core.checks import check_choice
from ituatmos.core.errors import FormatError, warn
from ituatmos.core.request import Request
from ituatmos.core.schema import Quality
from ituatmos.core.types import Errors, PathLike
from ituatmos.query.column.jobs import vertical_dim
from ituatmos.query.column.repair import has_quality
from ituatmos.query.place.absent_times import stations_where
from ituatmos.query.place.at import at


def select_columns(
    source: PathLike | xr.Dataset, asked: Request, path: PathLike | None = None, errors: Errors = "warn", **reading: Any
) -> xr.Dataset:
    """The columns of a source at a place and time, on their own levels. Only their own faults are reported."""
    check_choice("errors", errors, Errors)
    if not isinstance(source, xr.Dataset):
        dataset = open_source(source, path, **reading)
    elif path is not None or reading:
        raise ValueError(f"{'path' if path else next(iter(reading))} does not apply to a Dataset that is open")
    else:
        dataset = source
    vertical_dim(dataset)

    columns = at(dataset, asked, refuse_absent=True)
    if has_quality(columns) and "pressure" in columns and columns["quality"].chunks is None and errors != "ignore":
        _report_damage(columns, errors)
    return columns


def _report_damage(columns: xr.Dataset, errors: str) -> None:
    damaged = columns["quality"].copy(
        data=schema.flagged(columns, Quality.DAMAGED | Quality.PRESSURE_OUT_OF_ORDER).data
    )
    damaged &= columns["pressure"].isnull() & (columns["quality"] % 1 == 0)  # A mean of flags is no flag.
    if "station" in columns.coords and damaged.any():
        message = f"Damaged rows of station {stations_where(columns, damaged)} are masked; verify lists them."
        if errors == "raise":
            raise FormatError(message)
        warn(message)
