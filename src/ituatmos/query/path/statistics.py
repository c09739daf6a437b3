"""P.676 Annex 2: slant paths from surface values, measured now or exceeded for a share of the time."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import xarray as xr

from ituatmos.core import schema
from ituatmos.core.arguments import Labelled
from ituatmos.core.types import ExceedanceMethod, Floats
from ituatmos.query.column.jobs import Arrays
from ituatmos.query.place.absent_maps import require_variables
from ituatmos.query.place.at import at
from ituatmos.query.place.request import Request
from ituatmos.standards import p676

_AIR = ("vapour_density", "temperature", "pressure")
_MEANS = tuple(f"mean_{name}" for name in _AIR)
_SCALES = ("surface_altitude", "pressure_scale_height", "temperature_gradient", "vapour_scale_height")
_VAPOUR = {"maps": ("integrated_water_vapour",), "weibull": ("weibull_shape", "weibull_scale")}


def exceeded(
    climate: xr.Dataset, tables: xr.Dataset, asked: Request, link: Labelled, method: ExceedanceMethod
) -> xr.Dataset:
    needed = [*_AIR, *_MEANS, *_VAPOUR[method], *_SCALES]
    require_variables(climate, needed, "an exceedance")
    site = at(climate[needed], asked)
    brought = link.coords(site)
    values = {str(name): each for name, each in site.variables.items()} | link.values
    used = ("frequency", "percent", *_AIR, *_MEANS, *_VAPOUR[method])
    oxygen, vapour = _at_zenith(_exceeded, tables, {name: values[name] for name in used})

    coords = {name: coord.variable for name, coord in site.coords.items()} | brought | link.values
    attrs = {key: value for key, value in site.attrs.items() if key != schema.ABSENT_MAPS}
    attrs |= {"title": "Gaseous attenuation exceeded for a percentage of the time", "method": method}
    return _slanted(oxygen, vapour, values["elevation"], coords, attrs)


def along_months(results: list[xr.Dataset]) -> xr.Dataset:
    """The results for single months, which differ in nothing but their values."""
    return xr.concat(results, "month", coords="minimal", compat="override", join="exact")


def approximate(tables: xr.Dataset, given: Labelled) -> xr.Dataset:
    coords, values = given.coords(None), given.values
    oxygen, vapour = _at_zenith(_measured, tables, {name: values[name] for name in values if name != "elevation"})
    method = "integrated water vapour" if "integrated_water_vapour" in values else "surface values"
    coords |= {name: given.values[name] for name in ("frequency", "elevation")}
    attrs = {
        "title": "Gaseous attenuation from surface values",
        "source": "the user's surface values",
        "method": method,
    }
    if "SYNTHETIC" in tables.attrs.get("source", ""):
        attrs["source"] += f", and {tables.attrs['source']}"
    return _slanted(oxygen, vapour, values["elevation"], coords, attrs)


def _exceeded(given: Arrays, oxygen_row: Arrays, vapour_row: Arrays) -> tuple[Floats, Floats]:
    means = [given[name] for name in _MEANS]
    height = p676.oxygen_equivalent_height_from_surface(*(given[name] for name in _AIR), **oxygen_row)
    if "weibull_shape" in given:
        water = p676.integrated_water_vapour_from_weibull(*(given[name] for name in ("percent", *_VAPOUR["weibull"])))
    else:
        water = given["integrated_water_vapour"]
    return (
        height * p676.oxygen_specific_attenuation_from_frequency(given["frequency"], *means),
        water * p676.vapour_mass_absorption_from_surface(*means, **vapour_row),
    )


def _measured(given: Arrays, oxygen_row: Arrays, vapour_row: Arrays) -> tuple[Floats, Floats]:
    frequency, air = given["frequency"], [given[name] for name in _AIR]
    height = p676.oxygen_equivalent_height_from_surface(*air, **oxygen_row)
    oxygen = height * p676.oxygen_specific_attenuation_from_frequency(frequency, *air)
    if "integrated_water_vapour" in given:
        return oxygen, given["integrated_water_vapour"] * p676.vapour_mass_absorption_from_surface(*air, **vapour_row)
    specific = p676.vapour_specific_attenuation_from_frequency(frequency, *air)
    return oxygen, specific * p676.vapour_equivalent_height_from_frequency(frequency)


def _at_zenith(
    formula: Callable[[Arrays, Arrays, Arrays], tuple[Floats, Floats]],
    tables: xr.Dataset,
    inputs: dict[str, xr.Variable],
) -> tuple[xr.Variable, xr.Variable]:
    """The attenuation by oxygen and by vapour. `formula` gets the inputs, and each gas's coefficients."""
    table, names = {name: each.values for name, each in tables.variables.items()}, list(inputs)

    def on_arrays(*arrays: Floats) -> tuple[Floats, ...]:
        given = dict(zip(names, arrays, strict=True))
        rows = (
            {
                f"{term}_{gas}": np.interp(given["frequency"], table["frequency"], table[f"{term}_{gas}"])
                for term in "abcd"
            }
            for gas in "oV"
        )
        return tuple(np.broadcast_arrays(*formula(given, *rows)))

    return xr.apply_ufunc(
        on_arrays, *inputs.values(), output_core_dims=[(), ()], dask="parallelized", output_dtypes=[np.float64] * 2
    )


def _slanted(
    oxygen: xr.Variable,
    vapour: xr.Variable,
    elevation: xr.Variable,
    coords: dict[Hashable, Any],
    attrs: dict[str, Any],
) -> xr.Dataset:
    sine = np.sin(np.radians(elevation))
    parts = {"oxygen_attenuation": oxygen / sine, "vapour_attenuation": vapour / sine}
    total = parts["oxygen_attenuation"] + parts["vapour_attenuation"]
    last = [dim for dim in ("percent", "frequency", "elevation") if dim in total.dims]
    sizes = total.transpose(..., *last).sizes
    data = {
        name: schema.variable(name, tuple(sizes), values.set_dims(dict(sizes)).data)
        for name, values in {"attenuation": total, **parts}.items()
    }
    return xr.Dataset(data, coords, attrs | {"p676_edition": 13, "p676_annex": 2})
