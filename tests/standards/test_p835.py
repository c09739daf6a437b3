import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from pytest import approx

import ituatmos as ia
from ituatmos import p835

FORMULAS = (p835.pressure_from_altitude, p835.temperature_from_altitude, p835.vapour_density_from_altitude)


def test_published_points():
    assert p835.temperature_from_altitude(12, "mid-latitude-summer") == approx(222.15604, abs=1e-9)
    assert p835.pressure_from_altitude(85.99998) == approx(3.734e-3, abs=5e-7)
    assert p835.pressure_from_altitude(90) == approx(1.835997e-3, abs=5e-10)
    assert [formula(0) for formula in FORMULAS] == [1013.25, 288.15, 7.5]
    assert p835.altitude_from_geopotential_height(84.852) == approx(85.99995, abs=5e-6)
    assert p835.geopotential_height_from_altitude(11.019) == approx(11, abs=1e-4)


def test_top_layer_of_itus_workbook():
    found = [formula(99.95685155939651) for formula in FORMULAS]
    assert_allclose(found, [0.0003224699088496863, 194.99808538009387, 7.167170806986861e-10], rtol=1e-11)


@pytest.mark.parametrize("model", p835.MODELS)
def test_pressure_falls_and_never_jumps(model):
    assert (np.diff(p835.pressure_from_altitude(np.linspace(-0.5, 100, 5000), model)) < 0).all()
    for joint in (10, 72):
        below, above = p835.pressure_from_altitude([joint, joint + 1e-9], model)
        assert above == approx(below, rel=1e-9)


def test_vapour_floor():
    air = ia.reference_atmosphere([22, 24, 60, 100]).itu.derive()
    ratio = (air.vapour_pressure / air.pressure).values
    assert air.vapour_density[0] == approx(7.5 * np.exp(-11))
    assert_allclose(ratio[1:], 2e-6)


def test_dry_density():
    assert p835.dry_density_from_altitude([0, 6]) == approx([1.225, 1.225 / np.e], rel=1e-6)


@pytest.mark.parametrize("model", p835.MODELS)
@pytest.mark.parametrize("formula", FORMULAS)
def test_nan_gives_nan_and_150_km_is_refused(formula, model):
    assert np.isnan(formula([np.nan, 5], model)).tolist() == [True, False]
    with pytest.raises(ValueError, match="100 km"):
        formula(150, model)


@pytest.mark.parametrize(
    ("lat", "month", "surface_temperature"),
    [
        (-35, 1, 294.9838),
        (-35, 7, 272.7241),
        (21.99, 1, 300.4222),
        (22, 3, 272.7241),
        (45, 4, 294.9838),
        (45.01, 9, 286.8374),
        (90, 10, 257.4345),
        (-90, 10, 286.8374),
    ],
)
def test_bands_and_seasons(lat, month, surface_temperature):
    assert ia.reference_atmosphere(0, lat=lat, month=month).temperature == surface_temperature


def test_arguments_broadcast():
    found = p835.temperature_from_altitude([[0], [5], [12]], lat=[0, 30, 60, np.nan], season="summer")
    assert found.shape == (3, 4)
    assert found[2, 1] == approx(222.15604)
    assert np.isnan(found[:, 3]).all()
    air = ia.reference_atmosphere(lat=xr.DataArray([30, 60], dims="site"), month=xr.DataArray([1, 7], dims="month"))
    assert air.temperature.sizes == {"site": 2, "month": 2, "altitude": 281}
    assert air.temperature.sel(month=7, altitude=0).values.tolist() == [294.9838, 286.8374]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lat": 50}, "month or season"),
        ({"lat": 200, "month": 1}, "lat"),
        ({"lat": 50, "month": 13}, "month"),
        ({"month": 1}, "lat"),
        ({"lat": 5, "model": "global"}, "not both"),
        ({"model": "tropical"}, "low-latitude"),
        ({"edition": 5}, "6, 7"),
    ],
)
def test_bad_choices(options, message):
    with pytest.raises(ValueError, match=message):
        ia.reference_atmosphere(**options)


def test_the_editions_differ_where_the_texts_do():
    six, seven = (ia.reference_atmosphere(70, "mid-latitude-summer", edition=edition) for edition in (6, 7))
    assert six.temperature == approx(275 + 20 * (1 - np.exp(17 * 0.06)))
    assert seven.temperature == approx(275 + 111.57755 * (1 - np.exp(17 * 0.0237)))
    assert (six.attrs["p835_edition"], seven.attrs["p835_edition"]) == (6, 7)
    assert ia.reference_atmosphere(0, lat=30, month=7, edition=7).temperature == approx((300.4222 + 294.9838) / 2)


def test_edition_7_agrees_with_the_p835_package(peer):
    other = peer("p835")
    heights = np.arange(0, 100.01, 0.25)
    seasonal = (other.interpolated_pressure, other.interpolated_temperature, other.interpolated_water_vapour)
    for lat in (0, 15, 22, -37.5, 45, 52, 60, -80):
        for name, season in (("summer", other.Season.SUMMER), ("winter", other.Season.WINTER)):
            for ours, theirs in zip(FORMULAS, seasonal, strict=True):
                expected = [theirs(height, lat, season) for height in heights]
                assert_allclose(ours(heights, lat=lat, season=name, edition=7), expected, rtol=1e-12)
    heights = heights[heights != 86]  # which that package refuses
    worldwide = (other.global_pressure, other.global_temperature, other.global_water_vapour_density)
    for ours, theirs in zip(FORMULAS, worldwide, strict=True):
        assert_allclose(ours(heights, edition=7), [theirs(height) for height in heights], rtol=1e-11)
