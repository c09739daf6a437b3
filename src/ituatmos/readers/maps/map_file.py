"""One map in a file, text or NumPy's, parsed when its rows are first asked for."""

import functools
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ituatmos.catalog import cache
from ituatmos.core.errors import DataNotFoundError, FormatError
from ituatmos.core.schema import PHYSICAL_RANGES
from ituatmos.core.types import Floats, Indices
from ituatmos.readers.maps import binary_form
from ituatmos.readers.maps.npz import read_npz
from ituatmos.readers.text.matrices import read_matrix
from ituatmos.standards.p1144.bicubic import resampled

_REMEMBERED_BYTES = 2**28
_MOST_FILLERS = 0.2
_remembered: dict[object, Floats] = {}
_parsing = threading.Lock()


@dataclass(frozen=True)
class MapFile:
    """It holds no values, so it pickles small."""

    path: Path
    max_file_mb: int = 64
    shape: tuple[int, ...] | None = None
    divisor: float = 1
    quantity: str | None = None
    """Cells outside the physical range of this variable are not data."""
    resample_at: tuple[tuple[float, ...], ...] | None = None
    """Fractional rows and columns, for a file whose grid is not the dataset's."""

    @functools.cached_property
    def _binary(self) -> Path | None:
        folder = cache.binary_folder(self.path.parent)
        return folder / f"{self.path.name}.rows" if folder else None

    def rows(self, rows: Indices | None = None) -> Floats:
        """The result may be shared, and must not be changed."""
        try:
            status = self.path.stat()
        except FileNotFoundError:
            raise DataNotFoundError(f"{self.path} has gone since the dataset was opened. Open it again.") from None
        version = (status.st_size, status.st_mtime_ns, self.divisor, PHYSICAL_RANGES.get(self.quantity or ""))
        binary = self._binary
        if binary and (found := binary_form.read(binary, rows, version)) is not None:
            return found
        with _parsing:
            matrix = _remembered.pop((self, version), None)
            matrix = self._parse() if matrix is None else matrix
            if binary and binary_form.read(binary, rows, version) is None:
                binary_form.write(binary, matrix, version)
            _remembered[self, version] = matrix
            while sum(kept.nbytes for kept in _remembered.values()) > _REMEMBERED_BYTES:
                del _remembered[next(iter(_remembered))]
        return matrix if rows is None else matrix[rows]

    def _parse(self) -> Floats:
        if self.path.suffix.lower() == ".npz":
            matrix = read_npz(self.path, self.shape)
        else:
            matrix = read_matrix(self.path, self.max_file_mb * 2**20)
        if self.shape:
            check_shape(self.path, matrix, self.shape, "the Recommendation")
        matrix /= self.divisor
        if self.quantity:
            self._mask_fillers(matrix, self.quantity)
        return matrix if self.resample_at is None else resampled(matrix, *map(np.array, self.resample_at))

    def _mask_fillers(self, matrix: Floats, quantity: str) -> None:
        low, high = PHYSICAL_RANGES["mean_pressure" if quantity == "pressure" else quantity]
        fillers = (matrix < low) | (matrix > high)
        if fillers.mean() > _MOST_FILLERS:
            raise FormatError(
                f"{self.path}: expected {quantity} from {low * self.divisor:g} to {high * self.divisor:g}, but "
                f"{fillers.mean():.0%} of the cells are outside that. Check that it is the file you meant."
            )
        matrix[fillers] = np.nan


def check_shape(path: Any, matrix: Floats, expected: tuple[int, ...], like: str) -> None:
    if matrix.shape != expected:
        raise FormatError(
            f"{path}: expected {expected[0]} rows of {expected[1]} values as in {like}, found "
            f"{matrix.shape[0]} of {matrix.shape[1]}. Get whole copies of files that belong together."
        )
