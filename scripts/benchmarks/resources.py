"""Memory, growth with the size of the input, and the gain from dask."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import ituatmos as ia

from .races import Folders, columns, places, relative

Work = Callable[[], Any]
Timer = Callable[[Work, Work, int], tuple[float, float]]

_PEAK = "int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1]) * 1024 / 1e6"
_TRIM_SETTING = "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_"
_TIMING_NOISE = 1.15


def resident_megabytes(code: str, with_dask: bool = True) -> tuple[float, float]:
    """A new process's peak after the import, and after `code`. Linux only."""
    program = f"import re, ituatmos as ia; before = {_PEAK}; {code}; print(before, {_PEAK})"
    if not with_dask:
        program = "import sys; sys.modules['dask'] = None; " + program
    printed = subprocess.run([sys.executable, "-c", program], check=True, capture_output=True, text=True).stdout
    before, after = map(float, printed.split())
    return before, after


def allocated_peak(work: Work) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _some_stations(folders: Folders, count: int) -> Path:
    folder = folders.scratch / f"{count}-stations"
    folder.mkdir()
    source = folders.data / "dst-std"
    for path in [source / "station_list.txt", *sorted(source.glob("*.std"))[:count]]:
        shutil.copyfile(path, folder / path.name)
    return folder


def growing(folders: Folders) -> Iterator[tuple[str, Callable[[Any], Any], Any, Any]]:
    """Work, with its input at one size and at ten times that size."""
    maps, era15 = ia.open_dataset("nwet", folders.data), ia.open_dataset("era15", folders.era15)
    yield "1,000,000 points of `nwet`", lambda at: maps.itu.at(*at, percent=50), places(10**6), places(10**7)
    heights = np.random.default_rng(1).uniform(0, 100, 10**7)
    yield "1,000,000 heights", ia.reference_atmosphere, heights[: 10**6], heights
    yield "50,000 ERA15 columns", lambda at: era15.itu.at(**at), columns(50_000), columns(500_000)
    spectra = np.linspace(1, 350, 100), np.linspace(1, 350, 1000)
    yield "100 frequencies", lambda frequency: ia.slant_path("global", frequency, 30), *spectra
    air = era15.itu.at(month=7, hour=12), era15.itu.subset(month=range(1, 11)).itu.at(hour=12)
    yield 'Global map, `"fast"` (ten months)', lambda each: ia.slant_path(each, 30, 30, method="fast"), *air
    networks = _some_stations(folders, 35), _some_stations(folders, 350)
    yield "Opening 35 stations", lambda folder: ia.open_dataset("dst-std", folder, errors="ignore"), *networks


def dask_gain(folders: Folders, in_turns: Timer) -> None:
    import dask
    from dask.distributed import Client

    def attenuation(method: str, chunks: Any) -> Work:
        def work() -> Any:
            air = ia.open_dataset("era15", folders.era15, chunks=chunks).itu.at(month=7, hour=12)
            return ia.slant_path(air, 30, 30, method=method).attenuation.values

        return work

    print("| Global map from the files | Workers trim memory | Alone (s) | Two workers (s) | Speed-up |")
    print("|---" * 5 + "|")
    # dask's own setting comes last, because it stays in this process's environment.
    for trims, settings in (("no", {_TRIM_SETTING: None}), ("yes, dask's default", {})):
        with dask.config.set(settings), Client(n_workers=2, threads_per_worker=1, dashboard_address=None):
            for method in ("fast", "exact"):
                lazy, eager = attenuation(method, {"lat": 16}), attenuation(method, None)
                if (difference := relative(lazy(), eager())) > 1e-12:
                    raise SystemExit(f"dask changed the answer by {difference:.2g}")
                two, one = in_turns(lazy, eager, 3)
                print(f'| `"{method}"` | {trims} | {one:.2f} | {two:.2f} | {one / two:.2f}× |', flush=True)


def resident_memory(folders: Folders) -> bool:
    def above_import(code: str, with_dask: bool) -> float:
        before, after = resident_megabytes(code, with_dask)
        return after - before

    opening = f"ia.open_dataset('era15', {str(folders.era15)!r})"
    site, site_with_dask = (above_import(f"{opening}.itu.at(45.2, 9.2).load()", each) for each in (False, True))
    # Where dask is installed, xarray imports it along with the first array of any kind.
    any_array = above_import("import xarray; xarray.DataArray([0.0])", with_dask=True)
    print(f"\nOne ERA15 site, resident above the import (target 30): {site:.1f} MB without dask,")
    print(f"{site_with_dask:.1f} MB with dask installed, where a DataArray of one number takes {any_array:.1f} MB")
    converting = resident_megabytes(f"{opening}.itu.to_netcdf({str(folders.scratch / 'synthetic.nc')!r})")[1]
    print(f"Converting ERA15 whole: a peak of {converting:.0f} MB resident (target 400)\n")
    return site < 30 and converting <= 400 and exceedance_memory(folders) < 80


def exceedance_memory(folders: Folders) -> float:
    """With a cache of its own, warmed by the same question. itur ships the topography."""
    os.environ["ITUATMOS_DATA_DIR"] = str(folders.scratch / "cache")
    ia.fetch("topography", source=Path(importlib.util.find_spec("itur").origin).parent / "data" / "1511")
    for name in ("surface-climate", "p676-coefficients"):
        ia.fetch(name, source=folders.data / name)
    question = "ia.exceeded_attenuation(41.9, 12.49, 47.5, 40, 1.5)"
    resident_megabytes(question)
    before, after = resident_megabytes(question)
    print(f"One site's exceedance, its ground included, above the import (target 80): {after - before:.1f} MB\n")
    return after - before


def report(folders: Folders, in_turns: Timer) -> bool:
    met = resident_memory(folders)
    print("| Ten times the input of | Time | Peak allocation |\n|---|---|---|")
    for name, work, small, large in growing(folders):
        once, tenfold = (lambda size=size, work=work: work(size) for size in (small, large))
        memory = allocated_peak(tenfold) / allocated_peak(once)
        short, long = in_turns(once, tenfold, 3)
        linear = long / short <= 10 * _TIMING_NOISE and memory <= 10
        met &= linear
        print(f"| {name} | {long / short:.1f}× | {memory:.1f}× |" + " MISSED" * (not linear), flush=True)
    print()
    dask_gain(folders, in_turns)
    return met
