"""P.676 Annex 1 through every column of a Dataset."""

import functools
import math

import numpy as np
import xarray as xr

from ituatmos.atmospheres.reference import describe_model
from ituatmos.core.arguments import Labelled
from ituatmos.core.checks import within
from ituatmos.core.slabs import blocks
from ituatmos.core.types import Floats, PathMethod
from ituatmos.query.column import jobs
from ituatmos.query.column.air_in_layers import Air, Paths
from ituatmos.query.column.column_inputs import column_inputs
from ituatmos.query.column.continuation import Columns, Continuation, ModelColumns
from ituatmos.query.column.jobs import Arrays, Input, Job, Output
from ituatmos.query.column.repair import treat_suspect
from ituatmos.standards.p676 import line_sums, rays

_LOWEST_FAST_ELEVATION = 5.0
_FREQUENCIES_PER_BLOCK = 256
_SPECTRAL = ("attenuation", "oxygen_attenuation", "vapour_attenuation")
_GEOMETRIC = ("bending", "excess_path")
_TRAPPED = "Some rays are trapped in a duct and never reach the end of the path. Their results are NaN."
_PATHLESS = (
    "Some paths are NaN because they end under their column's lowest level, or leave the data where "
    "nothing continues it. Check end= and reference=."
)


def trace(
    atmosphere: xr.Dataset | str, link: Labelled, options: Continuation, method: PathMethod, progress: bool
) -> xr.Dataset:
    dataset, model = (
        (None, atmosphere) if isinstance(atmosphere, str) else (treat_suspect(atmosphere, options.suspect), None)
    )
    inputs = {} if dataset is None else column_inputs(dataset)
    coords = link.coords(dataset)
    ends = {name: link.values[name] for name in ("start", "end") if name in link.values}
    inputs |= {name: Input(height) for name, height in ends.items()}
    for name in ("elevation", "frequency"):
        coords[name] = link.values[name]
        inputs[name] = jobs.argument_input(coords[name], inputs)
    spectrum, angles = inputs["frequency"].core, inputs["elevation"].core
    if spectrum != coords["frequency"].dims:
        raise ValueError("frequency must have a dimension of its own; select the pairs that you want afterwards")

    outputs = dict.fromkeys(_SPECTRAL, Output(spectrum + angles)) | dict.fromkeys(_GEOMETRIC, Output(angles))
    outputs |= {
        "start": Output(),
        "vapour_origin": Output(dtype=np.int8),
    }
    elevations = math.prod(coords["elevation"].sizes[dim] for dim in angles)
    width = max(min(coords["frequency"].size, _FREQUENCIES_PER_BLOCK), elevations, 16)
    all_fast = method == "fast" and not (coords["elevation"].values < _LOWEST_FAST_ELEVATION).any()
    kernel = functools.partial(_trace_block, model=model, options=options, fast=method == "fast")
    job = Job(kernel, inputs, outputs, (8192 if all_fast else 1024) // width)
    data = jobs.run(job, progress)

    coords["start"] = data.pop("start")
    coords.update(ends.items())
    if dataset is None:
        result = xr.Dataset(data, coords, describe_model(str(model), options.edition))
    else:
        result = jobs.result_dataset(dataset, data, coords).assign_attrs(options.attributes(dataset))
    return result.assign_attrs(title="Gaseous attenuation on a slant path", p676_edition=13, method=method)


def _trace_block(arrays: Arrays, model: str | None, options: Continuation, fast: bool) -> Arrays:
    frequency, elevation = arrays["frequency"][0], arrays["elevation"]
    count, angles = elevation.shape
    columns = Columns(arrays, options) if model is None else ModelColumns(model, count, options.edition)
    paths = Paths(columns, arrays.get("start"), arrays.get("end"))
    found: Arrays = {name: np.full((count, angles, frequency.size), np.nan) for name in _SPECTRAL[1:]}
    found |= {name: np.full((count, angles), np.nan) for name in _GEOMETRIC}
    found["trapped"] = np.zeros((count, angles), dtype=bool)

    steep = fast & (elevation[paths.rows] >= _LOWEST_FAST_ELEVATION)
    for chosen, exact in ((steep, False), (~steep, True)):
        if chosen.any():
            with_row, with_angle = chosen.any(axis=1), np.flatnonzero(chosen.any(axis=0))
            rows = paths.rows[with_row]
            traced = _trace(paths.air(rows, every_layer=exact), frequency, elevation[rows][:, with_angle], exact)
            row, angle = np.nonzero(chosen[with_row][:, with_angle])
            for name, values in traced.items():
                found[name][rows[row], with_angle[angle]] = values[row, angle]

    found["attenuation"] = found["oxygen_attenuation"] + found["vapour_attenuation"]
    unexplained = np.isnan(found["excess_path"]) & ~found["trapped"] & np.isfinite(elevation)
    given = [arrays[name][:, 0] for name in ("start", "end") if name in arrays]
    pathless = unexplained.any(axis=1) & np.isfinite(sum(given, columns.base))
    found[jobs.CAUTIONS] = columns.cautions | {
        why for why, lost in ((_TRAPPED, found["trapped"]), (_PATHLESS, pathless)) if lost.any()
    }
    found |= {name: found[name].transpose(0, 2, 1) for name in _SPECTRAL}
    return found | {"start": paths.start, "vapour_origin": columns.origins(np.arange(count), paths.start)[1]}


def _trace(air: Air, frequency: Floats, elevation: Floats, exact: bool) -> Arrays:
    """Results as (path, elevation), with frequency last where they depend on it."""
    points, index = air.points, 1 + 1e-6 * air.refractivity
    follow = rays.through_layers if exact else rays.through_quadrature
    lengths, bendings = zip(*(follow(points, index, angle) for angle in elevation.T), strict=True)
    excess = np.stack([1e-3 * points.total(length * air.refractivity) for length in lengths], axis=1)
    known = np.isfinite(points.total(index))[:, None] & np.isfinite(elevation)
    traced = {
        "bending": np.where(np.isnan(excess), np.nan, np.degrees(np.stack(bendings, axis=1))),
        "excess_path": excess,
        "trapped": known & np.isnan(excess),
    }

    dry = within(air.pressure - air.vapour_pressure, "pressure less vapour pressure", 0, np.inf, "hPa")
    precision = np.float64 if exact else np.float32
    for name, gas in (
        ("oxygen_attenuation", line_sums.oxygen),
        ("vapour_attenuation", line_sums.water_vapour),
    ):
        traced[name] = total = np.empty((*elevation.shape, frequency.size))
        for band in blocks(frequency.size, _FREQUENCIES_PER_BLOCK):
            specific = gas(frequency[band, None], dry, air.vapour_pressure, air.temperature, precision)
            for angle, length in enumerate(lengths):
                total[:, angle, band] = points.total(specific * length).T
    return traced
