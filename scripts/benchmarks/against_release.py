"""The same work by this checkout and by a release, each in a process of its own."""

import contextlib
import functools
import io
import os
import pickle
import subprocess
import sys
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import ituatmos as ia

from .race import Folders, Race, relative
from .served import SINGLE_CALLS

ROOT = Path(__file__).resolve().parents[2]
COMMITS = {"1.0.0": "73759c8", "1.1.0": "68dd9df"}


class Row(NamedTuple):
    work: str
    case: str
    """A name in `served.cases`."""
    target: float | None
    tolerance: float = 1e-12
    rounds: int = 11
    difference: Callable[[Any, Any], float] = relative


@contextlib.contextmanager
def _served_by(source: Path, folders: Folders) -> Iterator[Callable[[str], Any]]:
    command = [sys.executable, "-m", "benchmarks.served", source, folders.data, folders.era15]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(source), str(ROOT / "scripts")])}
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment) as server:

        def ask(case: str) -> Any:
            server.stdin.write(case.encode() + b"\n")
            server.stdin.flush()
            return pickle.load(server.stdout)

        yield ask


def _against(release: str, folders: Folders, rows: Iterable[Row]) -> Iterator[Race]:
    command, old = ["git", "archive", "--format=zip", COMMITS[release]], folders.scratch / release
    zipfile.ZipFile(io.BytesIO(subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout)).extractall(
        old
    )
    with _served_by(ROOT / "src", folders) as now, _served_by(old / "src", folders) as then:
        for row in rows:
            ours, theirs = (functools.partial(ask, row.case) for ask in (now, then))
            against = f"ituatmos {release}"
            yield Race(row.work, against, row.target, ours, theirs, row.tolerance, row.difference, row.rounds)


def first_release(folders: Folders) -> Iterator[Race]:
    # The humidity above the data is not quite that of 1.0.0.
    rows = (
        Row("Exact paths through 2,000 ERA15 columns", "exact paths", 1.7, 1e-4, 7),
        Row('Global attenuation map, `"fast"`', "map", 1.8, 1e-4, 7),
    )
    return _against("1.0.0", folders, rows)


def spectra(folders: Folders) -> Iterator[Race]:
    def also_from_exact(ours: np.ndarray, theirs: np.ndarray) -> float:
        """Every station's January at 0 h stands for the rest, since "exact" takes minutes for all."""
        january = ia.open_dataset("dst-std", errors="ignore").isel(month=[0], hour=[0])
        exact = ia.slant_path(january, np.linspace(1, 350, 100), 30).attenuation.values
        return max(relative(ours, theirs), relative(ours[:, :1, :1], exact))

    rows = (
        Row('All 354 stations at 100 frequencies, `"fast"`', "spectra", 6, 1e-3, 5, also_from_exact),
        Row("The same with `brightness=True`", "sky spectra", None, 1e-3, 3),
        Row("One column at 10,000 frequencies, exact", "frequencies", 1.6, rounds=5),
        Row("One column at 10,000 geometric elevations", "elevations", 4, rounds=7),
    )
    return _against("1.1.0", folders, rows)


def single_calls(folders: Folders) -> Iterator[Race]:
    rows = (
        Row(f"One `exceeded_attenuation` at 0.35 %, {SINGLE_CALLS} times", "one exceedance", 4, rounds=7),
        Row(f"One `ground_altitude`, {SINGLE_CALLS} times", "one ground", 3, rounds=21),
    )
    return _against("1.1.0", folders, rows)


def no_slower(folders: Folders) -> Iterator[Race]:
    """The work of the other rows gives the answers of 1.1.0, and takes at most a tenth longer."""
    rows = (
        ("1,000,000 points of `nwet` at 50 %", "nwet", 21),
        ("Ground height at 100,000 points", "ground", 21),
        ("P.836 water vapour at 100,000 points, 0.35 %", "water vapour", 21),
        ("`approximate_attenuation` of 10,000 readings", "readings", 21),
        ("Global atmosphere at 1,000,000 heights", "heights", 21),
        ("50,000 ERA15 columns, from the files", "columns", 7),
        ("Opening the 354 real stations", "opening", 7),
        (f"One exact slant path, {SINGLE_CALLS} times", "one path", 11),
        ("One exact slant path at 100 frequencies", "100 frequencies", 21),
        ("Exact paths through 2,000 ERA15 columns", "exact paths", 7),
        ('Global attenuation map, `"fast"`', "map", 7),
        ("The same with `brightness=True`", "sky map", 7),
        ('All 354 stations with repair, `"fast"`', "stations", 11),
    )
    return _against("1.1.0", folders, (Row(work, case, 1 / 1.1, rounds=rounds) for work, case, rounds in rows))


RACES = (first_release, spectra, single_calls, no_slower)
