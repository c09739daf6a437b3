"""From a table in memory and the brackets of points to the values at those points."""

import functools
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import xarray as xr
from numpy.lib.stride_tricks import as_strided

from ituatmos.core.schema import Origin, Quality
from ituatmos.core.slabs import blocks
from ituatmos.query.axes import Bracket

_GATHERED_PER_BLOCK = 2**17


class Blend:
    """How the corners around a point become one value: numbers by weight, flags by the worst of them."""

    def __init__(self, variable: xr.Variable) -> None:
        self.missing: Any = np.nan
        self._merge: np.ufunc | None = None
        if "flag_masks" in variable.attrs:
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
        pairs = (np.array([1 - bracket.share, bracket.share]) for bracket in brackets if bracket.share is not None)
        return np.einsum("kn,kn...->n...", _outer(np.multiply, pairs), corners)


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
        offsets = _outer(np.add, (bracket.nodes * step for bracket, step in zip(brackets, self._steps, strict=True)))
        return self._rows.take(offsets, axis=0, mode="clip") if self._rows.flags.c_contiguous else self._rows[offsets]


def _outer(combine: np.ufunc, parts: Iterable[Any]) -> Any:
    """Every combination of one row from each (row, point) array."""
    return functools.reduce(lambda a, b: combine(a[:, None], b).reshape(len(a) * len(b), -1), parts)
