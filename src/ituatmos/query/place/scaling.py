"""Maps of the surface climate at a site's own altitude, by P.2145 and P.836."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from ituatmos.core import schema
from ituatmos.core.errors import warn
from ituatmos.core.units import check_units
from ituatmos.query.place.absent_maps import require_variables
from ituatmos.query.place.axes import Axis, with_axis
from ituatmos.query.place.request import Request
from ituatmos.query.place.sampling import Lookup, by_position, lookup_on, sample

_VAPOUR = ("vapour_density", "integrated_water_vapour")
_SCALED_BY = {
    **{f"{kind}pressure": "pressure_scale_height" for kind in ("", "mean_", "std_")},
    **{f"{kind}temperature": "temperature_gradient" for kind in ("", "mean_")},
    **{f"{kind}{name}": "vapour_scale_height" for kind in ("", "mean_", "std_") for name in _VAPOUR},
    "weibull_scale": "vapour_scale_height",
}


def scales_with_height(dataset: xr.Dataset) -> bool:
    """Whether these are maps at the ground of their grid, which a site's altitude must correct."""
    if "altitude" in dataset.variables or _SCALED_BY.keys().isdisjoint(dataset.data_vars):
        return False
    marked = any(schema.HEIGHT_REFERENCE in variable.attrs for variable in dataset.variables.values())
    return marked or not dataset.variables.keys().isdisjoint(_SCALED_BY.values())


def at_altitude(dataset: xr.Dataset, asked: Request) -> xr.Dataset:
    """Each node around a place is scaled to the altitude first, and the nodes are blended afterwards."""
    if not scales_with_height(dataset):
        raise ValueError("altitude applies only to maps of the surface climate. For profiles, use to_altitude")
    scaled = {str(name): _SCALED_BY[str(name)] for name in dataset.data_vars if name in _SCALED_BY}
    require_variables(dataset, ("surface_altitude", *scaled.values()), "scaling to an altitude")
    check_units(dataset)
    dataset = _with_percents_in_use(dataset, asked)

    lookups: dict[Hashable, Lookup] = {}
    weights = xr.Variable((), 1.0)
    for name in filter(asked.has, ("lat", "lon")):
        dataset = with_axis(dataset, name)
        place = lookup_on(Axis(name, dataset.variables[name], asked.method or "linear"), asked.values[name])
        bracket = place.locate(place.values.values.ravel())
        dims, shape = (f"_{name}_node", *place.values.dims), (len(bracket.nodes), *place.values.shape)
        lookups[name] = Lookup(xr.Variable(dims, bracket.nodes.reshape(shape)), by_position, place.unknown)
        weights = weights * xr.Variable(
            dims, np.ones(shape) if bracket.weights is None else bracket.weights.reshape(shape)
        )
    nodes = {
        name: sample(array.variable, lookups) if lookups.keys() & set(array.dims) else array.variable
        for name, array in dataset.data_vars.items()
    }
    rise, data = asked.values["altitude"] - nodes["surface_altitude"], {}
    factors = {name: np.exp(-rise / nodes[name]) for name in set(scaled.values()) - {"temperature_gradient"}}
    for key, values in nodes.items():
        if by := scaled.get(str(key)):
            values = values * factors[by] if by in factors else values + nodes[by] * rise
        blended = (weights * values).sum([f"_{axis}_node" for axis in lookups], skipna=False)
        attrs = {name: value for name, value in dataset[key].attrs.items() if name != schema.HEIGHT_REFERENCE}
        data[key] = xr.Variable(blended.dims, blended.data, attrs)

    labels = {name: asked.values[name] for name in (*map(str, lookups), "altitude")}
    kept = {name: coord.variable for name, coord in dataset.coords.items() if lookups.keys().isdisjoint(coord.dims)}
    brought = asked.coords(dataset, replaced=[*lookups, *({"percent"} & set(dataset.dims))])
    brought = {name: coord for name, coord in brought.items() if "percent" not in coord.dims and name not in data}
    found = xr.Dataset(data, brought | kept | labels, dataset.attrs)
    _warn_of_gaps(found[list(scaled)], asked)
    return found


def _with_percents_in_use(dataset: xr.Dataset, asked: Request) -> xr.Dataset:
    """So that no other map is read."""
    if not asked.has("percent") or "percent" not in dataset.dims:
        return dataset
    percent = lookup_on(
        Axis("percent", dataset.variables["percent"], asked.method or "linear"), asked.values["percent"]
    )
    return dataset.isel(percent=np.unique(percent.locate(np.unique(percent.values)).nodes))


def _warn_of_gaps(found: xr.Dataset, asked: Request) -> None:
    if found.chunks or ("percent" in found.dims and not asked.has("percent")):
        return
    known = (found["lat"] + found["lon"] + found["altitude"]).notnull().variable
    if gaps := [str(name) for name, array in found.items() if (array.variable.isnull() & known).any()]:
        warn(f"ITU's maps have cells without data beside some of these places, so {', '.join(gaps)} is NaN there.")
