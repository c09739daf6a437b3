"""The cache: one folder per dataset, which appears whole or not at all, with a manifest of its files."""

import contextlib
import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ituatmos.catalog.entries import SAMPLES, Entry
from ituatmos.catalog.search import Files, walk
from ituatmos.core.atomic import patiently
from ituatmos.core.errors import DownloadError, FormatError
from ituatmos.core.progress import note

_MANIFEST = "manifest.json"
_FORMAT_VERSION = 1
_CLUTTER = re.compile(r"(?i)\.DS_Store|\._.*|Thumbs\.db|desktop\.ini|\.directory")


def root() -> Path:
    if chosen := os.environ.get("ITUATMOS_DATA_DIR"):
        return Path(chosen).expanduser().absolute()
    import platformdirs

    return Path(platformdirs.user_cache_dir("ituatmos"))


def folder(entry: Entry) -> Path:
    return SAMPLES if entry.shipped else root() / entry.folder_name


def downloads_folder(entry: Entry) -> Path:
    """Where verified and half-finished downloads wait for the next run."""
    return root() / f".{entry.folder_name}.downloads"


def binary_folder(place: Path) -> Path | None:
    """Where to keep parsed forms of the files in `place`: only in a folder that the cache itself made."""
    ours = (place / _MANIFEST).exists() and not place.is_symlink() and place.parent == root()
    return place / ".binary" if ours else None


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def manifest(place: Path) -> dict[str, Any]:
    """What a cache folder says about itself; empty for a folder that was filled by hand."""
    try:
        recorded = json.loads((place / _MANIFEST).read_text(encoding="utf-8"))
        version = int(recorded["ituatmos_cache_version"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}
    if version > _FORMAT_VERSION:
        raise FormatError(f"{place} was written by a newer ituatmos (cache version {version}). Upgrade.")
    return recorded


def is_warm(entry: Entry) -> bool:
    """Whether the dataset is in place. Sizes are compared; hashing is left to `verify`."""
    place = folder(entry)
    if not place.is_dir():
        return False
    if recorded := manifest(place):
        sizes = {path.name: path.stat().st_size for path in walk(place)}
        return all(sizes.get(name) == file["bytes"] for name, file in recorded["files"].items())
    return any(entry.key(path.name) for path in walk(place))


@contextlib.contextmanager
def locked_workspace(entry: Entry) -> Iterator[Path]:
    """An empty folder beside the dataset's own, held against other processes and removed afterwards."""
    import filelock

    workspace, lock = root() / f".{entry.folder_name}.partial", filelock.FileLock(root() / f".{entry.folder_name}.lock")
    try:
        root().mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=1)
        except filelock.Timeout:
            note(f"Waiting for another process that is fetching {entry.name}.")
            lock.acquire()
        shutil.rmtree(workspace, ignore_errors=True)  # what a killed process left
        workspace.mkdir()
    except OSError as error:
        lock.release(force=True)
        raise DownloadError(
            f"{entry.name} is not whole in the cache, and {root()} cannot be written ({error.strerror}). "
            "Set ITUATMOS_DATA_DIR to a folder that can, or read the files in place with path=."
        ) from None
    try:
        yield workspace
    finally:
        shutil.rmtree(workspace, ignore_errors=True)
        with contextlib.suppress(OSError):
            downloads_folder(entry).rmdir()
        lock.release()


def place_files(entry: Entry, files: Files, workspace: Path, origin: dict[str, str | None]) -> None:
    """Make `files` the cached dataset with one rename. Files from outside the workspace are copied."""
    ready = workspace / "ready"
    ready.mkdir()
    for path in files.values():
        shutil.copyfile(path, ready / path.name)
        if path.is_relative_to(workspace):
            path.unlink()
    listed = {path.name: {"bytes": path.stat().st_size, "sha256": sha256(path)} for path in walk(ready)}
    contents = {"ituatmos_cache_version": _FORMAT_VERSION, **origin, "files": listed}
    (ready / _MANIFEST).write_text(json.dumps(contents, indent=1), encoding="utf-8")

    place = folder(entry)
    if place.exists():
        ours = {_MANIFEST, *manifest(place).get("files", ())} if (place / _MANIFEST).exists() else set()
        if foreign := [path for path in walk(place) if path.name not in ours and not _CLUTTER.fullmatch(path.name)]:
            raise DownloadError(
                f"{place} holds files that ituatmos did not put there, such as {foreign[0].name}. "
                "Move that folder away and fetch again."
            )
        patiently(place.rename, workspace / "replaced")
    try:
        patiently(ready.rename, place)
    except OSError:
        if (workspace / "replaced").exists():
            (workspace / "replaced").rename(place)
        raise
    shutil.rmtree(downloads_folder(entry), ignore_errors=True)
