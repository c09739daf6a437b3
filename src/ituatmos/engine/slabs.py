"""Cutting an array that may not fit in memory into pieces that do."""

import itertools
import math
from collections.abc import Iterator, Sequence

CACHE_BLOCK = 16_384
"""Elements per step of a long calculation, so that its temporaries stay in the processor's cache."""


def slabs(shape: Sequence[int], limit: int, units: Sequence[int] | None = None) -> Iterator[tuple[slice, ...]]:
    """Boxes of at most `limit` elements, cutting the leading axes first and only at multiples of `units`."""
    steps = list(shape)
    for axis, unit in enumerate(units or [1] * len(shape)):
        across = math.prod(steps[:axis] + steps[axis + 1 :])
        steps[axis] = min(steps[axis], max(limit // max(across, 1) // unit, 1) * unit)
    cuts = (
        [slice(start, min(start + step, size)) for start in range(0, size, max(step, 1))]
        for size, step in zip(shape, steps, strict=True)
    )
    return itertools.product(*cuts)


def blocks(length: int, size: int = CACHE_BLOCK) -> Iterator[slice]:
    size = max(size, 1)
    return (slice(start, min(start + size, length)) for start in range(0, length, size))
