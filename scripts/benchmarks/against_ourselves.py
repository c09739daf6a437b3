"""What an option costs or gains: the same work with it and without."""

import functools
import logging
import os
from collections.abc import Iterator
from typing import Any
from unittest import mock

import numpy as np

import ituatmos as ia

from .race import Folders, Race, places, relative

KEEP_FREED_MEMORY = {
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 2**28,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 2**25,
}
"""As the manual advises. By default dask's workers give each freed array back to the system, and fetch it anew."""


def _attenuation(air: Any, **options: Any) -> np.ndarray:
    return ia.slant_path(air, 30, 30, **options).attenuation.values


def global_map(folders: Folders) -> Iterator[Race]:
    air = ia.open_dataset("era15", folders.era15).itu.at(month=7, hour=12)
    exact, fast = (functools.partial(_attenuation, air, method=method) for method in ("exact", "fast"))
    yield Race('Global attenuation map, `"fast"`', '`"exact"`', 10, fast, exact, 1e-3, rounds=3)
    yield Race("The same with `brightness=True`", "without", 1 / 1.5, lambda: fast(brightness=True), fast, 0, rounds=7)


def repair(folders: Folders) -> Iterator[Race]:
    stations = ia.open_dataset("dst-std", errors="ignore")
    fast = functools.partial(_attenuation, stations, method="fast")
    sound = (stations.ascent_share.fillna(1) == 1).all("level") & stations.ascent_share.notnull().any("level")
    sound &= (stations.ascent_share.isnull() == stations.temperature.isnull()).all("level")

    def where_nothing_is_repaired(ours: np.ndarray, theirs: np.ndarray) -> float:
        return float(np.abs(ours / theirs - 1)[sound.values].max())

    work = 'All 354 stations with repair, `"fast"`'
    yield Race(work, '`suspect="keep"`', 1 / 1.2, fast, lambda: fast(suspect="keep"), 0, where_nothing_is_repaired, 21)


def local_sites(folders: Folders) -> Iterator[Race]:
    era15, (lat, lon) = ia.open_dataset("era15", folders.era15), places(10**5)

    def from_exact(ours: np.ndarray, _: np.ndarray) -> float:
        """The ERA15 files are synthetic, and no measure of the answer."""
        return relative(ours[:1000], _attenuation(ia.profile("local", lat[:1000], lon[:1000])))

    yield Race(
        '100,000 `local` sites, `"fast"`, from the maps to the loss',
        "as many ERA15 columns, from the files",
        1 / 3,
        lambda: _attenuation(ia.profile("local", lat, lon), method="fast"),
        lambda: _attenuation(era15.itu.at(lat, lon, month=7, hour=12), method="fast", start="lowest"),
        1e-3,
        from_exact,
        3,
    )


def dask(folders: Folders) -> Iterator[Race]:
    from dask import config
    from dask.distributed import Client

    def from_the_files(chunks: Any, **options: Any) -> np.ndarray:
        air = ia.open_dataset("era15", folders.era15, chunks=chunks).itu.at(month=7, hour=12)
        return _attenuation(air, method="fast", **options)

    with (
        mock.patch.dict(os.environ),  # dask passes its workers' settings through the environment of this process.
        config.set(KEEP_FREED_MEMORY),
        Client(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=logging.CRITICAL
        ),
    ):
        yield Race(
            'The `"fast"` map from the files, on two dask workers',
            "one thread, no dask",
            None,
            lambda: from_the_files({"lat": 16}),
            lambda: from_the_files(None, workers=1),
            1e-12,
            rounds=7,
        )


RACES = (global_map, repair, local_sites, dask)
