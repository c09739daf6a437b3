"""The column from surface values against real air, and the figures that the manual gives for it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import ituatmos as ia

MANUAL = (Path(__file__).parents[2] / "docs" / "validation.md").read_text(encoding="utf-8").replace("\n", " ")
FREQUENCIES = [20, 22.235, 30, 50, 80, 225, 660]
IN_ANNEX_2 = xr.DataArray(FREQUENCIES[:-1], dims="frequency")
AIR = ["pressure", "temperature", "vapour_density"]


def error(found, true):
    return 100 * abs(found / true - 1)


def assert_in_the_manual(name, figures):
    """The row has the 90th percentile at each frequency."""
    cells = [f"{value:.{int(value < 9.95)}f}" for value in np.atleast_1d(figures.quantile(0.9, "case"))]
    assert f"| {name} | {' | '.join(cells)} |" in MANUAL


def surface_of(column):
    """With the true results, for a column whose lowest level is the surface."""
    foot, whole = column.isel(level=0, drop=True), column.itu.integrate(suspect="keep")
    path = ia.slant_path(column, FREQUENCIES, [30, 3], brightness=True, suspect="keep")
    found = {name: foot[name] for name in AIR} | {"surface_altitude": foot.altitude}
    found |= {name: whole[name] for name in ("integrated_water_vapour", "zenith_total_delay")}
    found |= {name: path[name] for name in ("attenuation", "brightness_temperature")}
    return xr.Dataset({name: values.reset_coords(drop=True) for name, values in found.items()})


def readings(cases, *names):
    return {name: cases[name] for name in (*AIR, *names)}


def modelled(cases, *names):
    column = ia.from_surface(**readings(cases, "surface_altitude", *names))
    return column, ia.slant_path(column, FREQUENCIES, [30, 3], brightness=True)


def annex_2(cases):
    return ia.approximate_attenuation(IN_ANNEX_2, 30, **readings(cases, "integrated_water_vapour")).attenuation


@pytest.fixture(scope="module")
def ascents(real):
    """Those whose humidity runs from the surface to 300 hPa."""
    cases = []
    for _, rows in pd.read_csv(real / "ascents" / "levels.csv", index_col="ascent").groupby("ascent"):
        column = ia.sounding(**rows, errors="ignore").dropna("level", subset=["pressure", "temperature"])
        humid = column.vapour_density.notnull()
        if humid[0] and column.pressure[humid].min() <= 300:
            cases.append(surface_of(column))
    return xr.concat(cases, "case")


def test_on_real_ascents(ascents, real_cache):
    assert ascents.sizes["case"] == 417
    column, path = modelled(ascents, "integrated_water_vapour")
    errors = error(path.attenuation, ascents.attenuation)
    assert errors.sel(frequency=30, elevation=30).quantile(0.9) <= 5
    assert errors.sel(frequency=30, elevation=3).quantile(0.9) <= 6

    true = ascents.sel(elevation=30)
    assert_in_the_manual("The model at 30°, %", errors.sel(elevation=30))
    assert_in_the_manual("The model at 3°, %", errors.sel(elevation=3))
    assert_in_the_manual("P.676 Annex 2 at 30°, %", error(annex_2(ascents), true.attenuation))
    without = modelled(ascents)[1].attenuation.sel(elevation=30)
    assert_in_the_manual("The model without the integrated vapour at 30°, %", error(without, true.attenuation))
    noise = abs(path.brightness_temperature.sel(elevation=30) - true.brightness_temperature)
    assert_in_the_manual("The model's sky noise at 30°, K", noise)
    delay = 1000 * abs(column.itu.integrate().zenith_total_delay - ascents.zenith_total_delay).quantile(0.9)
    assert f"zenith delay is within {delay:.1f} mm" in MANUAL


def test_on_the_radiosonde_means(real_stations, real_cache):
    stations = real_stations.itu.derive().stack(case=("station", "month", "hour"), create_index=False)
    has_surface_row = stations.vapour_density.isel(level=0).notnull().values
    cases = surface_of(stations.isel(case=has_surface_row))
    true = cases.attenuation.sel(elevation=30)
    path = modelled(cases, "integrated_water_vapour")[1]
    assert f"{cases.sizes['case']:,} radiosonde means" in MANUAL
    assert_in_the_manual("The model on the radiosonde means at 30°, %", error(path.attenuation.sel(elevation=30), true))
    assert_in_the_manual("P.676 Annex 2 on those means at 30°, %", error(annex_2(cases), true))


def test_against_annex_2_at_500_places_on_land(real_cache):
    random = np.random.default_rng(2145)
    lat, lon = np.degrees(np.arcsin(random.uniform(-1, 1, 2500))), random.uniform(-180, 180, 2500)
    on_land = np.flatnonzero(ia.ground_altitude(lat, lon) > 0.01)[:500]
    lat, lon = lat[on_land], lon[on_land]
    means = ia.open_dataset("surface-climate").itu.at(lat, lon, percent=1)
    values = {name: means[f"mean_{name}"] for name in (*AIR, "integrated_water_vapour")}
    errors = error(
        ia.slant_path(ia.profile("local", lat, lon), 30, 30).attenuation,
        ia.approximate_attenuation(30, 30, **values).attenuation,
    )
    assert errors.count() == 500
    assert errors.quantile(0.9) <= 3
    assert errors.max() <= 6
    assert f"within {errors.quantile(0.9):.1f} % at nine in ten, and within {errors.max():.1f} % at all" in MANUAL


def test_each_stations_annual_mean_without_its_own_data(real_stations, real_cache):
    whole = real_stations.vapour_density.notnull().any("level").all(["month", "hour"])
    stations = real_stations.isel(station=whole.values)
    true = ia.slant_path(stations, 30, 30, start="ground", method="fast").attenuation.mean(["month", "hour"])
    site = {name: xr.DataArray(stations[name].variable) for name in ("lat", "lon", "surface_altitude")}
    errors = error(ia.slant_path(ia.profile("local", **site), 30, 30).attenuation, true.values)
    figures = f"{errors.median():.1f} % off in the median, {errors.quantile(0.9):.0f} % at the 90th percentile"
    assert f"{errors.size} stations" in MANUAL
    assert f"{figures}, and {errors.max():.0f} % at worst" in MANUAL
