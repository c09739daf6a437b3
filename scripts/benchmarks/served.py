"""Work that any release can do. Run as a module, it does the work named on each line of its input."""

import functools
import itertools
import pickle
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import ituatmos as ia

from .race import Work, columns, places, readings

SINGLE_CALLS = 50


def _loss(air: Any, frequency: Any = 30, elevation: Any = 30, **options: Any) -> np.ndarray:
    return ia.slant_path(air, frequency, elevation, **options).attenuation.values


def cases(data: Path, era15: Path) -> dict[str, Callable[[], Work]]:
    """Each prepares its input, and returns what is to be timed."""

    def world() -> Any:
        return ia.open_dataset("era15", era15).itu.at(month=7, hour=12)

    def stations() -> Any:
        return ia.open_dataset("dst-std", errors="ignore").load()

    def one_by_one(call: Callable[[float, float], Any]) -> Work:
        lat, lon = places(SINGLE_CALLS)
        return lambda: [call(*place).item() for place in zip((lat * 0.9).tolist(), lon.tolist(), strict=True)]

    def nwet() -> Work:
        maps, at = ia.open_dataset("nwet", data), places(10**6)
        return lambda: maps.itu.at(*at, percent=50).wet_refractivity.values

    def water_vapour() -> Work:
        maps, at = ia.open_dataset("water-vapour"), places(10**5)
        altitude = ia.ground_altitude(*at).values
        return lambda: maps.itu.at(*at, percent=0.35, altitude=altitude).vapour_density.values

    def spectra(result: str) -> Work:
        """Each turn has other frequencies than the last, so that it makes its own table of absorption."""
        air, tops, options = stations(), itertools.count(350, 0.5), {"brightness": result != "attenuation"}
        return lambda: ia.slant_path(air, np.linspace(1, next(tops), 100), 30, method="fast", **options)[result].values

    def given(work: Callable[[Any], Any], make_input: Callable[[], Any]) -> Callable[[], Work]:
        return lambda: functools.partial(work, make_input())

    return {
        "nwet": nwet,
        "water vapour": water_vapour,
        "ground": given(lambda at: ia.ground_altitude(*at).values, lambda: places(10**5)),
        "readings": given(
            lambda air: ia.approximate_attenuation(30, 35, **air).attenuation.values, lambda: readings(10**4)
        ),
        "heights": given(
            lambda heights: ia.reference_atmosphere(heights).pressure.values,
            lambda: np.random.default_rng(1).uniform(0, 80, 10**6),
        ),
        "columns": given(
            lambda at: ia.open_dataset("era15", era15).itu.at(**at).pressure.values, lambda: columns(50_000)
        ),
        "opening": given(
            lambda folder: ia.open_dataset("dst-std", folder, errors="ignore").pressure.values, lambda: data / "dst-std"
        ),
        "one path": lambda: one_by_one(lambda *_: _loss("global", 28)),
        "100 frequencies": given(lambda frequency: _loss("global", frequency), lambda: np.linspace(1, 350, 100)),
        "exact paths": given(_loss, lambda: ia.open_dataset("era15", era15).itu.at(**columns(2000))),
        "map": given(lambda air: _loss(air, method="fast"), world),
        "sky map": given(
            lambda air: ia.slant_path(air, 30, 30, method="fast", brightness=True).brightness_temperature.values, world
        ),
        "stations": given(lambda air: _loss(air, method="fast"), stations),
        "spectra": lambda: spectra("attenuation"),
        "sky spectra": lambda: spectra("brightness_temperature"),
        "frequencies": given(lambda frequency: _loss("global", frequency), lambda: np.linspace(1, 1000, 10**4)),
        "elevations": given(
            lambda elevation: _loss("global", 30, elevation, geometric=True), lambda: np.linspace(0, 90, 10**4)
        ),
        "one exceedance": lambda: one_by_one(lambda *at: ia.exceeded_attenuation(*at, 30, 30, 0.35).attenuation),
        "one ground": lambda: one_by_one(ia.ground_altitude),
    }


def serve(source: str, data: str, era15: str) -> None:
    """Only the first run of a case sends its answer, so that the pipe is no part of the times."""
    assert ia.__file__.startswith(source), ia.__file__
    warnings.simplefilter("ignore", ia.DataWarning)
    known, current, work = cases(Path(data), Path(era15)), None, None
    for line in sys.stdin:
        is_first = line != current
        if is_first:
            current, work = line, known[line.strip()]()
        answer = work()
        pickle.dump(answer if is_first else None, sys.stdout.buffer)
        sys.stdout.flush()


if __name__ == "__main__":
    serve(*sys.argv[1:])
