"""From the corners around each point to one value, in a table that is in memory."""

import functools
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import xarray as xr

from ituatmos.core.schema import Origin, Quality
from ituatmos.engine.slabs import blocks
from ituatmos.query.place.axes import Bracket

_GATHERED_PER_BLOCK = 2**17


class Blend:
    """Numbers are blended by weight, and flags by the worst of them. A table has the brackets' axes first."""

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
        return self.table(table, lambda points: [bracket.of(points) for bracket in brackets], len(brackets), count)

    def table(self, table: Any, brackets: Callable[[slice], list[Bracket]], depth: int, count: int) -> Any:
        rest = table.shape[depth:]
        values = np.empty((count, *rest), self.dtype)
        for points in blocks(count, _GATHERED_PER_BLOCK // (8 * max(math.prod(rest), 1))):
            around = brackets(points)
            values[points] = self._combine(_corners(table, around), around)
        return values

    def _combine(self, corners: Any, brackets: list[Bracket]) -> Any:
        if self._is_label or len(corners) == 1:
            return corners[0]
        if self._merge:
            return self._merge.reduce(np.nan_to_num(corners, nan=self.missing).astype(np.int8), axis=0)
        weights = (bracket.weights for bracket in brackets if bracket.weights is not None)
        return np.einsum("kn,kn...->n...", combinations(np.multiply, weights), corners)


def _corners(table: Any, brackets: list[Bracket]) -> Any:
    """The table's rows at every corner around each point, as (corner, point, ...)."""
    depth = len(brackets)
    grid, rest = table.shape[:depth], table.shape[depth:]
    if table.flags.c_contiguous:  # NumPy picks rows by one index about twice as fast as by several.
        offsets = (bracket.nodes * math.prod(grid[axis + 1 :]) for axis, bracket in enumerate(brackets))
        return table.reshape(math.prod(grid), *rest).take(combinations(np.add, offsets), axis=0, mode="clip")
    nodes = [
        np.expand_dims(bracket.nodes, tuple(other for other in range(depth) if other != axis))
        for axis, bracket in enumerate(brackets)
    ]
    corners = table[tuple(nodes)]
    return corners.reshape(math.prod(corners.shape[:depth]), *corners.shape[depth:])


def combinations(combine: np.ufunc, parts: Iterable[Any]) -> Any:
    """Every combination of one row from each (row, point) array."""
    return functools.reduce(
        lambda a, b: combine(a[:, None], b).reshape(len(a) * len(b), max(a.shape[1], b.shape[1])), parts
    )
