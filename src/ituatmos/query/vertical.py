"""`itu.to_altitude`: columns on a common grid of heights."""

import functools
from typing import Any

import numpy as np
import xarray as xr

from ituatmos.core import arguments
from ituatmos.core.checks import kilometres
from ituatmos.core.schema import ORIGINS, STATE
from ituatmos.core.slabs import CACHE_BLOCK
from ituatmos.core.types import Floats
from ituatmos.query import columnwise
from ituatmos.query.columns import Columns, Continuation, column_inputs
from ituatmos.query.columnwise import Arrays, Job, Output
from ituatmos.standards.p835 import annex1


def default_altitudes() -> Floats:
    """Every 0.1 km up to 20 km, then every km up to 100 km."""
    return np.concatenate([np.arange(200) / 10, np.arange(20.0, 101.0)])


def altitude_argument(altitude: Any, low: float, high: float) -> xr.Variable:
    if altitude is None:
        altitude = default_altitudes()[default_altitudes() <= high]
    return arguments.labelled("altitude", altitude, kilometres(altitude, low, high), "altitude")


def to_altitude(dataset: xr.Dataset, altitude: Any, options: Continuation) -> xr.Dataset:
    inputs = column_inputs(dataset)
    vertical = columnwise.vertical_dim(dataset)
    heights = altitude_argument(altitude, -1, annex1.HIGHEST)
    brought = arguments.own_coords(dataset.drop_dims(vertical), altitude)
    inputs["heights"] = target = columnwise.argument_input(heights, inputs)

    outputs = dict.fromkeys(STATE, Output(target.core)) | dict.fromkeys(ORIGINS, Output(target.core, np.int8))
    outputs["lowest_altitude"] = Output()
    per_column = max(int(np.prod([heights.sizes[dim] for dim in target.core])), 1)
    kernel = functools.partial(_at_heights, options=options)
    data = columnwise.run(Job(kernel, inputs, outputs, min(4 * CACHE_BLOCK // per_column, 2048)))
    coords = brought | {"altitude": heights, "lowest_altitude": data.pop("lowest_altitude")}
    kept = {name: array.variable for name, array in dataset.data_vars.items() if vertical not in array.dims}
    result = columnwise.result_dataset(dataset, kept | data, coords)
    return result.assign_attrs(options.attributes(dataset))


def _at_heights(arrays: Arrays, options: Continuation) -> Arrays:
    columns = Columns(arrays, options)
    heights = arrays["heights"].ravel()
    rows = np.repeat(np.arange(columns.base.size), arrays["heights"].shape[1])
    found = (*columns.state(rows, heights), *columns.origins(rows, heights))
    return dict(zip((*STATE, *ORIGINS), found, strict=True)) | {"lowest_altitude": columns.base}
