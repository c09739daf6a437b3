"""Each piece of work, as ituatmos and as a peer does it."""

import compileall
import os
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

import ituatmos as ia

STATE = ("pressure", "temperature", "vapour_density")


class Folders(NamedTuple):
    data: Path
    era15: Path
    scratch: Path


def relative(ours: Any, theirs: Any) -> float:
    return float(np.max(np.abs(np.asarray(ours) / np.asarray(theirs) - 1)))


@dataclass
class Race:
    work: str
    against: str
    target: float | None
    ours: Callable[[], Any]
    peer: Callable[[], Any]
    tolerance: float
    difference: Callable[[Any, Any], float] = relative
    rounds: int = 9
    prepare: Callable[[], None] | None = None
    """Run before each turn, and not timed."""


def places(count: int) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(453)
    return random.uniform(-90, 90, count), random.uniform(-180, 180, count)


def columns(count: int) -> dict[str, np.ndarray]:
    """Hours stop at 18 and longitudes start at 0, since `Dataset.interp` knows nothing of cycles."""
    random, (lat, lon) = np.random.default_rng(835), places(count)
    return {"lat": lat, "lon": lon + 180, "month": random.integers(1, 13, count), "hour": random.uniform(0, 18, count)}


def peers() -> tuple[Any, Any, Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from astropy import units
        from itur import models
        from pycraf import atm
    return models, atm, units


def nwet(folders: Folders) -> Iterator[Race]:
    maps, (lat, lon), itur = ia.open_dataset("nwet", folders.data), places(10**6), peers()[0]
    yield Race(
        "1,000,000 points of `nwet` at 50 %",
        "`itur`",
        15,
        lambda: maps.itu.at(lat, lon, percent=50).wet_refractivity.values,
        lambda: itur.itu453.map_wet_term_radio_refractivity(lat, lon, 50).value,
        1e-9,
    )


def reference(folders: Folders) -> Iterator[Race]:
    itur, atm, units = peers()
    heights = np.random.default_rng(1).uniform(0, 80, 10**6)  # pycraf ends at 85 km.

    def ours() -> Any:
        air = ia.reference_atmosphere(heights)
        return air.temperature.values, air.pressure.values

    def by_itur() -> Any:
        itur.itu835.standard_water_vapour_density(heights)
        return itur.itu835.standard_temperature(heights).value, itur.itu835.standard_pressure(heights).value

    def by_pycraf() -> Any:
        air = atm.profile_standard(heights * units.km)
        return air.temperature.value, air.pressure.value

    work = "Global atmosphere at 1,000,000 heights"
    yield Race(work, "`itur`", 3, ours, by_itur, 1e-9)
    # pycraf follows P.835-5, which takes the heights as geopotential: 17 % in pressure at 80 km.
    yield Race(work, "`pycraf`", 3, ours, by_pycraf, 0.02, lambda a, b: relative(a[0], b[0]))


def era15_columns(folders: Folders) -> Iterator[Race]:
    asked = columns(50_000)
    loaded = ia.open_dataset("era15", folders.era15).load()
    labelled = {name: xr.DataArray(values, dims="point") for name, values in asked.items()}

    def values(found: xr.Dataset) -> Any:
        return [found[name].transpose("point", "level").values for name in STATE]

    def ours() -> Any:
        return values(ia.open_dataset("era15", folders.era15).itu.at(**asked))

    work = "50,000 ERA15 columns, from the files"
    yield Race(work, "`Dataset.interp`, loaded", 3, ours, lambda: values(loaded.interp(labelled)), 1e-6)
    in_order = loaded.sortby("lat")
    against = "the same, sorted beforehand"
    yield Race(work, against, None, ours, lambda: values(in_order.interp(labelled, assume_sorted=True)), 1e-6)


def era15_site(folders: Folders) -> Iterator[Race]:
    def whole() -> Any:
        files = {path.stem: np.fromfile(path, ">f4") for path in folders.era15.glob("*.bin")}
        return [files[f"temp_{hour:02d}"].reshape(121, 241, 32, 12)[30, 6].T for hour in (0, 6, 12, 18)]

    def site(lat: float, lon: float) -> Any:
        found = ia.open_dataset("era15", folders.era15).itu.at(lat, lon)
        return {name: values.values for name, values in found.data_vars.items()}

    def at_a_node(_: Any, theirs: Any) -> float:
        return relative(site(45, 9)["temperature"].swapaxes(0, 1), theirs)

    def drop_from_page_cache() -> None:
        for path in folders.era15.glob("*.bin"):
            with path.open("rb") as file:
                os.fsync(file.fileno())
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)

    work = "One ERA15 site, from opening to the values"
    race = Race(work, "`np.fromfile`", 20, lambda: site(45.2, 9.2), whole, 0, at_a_node, rounds=21)
    yield race
    if hasattr(os, "posix_fadvise"):
        yield replace(race, work="The same, not in the page cache", target=None, rounds=9, prepare=drop_from_page_cache)


def slant_path(folders: Folders) -> Iterator[Race]:
    itur, atm, units = peers()
    yield Race(
        "One exact slant path",
        "`itur`",
        25,
        lambda: ia.slant_path("global", 28, 30).attenuation.item(),
        lambda: itur.itu676.gaseous_attenuation_slant_path(28, 30, 7.5, 1013.25, 288.15, mode="exact").value,
        0.011,  # itur misses ITU's example by 1.0 %.
    )
    frequency = np.linspace(1, 350, 100)

    def by_pycraf() -> Any:
        layers = atm.atm_layers(frequency * units.GHz, atm.profile_standard)
        return atm.atten_slant_annex1(30 * units.deg, 0 * units.km, layers, do_tebb=False)[0].value

    yield Race(
        "The same at 100 frequencies",
        "`pycraf`",
        3,
        lambda: ia.slant_path("global", frequency, 30).attenuation.values,
        by_pycraf,
        0.15,  # pycraf has the lines of P.676-11, and misses ITU's example by 5 %.
    )


def global_map(folders: Folders) -> Iterator[Race]:
    air = ia.open_dataset("era15", folders.era15).itu.at(month=7, hour=12)
    yield Race(
        'Global attenuation map, `"fast"`',
        '`"exact"`',
        10,
        lambda: ia.slant_path(air, 30, 30, method="fast").attenuation.values,
        lambda: ia.slant_path(air, 30, 30).attenuation.values,
        1e-3,
        rounds=5,
    )


def stations(folders: Folders) -> Iterator[Race]:
    lines = [line for path in sorted(folders.data.rglob("*.std")) for line in path.read_text().splitlines()]
    rows = [line.replace("2  .00", "290.00") for line in lines if len(line) > 40]
    clean = folders.scratch / "clean-rows.txt"
    clean.write_text("\n".join(rows))

    def largest_change(ours: xr.Dataset, theirs: np.ndarray) -> float:
        pressure = ours.pressure.values.reshape(-1, 33)
        pressure = pressure[np.isfinite(pressure).any(axis=1)].ravel()
        return float(np.nanmax(np.abs(pressure - theirs[:, 0])))

    yield Race(
        "Opening the 354 real stations",
        "`np.loadtxt`",
        1 / 3,
        lambda: ia.open_dataset("dst-std", folders.data / "dst-std", errors="ignore").load(),
        lambda: np.loadtxt(clean),
        0,
        largest_change,
    )


def importing(folders: Folders) -> Iterator[Race]:
    compileall.compile_dir(Path(ia.__file__).parent, quiet=1)  # as pip does, and has done for xarray

    def run(module: str) -> int:
        return subprocess.run([sys.executable, "-c", f"import {module}"], check=True).returncode

    yield Race(
        "`import ituatmos`",
        "`import xarray`",
        1 / 1.2,
        lambda: run("ituatmos"),
        lambda: run("xarray"),
        0,
        lambda ours, theirs: ours + theirs,
        rounds=21,
    )


RACES = (nwet, reference, era15_columns, era15_site, slant_path, global_map, stations, importing)
