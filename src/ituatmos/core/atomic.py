"""Writing a file so that it appears whole or not at all."""

import contextlib
import glob
import os
import platform
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from pathlib import Path

_PAUSES = (0.05, 0.1, 0.25, 0.5, 1, 2)


def patiently(rename: Callable[[Path], object], target: Path) -> None:
    """Windows refuses a rename while anyone has the file open, which a virus scanner does for a moment."""
    for pause in _PAUSES:
        try:
            rename(target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    raise PermissionError(
        f"{target} is open in another program or Dataset, or is protected, and was left as it was. "
        "Close it, or write to another name."
    )


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path beside `path`, which takes its place if the block ends without an error."""
    path = path.expanduser().resolve()
    if not path.parent.is_dir():
        raise FileNotFoundError(f"The folder {path.parent} does not exist. Create it first.")
    if path.exists() and not path.is_file():
        raise IsADirectoryError(f"{path} is not a plain file. Give the name of a file to write.")
    prefix = f".{path.name[:100]}.{platform.node()}."
    _remove_orphans(path.parent, prefix)
    partial = path.with_name(f"{prefix}{os.getpid()}.{secrets.token_hex(4)}.part")
    try:
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, partial)
        patiently(partial.replace, path)
    finally:
        partial.unlink(missing_ok=True)


def _remove_orphans(folder: Path, prefix: str) -> None:
    """A process that is killed outright cannot remove its temporary file, so the next writer does."""
    if os.name != "posix":  # Elsewhere, the signal below would end the process that it asks about.
        return
    for partial in folder.glob(f"{glob.escape(prefix)}*.part"):
        try:
            os.kill(int(partial.name.removeprefix(prefix).partition(".")[0]), 0)
        except ProcessLookupError:
            partial.unlink(missing_ok=True)
        except (PermissionError, ValueError):
            continue
