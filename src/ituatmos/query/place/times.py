"""Looking along the real times of a weather model, in any calendar of CF."""

import datetime
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ituatmos.core import arguments
from ituatmos.core.errors import warn
from ituatmos.core.types import Floats, Interpolation, Mask
from ituatmos.query.place.axes import Axis
from ituatmos.query.place.sampling import Lookup, lookup_on

_DAY = 24.0
_LONGEST_STEP = 7 * _DAY
_LONGEST_FORECAST_STEP = 12.0
_STAMPS_OF_MONTHS = (1, 14, 15, 16, 17, 28, 29, 30, 31)
"""The days by which monthly means are labelled: the first, the middle or the last."""


def has_real_time(dataset: xr.Dataset) -> bool:
    time = dataset.variables.get("time")
    if time is None or time.dims not in ((), ("time",)) or "hour" in dataset.variables:
        return False
    return time.dtype.kind == "M" or arguments.is_cftime(time.values)


def in_calendar_of(nodes: Any, times: Any) -> Any:
    """The same dates and hours in the calendar of a dataset's times."""
    if not arguments.is_cftime(nodes):
        return arguments.utc_times(times)
    example = nodes.flat[0]

    def converted(time: Any) -> Any:
        if pd.isna(time):
            return None
        try:
            return example.replace(**arguments.date_fields(time))
        except ValueError:
            raise ValueError(f"time {_text(time)} is no date in this dataset's {example.calendar} calendar") from None

    objects = np.asarray(times, "datetime64[us]").astype(object) if times.dtype.kind == "M" else times
    return np.array([converted(time) for time in objects.flat], dtype=object).reshape(times.shape)


def lookup_along(nodes: Any, time: xr.Variable, method: Interpolation) -> Lookup:
    """Linear, but not past the ends, nor across a gap."""
    known = np.unique(nodes)
    hours, asked = _hours_since(known[0], known), _hours_since(known[0], time.values)
    after = np.searchsorted(hours, asked).clip(0, hours.size - 1)
    steps = np.diff(hours, prepend=0)
    between = (asked != hours[after]) & ~np.isnan(asked)

    if (outside := (asked < 0) | (asked > hours[-1])).any():
        raise ValueError(
            f"time {_text(time.values[outside].flat[0])} is outside this dataset: "
            f"it runs from {_text(known[0])} to {_text(known[-1])}"
        )
    monthly = _are_months_apart(known, steps)
    if (in_gap := between & _are_gaps(steps, monthly)[after]).any():
        end = after[in_gap].flat[0]
        raise ValueError(
            f"time {_text(time.values[in_gap].flat[0])} is outside this dataset, in a gap of it: "
            f"it has nothing between {_text(known[end - 1])} and {_text(known[end])}"
        )
    if (sparse := between & (steps[after] > _DAY) & ~monthly[after]).any():
        warn(
            f"This dataset's times are {steps[after][sparse].max() / _DAY:.3g} days apart. "
            "Unless they are means, the weather between them is not their blend."
        )
    return lookup_on(Axis("time", _hours_since(known[0], nodes), method), xr.Variable(time.dims, asked))


def _are_months_apart(known: Any, steps: Floats) -> Mask:
    """Whether each step ends one of a pair of monthly means."""
    monthly = (steps >= 27.5 * _DAY) & (steps <= 31.5 * _DAY)
    for end in np.flatnonzero(monthly):
        days = xr.DataArray(known[end - 1 : end + 1]).dt.day.values
        monthly[end] = np.isin(days, _STAMPS_OF_MONTHS).all()
    return monthly


def _are_gaps(steps: Floats, monthly: Mask) -> Mask:
    """Steps of more than twice the usual one, and those too long for any weather to last."""
    if steps.size < 2:
        return np.zeros(steps.size, dtype=bool)
    same = np.diff(steps) == 0
    # A forecast goes on in longer steps after its first days.
    slower_part = (np.append(same, False) | np.insert(same, 0, False)) & (steps <= _LONGEST_FORECAST_STEP)
    return ((steps > 2 * np.median(steps[1:])) & ~slower_part) | ((steps > _LONGEST_STEP) & ~monthly)


def _hours_since(start: Any, times: Any) -> Floats:
    if times.dtype.kind == "M":
        return np.asarray((times - start) / np.timedelta64(1, "h"))
    hours = [np.nan if time is None else (time - start) / datetime.timedelta(hours=1) for time in times.flat]
    return np.reshape(np.array(hours, dtype=np.float64), times.shape)


def _text(time: Any) -> str:
    if isinstance(time, np.datetime64):
        return str(np.datetime_as_string(time, "m"))
    return str(time) if isinstance(time, str) else time.isoformat(timespec="minutes")
