"""Downloading the files of one source, with pooch."""

import contextlib
import fnmatch
import logging
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from ituatmos.catalog import archives, cache
from ituatmos.catalog.entries import Entry, Source, registered
from ituatmos.core.errors import DownloadError
from ituatmos.core.progress import progress_bar
from ituatmos.core.version import __version__

_ATTEMPTS = 3
_PAUSE_SECONDS = 0.5
_TIMEOUT_SECONDS = (4, 30)


class HostUnreachableError(DownloadError):
    """No connection could be made, so the host's other addresses need not be tried."""


class _PassingError(DownloadError):
    """A fault that another attempt may not meet."""


def download(entry: Entry, source: Source, target: Path) -> None:
    """Bring the source's zip or loose files into `target`, checked against every known SHA-256."""
    wanted: dict[str, tuple[str, str | None]]
    if source.archive:
        wanted = {"download.zip": (source.archive, None)}
    else:
        names = {path: digest for path, digest in registered(entry).items() if fnmatch.fnmatchcase(path, source.only)}
        wanted = {
            name: (source.address + quote(name if source.flat else path), digest)
            for path, digest in (names or dict.fromkeys(entry.files)).items()
            if (name := path.rpartition("/")[2]) not in source.without
        }
    total = 1e6 * entry.size_mb if source.folder and entry.size_mb else None
    with progress_bar(entry.name, total, "B") as bar, _quiet_pooch():
        for name, (address, digest) in wanted.items():
            for attempt in range(1, _ATTEMPTS + 1):
                try:
                    _download_file(address, digest, target / name, _Progress(bar, own_total=total is None))
                    break
                except _PassingError:
                    if attempt == _ATTEMPTS:
                        raise
                    time.sleep(_PAUSE_SECONDS * attempt)


def _download_file(address: str, digest: str | None, path: Path, progress: "_Progress") -> None:
    import pooch
    import requests
    import urllib3

    downloader = pooch.HTTPDownloader(
        progressbar=progress,
        chunk_size=2**16,
        timeout=_TIMEOUT_SECONDS,
        headers={"User-Agent": f"ituatmos/{__version__}"},
    )
    path.unlink(missing_ok=True)
    name = urlsplit(address).path.rpartition("/")[2]
    try:
        pooch.retrieve(address, known_hash=None, fname=path.name, path=path.parent, downloader=downloader)
    except requests.HTTPError as error:
        status = error.response.status_code if error.response is not None else 500
        kind = _PassingError if status >= 500 or status == 429 else DownloadError
        raise kind(f"HTTP {status} for {name}") from None
    except requests.RequestException as error:
        if error.args and isinstance(error.args[0], urllib3.exceptions.MaxRetryError):
            reason = type(error.args[0].reason).__name__
            raise HostUnreachableError(f"no connection to {urlsplit(address).hostname} ({reason})") from None
        raise _PassingError(f"the transfer of {name} broke off ({type(error).__name__})") from None

    with path.open("rb") as file:
        if file.read(200).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            raise DownloadError(f"the server sent an HTML page in place of {name}")
    if digest and (found := cache.sha256(path)) != digest:
        raise _PassingError(f"the SHA-256 checksum of {name} is {found}, expected {digest}")


class _Progress:
    """Feeds one file of pooch's into a bar that spans them all, and stops an endless response."""

    def __init__(self, bar: Any, own_total: bool) -> None:
        self._bar, self._own_total, self._start = bar, own_total, bar.n
        self.total = 0

    def update(self, count: int) -> None:
        if self._own_total and self.total:
            self._bar.total = self._start + self.total
        self._bar.update(count)
        if self._bar.n - self._start > archives.MAX_UNPACKED_BYTES:
            raise DownloadError(f"the response runs past the limit of {archives.MAX_UNPACKED_BYTES:,} bytes")

    def reset(self) -> None:
        self._bar.n = self._start

    def close(self) -> None:
        """The bar outlives the file."""


@contextlib.contextmanager
def _quiet_pooch() -> Iterator[None]:
    import pooch

    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        yield
    finally:
        logger.setLevel(level)
