"""`itu.at`: columns or map values at places and times."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from ituatmos.core import arguments, schema
from ituatmos.core.checks import as_floats, check_choice, latitudes, months, within
from ituatmos.query.place import stations
from ituatmos.query.place.axes import Axis
from ituatmos.query.place.sampling import Lookup, by_position, sample


def at(
    dataset: xr.Dataset,
    lat: Any = None,
    lon: Any = None,
    *,
    station: Any = None,
    month: Any = None,
    hour: Any = None,
    time: Any = None,
    percent: Any = None,
    method: str = "linear",
    max_distance: float | None = None,
) -> xr.Dataset:
    check_choice("method", method, ("linear", "nearest"))
    given = {"lat": lat, "lon": lon, "station": station, "month": month, "hour": hour, "time": time}
    given = {name: value for name, value in (given | {"percent": percent}).items() if value is not None}
    _check_combination(dataset, given, max_distance)
    labels = arguments.paired({name: (value, _checked(dataset, name, value)) for name, value in given.items()})

    wanted = dict(labels)
    if "time" in wanted:
        _replace_time(dataset, wanted, labels, method)
    lookups: dict[Hashable, Lookup] = {}
    if "station" in wanted:
        lookups["station"] = Lookup(wanted.pop("station"), by_position)
        del labels["station"]
    elif "lat" in wanted and stations.is_network(dataset):
        position, distance = stations.nearest(dataset, wanted.pop("lat"), wanted.pop("lon"), max_distance)
        lookups["station"] = Lookup(position, by_position, _where_nan(distance))
        labels = {name: label for name, label in labels.items() if name in (*wanted, "time")}
        labels["distance"] = distance
    for name, values in wanted.items():
        dataset = _with_axis(dataset, name)
        lookups[name] = _lookup(Axis(name, dataset.variables[name], method == "nearest"), values)
    if "month" in labels:
        labels["month"] = labels["month"].copy(data=arguments.whole_if_possible(labels["month"].values))

    brought = {}
    if any(isinstance(value, xr.DataArray) for value in given.values()):
        brought = arguments.own_coords(dataset.drop_dims(list(lookups)), *given.values())
    sampled = {
        name: sample(variable, lookups) if lookups.keys() & set(variable.dims) else variable
        for name, variable in dataset.variables.items()
        if name not in labels
    }
    data = {name: sampled.pop(name) for name in dataset.data_vars if name in sampled}
    coords = {name: coord for name, coord in brought.items() if name not in data} | sampled | labels
    return xr.Dataset(data, coords, dataset.attrs)


def _check_combination(dataset: xr.Dataset, given: dict[str, Any], max_distance: float | None) -> None:
    if "time" in given and given.keys() & {"month", "hour"}:
        raise ValueError("give either time, or month and hour, not both")
    if "station" in given and given.keys() & {"lat", "lon"}:
        raise ValueError("give either station, or lat and lon, not both")
    by_distance = stations.is_network(dataset) and given.keys() & {"lat", "lon"}
    if by_distance and not given.keys() >= {"lat", "lon"}:
        raise ValueError("finding the nearest station takes both lat and lon")
    if max_distance is not None and not by_distance:
        raise ValueError("max_distance applies only where lat and lon choose among stations")


def _checked(dataset: xr.Dataset, name: str, value: Any) -> Any:
    match name:
        case "lat":
            return latitudes(value)
        case "month":
            return months(value)
        case "station":
            return stations.positions_of(dataset, value)
        case "time":
            return arguments.utc_times(value)
        case "percent":
            return within(value, name, 0, 100, "%")
    return arguments.finite(value, name)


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
