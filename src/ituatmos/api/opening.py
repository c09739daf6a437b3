"""Datasets by name: listing, fetching and opening them."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypedDict, Unpack

import pandas as pd
import xarray as xr

from ituatmos.api.xarray_backend import ItuAtmosBackend
from ituatmos.catalog import cache, search
from ituatmos.catalog.entries import SYNTHETIC_MARKER, Entry, checksums, entries, lookup, part_of
from ituatmos.catalog.search import Files, NoFilesError
from ituatmos.core.errors import DataNotFoundError, ItuAtmosError, warn
from ituatmos.core.progress import note
from ituatmos.core.types import Chunks, Errors, Heights, P453Edition, PathLike, Phase, Stations, Suspect
from ituatmos.readers.completeness import shortfall
from ituatmos.readers.dispatch import read_files

if TYPE_CHECKING:
    from ituatmos.catalog.acquire import Aim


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
    """List the datasets of the catalogue, and say which of them are in the cache.

    Returns
    -------
    pandas.DataFrame
        One row per dataset, indexed by its name. `size_mb` is the size of its files in MB. `available` says whether it
        opens without a download, and `whole` whether the cache has all of it and not only a part. For a dataset that
        comes in periods, both are about the year. `note` says which readers have not been run on ITU's own files. The
        other columns are `title`, `edition`, `credit`, `terms`, `reader` and `sources`.

    Examples
    --------
    >>> ia.datasets().loc["era15-sample", ["edition", "available", "whole"]].tolist()
    ['ITU-R P.835-6 Annex 3', True, True]
    """
    columns = ("title", "edition", "size_mb", "credit", "terms", "reader")
    rows = {}
    for name, entry in entries().items():
        available = cache.is_warm(entry)
        rows[name] = {column: getattr(entry, column) for column in columns} | {
            "available": available,
            "sources": [source.address for source in entry.sources],
            "whole": available and _cached_shortfall(entry) is None,
            "note": entry.note,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("name")


def _cached_shortfall(entry: Entry) -> str | None:
    try:
        return shortfall(entry, search.find(entry, cache.folder(entry)))
    except ItuAtmosError as error:
        return str(error)


def fetch(
    name: str, *, source: PathLike | None = None, force: bool = False, month: int | None = None, weibull: bool = False
) -> Path:
    """Make sure that a dataset is in the cache, and return its folder.

    If the cache has only a part of the dataset, the rest is downloaded. Should that fail, the part stays and a note
    says so. The environment variable `ITUATMOS_DATA_DIR` moves the cache, and `ITUATMOS_MIRROR` replaces the sources.

    Parameters
    ----------
    name : str
        A name from `datasets`.
    source : str or path, optional
        A zip or folder that you got by hand, to take in instead of downloading. Its files are copied, and are added to
        those in the cache if they belong to the same copy of the dataset.
    force : bool, default False
        Download again, or with `source` replace what the cache has.
    month : int, optional
        1 to 12. Fetch that month of `surface-climate` or `era5-profiles` instead of the year.
    weibull : bool, default False
        Fetch the Weibull maps of `surface-climate` instead of the year's other maps.

    Returns
    -------
    pathlib.Path
        The dataset's folder in the cache.

    Raises
    ------
    DownloadError
        If no source delivers, or if the files of `source` do not belong with those in the cache.
    FormatError
        If the files of `source` cannot be read. The cache is left as it was.

    Examples
    --------
    >>> (ia.fetch("era15-sample") / "table4.txt").exists()
    True
    >>> ia.fetch("era15", source="R-REC-P.835-6-201712-S!!ZIP-E.zip")  # doctest: +SKIP
    """
    entry = part_of(lookup(name), month, weibull)
    if source is not None:
        return _take_in_periods(entry, source, force)
    if entry.shipped:
        return cache.folder(entry)
    if force:
        doubts = _download(entry, "refresh")
    elif cache.is_warm(entry):
        doubts = _complete(entry)
    else:
        doubts = _download(entry, "fill")
    for doubt in doubts:
        warn(doubt)
    return cache.folder(entry)


class _Check:
    """Reads files on their way into the cache, and remembers the doubts about the last that it read."""

    def __init__(self, entry: Entry) -> None:
        self._entry = entry
        self.doubts: list[str] = []

    def __call__(self, files: Files) -> list[str]:
        reading = read_files(self._entry, files)
        self.doubts = reading.doubts
        published = checksums(self._entry)
        for path, read in reading.deferred.items():
            if path.name not in published or cache.sha256(path) != published[path.name]:
                read()
        return reading.missing


def _take_in_periods(entry: Entry, source: PathLike, force: bool) -> Path:
    """Whichever of the entry's periods the source holds."""
    from ituatmos.catalog.acquire import take_in

    folders, absence = [], None
    for part in (entry, *entry.parts.values()):
        check = _Check(part)
        try:
            take_in(part, source, check, force)
        except NoFilesError as error:
            absence = absence or error
            continue
        folders.append(cache.folder(part))
        for doubt in check.doubts:
            warn(doubt)
    if absence and not folders:
        raise absence
    return folders[0]


def _download(entry: Entry, aim: Aim) -> list[str]:
    """Returns the doubts about what arrived."""
    from ituatmos.catalog.acquire import acquire

    check = _Check(entry)
    acquire(entry, check, aim)
    return check.doubts


def _complete(entry: Entry) -> list[str]:
    """Download what the cache lacks. A folder that was filled by hand, or with synthetic files, is left alone."""
    recorded = cache.manifest(cache.folder(entry)).get("files", {})
    if not recorded or SYNTHETIC_MARKER in map(str.lower, recorded) or not (lack := _cached_shortfall(entry)):
        return []
    try:
        return _download(entry, "complete")
    except ItuAtmosError as error:
        note(f"The cache keeps its part of {entry.name} ({lack}), as the rest could not be added.\n{error}")
        return []


def open_dataset(
    name: str, path: PathLike | None = None, *, chunks: Chunks | None = None, **options: Unpack[OpeningOptions]
) -> xr.Dataset:
    """Open a dataset of the catalogue, from the cache or from your own copy of its files.

    A dataset that is not in the cache is downloaded first. The large ones open lazily, and read only what you ask for.

    Parameters
    ----------
    name : str
        A name from `datasets`.
    path : str or path, optional
        A folder or zip with the dataset's files, or a NetCDF file that `ituatmos convert` wrote of this dataset.
        `dst-std` also takes one station's file. By default the cache is used.
    chunks : int, dict or "auto", optional
        Makes dask arrays, as in `xarray.open_dataset`. An empty dict gives chunks that suit the files.
    month : int, optional
        1 to 12. Opens that month of `surface-climate` or `era5-profiles` instead of the year.
    weibull : bool, default False
        `surface-climate` has the Weibull maps if they are at hand. True insists on them, and fetches them at need.
    stations : str, int or a list of them, optional
        For `dst-std`, the WMO codes to read. By default all are read.
    heights : {"sea-level", "ground"}, default "sea-level"
        For `dst-std`, what the files' Z is measured from. "ground" adds each station's altitude to it.
    phase : {"water", "ice", "auto"}, default "water"
        For `dst-std`, what the relative humidity is taken over when it is turned into vapour density.
    edition : {14, 12}, default 14
        For `dst-std`, the edition of P.453 that is used for that.
    errors : {"warn", "raise", "ignore"}, default "warn"
        For `dst-std`, what happens besides the masking of damaged rows. "warn" is silent about the known damage in
        the published files, unless you ask for those stations. "raise" refuses any damage.
    suspect : {"keep", "repair", "mask"}, default "keep"
        For `dst-std`, what to do with the upper levels that have fill values averaged in. "keep" gives ITU's figures
        as recorded. Computations repair those levels unless you tell them otherwise.

    Returns
    -------
    xarray.Dataset
        Heights are in km, pressures in hPa, temperatures in K and vapour densities in g/m³. Look up a place with
        `itu.at`, which knows that longitudes wrap around.

    Raises
    ------
    DownloadError
        If the dataset is not in the cache and no source delivers it.
    DataNotFoundError
        If `path` lacks files that are needed.
    FormatError
        If a file is not what its format prescribes, or is a NetCDF file of another dataset.

    Examples
    --------
    >>> milan = ia.open_dataset("era15-sample").squeeze()
    >>> milan.sizes["level"], milan.altitude.values[0].round(3).item()
    (32, 0.665)
    >>> ia.open_dataset("median-refractivity").itu.at(45, 9).delta_n.item()  # doctest: +SKIP
    40.855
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
    part = part_of(whole, month)
    for needed in [part_of(whole, month, weibull=True), part] if weibull else [part]:
        if not needed.shipped and not cache.is_warm(needed):
            _download(needed, "fill")
    return cache.folder(part)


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
    if search.is_netcdf(root):
        return []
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
