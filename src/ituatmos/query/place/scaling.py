"""Maps of the surface climate at a site's own altitude, by P.2145 and P.836."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from ituatmos.core import marks, schema
from ituatmos.core.errors import warn
from ituatmos.core.types import Floats
from ituatmos.core.units import check_units
from ituatmos.query.place.absent_maps import require_variables
from ituatmos.query.place.axes import axis_of, with_axis
from ituatmos.query.place.cells import Cells
from ituatmos.query.place.request import Request
from ituatmos.query.place.sampling import Lookup, lookup_on

_VAPOUR = ("vapour_density", "integrated_water_vapour")
_SCALED_BY = {
    **{f"{kind}pressure": "pressure_scale_height" for kind in ("", "mean_", "std_")},
    **{f"{kind}temperature": "temperature_gradient" for kind in ("", "mean_")},
    **{f"{kind}{name}": "vapour_scale_height" for kind in ("", "mean_", "std_") for name in _VAPOUR},
    "weibull_scale": "vapour_scale_height",
}


def scales_with_height(dataset: xr.Dataset) -> bool:
    """Whether these are maps at the ground of their grid, which a site's altitude must correct."""
    if "altitude" in dataset.variables or dataset.data_vars.keys().isdisjoint(_SCALED_BY):
        return False
    return not dataset.variables.keys().isdisjoint(_SCALED_BY.values()) or marks.of(dataset).is_at_map_ground


def at_altitude(dataset: xr.Dataset, asked: Request) -> xr.Dataset:
    """Each node around a place is scaled to the altitude first, and the nodes are blended afterwards."""
    if not scales_with_height(dataset):
        raise ValueError("altitude applies only to maps of the surface climate. For profiles, use to_altitude")
    scaled = {str(name): _SCALED_BY[str(name)] for name in dataset.data_vars if name in _SCALED_BY}
    require_variables(dataset, ("surface_altitude", *scaled.values()), "scaling to an altitude")
    check_units(dataset)
    dataset = _with_percents_in_use(dataset, asked)

    lookups: dict[Hashable, Lookup] = {}
    for name in filter(asked.has, ("lat", "lon")):
        dataset = with_axis(dataset, name)
        lookups[name] = lookup_on(axis_of(dataset, name, asked.method or "linear"), asked.values[name])
    cells, altitude, data = Cells(dataset, lookups), asked.values["altitude"], {}
    scales = {name: cells.part_of(dataset.variables[name]) for name in ("surface_altitude", *scaled.values())}
    for key, array in dataset.data_vars.items():
        part = scales[str(key)] if key in scales else cells.part_of(array.variable)
        if by := scaled.get(str(key)):
            change = _by_gradient if by == "temperature_gradient" else _by_scale_height
            values = cells.blend(part, scales[by], scales["surface_altitude"], change=change, by=altitude)
        else:
            values = cells.blend(part)
        attrs = {name: value for name, value in array.attrs.items() if name != schema.HEIGHT_REFERENCE}
        data[key] = xr.Variable(values.dims, values.data, attrs)

    labels = {name: asked.values[name] for name in (*map(str, lookups), "altitude")}
    kept = {name: coord.variable for name, coord in dataset.coords.items() if lookups.keys().isdisjoint(coord.dims)}
    kept.pop("is_at_map_ground", None)
    brought = asked.coords(dataset, replaced=[*lookups, *({"percent"} & set(dataset.dims))])
    brought = {name: coord for name, coord in brought.items() if "percent" not in coord.dims and name not in data}
    found = xr.Dataset(data, brought | kept | labels, dataset.attrs)
    _warn_of_gaps(found[list(scaled)], asked)
    return found


def _by_scale_height(values: Floats, scale_height: Floats, ground: Floats, altitude: Floats) -> Floats:
    return values * np.exp((ground - altitude) / scale_height)


def _by_gradient(values: Floats, gradient: Floats, ground: Floats, altitude: Floats) -> Floats:
    return values + gradient * (altitude - ground)


def _with_percents_in_use(dataset: xr.Dataset, asked: Request) -> xr.Dataset:
    """So that no other map is read."""
    if not asked.has("percent") or "percent" not in dataset.dims:
        return dataset
    percent = lookup_on(axis_of(dataset, "percent", asked.method or "linear"), asked.values["percent"])
    return dataset.isel(percent=np.unique(percent.locate(np.unique(percent.values)).nodes))


def _warn_of_gaps(found: xr.Dataset, asked: Request) -> None:
    if found.chunks or ("percent" in found.dims and not asked.has("percent")):
        return
    known = (found["lat"] + found["lon"] + found["altitude"]).notnull().variable
    if gaps := [str(name) for name, array in found.items() if (array.variable.isnull() & known).any()]:
        warn(f"ITU's maps have cells without data beside some of these places, so {', '.join(gaps)} is NaN there.")
