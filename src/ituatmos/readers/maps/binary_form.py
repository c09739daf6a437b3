"""A parsed map kept in the cache, so that any of its rows can be read, and trusted, by itself.

The file holds the shape, and then each row as 64-bit floats followed by its CRC-32. Every CRC starts from the
original's size and time and the row's number, so that a stale file fails like a damaged one.
"""

import contextlib
import os
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ituatmos.core.atomic import replacing
from ituatmos.core.types import Floats, Indices

_SHAPE = struct.Struct("<qq")


def _checks(rows: Indices, values: Floats, shape: tuple[int, ...], version: object) -> list[int]:
    seed = zlib.crc32(repr((version, shape)).encode())
    return [zlib.crc32(line.data, seed ^ row) for row, line in zip(rows.tolist(), values, strict=True)]


def _runs(rows: list[int]) -> Iterator[tuple[int, int]]:
    """Where each stretch of neighbouring rows starts and stops. For a few rows NumPy would take longer."""
    start = 0
    for position in range(1, len(rows) + 1):
        if position == len(rows) or rows[position] != rows[position - 1] + 1:
            yield start, position
            start = position


def write(path: Path, matrix: Floats, version: object) -> None:
    """A cache that cannot be written just goes without."""
    stored = np.empty((len(matrix), matrix.shape[1] + 1), "<f8")
    stored[:, :-1] = matrix
    stored[:, -1] = _checks(np.arange(len(matrix)), stored[:, :-1], matrix.shape, version)
    with contextlib.suppress(OSError):
        path.parent.mkdir(exist_ok=True)
        with replacing(path) as partial, partial.open("wb") as file:
            file.write(_SHAPE.pack(*matrix.shape))
            file.write(stored.data)


def read(path: Path, rows: Indices | None, version: object) -> Floats | None:
    """Some rows, or all. None if the file is absent, stale or damaged."""
    try:
        with path.open("rb", buffering=0) as file:
            count, width = shape = _SHAPE.unpack(file.read(_SHAPE.size))
            if min(shape) < 1 or os.fstat(file.fileno()).st_size != _SHAPE.size + 8 * count * (width + 1):
                return None
            rows = np.arange(count) if rows is None else rows
            stored = np.empty((rows.size, width + 1), "<f8")
            for start, stop in _runs(rows.tolist()):
                file.seek(_SHAPE.size + 8 * int(rows[start]) * (width + 1))
                if file.readinto(stored[start:stop].data) != stored[start:stop].nbytes:
                    return None
    except (OSError, struct.error):
        return None
    return stored[:, :-1] if stored[:, -1].tolist() == _checks(rows, stored[:, :-1], shape, version) else None
