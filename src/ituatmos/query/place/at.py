"""`itu.at`: columns or map values at places and times."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from ituatmos.core import arguments, marks, schema
from ituatmos.core.types import Interpolation
from ituatmos.query.place import scaling, stations
from ituatmos.query.place.absent_maps import require_maps
from ituatmos.query.place.absent_times import report_absent_times
from ituatmos.query.place.axes import Axis, axis_of, repeats_differ, with_axis
from ituatmos.query.place.blending import Blend
from ituatmos.query.place.request import Request
from ituatmos.query.place.sampling import Lookup, Sampled, by_position, lookup_on, sample, where_nan
from ituatmos.standards import p453


def at(dataset: xr.Dataset, asked: Request, *, refuse_absent: bool = False) -> xr.Dataset:
    _check_applies(dataset, asked)
    require_maps(dataset, asked)
    if asked.has("altitude"):
        at_places = scaling.at_altitude(dataset, asked)
        rest = asked.without("lat", "lon", "altitude")
        return at(at_places, rest) if rest.values else at_places
    labels, method = dict(asked.values), asked.method or ("bicubic" if marks.is_bicubic(dataset) else "linear")
    wanted = dict(labels)
    lookups: dict[Hashable, Lookup] = {}
    if "time" in wanted and _has_real_time(dataset):
        dataset, time = with_axis(dataset, "time"), wanted.pop("time")
        lookups["time"] = _along_real_time(dataset.variables["time"].values, time, method)
        labels["month"] = schema.variable("month", time.dims, arguments.month_and_hour(time.values)[0])
    elif "time" in wanted:
        _replace_time(dataset, wanted, labels, method)
    if "station" in wanted:
        lookups["station"] = Lookup(stations.by_code(dataset, wanted.pop("station")), by_position)
        del labels["station"]
    elif "lat" in wanted and stations.is_network(dataset):
        lat, lon = wanted.pop("lat"), wanted.pop("lon")
        position, distance = stations.nearest(dataset, lat, lon, asked.max_distance)
        lookups["station"] = Lookup(position, by_position, where_nan(distance))
        labels = {name: label for name, label in labels.items() if name in (*wanted, "time")}
        labels["distance"] = distance
        labels["site_lat"] = schema.variable("site_lat", lat.dims, lat.data)
        labels["site_lon"] = schema.variable("site_lon", lon.dims, lon.data)
    for name, values in wanted.items():
        dataset = with_axis(dataset, name)
        lookups[name] = lookup_on(axis_of(dataset, name, method), values)
    if "month" in labels:
        labels["month"] = labels["month"].copy(data=arguments.whole_if_possible(labels["month"].values))

    brought = asked.coords(dataset, replaced=lookups)
    sampled = _sampled(dataset, lookups, left_out={*labels, *_spent_marks(asked)})
    if {"delta_n", "k_factor"} <= sampled.keys():  # The factor of a blend is not the blend of the factors.
        gradient = xr.DataArray(-sampled["delta_n"]).drop_attrs()
        sampled["k_factor"] = schema.variable("k_factor", gradient.dims, p453.k_factor_from_gradient(gradient).data)
    data = {name: sampled.pop(name) for name in dataset.data_vars if name in sampled}
    coords = {name: coord for name, coord in brought.items() if name not in data} | sampled | labels
    found = arguments.with_stacked_indexes(xr.Dataset(data, coords, dataset.attrs), dataset)
    report_absent_times(dataset, found, asked, refuse_absent)
    return found


def _sampled(dataset: xr.Dataset, lookups: dict[Hashable, Lookup], left_out: set[str]) -> dict[Hashable, xr.Variable]:
    kept = {name: variable for name, variable in dataset.variables.items() if name not in left_out}
    along = {
        name: Sampled(variable, Blend(variable, marks.flag_kind(dataset, name)))
        for name, variable in kept.items()
        if not lookups.keys().isdisjoint(variable.dims)
    }
    return kept | sample(along, lookups)


def _spent_marks(asked: Request) -> list[str]:
    """Those that say how to look along an axis which the result no longer has."""
    spent = []
    if asked.has("station") or (asked.has("lat") and asked.has("lon")):
        spent += ["is_bicubic", "station_reach", "station_box"]
    if asked.has("hour", "time"):
        spent.append("native_hours")
    if asked.has("percent"):
        spent.append("native_percents")
    return spent


def _check_applies(dataset: xr.Dataset, asked: Request) -> None:
    for name in ("hour", "month"):
        looked_along = asked.has(name, "time") or (asked.has("lat", "lon") and "lat" in dataset.dims)
        if looked_along and name in dataset.indexes and repeats_differ(dataset, name):
            raise ValueError(
                f"this dataset's {name} axis repeats a value, as when parts are joined along it that differ in "
                "something else. Join them with combine='by_coords', or keep one of each with drop_duplicates"
            )
    by_distance = asked.has("lat", "lon") and stations.is_network(dataset)
    if by_distance and not (asked.has("lat") and asked.has("lon")):
        raise ValueError("finding the nearest station takes both lat and lon")
    if asked.max_distance is not None and not by_distance:
        raise ValueError("max_distance applies only where lat and lon choose among stations")


def _has_real_time(dataset: xr.Dataset) -> bool:
    time = dataset.variables.get("time")
    return (
        time is not None and time.dtype.kind == "M" and time.dims in ((), ("time",)) and "hour" not in dataset.variables
    )


def _along_real_time(nodes: Any, time: xr.Variable, method: Interpolation) -> Lookup:
    """Linear, but not past the ends, nor across a gap of more than twice the usual step."""
    hours, asked = ((values - nodes.min()) / np.timedelta64(1, "h") for values in (nodes, time.values))
    known = np.unique(hours)
    after = np.searchsorted(known, asked).clip(0, known.size - 1)
    steps = np.diff(known, prepend=known[0])
    in_gap = (steps[after] > 2 * np.median(steps[1:] if known.size > 1 else steps)) & (asked != known[after])
    if (outside := ((asked < 0) | (asked > known[-1]) | in_gap) & ~np.isnan(asked)).any():
        wrong, first, last = np.datetime_as_string([time.values[outside].flat[0], nodes.min(), nodes.max()], "m")
        raise ValueError(f"time {wrong} is outside this dataset, or in a gap of it: it runs from {first} to {last}")
    return lookup_on(Axis("time", hours, method), xr.Variable(time.dims, asked))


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
