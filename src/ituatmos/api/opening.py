"""Datasets by name: listing, fetching and opening them."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple, TypedDict, Unpack

import pandas as pd
import xarray as xr

from ituatmos.api.xarray_backend import ItuAtmosBackend
from ituatmos.catalog import cache, search
from ituatmos.catalog.entries import Entry, checksums, entries, lookup, part_of
from ituatmos.catalog.search import Files
from ituatmos.core.errors import DataNotFoundError, warn
from ituatmos.core.types import Chunks, Errors, Heights, P453Edition, PathLike, Phase, Stations, Suspect
from ituatmos.readers.dispatch import read_files


class ReadingOptions(TypedDict, total=False):
    stations: Stations
    heights: Heights
    phase: Phase
    errors: Errors


class OpeningOptions(ReadingOptions, total=False):
    edition: P453Edition
    month: int | None
    weibull: bool
    suspect: Suspect


def datasets() -> pd.DataFrame:
    """The catalogue, one row per dataset. `available` says whether it opens without a download."""
    columns = ("title", "edition", "size_mb", "credit", "terms", "reader")
    rows = {
        name: {column: getattr(entry, column) for column in columns}
        | {"available": cache.is_warm(entry), "sources": [source.address for source in entry.sources]}
        for name, entry in entries().items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("name")


def fetch(
    name: str, *, source: PathLike | None = None, force: bool = False, month: int | None = None, weibull: bool = False
) -> Path:
    """Make sure that a dataset is in the cache, and return its folder.

    `source` is a zip or folder got by hand, to take in instead of downloading. `force` downloads again.
    `month` or `weibull` fetches that part of `surface-climate` instead of the year's.
    """
    entry = part_of(lookup(name), month, weibull)
    if source is not None and entry.parts:
        return _take_in_parts(entry, source)
    folder, doubts = _fetch(entry, source, force)
    for doubt in doubts:
        warn(doubt)
    return folder


def _take_in_parts(entry: Entry, source: PathLike) -> Path:
    """Whichever periods the source holds."""
    folders, absence = [], None
    for part in (entry, *entry.parts.values()):
        try:
            folders.append(_fetch(part, source)[0])
        except DataNotFoundError as error:
            absence = absence or error
    if absence and not folders:
        raise absence
    return folders[0]


def _fetch(entry: Entry, source: PathLike | None = None, force: bool = False) -> tuple[Path, list[str]]:
    """The folder, and the doubts about what was put there."""
    from ituatmos.catalog.acquire import acquire

    doubts: list[str] = []

    def check(files: Files) -> list[str]:
        reading = read_files(entry, files)
        doubts[:] = reading.doubts
        published = checksums(entry)
        for path, read in reading.deferred.items():
            if path.name not in published or cache.sha256(path) != published[path.name]:
                read()
        return reading.missing

    return acquire(entry, check, source, force), doubts


def open_dataset(
    name: str, path: PathLike | None = None, *, chunks: Chunks | None = None, **options: Unpack[OpeningOptions]
) -> xr.Dataset:
    """Open a dataset of the catalogue, from `path` (a folder or zip) or else from the cache, fetching at need.

    `chunks` is xarray's, and makes dask arrays. `dst-std` also takes one station's file as `path`, and:

    - `stations`: the WMO codes to read.
    - `heights`: "sea-level" (the default), or "ground" to add each station's altitude to Z.
    - `phase`, `edition`: those of P.453 that turn relative humidity into vapour density.
    - `errors`: what damaged rows do besides being masked: "warn" (the default), "raise" or "ignore".
    - `suspect`: "keep" (the default) gives ITU's figures as recorded; "repair" and "mask" are as in `to_altitude`.

    `surface-climate` takes `month`, for that month's maps instead of the year's. It has the Weibull maps if they are
    at hand; `weibull=True` insists on them, and fetches them at need.
    """
    root = _root(name, path, options.get("month"), options.get("weibull", False))
    dataset = xr.open_dataset(root, engine=ItuAtmosBackend, dataset=name, chunks=chunks, **options)
    if chunks is not None:
        # Finding a station must not compute anything.
        dataset = dataset.assign_coords({key: coord.variable.compute() for key, coord in dataset.coords.items()})
    return dataset


def _root(name: str, path: PathLike | None, month: int | None = None, weibull: bool = False) -> Path:
    whole = lookup(name)
    if path is not None:
        return search.existing(path)
    if weibull:
        _fetch(part_of(whole, month, weibull=True))
    return _fetch(part_of(whole, month))[0]


class _Kept(NamedTuple):
    dataset: xr.Dataset
    watched: list[str]
    stamps: list[tuple[int, ...] | None]


_MOST_KEPT = 24
_MOST_WATCHED_MAPS = 8
_kept: dict[tuple[object, ...], _Kept] = {}


def kept_open(
    name: str, path: PathLike | None = None, *, month: int | None = None, weibull: bool = False
) -> xr.Dataset:
    """For the package's own look-ups: the same Dataset until its files change. The caller must not change it."""
    key = (name, cache.root() if path is None else Path(path).expanduser().absolute(), path is None, month, weibull)
    kept = _kept.pop(key, None)
    if kept is None or _stamps(kept.watched) != kept.stamps:
        kept = _open_to_keep(name, path, month, weibull)
    _kept[key] = kept
    for oldest in list(_kept)[:-_MOST_KEPT]:
        _kept.pop(oldest, None)
    return kept.dataset


def _open_to_keep(name: str, path: PathLike | None, month: int | None, weibull: bool) -> _Kept:
    whole = lookup(name)
    root = _root(name, path, month, weibull)
    files = _files_under(part_of(whole, month), root)
    paths = {root, *(file.parent for file in files)}
    if path is None and month is None and "weibull" in whole.parts:
        paths.add(cache.folder(whole.parts["weibull"]))
    # A lazy map checks its own file at every read, so a hundred need no watching if their values are not held.
    holds_values = not (whole.maps.get("lazy") and (whole.parts or len(files) > _MOST_WATCHED_MAPS))
    if holds_values:
        paths.update(files)
    watched = [str(each) for each in paths]
    stamps = _stamps(watched)
    dataset = xr.open_dataset(
        root, engine=ItuAtmosBackend, dataset=name, month=month, weibull=weibull, cache=holds_values
    )
    return _Kept(dataset, watched, stamps)


def _files_under(entry: Entry, root: Path) -> list[Path]:
    """Empty where there are none, which opening then explains."""
    try:
        return list(search.find(entry, root).values())
    except DataNotFoundError:
        return []


def _stamps(paths: list[str]) -> list[tuple[int, ...] | None]:
    stamps: list[tuple[int, ...] | None] = []
    for path in paths:
        try:
            status = os.stat(path)  # noqa: PTH116 - pathlib would double the time
        except OSError:
            stamps.append(None)
        else:
            stamps.append((status.st_ino, status.st_size, status.st_mtime_ns))
    return stamps
