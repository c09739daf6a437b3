"""A weather model's fields on pressure levels, in the package's data model."""

import functools
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from ituatmos.atmospheres.lazy_variables import lazily
from ituatmos.core import schema, units
from ituatmos.core.errors import warn
from ituatmos.core.types import Floats
from ituatmos.standards import p453
from ituatmos.standards.iso2533 import us1976
from ituatmos.standards.p453.humidity import vapour_pressure_from_specific_humidity

#         CF standard name: the usual short names, in lower case
_NAMES = {
    "air_temperature": "t ta air temp tmp tmpprs temperature temperature_isobaric",
    "geopotential": "z geopotential",
    "geopotential_height": "gh h zg hgt hgtprs geopotential_height geopotential_height_isobaric",
    "specific_humidity": "q qv hus shum spfh spfhprs specific_humidity specific_humidity_isobaric",
    "relative_humidity": "r rh hur rhum rhprs relative_humidity relative_humidity_isobaric",
    "latitude": "lat latitude",
    "longitude": "lon longitude",
}
_LEVELS = ("level", "pressure_level", "lev", "plev", "isobaric", "pressure", "model_level", "hybrid")
_DOWNLOAD = "Download temperature, geopotential and specific humidity on pressure levels (ERA5: t, z and q)"


def _level_dims(fields: xr.Dataset) -> list[Hashable]:
    def is_level(dim: Hashable) -> bool:
        attrs = fields[dim].attrs
        marked = attrs.get("standard_name") == "air_pressure" or units.is_unit_of(attrs.get("units"), "hPa")
        return marked or str(dim).lower().startswith(_LEVELS)

    return list(filter(is_level, fields.dims))


def _find(fields: xr.Dataset, standard_name: str, along: list[Hashable] | None = None) -> xr.DataArray | None:
    arrays = [fields[name] for name in fields.variables if along is None or set(along) & set(fields[name].dims)]
    named = [array for array in arrays if array.attrs.get("standard_name") == standard_name]
    return next(iter(named or [a for a in arrays if str(a.name).lower() in _NAMES[standard_name].split()]), None)


def is_weather_model(fields: xr.Dataset) -> bool:
    ours = {"altitude", *schema.STATE} <= fields.variables.keys() or schema.FORMAT_VERSION_ATTRIBUTE in fields.attrs
    return not ours and _find(fields, "air_temperature", _level_dims(fields)) is not None


def in_our_model(fields: xr.Dataset) -> xr.Dataset:
    levels = _level_dims(fields)
    temperature = _find(fields, "air_temperature", levels)
    if temperature is None:
        raise ValueError(f"found no air temperature on pressure levels. {_DOWNLOAD}")
    level = next(dim for dim in temperature.dims if dim in levels)
    pressures = _pressures(fields[level])
    order = slice(None, None, -1) if (np.diff(pressures) > 0).all() else np.argsort(-pressures, kind="stable")
    order = slice(None) if (np.diff(pressures) < 0).all() else order
    fields, pressure = fields.isel({level: order}), xr.Variable([level], pressures[order])

    def ours(array: xr.DataArray, unit: str) -> xr.Variable:
        stated = array.attrs.get("units", unit)
        units.converted(0.0, stated, unit, str(array.name))
        return lazily(functools.partial(units.converted, units=stated, ours=unit, name=""), array.variable)

    kelvins = ours(fields[temperature.name], "K")
    data = {"pressure": lazily(_where_known, kelvins, pressure), "temperature": kelvins}
    if (humidity := _find(fields, "specific_humidity", [level])) is not None:
        data["vapour_density"] = lazily(_from_specific, kelvins, pressure, ours(humidity, "kg kg-1"))
    elif (humidity := _find(fields, "relative_humidity", [level])) is not None:
        formula = functools.partial(_from_relative, icy=humidity.name == "r")
        data["vapour_density"] = lazily(formula, kelvins, pressure, ours(humidity, "%"))
    else:
        warn(f"These fields have no humidity, so Annex 1's stands in for it. {_DOWNLOAD}.")
        data["vapour_density"] = lazily(_where_known, kelvins, xr.Variable((), np.nan))
    data["altitude"] = _altitude(fields, level)
    source = next((fields.attrs[key] for key in ("source", "title", "institution") if key in fields.attrs), None)
    attrs = {"title": "Weather model", "source": "the user's fields on pressure levels" + f" ({source})" * bool(source)}
    return _with_our_axes(fields, data, level).assign_attrs(attrs)


def _pressures(level: xr.DataArray) -> Floats:
    values, stated = level.values.astype(np.float64), level.attrs.get("units")
    if units.is_unit_of(stated, "hPa"):
        return units.converted(values, stated, "hPa", "the level")
    described = f"{level.name} {level.attrs.get('long_name', '')} {level.attrs.get('standard_name', '')}".lower()
    if stated is not None or values.max() < 200 or any(word in described for word in ("model", "hybrid", "sigma")):
        raise ValueError(f"{level.name} holds model levels, or other numbers than pressures. {_DOWNLOAD}")
    return values / 100 if values.max() > 1200 else values


def _altitude(fields: xr.Dataset, level: Hashable) -> xr.Variable:
    """An altitude that depends on the level alone is a label from the standard atmosphere, and is never used."""
    found = (_find(fields, name, [level]) for name in ("geopotential", "geopotential_height"))
    if (height := next((array for array in found if array is not None), None)) is None:
        raise ValueError(f"found no geopotential, so the levels have no heights. {_DOWNLOAD}")
    stated = height.attrs.get("units")
    is_energy = units.spelling(stated) in ("m2s-2", "m2/s2", "jkg-1", "j/kg")
    if stated is None:
        is_energy = "geopotential" in (height.attrs.get("standard_name"), height.name) or height.name == "z"
    per_unit = (
        1e-3 / us1976.STANDARD_GRAVITY if is_energy else units.converted(1.0, stated or "m", "km", str(height.name))
    )
    return lazily(functools.partial(_geometric, per_unit=per_unit), height.variable)


def _geometric(height: Floats, per_unit: Any) -> Floats:
    return us1976.altitude_from_geopotential_height(height * per_unit)


def _where_known(temperature: Floats, values: Floats) -> Floats:
    return values + 0 * temperature


def _from_specific(temperature: Floats, pressure: Floats, humidity: Floats) -> Floats:
    vapour = vapour_pressure_from_specific_humidity(np.maximum(humidity, 0), pressure)  # Packing leaves some under 0.
    return p453.vapour_density_from_vapour_pressure(vapour, temperature)


def _from_relative(temperature: Floats, pressure: Floats, humidity: Floats, icy: bool) -> Floats:
    """ECMWF's relative humidity passes from over water at 0 °C to over ice at -23 °C."""
    density = functools.partial(
        p453.vapour_density_from_relative_humidity, np.maximum(humidity, 0), temperature, pressure
    )
    liquid = np.clip((temperature - 250.16) / 23, 0, 1) ** 2
    return liquid * density(phase="water") + (1 - liquid) * density(phase="ice") if icy else density(phase="water")


def _with_our_axes(fields: xr.Dataset, data: dict[str, xr.Variable], level: Hashable) -> xr.Dataset:
    dims = data["temperature"].dims
    times = [fields[name] for name in ("valid_time", "time", *dims) if name in fields.variables]
    axes = {"lat": _find(fields, "latitude"), "lon": _find(fields, "longitude")}
    axes["time"] = next(
        (each for each in times if each.dtype.kind == "M" and each.ndim <= 1 and set(each.dims) <= set(dims)), None
    )
    found = {name: axis for name, axis in axes.items() if axis is not None}
    renamed = {level: "level"}
    for name, axis in found.items():
        if axis.ndim == 1 and sum(other.dims == axis.dims for other in found.values()) == 1:
            renamed[axis.dims[0]] = name

    def relabelled(name: str, variable: xr.Variable) -> xr.Variable:
        variable = variable.to_base_variable()
        variable.dims, variable.attrs = tuple(renamed.get(dim, dim) for dim in variable.dims), schema.attributes(name)
        variable.encoding = {}
        return variable

    coords: dict[Hashable, xr.Variable] = {
        dim: fields[dim].variable for dim in dims if dim in fields.coords and dim not in renamed
    }
    for name, axis in found.items():
        # A 32-bit 0.1 is not a tenth, which would put a grid's own edge outside it.
        values = axis.values if name == "time" else axis.values.astype(str).astype(np.float64)
        coords[name] = relabelled(name, xr.Variable(axis.dims, values))
        if name != "time" and coords[name].dims == (name,):
            coords[name] = schema.grid_axis(name, values)
    if "time" in found:
        coords["month"] = relabelled("month", found["time"].dt.month.variable)
    coords["level"] = schema.variable("level", "level", np.arange(fields.sizes[level]))
    return xr.Dataset({name: relabelled(name, variable) for name, variable in data.items()}, coords)
