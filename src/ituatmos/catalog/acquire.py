"""Getting a dataset into the cache: from its sources in order, from a mirror, or from the user's files.

This module imports pooch, so it is itself imported only when something is fetched.
"""

import os
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Literal, TypeAlias
from urllib.parse import urlsplit

import pooch

from ituatmos.catalog import cache, download, search, store
from ituatmos.catalog.entries import Entry, Source, checksums, registered, some
from ituatmos.catalog.search import Files
from ituatmos.catalog.store import Origin
from ituatmos.catalog.transfer import HostUnreachableError
from ituatmos.core.errors import DownloadError, FormatError, ItuAtmosError
from ituatmos.core.progress import note
from ituatmos.core.types import PathLike

Check: TypeAlias = Callable[[Files], list[str]]
"""Raises if the files cannot be read, and returns what the whole dataset has that they lack."""

Aim: TypeAlias = Literal["fill", "complete", "refresh"]
"""To fetch what is absent or damaged, to add to the part that is in the cache, or to fetch again.

A whole copy replaces what is there, except to complete it. A part is only ever added.
"""


def take_in(entry: Entry, local: PathLike, check: Check, force: bool) -> None:
    """Add the user's files to the cache, or with `force` put them in the place of what is there."""
    if entry.shipped:
        raise ValueError(f"{entry.name} ships with the package and cannot be replaced")
    with cache.locked_workspace(entry) as workspace:
        files, origin = _local_files(entry, local, workspace), Origin("local files")
        store.check_replaceable(entry)
        cached = {} if force else store.intact_files(entry)
        remedy = "The cache is unchanged. To replace what it has with them, add --force (force=True)."
        missing = _add(entry, files, cached, origin, check, workspace, remedy)
    if missing:
        what = f"Even with {local}, the cache" if cached else local
        note(f"{what} is not the whole of {entry.name}: it lacks {some(missing)}.")


def acquire(entry: Entry, check: Check, aim: Aim) -> None:
    """Fetch the dataset from the mirror, or else from its sources."""
    mirror = os.environ.get("ITUATMOS_MIRROR", "")
    with cache.locked_workspace(entry) as workspace:
        if aim == "fill" and cache.is_warm(entry):  # Another process held the lock to fetch it.
            return
        store.check_replaceable(entry)
        if mirror and urlsplit(mirror).scheme not in ("http", "https"):
            own = Path(_local_mirror(mirror), entry.folder_name)
            files = _local_files(entry, own if own.exists() else own.with_name(entry.name), workspace)
            _keep(entry, files, check(files), Origin("local files"), check, workspace, aim)
        else:
            _download(entry, _mirrored(entry, mirror) if mirror else entry.sources, check, workspace, aim)


def _keep(
    entry: Entry, files: Files, missing: list[str], origin: Origin, check: Check, workspace: Path, aim: Aim
) -> None:
    """Put fetched files, which have been checked, into the cache."""
    cached = store.intact_files(entry) if missing or aim == "complete" else {}
    if cached:
        remedy = f"To replace what the cache has, run: {entry.fetch_command} --force"
        if missing:
            remedy = f"They are only a part. To have them instead, delete {cache.folder(entry)} and fetch again."
        missing = _add(entry, files, cached, origin, check, workspace, remedy)
    else:
        store.place_files(entry, files, workspace, origin)
    if missing:
        note(f"That copy is not the whole of {entry.name}: it lacks {some(missing)}.")


def _add(
    entry: Entry, new: Files, cached: Files, origin: Origin, check: Check, workspace: Path, remedy: str
) -> list[str]:
    """Place new and cached files together if they are of one copy, and return what they still lack."""

    def refusal(reason: str) -> DownloadError:
        return DownloadError(
            f"The new files do not belong with the {entry.name} that is in the cache: {reason}. {remedy}"
        )

    if cached and (reason := store.clash(cached, new)):
        raise refusal(reason)
    files = new | cached
    try:
        missing = check(files)
    except ItuAtmosError as error:
        if not cached:
            raise
        check(new)  # If they cannot be read alone either, that is the fault to report.
        raise refusal(f"together they cannot be read ({error})") from None
    if cached.keys() - new.keys():
        earlier = cache.manifest(cache.folder(entry))
        sources = dict.fromkeys([*str(earlier.get("source", "")).split("; "), origin.source])
        origin = Origin("; ".join(sources), earlier.get("third_party") or origin.third_party)
    store.place_files(entry, files, workspace, origin)
    return missing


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


def _local_files(entry: Entry, local: PathLike, workspace: Path) -> Files:
    files = search.find(entry, local, scratch=workspace)
    known = checksums(entry)
    listed = [path for path in files.values() if path.name in known]
    changed = [path for path in listed if pooch.file_hash(path) != known[path.name]]
    # If most differ, this is another copy with the same names. If few do, it is the known copy, damaged.
    if 0 < len(changed) <= len(listed) / 2:
        raise FormatError(
            f"{changed[0]}: its SHA-256 checksum is not that of the published file. Get the file again, "
            "or read it in place with path= if you changed it on purpose."
        )
    return files


def _download(entry: Entry, sources: tuple[Source, ...], check: Check, workspace: Path, aim: Aim) -> None:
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
        arrived = False
        try:
            download.download(entry, source, target)
            arrived = True
            files = search.find(entry, target, scratch=target)
            if (missing := check(files)) and not source.partial:
                raise DownloadError(f"it lacks {some(missing)}")
        except ItuAtmosError as error:
            if isinstance(error, HostUnreachableError):
                unreachable.add(parts.netloc)
            failures.append(f"  {shown}: {str(error).replace(str(target) + os.sep, '')}")
            shutil.rmtree(target)
            if arrived:
                download.discard_unchecked(entry, source)
        else:
            _keep(entry, files, missing, Origin(shown, source.third_party), check, workspace, aim)
            return
    cause = "could not be downloaded:" if failures else "has no public address."
    remedy = f"Get {entry.by_hand}, then run:\n  ituatmos fetch {entry.name} --from ZIP_OR_FOLDER"
    raise DownloadError("\n".join([f"{entry.name} {cause}", *failures, remedy]))
