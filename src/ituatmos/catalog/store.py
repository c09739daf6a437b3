"""Putting files into the cache, so that a dataset appears whole or not at all and nothing that was there is lost."""

import filecmp
import json
import os
import re
import shutil
from pathlib import Path
from typing import NamedTuple

import pooch

from ituatmos.catalog import cache
from ituatmos.catalog.entries import SYNTHETIC_MARKER, Entry
from ituatmos.catalog.search import Files, walk
from ituatmos.core.errors import DownloadError

_CLUTTER = re.compile(r"(?i)\.DS_Store|\._.*|Thumbs\.db|desktop\.ini|\.directory")


class Origin(NamedTuple):
    source: str
    third_party: str | None = None


def link_or_copy(path: Path, target: Path) -> None:
    """For the cache's own files, which never change. A link takes neither time nor room."""
    target.unlink(missing_ok=True)
    try:
        os.link(path, target)
    except OSError:
        shutil.copyfile(path, target)


def check_replaceable(entry: Entry) -> None:
    place = cache.folder(entry)
    if not place.exists():
        return
    ours = set()
    if (place / cache.MANIFEST).exists():
        ours = {cache.MANIFEST, *cache.manifest(place).get("files", ())}
    if foreign := [path for path in walk(place) if path.name not in ours and not _CLUTTER.fullmatch(path.name)]:
        raise DownloadError(
            f"{place} holds files that ituatmos did not put there, such as {foreign[0].name}. "
            "Move that folder away and fetch again."
        )


def intact_files(entry: Entry) -> Files:
    """The dataset's files in the cache that are still as they entered it."""
    place = cache.folder(entry)
    files = {
        key: place / name
        for name, recorded in cache.manifest(place).get("files", {}).items()
        if (key := entry.key(name)) and (place / name).is_file() and pooch.file_hash(place / name) == recorded["sha256"]
    }
    return files if files.keys() - {SYNTHETIC_MARKER} else {}


def clash(cached: Files, new: Files) -> str | None:
    """Why two sets of files are of different copies, as far as their names and bytes tell."""
    if (SYNTHETIC_MARKER in cached) != (SYNTHETIC_MARKER in new):
        return "the cache's are SYNTHETIC" if SYNTHETIC_MARKER in cached else "they are SYNTHETIC"
    for key in sorted(cached.keys() & new.keys() - {SYNTHETIC_MARKER}):
        if not filecmp.cmp(cached[key], new[key], shallow=False):
            return f"{new[key].name} differs from the cache's"
    return None


def place_files(entry: Entry, files: Files, workspace: Path, origin: Origin) -> None:
    """Make `files` the cached dataset. Those that are not the cache's own are copied."""
    place, ready = cache.folder(entry), workspace / "ready"
    ready.mkdir()
    for path in files.values():
        if path.is_relative_to(workspace) or path.parent == place:
            link_or_copy(path, ready / path.name)
        else:
            shutil.copyfile(path, ready / path.name)
    listed = {path.name: {"bytes": path.stat().st_size, "sha256": pooch.file_hash(path)} for path in walk(ready)}
    contents = {"ituatmos_cache_version": cache.FORMAT_VERSION, **origin._asdict(), "files": listed}
    (ready / cache.MANIFEST).write_text(json.dumps(contents, indent=1), encoding="utf-8")
    check_replaceable(entry)
    cache.swap_in(entry, ready)
    shutil.rmtree(cache.downloads_folder(entry), ignore_errors=True)
