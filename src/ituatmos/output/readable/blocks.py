"""Columns laid out in as many blocks as a terminal's width needs."""

import dataclasses
import itertools
from collections.abc import Iterator

import numpy as np
import xarray as xr

from ituatmos.engine.slabs import blocks
from ituatmos.output.readable.columns import Column, Role
from ituatmos.output.text import width_of, wrapped, wrapped_at_commas

_GAP = "  "
_NARROWEST_KEY = 8
_NARROWEST_TEXT = 28
_ROWS_AT_ONCE = 10_000


def lines(heading: list[str], columns: list[Column], shown: xr.Variable, width: int) -> Iterator[str]:
    """`shown` has the table's dimensions in their order, and is true for the rows to print."""
    parts = [[line for text in heading for line in wrapped_at_commas(text, width)]] if heading else []
    tables = (_block_lines(block, shown, width) for block in _blocks(columns, width))
    for number, part in enumerate(itertools.chain(parts, tables)):
        if number:
            yield ""
        yield from part


def _blocks(columns: list[Column], width: int) -> list[list[Column]]:
    """Like stays with like: results of one shape, other results, and details each join a block only as a whole."""
    keys = [each for each in columns if each.role is Role.KEY]
    results = [each for each in columns if each.role is Role.RESULT]
    if _width_of(keys + results) > width:
        keys = _narrowed_keys(keys, width - max((each.width for each in results if not each.is_text), default=0), width)
    asides = [each for each in columns if each.role is Role.ASIDE]
    details = [each for each in columns if each.role is Role.DETAIL]
    elsewhere = [each for each in columns if each.role is Role.ELSEWHERE]
    if _width_of(keys + asides + results[:1]) > width:
        asides, details = [], asides + details
    main_dims = set(results[0].places.dims) if results else set()
    full = [each for each in results if set(each.places.dims) >= main_dims]
    others = [each for each in results if not set(each.places.dims) >= main_dims]

    groups: list[list[Column]] = [asides]
    for kind in (full, others, details, elsewhere):
        if kind and kind is not full and _width_of(_with_keys(groups[-1] + kind, keys)) > width:
            groups.append([])
        for each in kind:
            room = width - _width_of(_with_keys([*groups[-1], each], keys)) + each.width
            if groups[-1] and room < (min(each.width, _NARROWEST_TEXT) if each.is_text else each.width):
                groups.append([])
                room = width - _width_of(_with_keys([each], keys)) + each.width
            groups[-1].append(_narrowed(each, room))
    return [block for group in groups if (block := _with_keys(group, keys))] or [keys]


def _with_keys(group: list[Column], keys: list[Column]) -> list[Column]:
    """A block has only the keys that its columns depend on. What goes beside a key follows it."""
    dims = {dim for each in group for dim in each.places.dims}
    block = [key for key in keys if dims.intersection(key.places.dims)]
    for each in group:
        beside = [at for at, key in enumerate(block) if key.role is Role.KEY and key.places.dims == each.places.dims]
        block.insert(beside[-1] + 1 if each.role is Role.ASIDE and beside else len(block), each)
    return block


def _width_of(columns: list[Column]) -> int:
    return sum(each.width + len(_GAP) for each in columns) - len(_GAP)


def _narrowed_keys(keys: list[Column], room: int, width: int) -> list[Column]:
    """Long names wrap, so that they take at most a third of the width and leave room for a result."""
    narrowed = []
    for key in keys:
        left = room - len(_GAP) - _width_of(keys) + key.width
        narrowed.append(_narrowed(key, min(left, max(width // 3, _NARROWEST_TEXT))))
    return narrowed


def _narrowed(column: Column, room: int) -> Column:
    if not column.is_text or column.width <= room:
        return column
    least = max(_NARROWEST_KEY, *map(width_of, [*column.heading, column.unit]))
    return dataclasses.replace(column, width=min(column.width, max(room, least)))


def _block_lines(block: list[Column], shown: xr.Variable, width: int) -> Iterator[str]:
    for each in block:
        if each.note:
            yield from wrapped(each.note, width)
    depth = max((len(each.heading) for each in block), default=0)
    headings = [[*[""] * (depth - len(each.heading)), *each.heading, each.unit] for each in block]
    for row in zip(*headings, strict=True):
        if any(row):
            yield _GAP.join(_padded(text, each) for text, each in zip(row, block, strict=True)).rstrip()

    dims = {dim for each in block for dim in each.places.dims}
    shown = shown.any([dim for dim in shown.dims if dim not in dims])
    rows = np.flatnonzero(shown.values)
    places = [each.places.set_dims(dict(shown.sizes)).values for each in block]
    cells = [_cells(each) for each in block]
    has_tall_cells = any("\n" in cell for each, own in zip(block, cells, strict=True) if each.is_text for cell in own)
    for part in blocks(rows.size, _ROWS_AT_ONCE):
        for row in zip(*(own[at.flat[rows[part]]] for own, at in zip(cells, places, strict=True)), strict=True):
            if has_tall_cells:
                yield from _tall_row(row, block)
            else:
                yield _GAP.join(row).rstrip()


def _cells(column: Column) -> np.ndarray:
    """A text that is too long for its column has a line break wherever it wraps."""
    if column.is_text:
        cells = ["\n".join(_padded(line, column) for line in wrapped(text, column.width)) for text in column.texts]
    else:
        cells = [text.rjust(column.width) for text in column.texts]
    return np.array(cells, dtype=object)


def _tall_row(row: tuple[str, ...], block: list[Column]) -> Iterator[str]:
    for line in itertools.zip_longest(*(cell.split("\n") for cell in row)):
        yield _GAP.join(text or " " * each.width for text, each in zip(line, block, strict=True)).rstrip()


def _padded(text: str, column: Column) -> str:
    gap = " " * (column.width - width_of(text))
    return text + gap if column.is_text else gap + text
