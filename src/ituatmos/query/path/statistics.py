"""P.676 Annex 2: slant paths from surface values, measured now or exceeded for a share of the time."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from ituatmos.core import schema
from ituatmos.core.arguments import Labelled
from ituatmos.core.types import ExceedanceMethod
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
    values = _bare({str(name): each for name, each in site.variables.items()} | link.values)
    frequency, means = values["frequency"], [values[name] for name in _MEANS]

    height = p676.oxygen_equivalent_height_from_surface(
        *(values[name] for name in _AIR), **_row(tables, frequency, "o")
    )
    oxygen = height * p676.oxygen_specific_attenuation_from_frequency(frequency, *means)
    if method == "weibull":
        water = p676.integrated_water_vapour_from_weibull(*(values[name] for name in ("percent", *_VAPOUR[method])))
    else:
        water = values["integrated_water_vapour"]
    vapour = water * p676.vapour_mass_absorption_from_surface(*means, **_row(tables, frequency, "V"))

    coords = {name: coord.variable for name, coord in site.coords.items()} | brought | link.values
    attrs = {key: value for key, value in site.attrs.items() if key != schema.ABSENT_MAPS}
    attrs |= {"title": "Gaseous attenuation exceeded for a percentage of the time", "method": method}
    return _slanted(oxygen, vapour, values["elevation"], coords, attrs)


def along_months(results: list[xr.Dataset]) -> xr.Dataset:
    """The results for single months, which differ in nothing but their values."""
    return xr.concat(results, "month", coords="minimal", compat="override", join="exact")


def approximate(tables: xr.Dataset, given: Labelled) -> xr.Dataset:
    coords, values = given.coords(None), _bare(given.values)
    frequency, air = values["frequency"], [values[name] for name in _AIR]
    height = p676.oxygen_equivalent_height_from_surface(*air, **_row(tables, frequency, "o"))
    oxygen = height * p676.oxygen_specific_attenuation_from_frequency(frequency, *air)
    if "integrated_water_vapour" in values:
        absorption = p676.vapour_mass_absorption_from_surface(*air, **_row(tables, frequency, "V"))
        vapour, method = absorption * values["integrated_water_vapour"], "integrated water vapour"
    else:
        specific = p676.vapour_specific_attenuation_from_frequency(frequency, *air)
        vapour, method = specific * p676.vapour_equivalent_height_from_frequency(frequency), "surface values"
    coords |= {name: given.values[name] for name in ("frequency", "elevation")}
    attrs = {
        "title": "Gaseous attenuation from surface values",
        "source": "the user's surface values",
        "method": method,
    }
    if "SYNTHETIC" in tables.attrs.get("source", ""):
        attrs["source"] += f", and {tables.attrs['source']}"
    return _slanted(oxygen, vapour, values["elevation"], coords, attrs)


def _bare(variables: Mapping[str, xr.Variable]) -> dict[str, xr.DataArray]:
    """Their labels have been compared already."""
    return {name: xr.DataArray(variable.data, dims=variable.dims) for name, variable in variables.items()}


def _row(tables: xr.Dataset, frequency: xr.DataArray, gas: str) -> dict[str, xr.DataArray]:
    names = [f"{letter}_{gas}" for letter in "abcd"]
    return {name: frequency.copy(data=np.interp(frequency, tables["frequency"], tables[name])) for name in names}


def _slanted(
    oxygen: xr.DataArray,
    vapour: xr.DataArray,
    elevation: xr.DataArray,
    coords: dict[Hashable, Any],
    attrs: dict[str, Any],
) -> xr.Dataset:
    sine = np.sin(np.radians(elevation.variable))
    parts = {"oxygen_attenuation": oxygen.variable / sine, "vapour_attenuation": vapour.variable / sine}
    total = parts["oxygen_attenuation"] + parts["vapour_attenuation"]
    last = [dim for dim in ("percent", "frequency", "elevation") if dim in total.dims]
    sizes = total.transpose(..., *last).sizes
    data = {
        name: schema.variable(name, tuple(sizes), values.set_dims(dict(sizes)).data)
        for name, values in {"attenuation": total, **parts}.items()
    }
    return xr.Dataset(data, coords, attrs | {"p676_edition": 13, "p676_annex": 2})
