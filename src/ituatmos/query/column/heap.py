"""Keeping freed memory at hand for the length of one task."""

import contextlib
import os
from collections.abc import Iterator

import numpy as np

_RESERVE = 2**26
_PIECE = 120 * 2**10
"""From 128 KiB on, glibc maps a block by itself, outside the heap."""


@contextlib.contextmanager
def reusing_memory() -> Iterator[None]:
    """dask.distributed sets MALLOC_TRIM_THRESHOLD_, so each of NumPy's temporaries comes from the system anew.

    That doubles a kernel's time. The heap can shrink only from its top, so free space under one block that is
    still held gets used again and again. It all goes back to the system with that block.
    """
    pieces = _RESERVE // _PIECE if "MALLOC_TRIM_THRESHOLD_" in os.environ else 0
    topmost = [np.empty(_PIECE, np.uint8) for _ in range(pieces)][-1:]
    try:
        yield
    finally:
        topmost.clear()
