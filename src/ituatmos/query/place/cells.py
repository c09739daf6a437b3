"""The grid's nodes around each place, for maps whose nodes must change with the place before they are blended."""

import functools
import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from ituatmos.core.types import Floats, Indices
from ituatmos.engine.slabs import CACHE_BLOCK, blocks
from ituatmos.query.place.blending import combinations
from ituatmos.query.place.sampling import Lookup, by_position, narrowed

_POINT = "_point"

Change: TypeAlias = Callable[..., Floats]
"""From the nodes of some maps, and a value for each place, to the nodes that are blended."""


class Cells:
    def __init__(self, dataset: xr.Dataset, lookups: Mapping[Hashable, Lookup]) -> None:
        self._sizes = {dim: size for lookup in lookups.values() for dim, size in lookup.values.sizes.items()}
        paired = {
            dim: Lookup(xr.Variable((dim,), np.arange(size)), by_position)
            for dim, size in self._sizes.items()
            if dim in dataset.dims
        }
        count = math.prod(self._sizes.values())
        self._part: dict[Hashable, Any] = {}
        self._grid: dict[Hashable, int] = {}
        self._offsets: Indices = np.zeros((1, count), np.intp)
        self._weights: Floats = np.ones((1, count))
        for dim, lookup in (paired | dict(lookups)).items():
            self._grid[dim] = dataset.sizes[dim]
            self._part[dim], bracket = narrowed(lookup.locate(self._flat(lookup.values).values))
            size = np.arange(self._grid[dim])[self._part[dim]].size
            self._offsets = combinations(np.add, [self._offsets * size, bracket.nodes])
            if bracket.weights is not None:
                self._weights = combinations(np.multiply, [self._weights, bracket.weights])
            if lookup.unknown is not None:
                self._weights[:, self._flat(lookup.unknown).values] = np.nan

    def _flat(self, variable: xr.Variable) -> xr.Variable:
        others = {dim: size for dim, size in variable.sizes.items() if dim not in self._sizes}
        values = variable.set_dims(others | self._sizes).values
        return xr.Variable((*others, _POINT), values.reshape(*others.values(), math.prod(self._sizes.values())))

    def part_of(self, variable: xr.Variable) -> xr.Variable:
        """All that the places touch of a map. It is read once, when it is first blended."""
        if lacking := {dim: size for dim, size in self._grid.items() if dim not in variable.dims}:
            variable = variable.set_dims(lacking | dict(variable.sizes))
        part = variable.isel(self._part)
        return part if part.chunks is None else part.chunk(dict.fromkeys(self._grid, -1))

    def blend(self, *parts: xr.Variable, change: Change | None = None, by: xr.Variable | None = None) -> xr.Variable:
        """The first part at the places, with their dimensions first. `change` gets all the parts' nodes, and `by`."""
        per_place = [] if by is None else [self._flat(by)]
        if not (self._weights.size and all(each.size for each in per_place)):  # dask cannot work along no places.
            parts = tuple(part.compute() for part in parts)
        found = xr.apply_ufunc(
            functools.partial(_blend, self._offsets, self._weights, change, len(self._grid)),
            *parts,
            *per_place,
            input_core_dims=[list(self._grid)] * len(parts) + [[_POINT]] * len(per_place),
            output_core_dims=[[_POINT]],
            dask="parallelized",
            output_dtypes=[np.float64],
            dask_gufunc_kwargs={"output_sizes": {_POINT: self._weights.shape[1]}},
        )
        others = found.dims[:-1]
        values = found.data.reshape((*found.shape[:-1], *self._sizes.values()))
        return xr.Variable((*others, *self._sizes), values).transpose(*self._sizes, ...)


def _blend(offsets: Indices, weights: Floats, change: Change | None, rank: int, *arrays: Any) -> Floats:
    """Block by block, with the places along the last axis, so that the work stays in the processor's cache."""
    parts, by = (arrays[:-1], arrays[-1]) if change else (arrays, np.zeros(1))
    tables = [
        np.ascontiguousarray(part).reshape(*part.shape[: part.ndim - rank], math.prod(part.shape[part.ndim - rank :]))
        for part in parts
    ]
    shape = np.broadcast_shapes(*(each.shape[:-1] for each in (*tables, by)))
    values = np.empty((*shape, offsets.shape[1]))
    for points in blocks(offsets.shape[1], 4 * CACHE_BLOCK // (len(offsets) * max(math.prod(shape), 1))):
        nodes = [table.take(offsets[:, points], axis=-1, mode="clip") for table in tables]
        changed = change(*nodes, by[..., None, points]) if change else nodes[0]
        values[..., points] = np.einsum("kn,...kn->...n", weights[:, points], changed)
    return values
