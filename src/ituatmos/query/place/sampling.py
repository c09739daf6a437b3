"""Multilinear interpolation of one variable, reading only the parts that the points need."""

import functools
import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import xarray as xr
from numpy.lib.stride_tricks import as_strided

from ituatmos.core.checks import as_floats
from ituatmos.core.schema import Origin, Quality
from ituatmos.core.types import Indices
from ituatmos.engine.slabs import CACHE_BLOCK, blocks
from ituatmos.engine.threads import in_threads, usable_cores
from ituatmos.query.place.axes import Axis, Bracket

_SMALL_TABLE_BYTES = 2**25
_SMALL_MAP_BYTES = 2**27
"""Where a point is one number, many points cost less to look up in the whole map than to sort into bands."""
_ROWS_PER_BAND = 16
_GATHERED_PER_BLOCK = 2**17

Brackets: TypeAlias = Mapping[Hashable, Bracket]


class Lookup(NamedTuple):
    """The values asked for along one dimension, and how to find them on it."""

    values: xr.Variable
    locate: Callable[[Any], Bracket]
    unknown: xr.Variable | None = None
    """Where the request was NaN. `values` holds some valid stand-in there."""


def by_position(positions: Any) -> Bracket:
    return Bracket(positions[None])


def sample(variable: xr.Variable, lookups: Mapping[Hashable, Lookup], flags: str | None = None) -> xr.Variable:
    """The variable at the points, with the requests' dimensions first. `flags` is from `marks.flag_kind`."""
    asked = {dim: lookups[dim] for dim in variable.dims if dim in lookups}
    sizes = {dim: size for lookup in asked.values() for dim, size in lookup.values.sizes.items()}
    for dim in variable.dims:
        if dim in sizes and dim not in asked:  # A request that runs along the data pairs with it.
            asked[dim] = Lookup(xr.Variable((dim,), np.arange(sizes[dim])), by_position)
    flat = {
        dim: lookup.values.set_dims(sizes).values.ravel() if lookup.values.ndim else lookup.values.values[None]
        for dim, lookup in asked.items()
    }
    rest = {dim: size for dim, size in variable.sizes.items() if dim not in asked}
    count = math.prod(sizes.values())
    blend, eager = Blend(variable, flags), variable.chunks is None

    fixed = {dim: asked[dim].locate(values) for dim, values in flat.items() if values.size == 1}
    one_node = count == 1 and all(len(bracket.nodes) == 1 for bracket in fixed.values())

    def brackets(points: Any) -> list[Bracket]:
        return [fixed.get(dim) or asked[dim].locate(values[points]) for dim, values in flat.items()]

    if count == 0:
        values = np.empty(0, blend.dtype)
    elif not eager and one_node and variable.dtype.kind != "U":  # dask would cut a string's type to its length.
        values = variable.isel({dim: bracket.nodes.item() for dim, bracket in fixed.items()}).data.astype(blend.dtype)
    elif eager and count > CACHE_BLOCK and variable.nbytes <= (_SMALL_TABLE_BYTES if rest else _SMALL_MAP_BYTES):
        values = blend.table(np.ascontiguousarray(_leading(variable, asked)), brackets, count)
    else:
        by_bands = _by_bands if eager else _by_lazy_bands
        values = by_bands(variable, dict(zip(asked, brackets(slice(None)), strict=True)), count, blend)
    result = xr.Variable((*sizes, *rest), values.reshape((*sizes.values(), *rest.values())), variable.attrs)
    for lookup in asked.values():
        if lookup.unknown is not None:
            result = result.where(~lookup.unknown, blend.missing).astype(blend.dtype)
    return result


def _leading(variable: xr.Variable, dims: Mapping[Hashable, Any]) -> Any:
    # Transposing after the load: on a lazy variable, xarray would index it element by element.
    return np.moveaxis(variable.values, [variable.dims.index(dim) for dim in dims], range(len(dims)))


def _bands(brackets: Brackets, count: int) -> list[Indices]:
    """The points in groups of neighbouring rows, sorted so that neighbours find their corners in the cache."""
    rows, *others = [bracket.nodes[0] for bracket in brackets.values() if bracket.nodes.shape[1] > 1] or [None]
    if rows is None:
        return [np.arange(count)]
    band, row = np.divmod(rows, _ROWS_PER_BAND)
    across = others[0] if others else 0 * rows
    order = np.argsort((band * (across.max() + 1) + across) * _ROWS_PER_BAND + row)
    return np.split(order, np.flatnonzero(np.diff(band[order])) + 1)


def narrowed(bracket: Bracket) -> tuple[Any, Bracket]:
    """An indexer for the nodes in use, and the bracket counted within them."""
    used = np.flatnonzero(np.bincount(bracket.nodes.ravel() if bracket.nodes.size else [0]))
    if used[-1] - used[0] < 1.5 * used.size:
        return slice(used[0], used[-1] + 1), bracket._replace(nodes=bracket.nodes - used[0])
    return used, bracket._replace(nodes=np.searchsorted(used, bracket.nodes))


def _box(variable: xr.Variable, brackets: Brackets, points: Indices) -> tuple[xr.Variable, list[Bracket]]:
    """The part of the variable that some points touch, still unread, and their brackets within it."""
    indexers, local = zip(*(narrowed(bracket.of(points)) for bracket in brackets.values()), strict=True)
    return variable.isel(dict(zip(brackets, indexers, strict=True))), list(local)


def _by_bands(variable: xr.Variable, brackets: Brackets, count: int, blend: "Blend") -> Any:
    rest = [size for dim, size in variable.sizes.items() if dim not in brackets]
    values = np.empty((count, *rest), blend.dtype)

    def fill(points: Indices) -> None:
        box, local = _box(variable, brackets, points)
        values[points] = blend.box(_leading(box, brackets), local, points.size)

    # Reading a band takes as long as blending one, so two threads hide the one behind the other.
    in_threads(fill, _bands(brackets, count), min(2, usable_cores()) if count > CACHE_BLOCK else 1)
    return values


def _by_lazy_bands(variable: xr.Variable, brackets: Brackets, count: int, blend: "Blend") -> Any:
    bands, parts = _bands(brackets, count), []
    for points in bands:
        box, local = _box(variable, brackets, points)
        part = xr.apply_ufunc(
            functools.partial(blend.trailing_box, brackets=local, count=points.size),
            box.chunk(dict.fromkeys(brackets, -1)),
            input_core_dims=[list(brackets)],
            output_core_dims=[["_point"]],
            dask="parallelized",
            output_dtypes=[blend.dtype],
            dask_gufunc_kwargs={"output_sizes": {"_point": points.size}},
        )
        parts.append(part)
    joined = np.concatenate([part.transpose("_point", ...).data for part in parts])
    return joined[np.argsort(np.concatenate(bands))]


class Blend:
    """How the corners around a point become one value: numbers by weight, flags by the worst of them."""

    def __init__(self, variable: xr.Variable, flags: str | None) -> None:
        self.missing: Any = np.nan
        self._merge: np.ufunc | None = None
        if flags == "bits":
            self._merge, self.missing = np.bitwise_or, int(Quality.NOT_RECORDED)
        elif flags == "ranks":
            self._merge, self.missing = np.maximum, int(Origin.MISSING)
        self._is_label = variable.dtype.kind not in "fiub"
        if self._is_label:
            self.missing = np.array("NaT", variable.dtype) if variable.dtype.kind in "Mm" else ""
        self.dtype = variable.dtype if self._is_label or self._merge else np.dtype(np.float64)

    def trailing_box(self, table: Any, brackets: list[Bracket], count: int) -> Any:
        leading = np.moveaxis(table, range(-len(brackets), 0), range(len(brackets)))
        return np.moveaxis(self.box(leading, brackets, count), 0, -1)

    def box(self, table: Any, brackets: list[Bracket], count: int) -> Any:
        return self.table(table, lambda points: [bracket.of(points) for bracket in brackets], count)

    def table(self, table: Any, brackets: Callable[[slice], list[Bracket]], count: int) -> Any:
        rows = _Rows(table, depth=len(brackets(slice(0, 1))))
        values = np.empty((count, *rows.shape), self.dtype)
        for points in blocks(count, _GATHERED_PER_BLOCK // (8 * max(math.prod(rows.shape), 1))):
            around = brackets(points)
            values[points] = self._combine(rows.corners(around), around)
        return values

    def _combine(self, corners: Any, brackets: list[Bracket]) -> Any:
        if self._is_label or len(corners) == 1:
            return corners[0]
        if self._merge:
            return self._merge.reduce(np.nan_to_num(corners, nan=self.missing).astype(np.int8), axis=0)
        weights = (bracket.weights for bracket in brackets if bracket.weights is not None)
        return np.einsum("kn,kn...->n...", combinations(np.multiply, weights), corners)


class _Rows:
    """A table whose leading axes are addressed by one offset, whatever its order in memory.

    NumPy picks rows by one index about twice as fast as by several, and a transposed table needs no copy.
    """

    def __init__(self, table: Any, depth: int) -> None:
        if table.dtype.kind != "f" or any(stride < 0 or stride % table.itemsize for stride in table.strides[:depth]):
            table = np.ascontiguousarray(table)
        self.shape = table.shape[depth:]
        self._steps = [stride // table.itemsize for stride in table.strides[:depth]]
        if table.flags.c_contiguous:
            self._steps = [math.prod(table.shape[axis + 1 : depth]) for axis in range(depth)]
            self._rows = table.reshape(math.prod(table.shape[:depth]), *self.shape)
        else:
            reach = 1 + sum((size - 1) * step for size, step in zip(table.shape, self._steps, strict=False))
            self._rows = as_strided(table, (reach, *self.shape), (table.itemsize, *table.strides[depth:]))

    def corners(self, brackets: list[Bracket]) -> Any:
        """The rows at every corner around each point, as (corner, point, ...)."""
        offsets = combinations(
            np.add, (bracket.nodes * step for bracket, step in zip(brackets, self._steps, strict=True))
        )
        return self._rows.take(offsets, axis=0, mode="clip") if self._rows.flags.c_contiguous else self._rows[offsets]


def combinations(combine: np.ufunc, parts: Iterable[Any]) -> Any:
    """Every combination of one row from each (row, point) array."""
    return functools.reduce(
        lambda a, b: combine(a[:, None], b).reshape(len(a) * len(b), max(a.shape[1], b.shape[1])), parts
    )


def where_nan(values: xr.Variable) -> xr.Variable | None:
    unknown = np.isnan(values.values)
    return xr.Variable(values.dims, unknown) if unknown.any() else None


def lookup_on(axis: Axis, values: xr.Variable) -> Lookup:
    unknown = where_nan(values)
    if unknown is not None:
        values = xr.Variable(values.dims, np.where(unknown.values, axis.some_node, values.values))
    axis.check(as_floats(values.values, axis.name).ravel())
    return Lookup(values, axis.locate, unknown)
