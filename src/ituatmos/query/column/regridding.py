"""`itu.to_altitude`: columns on a common grid of heights, and where their own levels begin."""

import functools

import numpy as np
import xarray as xr

from ituatmos.core import schema
from ituatmos.core.arguments import Labelled
from ituatmos.core.schema import ORIGINS, STATE
from ituatmos.engine import jobs
from ituatmos.engine.jobs import Arrays, Job, Output
from ituatmos.engine.slabs import CACHE_BLOCK
from ituatmos.query.column.column_inputs import ColumnBlock, column_inputs
from ituatmos.query.column.columns import Columns
from ituatmos.query.column.continuation import Continuation
from ituatmos.query.column.repair import treat_suspect
from ituatmos.query.column.results import result_dataset
from ituatmos.query.column.vertical import vertical_dim


def to_altitude(dataset: xr.Dataset, altitude: Labelled, options: Continuation) -> xr.Dataset:
    dataset = treat_suspect(dataset, options.suspect)
    inputs = column_inputs(dataset)
    vertical = vertical_dim(dataset)
    heights = altitude.values["altitude"]
    brought = altitude.coords(dataset, replaced=[vertical])
    inputs["heights"] = target = jobs.argument_input(heights, inputs)

    outputs = dict.fromkeys(STATE, Output(target.core)) | dict.fromkeys(ORIGINS, Output(target.core, np.int8))
    outputs["lowest_altitude"] = Output()
    per_column = max(int(np.prod([heights.sizes[dim] for dim in target.core])), 1)
    kernel = functools.partial(_at_heights, options=options)
    data = jobs.run(Job(kernel, inputs, outputs, min(8 * CACHE_BLOCK // per_column, 2048), workers=None))
    coords = brought | {"altitude": heights, "lowest_altitude": data.pop("lowest_altitude")}
    if times := [dim for dim in ("month", "hour", "time") if dataset.sizes.get(dim, 1) > 1]:
        overall = coords["lowest_altitude"].fillna(np.inf).min(times, skipna=False)
        overall = overall.where(overall < np.inf)
        coords["lowest_altitude_overall"] = schema.variable("lowest_altitude_overall", overall.dims, overall.data)
    kept = {name: array.variable for name, array in dataset.data_vars.items() if vertical not in array.dims}
    result = result_dataset(dataset, kept | data, coords)
    return result.assign_attrs(options.attributes(dataset))


def _at_heights(arrays: Arrays, options: Continuation) -> Arrays:
    columns = Columns(ColumnBlock.of(arrays), options)
    heights = arrays["heights"].ravel()
    rows = np.repeat(np.arange(columns.base.size), arrays["heights"].shape[1])
    return columns.state(rows, heights)._asdict() | {
        "origin": columns.origin(rows, heights),
        "vapour_origin": columns.vapour_origin(rows, heights),
        "lowest_altitude": columns.base,
        jobs.CAUTIONS: columns.cautions,
    }


def lowest_level(dataset: xr.Dataset) -> xr.DataArray:
    """The altitude of each column's lowest level."""
    job = Job(_base, column_inputs(dataset), {"start": Output()})
    return result_dataset(dataset, jobs.run(job))["start"]


def _base(arrays: Arrays) -> Arrays:
    return {"start": Columns(ColumnBlock.of(arrays), Continuation(join="step")).base}
