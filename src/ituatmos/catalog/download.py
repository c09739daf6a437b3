"""Downloading the files of one source, over one connection."""

import fnmatch
import shutil
from pathlib import Path
from urllib.parse import quote

import requests

from ituatmos.catalog import archives, cache
from ituatmos.catalog.entries import Entry, Source, registered
from ituatmos.catalog.transfer import Transfer
from ituatmos.core.progress import progress_bar
from ituatmos.core.version import __version__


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
    kept = cache.downloads_folder(entry)
    kept.mkdir(exist_ok=True)
    with progress_bar(entry.name, total, "B") as bar, requests.Session() as session:
        # Ranges count the bytes as they are sent, so they must not be compressed on the way.
        session.headers.update({"User-Agent": f"ituatmos/{__version__}", "Accept-Encoding": "identity"})
        for name, (address, digest) in wanted.items():
            transfer = Transfer(session, address, digest, kept, archives.unpacked_limit(entry))
            transfer.complete(bar)
            if digest:
                shutil.copyfile(transfer.path, target / name)
            else:  # Only reading it can tell whether it is good, so it is not kept whole.
                transfer.path.replace(target / name)
                transfer.discard()
