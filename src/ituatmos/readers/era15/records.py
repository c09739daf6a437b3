"""The binary files of P.835-6 Annex 3, record by record. Nothing here knows xarray."""

import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ituatmos.core.errors import DataNotFoundError, FormatError
from ituatmos.core.types import Indices

LATITUDES, LONGITUDES, LEVELS, MONTHS = 121, 241, 32, 12
RECORD_BYTES = LEVELS * MONTHS * 4
FILE_BYTES = LATITUDES * LONGITUDES * RECORD_BYTES

_PROBES = np.array([0, 30 * LONGITUDES + 6, 60 * LONGITUDES + 120])
TABLE_4_PROBE = 1


def read_records(path: Path, records: Indices, out: NDArray[np.float32]) -> None:
    """Fill `out` (record, level, month) in native byte order, with one read per run of records."""
    jumps = (records[1:] != records[:-1] + 1).nonzero()[0]
    starts = [0, *(jumps + 1).tolist(), records.size] if records.size else []
    # Swapping the bytes of a small buffer while it is still in the processor's cache saves a pass over memory.
    buffer = np.empty((min(records.size, LONGITUDES), LEVELS, MONTHS), dtype=">f4")
    try:
        with path.open("rb", buffering=0) as file:
            for start, stop in itertools.pairwise(starts):
                file.seek(int(records[start]) * RECORD_BYTES)
                for first in range(start, stop, LONGITUDES):
                    part = buffer[: min(LONGITUDES, stop - first)]
                    if file.readinto(part.view(np.uint8).data) != part.nbytes:
                        raise _wrong_size(path)
                    out[first : first + len(part)] = part
    except FileNotFoundError:
        raise DataNotFoundError(f"{path} has gone since the dataset was opened. Open it again.") from None


def _wrong_size(path: Path) -> FormatError:
    size = path.stat().st_size
    cause = "truncated" if size < FILE_BYTES else "not an ERA15 file of P.835-6"
    return FormatError(
        f"{path}: expected {FILE_BYTES:,} bytes, found {size:,}. It is {cause}; download or unpack it again."
    )


def probe(path: Path) -> NDArray[np.float32]:
    """Check a file's size and byte order, and return the few records that this took."""
    if path.stat().st_size != FILE_BYTES:
        raise _wrong_size(path)
    values = np.empty((_PROBES.size, LEVELS, MONTHS), dtype=np.float32)
    read_records(path, _PROBES, values)
    if _looks_scrambled(values):
        found = "other data" if _looks_scrambled(values.byteswap()) else "little-endian ones"
        raise FormatError(
            f"{path}: expected big-endian 32-bit floats, found {found}. Use the file as ITU publishes it."
        )
    return values


def _looks_scrambled(values: NDArray[np.float32]) -> bool:
    """In the wrong byte order, the exponents of floats scatter far beyond anything physical."""
    unsigned = values.view(np.uint32) << 1
    exponent = (unsigned >> 24).astype(np.uint8)
    nonzero = unsigned != 0
    wild = ((exponent < 127 - 60) & nonzero) | ((exponent > 127 + 40) & (exponent != 0xFF))
    return bool(5 * np.count_nonzero(wild) > np.count_nonzero(nonzero))


def runs_downward(path: Path, heights: NDArray[np.float32]) -> bool:
    """Whether level 0 is the highest, judged by the probed records of the height file."""
    steps = np.diff(heights, axis=1)
    rises, falls = (steps > 0).any(), (steps < 0).any()
    if rises and falls:
        raise FormatError(
            f"{path}: the heights neither rise nor fall from level to level, so the file is damaged or not "
            "in the order (latitude, longitude, level, month). Use the file as ITU publishes it."
        )
    return bool(falls)


@dataclass(frozen=True)
class Field:
    """One quantity, with a file for each hour. It holds only paths, so it pickles small."""

    paths: tuple[Path, ...]
    downward: bool
    divisor: int = 1

    def read(self, hours: Indices, records: Indices) -> NDArray[np.float32]:
        """(hour, record, level, month), with levels running upward."""
        values = np.empty((hours.size, records.size, LEVELS, MONTHS), dtype=np.float32)
        for hour, out in zip(hours, values, strict=True):
            read_records(self.paths[hour], records, out)
        if self.divisor != 1:
            values /= self.divisor
        return values[:, :, ::-1] if self.downward else values
