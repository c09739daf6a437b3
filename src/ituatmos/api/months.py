"""Datasets that have a set of files for each month, asked for several months at once."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from ituatmos.core import arguments, schema
from ituatmos.core.checks import months
from ituatmos.core.types import Numbers

_STACK = "_month"


def month_dimension(month: Numbers | None) -> xr.Variable | None:
    """For the functions in which a list of months is a dimension of its own."""
    return None if month is None else arguments.labelled("month", month, months(month), "month")


def by_month(month: xr.Variable | None, build: Callable[[int | None], xr.Dataset]) -> xr.Dataset:
    """What `build` gives for the year, or for each month. Months pair with its dimensions of the same name."""
    if month is None:
        return build(None)
    if not month.size or month.isnull().any():
        raise ValueError("month must be one month or a list of them")
    if not month.ndim:
        return build(int(month.values))
    numbers, places = np.unique(month.values, return_inverse=True)
    each = [build(int(number)).drop_vars("month", errors="ignore") for number in numbers]
    stack = xr.concat(each, _STACK, data_vars="all", coords="minimal", compat="override", join="exact")
    found = stack.isel({_STACK: xr.Variable(month.dims, places.reshape(month.shape))})
    return found.assign_coords(month=schema.variable("month", month.dims, month.values.astype(np.int64)))
