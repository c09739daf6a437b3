"""Multilinear interpolation of one variable, reading only the parts that the points need."""

import functools
import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..schema import Origin, Quality
from ..standards.arrays import CACHE_BLOCK, Floats, Indices, blocks
from .axes import Bracket

_SMALL_TABLE_BYTES = 2**25
_ROWS_PER_BAND = 8
_GATHERED_PER_BLOCK = 2**17


class Lookup(NamedTuple):
    """The values asked for along one dimension, and how to find them on it."""

    values: xr.Variable
    locate: Callable[[Any], Bracket]
    unknown: xr.Variable | None = None
    """Where the request was NaN. `values` holds some valid stand-in there."""


def by_position(positions: Any) -> Bracket:
    return Bracket(positions[None])


def sample(variable: xr.Variable, lookups: Mapping[Hashable, Lookup]) -> xr.Variable:
    """The variable at the points, with the requests' dimensions first."""
    asked = {dim: lookups[dim] for dim in variable.dims if dim in lookups}
    sizes = {dim: size for lookup in asked.values() for dim, size in lookup.values.sizes.items()}
    for dim in variable.dims:
        if dim in sizes and dim not in asked:  # A request that runs along the data pairs with it.
            asked[dim] = Lookup(xr.Variable(dim, np.arange(sizes[dim])), by_position)
    flat = {
        dim: lookup.values.set_dims(sizes).values.ravel() if lookup.values.ndim else lookup.values.values[None]
        for dim, lookup in asked.items()
    }
    rest = {dim: size for dim, size in variable.sizes.items() if dim not in asked}
    count = math.prod(sizes.values())
    blend = _Blend(variable)

    def brackets(points: Any) -> list[Bracket]:
        return [asked[dim].locate(values[points] if values.size > 1 else values) for dim, values in flat.items()]

    if count == 0:
        values = np.empty(0, blend.dtype)
    elif variable.chunks is None and count > CACHE_BLOCK and variable.nbytes <= _SMALL_TABLE_BYTES:
        values = blend.table(np.ascontiguousarray(_leading(variable, asked)), brackets, count)
    else:
        values = _by_bands(variable, dict(zip(asked, brackets(slice(None)), strict=True)), count, blend)
    result = xr.Variable((*sizes, *rest), values.reshape((*sizes.values(), *rest.values())), variable.attrs)
    for lookup in asked.values():
        if lookup.unknown is not None:
            result = result.where(~lookup.unknown, blend.missing).astype(blend.dtype)
    return result


def _leading(variable: xr.Variable, dims: Mapping[Hashable, Any]) -> Any:
    # Transposing after the load: on a lazy variable, xarray would index it element by element.
    return np.moveaxis(variable.values, [variable.dims.index(dim) for dim in dims], range(len(dims)))


def _bands(brackets: Mapping[Hashable, Bracket], count: int) -> list[Indices]:
    """The points, in groups that lie close together along the first dimension that varies."""
    rows = next((bracket.nodes[0] for bracket in brackets.values() if bracket.nodes.shape[1] > 1), None)
    if rows is None:
        return [np.arange(count)]
    order = np.argsort(rows, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(rows[order] // _ROWS_PER_BAND)) + 1)


def _part(bracket: Bracket, points: Any) -> Bracket:
    if bracket.nodes.shape[1] == 1:
        return bracket
    return Bracket(bracket.nodes[:, points], None if bracket.share is None else bracket.share[points])


def _narrowed(bracket: Bracket) -> tuple[Any, Bracket]:
    """An indexer for the nodes in use, and the bracket counted within them."""
    used = np.flatnonzero(np.bincount(bracket.nodes.ravel()))
    if used[-1] - used[0] < 1.5 * used.size:
        return slice(used[0], used[-1] + 1), bracket._replace(nodes=bracket.nodes - used[0])
    return used, bracket._replace(nodes=np.searchsorted(used, bracket.nodes))


def _by_bands(variable: xr.Variable, brackets: dict[Hashable, Bracket], count: int, blend: "_Blend") -> Any:
    bands = _bands(brackets, count)

    def boxes() -> Iterator[tuple[Indices, xr.Variable, list[Bracket]]]:
        for points in bands:
            indexers, local = zip(*(_narrowed(_part(each, points)) for each in brackets.values()), strict=True)
            yield points, variable.isel(dict(zip(brackets, indexers, strict=True))), list(local)

    if variable.chunks is None:
        rest = [size for dim, size in variable.sizes.items() if dim not in brackets]
        values = np.empty((count, *rest), blend.dtype)
        for points, box, local in boxes():
            values[points] = blend.box(_leading(box, brackets), local, points.size)
        return values

    parts = [
        xr.apply_ufunc(
            functools.partial(blend.trailing_box, brackets=local, count=points.size),
            box.chunk(dict.fromkeys(brackets, -1)),
            input_core_dims=[list(brackets)],
            output_core_dims=[["_point"]],
            dask="parallelized",
            output_dtypes=[blend.dtype],
            dask_gufunc_kwargs={"output_sizes": {"_point": points.size}},
        )
        for points, box, local in boxes()
    ]
    joined = xr.Variable.concat(parts, "_point").isel(_point=np.argsort(np.concatenate(bands)))
    return joined.transpose("_point", ...).data


class _Blend:
    """How the corners around a point become one value: numbers by weight, flags by the worst of them."""

    def __init__(self, variable: xr.Variable) -> None:
        self.missing: Any = np.nan
        self._merge: np.ufunc | None = None
        if "flag_masks" in variable.attrs and variable.dtype.kind in "iu":
            self._merge, self.missing = np.bitwise_or, int(Quality.NOT_RECORDED)
        elif "flag_values" in variable.attrs:
            self._merge, self.missing = np.maximum, int(Origin.MISSING)
        self._is_label = variable.dtype.kind not in "fiub"
        if self._is_label:
            self.missing = np.array("NaT", variable.dtype) if variable.dtype.kind in "Mm" else ""
        self.dtype = variable.dtype if self._is_label or self._merge else np.dtype(np.float64)

    def trailing_box(self, table: Any, brackets: list[Bracket], count: int) -> Any:
        leading = np.moveaxis(table, range(-len(brackets), 0), range(len(brackets)))
        return np.moveaxis(self.box(leading, brackets, count), 0, -1)

    def box(self, table: Any, brackets: list[Bracket], count: int) -> Any:
        return self.table(table, lambda points: [_part(bracket, points) for bracket in brackets], count)

    def table(self, table: Any, brackets: Callable[[slice], list[Bracket]], count: int) -> Any:
        rest = table.shape[len(brackets(slice(0, 1))) :]
        values = np.empty((count, *rest), self.dtype)
        for points in blocks(count, _GATHERED_PER_BLOCK // (8 * max(math.prod(rest), 1))):
            around = brackets(points)
            values[points] = self._combine(_gather(table, around), around)
        return values

    def _combine(self, corners: Any, brackets: list[Bracket]) -> Any:
        if self._is_label or len(corners) == 1:
            return corners[0]
        if self._merge:
            return self._merge.reduce(corners, axis=0)
        weights: Floats = np.ones((1, 1))
        for bracket in brackets:
            if bracket.share is not None:
                pair = np.stack([1 - bracket.share, bracket.share])
                weights = (weights[:, None] * pair).reshape(2 * len(weights), -1)
        return np.einsum("kn,kn...->n...", weights, corners)


def _gather(table: Any, brackets: list[Bracket]) -> Any:
    """The table at every corner around each point, as (corner, point, ...)."""
    depth = len(brackets)
    nodes = [
        bracket.nodes.reshape((1,) * axis + (-1,) + (1,) * (depth - axis - 1) + bracket.nodes.shape[1:])
        for axis, bracket in enumerate(brackets)
    ]
    if table.flags.c_contiguous:
        offsets = (node * math.prod(table.shape[axis + 1 : depth]) for axis, node in enumerate(nodes))
        rows = table.reshape(math.prod(table.shape[:depth]), *table.shape[depth:])
        corners = rows.take(functools.reduce(np.add, offsets), axis=0)
    else:
        corners = table[tuple(nodes)]
    return corners.reshape(math.prod(corners.shape[:depth]), *corners.shape[depth:])
