"""Unpacking a dataset's files from a zip, and from the zips inside it."""

import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path, PureWindowsPath

from ituatmos.catalog.entries import Entry, period_of
from ituatmos.core.errors import FormatError

MAX_UNPACKED_BYTES = 2 * 2**30
_MAX_DEPTH = 4
_COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)


def unpack(archive: Path, entry: Entry, target: Path) -> None:
    """Put each of the dataset's files in a folder of its own under `target`. Member paths are never used."""
    _Unpacker(entry, target).unpack(archive, str(archive), depth=1)


def unpacked_limit(entry: Entry) -> int:
    return entry.max_unpacked_mb * 2**20 if entry.max_unpacked_mb else MAX_UNPACKED_BYTES


class _Unpacker:
    def __init__(self, entry: Entry, target: Path) -> None:
        self._entry, self._target = entry, target
        self._unpacked, self._limit = 0, unpacked_limit(entry)

    def unpack(self, archive: Path, label: str, depth: int) -> None:
        if depth > _MAX_DEPTH:
            raise FormatError(f"{label}: zips are nested more than {_MAX_DEPTH} deep. Unpack it yourself.")
        try:
            with zipfile.ZipFile(archive) as opened:
                for member in self._wanted(opened, label):
                    self._take(opened, member, label, depth)
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
            raise FormatError(f"{label}: expected a whole zip file, but: {error}. Get it again.") from None

    def _wanted(self, opened: zipfile.ZipFile, label: str) -> list[zipfile.ZipInfo]:
        wanted = []
        for member in opened.infolist():
            path = PureWindowsPath(member.filename)  # knows both kinds of slash, and drives
            if path.anchor or ".." in path.parts:
                raise FormatError(
                    f"{label}: the member {member.filename!r} points outside its folder. Do not use this zip."
                )
            if not member.is_dir() and self._is_wanted(PureWindowsPath(label) / path):
                wanted.append(member)
                self._unpacked += member.file_size
            # zipfile stops at a member's declared size, so the declared sizes are a true bound.
            if max(self._unpacked, member.file_size) > self._limit:
                raise FormatError(
                    f"{label}: with {member.filename!r} it unpacks past the limit of "
                    f"{self._limit:,} bytes, which {self._entry.name} does not need. Do not use this zip."
                )
        return wanted

    def _is_wanted(self, path: PureWindowsPath) -> bool:
        if is_zip_name(path.name):
            return may_hold(self._entry, path.parts)
        return bool(self._entry.key(path.name)) and self._entry.takes(path.parts[:-1])

    def _take(self, opened: zipfile.ZipFile, member: zipfile.ZipInfo, label: str, depth: int) -> None:
        if member.compress_type not in _COMPRESSIONS:
            method = "Deflate64" if member.compress_type == 9 else f"method {member.compress_type}"
            raise FormatError(
                f"{label} is compressed with {method}, which Python cannot unpack. "
                "Unpack it with 7-Zip or your file manager, and give the folder instead."
            )
        name = PureWindowsPath(member.filename).name
        path = Path(tempfile.mkdtemp(dir=self._target, prefix="")) / name
        with opened.open(member) as packed, path.open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)
        if is_zip_name(name):
            self.unpack(path, f"{label}/{member.filename}", depth + 1)
            path.unlink()


def may_hold(entry: Entry, containers: tuple[str, ...]) -> bool:
    """Whether a zip is worth opening. One that names no period may hold any, and a year's holds no Weibull maps."""
    return entry.period is None or period_of(containers) in (None, entry.period, "monthly" if entry.month else None)


def is_zip_name(name: str) -> bool:
    return name.lower().endswith(".zip") and not name.startswith(".")
