"""What a race is, how it is timed, and the inputs that several share."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ituatmos import p453

Work = Callable[[], Any]


class Folders(NamedTuple):
    data: Path
    era15: Path
    scratch: Path


def relative(ours: Any, theirs: Any) -> float:
    """The largest difference. A NaN on one side only is an infinite one."""
    ours, theirs = np.broadcast_arrays(ours, theirs)
    alike = (ours == theirs) | (np.isnan(ours) & np.isnan(theirs))
    differences = np.abs(np.divide(ours, theirs, out=np.ones(ours.shape), where=~alike) - 1)
    return float(np.nan_to_num(differences, nan=np.inf).max())


@dataclass
class Race:
    work: str
    against: str
    target: float | None
    """The least speed-up. Under 1, it allows ours to be slower."""
    ours: Work
    peer: Work
    tolerance: float
    difference: Callable[[Any, Any], float] = relative
    rounds: int = 11


def in_turns(first: Work, second: Work, rounds: int) -> tuple[float, float, float]:
    """The median seconds of each, and the median of second / first over turns that met the same load."""
    times: tuple[list[float], list[float]] = ([], [])
    for _ in range(rounds):
        for work, taken in zip((first, second), times, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return statistics.median(times[0]), statistics.median(times[1]), float(np.median(np.divide(times[1], times[0])))


def places(count: int) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(453)
    return random.uniform(-90, 90, count), random.uniform(-180, 180, count)


def columns(count: int) -> dict[str, np.ndarray]:
    """Hours stop at 18 and longitudes start at 0, since `Dataset.interp` knows nothing of cycles."""
    random, (lat, lon) = np.random.default_rng(835), places(count)
    return {"lat": lat, "lon": lon + 180, "month": random.integers(1, 13, count), "hour": random.uniform(0, 18, count)}


def readings(count: int) -> dict[str, np.ndarray]:
    """SYNTHETIC readings of a temperate weather station near sea level."""
    random = np.random.default_rng(676)
    pressure, temperature = random.uniform(990, 1030, count), random.uniform(280, 295, count)
    density = p453.vapour_density_from_relative_humidity(random.uniform(50, 70, count), temperature, pressure)
    return {"pressure": pressure, "temperature": temperature, "vapour_density": density}
