"""A virtual environment beside the checkout, made with nothing but Python."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def create(folder: Path) -> Path:
    """A new, empty environment. Returns its interpreter."""
    if sys.version_info < (3, 11):  # noqa: UP036 - This runs before pip can say so.
        raise SystemExit("ituatmos needs Python 3.11 or later.")
    venv.create(folder, with_pip=True, clear=True)
    return interpreter(folder)


def interpreter(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*command: object, cwd: Path = ROOT) -> None:
    if status := subprocess.run([str(part) for part in command], cwd=cwd, check=False).returncode:
        raise SystemExit(status)


def install(python: Path, *requirements: object) -> None:
    run(python, "-m", "pip", "install", "--quiet", *requirements)


def prepared(name: str, extras: str = "") -> Path:
    """The interpreter of an environment with this checkout in it, set up again when the project changes."""
    folder = ROOT / name
    stamp = folder / "installed-for"
    inputs = [str(ROOT).encode(), *((ROOT / file).read_bytes() for file in ("pyproject.toml", "catalog.yaml"))]
    wanted = hashlib.sha256(b"".join(inputs)).hexdigest()
    if not stamp.exists() or stamp.read_text() != wanted:
        print(f"Setting up {name}, once ...", file=sys.stderr)
        install(create(folder), "--editable", f"{ROOT}{extras}")
        stamp.write_text(wanted)
    return interpreter(folder)
