"""What an option costs or gains: the same work with it and without."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

import ituatmos as ia

from .race import Folders, Race


def _attenuation(air: Any, **options: Any) -> np.ndarray:
    return ia.slant_path(air, 30, 30, **options).attenuation.values


def global_map(folders: Folders) -> Iterator[Race]:
    air = ia.open_dataset("era15", folders.era15).itu.at(month=7, hour=12)
    exact, fast = (functools.partial(_attenuation, air, method=method) for method in ("exact", "fast"))
    yield Race('Global attenuation map, `"fast"`', '`"exact"`', 10, fast, exact, 1e-3, rounds=7)
    yield Race("The same with `brightness=True`", "without", 1 / 1.5, lambda: fast(brightness=True), fast, 0)


def repair(folders: Folders) -> Iterator[Race]:
    stations = ia.open_dataset("dst-std", errors="ignore")
    fast = functools.partial(_attenuation, stations, method="fast")
    sound = (stations.ascent_share.fillna(1) == 1).all("level") & stations.ascent_share.notnull().any("level")
    sound &= (stations.ascent_share.isnull() == stations.temperature.isnull()).all("level")

    def where_nothing_is_repaired(ours: np.ndarray, theirs: np.ndarray) -> float:
        return float(np.abs(ours / theirs - 1)[sound.values].max())

    work = 'All 354 stations with repair, `"fast"`'
    yield Race(work, '`suspect="keep"`', 1 / 1.2, fast, lambda: fast(suspect="keep"), 0, where_nothing_is_repaired, 21)


def dask(folders: Folders) -> Iterator[Race]:
    from dask.distributed import Client

    def from_the_files(chunks: Any, **options: Any) -> np.ndarray:
        air = ia.open_dataset("era15", folders.era15, chunks=chunks).itu.at(month=7, hour=12)
        return _attenuation(air, method="fast", **options)

    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None):
        yield Race(
            'The `"fast"` map from the files, on two dask workers',
            "one thread, no dask",
            1.4,
            lambda: from_the_files({"lat": 16}),
            lambda: from_the_files(None, workers=1),
            1e-12,
        )


RACES = (global_map, repair, dask)
