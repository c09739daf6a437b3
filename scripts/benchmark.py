"""Time ituatmos and its peers in turns, check that they agree, and print the ratios.

    python scripts/benchmark.py DATA [--era15 FOLDER] [--only WORD] [--scaling]

DATA holds the real nwet, dst-std, surface-climate and p676-coefficients files.
Without --era15, a SYNTHETIC set is written to a temporary folder.
It needs the dev extra. The status is 1 if a target is missed.
"""

import argparse
import os
import platform
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import make_synthetic_era15
from benchmarks import races, resources


def in_turns(
    first: Callable[[], Any], second: Callable[[], Any], rounds: int, prepare: Callable[[], None] | None = None
) -> tuple[float, float]:
    """The median seconds of each, run alternately so that both meet the same load on the machine."""
    times: tuple[list[float], list[float]] = ([], [])
    for _ in range(rounds):
        for work, taken in zip((first, second), times, strict=True):
            if prepare:
                prepare()
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return statistics.median(times[0]), statistics.median(times[1])


def run_races(folders: races.Folders, only: str) -> bool:
    print("| Work | Against | Ours (s) | Peer (s) | Speed-up | Target | Largest difference |\n" + "|---" * 7 + "|")
    all_met = True
    for build in races.RACES:
        if only not in build.__name__:
            continue
        for race in build(folders):
            difference = race.difference(race.ours(), race.peer())  # This also warms both up.
            if not difference <= race.tolerance:
                raise SystemExit(f"{race.work}: the answers differ by {difference:.2g}, over {race.tolerance:g}")
            ours, peer = in_turns(race.ours, race.peer, race.rounds, race.prepare)
            met = peer / ours >= (race.target or 0)
            all_met &= met
            target = (f"{race.target:.2g}×" if race.target else "none") + ("" if met else " MISSED")
            row = (race.work, race.against, f"{ours:.4f}", f"{peer:.4f}", f"{peer / ours:.2f}×", target)
            print("| " + " | ".join((*row, f"{difference:.1e}")) + " |", flush=True)
    return all_met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--era15", type=Path)
    parser.add_argument("--only", default="", help="run the races whose function has this in its name")
    parser.add_argument("--scaling", action="store_true", help="also measure memory, growth and dask")
    arguments = parser.parse_args()
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores, {platform.machine()}\n")
    with tempfile.TemporaryDirectory() as scratch:
        era15 = arguments.era15 or Path(scratch, "synthetic-era15")
        if arguments.era15 is None:
            make_synthetic_era15.write(era15)
        folders = races.Folders(arguments.data, era15, Path(scratch))
        met = run_races(folders, arguments.only)
        if arguments.scaling:
            met &= resources.report(folders, in_turns)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
