"""`itu.at`: columns or map values at places and times."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from ituatmos.core import arguments, schema
from ituatmos.core.checks import as_floats
from ituatmos.core.request import Request
from ituatmos.query.place import stations
from ituatmos.query.place.absent_times import report_absent_times
from ituatmos.query.place.axes import Axis
from ituatmos.query.place.sampling import Lookup, by_position, sample


def at(dataset: xr.Dataset, asked: Request, *, refuse_absent: bool = False) -> xr.Dataset:
    _check_applies(dataset, asked)
    labels, method = dict(asked.values), asked.method
    wanted = dict(labels)
    if "time" in wanted:
        _replace_time(dataset, wanted, labels, method)
    lookups: dict[Hashable, Lookup] = {}
    if "station" in wanted:
        lookups["station"] = Lookup(stations.by_code(dataset, wanted.pop("station")), by_position)
        del labels["station"]
    elif "lat" in wanted and stations.is_network(dataset):
        position, distance = stations.nearest(dataset, wanted.pop("lat"), wanted.pop("lon"), asked.max_distance)
        lookups["station"] = Lookup(position, by_position, _where_nan(distance))
        labels = {name: label for name, label in labels.items() if name in (*wanted, "time")}
        labels["distance"] = distance
    for name, values in wanted.items():
        dataset = _with_axis(dataset, name)
        lookups[name] = _lookup(Axis(name, dataset.variables[name], method == "nearest"), values)
    if "month" in labels:
        labels["month"] = labels["month"].copy(data=arguments.whole_if_possible(labels["month"].values))

    brought = asked.coords(dataset, replaced=lookups)
    sampled = {
        name: sample(variable, lookups) if lookups.keys() & set(variable.dims) else variable
        for name, variable in dataset.variables.items()
        if name not in labels
    }
    data = {name: sampled.pop(name) for name in dataset.data_vars if name in sampled}
    coords = {name: coord for name, coord in brought.items() if name not in data} | sampled | labels
    found = arguments.with_stacked_indexes(xr.Dataset(data, coords, dataset.attrs), dataset)
    report_absent_times(dataset, found, asked, refuse_absent)
    return found


def _check_applies(dataset: xr.Dataset, asked: Request) -> None:
    by_distance = asked.has("lat", "lon") and stations.is_network(dataset)
    if by_distance and not (asked.has("lat") and asked.has("lon")):
        raise ValueError("finding the nearest station takes both lat and lon")
    if asked.max_distance is not None and not by_distance:
        raise ValueError("max_distance applies only where lat and lon choose among stations")


def _replace_time(
    dataset: xr.Dataset, wanted: dict[str, xr.Variable], labels: dict[str, xr.Variable], method: str
) -> None:
    time = wanted.pop("time")
    month, between_months, hour = arguments.month_and_hour(time.values)
    between_months = month if method == "nearest" else between_months
    if not dataset.variables.keys() & {"month", "hour"}:
        raise ValueError("this dataset has neither months nor hours, so time does not apply")
    for name, position, label in (("month", between_months, month), ("hour", hour, hour)):
        if name in dataset.variables:
            wanted[name] = xr.Variable(time.dims, position)
            labels[name] = schema.variable(name, time.dims, label)


def _with_axis(dataset: xr.Dataset, name: str) -> xr.Dataset:
    if name in dataset.coords and dataset.variables[name].ndim == 0:
        return dataset.expand_dims(name)
    if name not in dataset.coords or dataset.variables[name].dims != (name,):
        dims = ", ".join(map(str, dataset.dims)) or "none"
        raise ValueError(f"this dataset has no {name} axis to look along; its dimensions are: {dims}")
    return dataset


def _where_nan(values: xr.Variable) -> xr.Variable | None:
    unknown = np.isnan(values.values)
    return xr.Variable(values.dims, unknown) if unknown.any() else None


def _lookup(axis: Axis, values: xr.Variable) -> Lookup:
    unknown = _where_nan(values)
    if unknown is not None:
        values = xr.Variable(values.dims, np.where(unknown.values, axis.some_node, values.values))
    axis.check(as_floats(values.values, axis.name).ravel())
    return Lookup(values, axis.locate, unknown)
