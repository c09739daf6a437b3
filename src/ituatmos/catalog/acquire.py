"""Getting a dataset into the cache: from its sources in order, from a mirror, or from the user's files."""

import os
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias
from urllib.parse import urlsplit

from ituatmos.catalog import cache, search
from ituatmos.catalog.entries import Entry, Source, checksums, registered
from ituatmos.catalog.search import Files
from ituatmos.core.errors import DownloadError, FormatError, ItuAtmosError
from ituatmos.core.progress import note
from ituatmos.core.types import PathLike

Check: TypeAlias = Callable[[Files], list[str]]
"""Raises if the files cannot be read, and returns what the whole dataset has that they lack."""


def acquire(entry: Entry, check: Check, local: PathLike | None = None, force: bool = False) -> Path:
    """The dataset's folder in the cache, filled if need be. Files from `local` replace what is there."""
    if entry.shipped and local is not None:
        raise ValueError(f"{entry.name} ships with the package and cannot be replaced")
    if entry.shipped or (local is None and not force and cache.is_warm(entry)):
        return cache.folder(entry)
    mirror = os.environ.get("ITUATMOS_MIRROR", "")
    with cache.locked_workspace(entry) as workspace:
        if local is not None:
            _take_in(entry, local, check, workspace)
        elif force or not cache.is_warm(entry):  # Another process may have held the lock to fetch it.
            if mirror and urlsplit(mirror).scheme not in ("http", "https"):
                own = Path(_local_mirror(mirror), entry.folder_name)
                _take_in(entry, own if own.exists() else own.with_name(entry.name), check, workspace)
            else:
                _download(entry, _mirrored(entry, mirror) if mirror else entry.sources, check, workspace)
    return cache.folder(entry)


def _local_mirror(mirror: str) -> str:
    from urllib.request import url2pathname

    parts = urlsplit(mirror)
    if parts.scheme != "file":
        return mirror
    server = "" if parts.netloc in ("", "localhost") else f"{os.sep * 2}{parts.netloc}"
    return server + url2pathname(parts.path)


def _mirrored(entry: Entry, mirror: str) -> tuple[Source, ...]:
    """A mirror stands in for every host, with each dataset's files under the dataset's name."""
    base = f"{mirror.rstrip('/')}/{entry.name}/"
    moved = [
        Source(archive=base + source.archive.rpartition("/")[2])
        if source.archive
        else replace(source, folder=base, flat=True)
        for source in entry.sources
    ]
    if any("/" in path for path in registered(entry)):
        moved += [replace(source, flat=False) for source in moved if source.folder]
    if entry.folder_name != entry.name:
        moved.append(Source(folder=f"{mirror.rstrip('/')}/{entry.folder_name}/"))
    elif not any(source.folder for source in moved):
        moved.append(Source(folder=base))
    return (*moved, Source(archive=f"{base}{entry.folder_name}.zip"))


def _take_in(entry: Entry, local: PathLike, check: Check, workspace: Path) -> None:
    files = search.find(entry, local, scratch=workspace)
    known = checksums(entry)
    listed = [path for path in files.values() if path.name in known]
    changed = [path for path in listed if cache.sha256(path) != known[path.name]]
    # If most differ, this is another copy with the same names. If few do, it is the known copy, damaged.
    if 0 < len(changed) <= len(listed) / 2:
        raise FormatError(
            f"{changed[0]}: its SHA-256 checksum is not that of the published file. Get the file again, "
            "or read it in place with path= if you changed it on purpose."
        )
    if missing := check(files):
        note(f"{local} is not the whole of {entry.name}: it lacks {_some(missing)}.")
    cache.place_files(entry, files, workspace, {"source": "local files", "third_party": None})


def _download(entry: Entry, sources: tuple[Source, ...], check: Check, workspace: Path) -> None:
    from ituatmos.catalog import download, transfer

    failures, unreachable = [], set()
    for source in sources:
        parts = urlsplit(source.address)
        shown = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()  # without a mirror's password
        if parts.netloc in unreachable:
            failures.append(f"  {shown}: not tried, as its host did not answer")
            continue
        note(f"Fetching {entry.name} from {shown}")
        if (parts.hostname or "").split(".")[-2:] == ["itu", "int"]:
            note("These files are ITU's, and for your own use. Keep them as they are, and do not pass them on.")
        if source.third_party:
            note(f"This is a third party's copy ({source.third_party}), not ITU's own.")
        target = Path(tempfile.mkdtemp(dir=workspace, suffix=f".{entry.period}"))
        try:
            download.download(entry, source, target)
            files = search.find(entry, target, scratch=target)
            if (missing := check(files)) and not source.partial:
                raise DownloadError(f"it lacks {_some(missing)}")
            if missing:
                note(f"That copy is not the whole of {entry.name}: it lacks {_some(missing)}.")
        except ItuAtmosError as error:
            if isinstance(error, transfer.HostUnreachableError):
                unreachable.add(parts.netloc)
            failures.append(f"  {shown}: {str(error).replace(str(target) + os.sep, '')}")
            shutil.rmtree(target)
        else:
            cache.place_files(entry, files, workspace, {"source": shown, "third_party": source.third_party})
            return
    cause = "could not be downloaded:" if failures else "has no public address."
    remedy = f"Get {entry.by_hand}, then run:\n  ituatmos fetch {entry.name} --from ZIP_OR_FOLDER"
    raise DownloadError("\n".join([f"{entry.name} {cause}", *failures, remedy]))


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
