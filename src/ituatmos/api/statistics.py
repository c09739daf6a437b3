"""`exceeded_attenuation` and `approximate_attenuation`."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ituatmos.api.ground import with_altitude
from ituatmos.api.opening import kept_open, open_dataset
from ituatmos.catalog.entries import refuse_monthly_weibull
from ituatmos.core import arguments, schema
from ituatmos.core.checks import as_floats, check_choice, months, within
from ituatmos.core.types import ExceedanceMethod, Height, Numbers
from ituatmos.core.units import doubt_units
from ituatmos.query.path import statistics
from ituatmos.query.place.request import request

_BEYOND = ". That is the range of P.676 Annex 2; slant_path goes beyond it"
_RANGES = {
    "frequency": (1, 350, "GHz", _BEYOND),
    "elevation": (5, 90, "degrees", _BEYOND),
    "pressure": (200, 1150, "hPa", ". It is the total pressure at the surface, not in kPa or Pa"),
    "temperature": (150, 350, "K", ". For °C, add 273.15"),
    "vapour_density": (0, 60, "g/m³", ". It is not the relative humidity"),
    "integrated_water_vapour": (0, 150, "kg/m²", ""),
}


def _checked(name: str, given: Any) -> Any:
    """Values that are lazy stay so, and meet the formulas' own checks when they are computed."""
    if isinstance(given, xr.DataArray) and given.chunks is not None and name not in ("frequency", "elevation"):
        return given.data
    return within(given, name, *_RANGES[name])


def exceeded_attenuation(
    lat: Numbers,
    lon: Numbers,
    frequency: Numbers,
    elevation: Numbers,
    percent: Numbers,
    *,
    altitude: Height = "ground",
    month: Numbers | None = None,
    method: ExceedanceMethod = "maps",
    climate: xr.Dataset | None = None,
) -> xr.Dataset:
    """The gaseous attenuation (dB) exceeded for `percent` of the year, or of a `month`: P.676-13 Annex 2 on P.2145.

    From 1 to 350 GHz, 5° to 90°, and 0.01 to 99 % (0.1 to 99 % of a month). `altitude` is the station's (km), by
    default the ground's. Plain arrays of places pair along `point`; lists of the others become dimensions.
    `method="weibull"` takes the year's water vapour from its Weibull fit. `climate` is an opened `surface-climate`,
    or a part of it, to use instead of the cache.
    """
    check_choice("method", method, ExceedanceMethod)
    refuse_monthly_weibull(month, method == "weibull")
    rays = {"elevation": elevation, "frequency": frequency}
    link = arguments.Labelled(
        {name: arguments.labelled(name, given, _checked(name, given), name) for name, given in rays.items()},
        (frequency, elevation),
    )
    if not isinstance(percent, xr.DataArray):
        percent = xr.DataArray(arguments.labelled("percent", percent, as_floats(percent, "percent"), "percent"))
    asked = with_altitude(request(lat, lon, percent=percent), altitude)
    tables = kept_open("p676-coefficients")

    def of(number: Any) -> xr.Dataset:
        maps = (
            open_dataset("surface-climate", month=number, weibull=method == "weibull") if climate is None else climate
        )
        if number is not None and maps.coords.get("month", np.array(0)).item() != number:
            raise ValueError(f"climate does not hold the maps of month {number}; open it with month={number}")
        return statistics.exceeded(maps, tables, asked, link, method)

    if month is None:
        return of(None)
    wanted = arguments.labelled("month", month, months(month), "month")
    if wanted.dims not in ((), ("month",)) or not wanted.size or wanted.isnull().any():
        raise ValueError("month must be one month or a list of them")
    each = [of(int(number)) for number in wanted.values.ravel()]
    return statistics.along_months(each) if wanted.ndim else each[0]


def approximate_attenuation(
    frequency: Numbers,
    elevation: Numbers,
    *,
    pressure: Numbers,
    temperature: Numbers,
    vapour_density: Numbers,
    integrated_water_vapour: Numbers | None = None,
) -> xr.Dataset:
    """The gaseous attenuation (dB) to space from surface measurements, by P.676-13 Annex 2.

    From 1 to 350 GHz and 5° to 90°; total hPa, K, g/m³ and, if it is known, kg/m². The arguments broadcast against
    each other, a series along `point`. A list of frequencies or elevations that does not fit the series, or stands
    beside single values, becomes a dimension.
    """
    given: dict[str, Any] = {"pressure": pressure, "temperature": temperature, "vapour_density": vapour_density}
    if integrated_water_vapour is not None:
        given["integrated_water_vapour"] = integrated_water_vapour
    series = _plain_shape(given.values())
    given |= {"frequency": frequency, "elevation": elevation}
    apart = [name for name in ("frequency", "elevation") if not (series and _fits(given[name], series))]
    apart = [name for name in apart if np.ndim(given[name]) <= 1]
    shape = _plain_shape(value for name, value in given.items() if name not in apart)
    dims = ("point",) if len(shape) == 1 else tuple(f"dim_{axis}" for axis in range(len(shape)))

    values = {}
    for name, value in given.items():
        checked = _checked(name, value)
        if isinstance(value, xr.DataArray):
            doubt_units(name, value)
            values[name] = schema.variable(name, value.dims, checked)
        elif name in apart or not checked.ndim:
            values[name] = arguments.labelled(name, value, checked, name)
        else:
            values[name] = schema.variable(name, dims, np.broadcast_to(checked, shape))
    indexes = [value.index for value in given.values() if isinstance(value, pd.Series) and value.shape == shape]
    labels = [xr.DataArray(np.zeros(shape), {"point": np.asarray(index)}) for index in indexes]
    return statistics.approximate(
        kept_open("p676-coefficients"), arguments.Labelled(values, (*given.values(), *labels))
    )


def _plain_shape(values: Any) -> tuple[int, ...]:
    shapes = [np.shape(value) for value in values if not isinstance(value, xr.DataArray)]
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(f"the arguments must broadcast against each other; got the shapes {shapes}") from None


def _fits(value: Any, series: tuple[int, ...]) -> bool:
    return np.shape(value) == series[-1:] or np.ndim(value) > 1
