"""The same paths by this checkout and by release 1.0.0, each in a process of its own."""

import contextlib
import functools
import io
import os
import pickle
import subprocess
import sys
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .race import Folders, Race, columns

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "73759c8"
_SERVER = """
import pickle, sys, ituatmos as ia
assert ia.__file__.startswith(sys.argv[1]), ia.__file__
era15 = ia.open_dataset("era15", sys.argv[2])
airs = {"columns": era15.itu.at(**pickle.load(sys.stdin.buffer)), "map": era15.itu.at(month=7, hour=12)}
for line in sys.stdin.buffer:
    air, method = line.decode().split()
    pickle.dump(ia.slant_path(airs[air], 30, 30, method=method).attenuation.values, sys.stdout.buffer)
    sys.stdout.flush()
"""


@contextlib.contextmanager
def _paths_by(source: Path, era15: Path) -> Iterator[Callable[[str], Any]]:
    command, pipe = [sys.executable, "-c", _SERVER, source, era15], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=os.environ | {"PYTHONPATH": str(source)}) as server:

        def ask(line: str) -> Any:
            server.stdin.write(line.encode() + b"\n")
            server.stdin.flush()
            return pickle.load(server.stdout)

        pickle.dump(columns(2000), server.stdin)
        yield ask


def release(folders: Folders) -> Iterator[Race]:
    archive = subprocess.run(["git", "archive", "--format=zip", RELEASE], cwd=ROOT, check=True, capture_output=True)
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folders.scratch / RELEASE)
    old = folders.scratch / RELEASE / "src"
    with _paths_by(ROOT / "src", folders.era15) as now, _paths_by(old, folders.era15) as then:
        for work, line, target in (
            ("Exact paths through 2,000 ERA15 columns", "columns exact", 1.7),
            ('Global attenuation map, `"fast"`', "map fast", 1.8),
        ):
            # The humidity above the data is not quite that of 1.0.0.
            yield Race(work, "ituatmos 1.0.0", target, *(functools.partial(each, line) for each in (now, then)), 1e-4)


RACES = (release,)
