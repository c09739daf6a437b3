import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from ituatmos import p453


def test_vapour_pressure_and_wet_term():
    vapour = p453.vapour_pressure_from_relative_humidity(90, 293.15, 1013)
    assert vapour == approx(21.13346, abs=5e-6)
    assert p453.wet_refractivity_from_vapour_pressure(vapour, 293.15) == approx(97.4, abs=0.05)


@pytest.mark.parametrize(("edition", "factor", "density"), [(14, 1.00420, 4.344460), (12, 1.00107, 4.331787)])
def test_editions(edition, factor, density):
    assert p453.enhancement_factor_from_temperature(293.15, 1013.25, edition=edition) == approx(factor, abs=5e-6)
    found = p453.vapour_density_from_relative_humidity(86.4, 273.62, 1016.905, edition=edition)
    assert found == approx(density, abs=5e-7)


@pytest.mark.parametrize(
    ("phase", "temperature", "iapws"), [("water", 293.15, 23.393), ("water", 313.15, 73.851), ("ice", 253.15, 1.0324)]
)
def test_saturation_without_enhancement_is_that_of_the_steam_tables(phase, temperature, iapws):
    enhanced = p453.saturation_pressure_from_temperature(temperature, 1000, phase=phase)
    pure = enhanced / p453.enhancement_factor_from_temperature(temperature, 1000, phase=phase)
    assert pure == approx(iapws, rel=5e-4)


@pytest.mark.parametrize(("edition", "b", "c"), [(14, 0.0383, 6.4e-6), (12, 0.00382, 6.4e-7)])
def test_enhancement_over_ice(edition, b, c):
    found = p453.enhancement_factor_from_temperature(243.15, 800, phase="ice", edition=edition)
    assert found == approx(1 + 1e-4 * (2.2 + 800 * (b + c * 900)), rel=1e-12)


def test_auto_is_ice_below_freezing_only():
    water, ice, auto = (
        p453.saturation_pressure_from_temperature([250, 280], 900, phase=phase) for phase in ("water", "ice", "auto")
    )
    assert auto.tolist() == [ice[0], water[1]]
    assert ice[0] < water[0]


@given(st.floats(0, 100), st.floats(180, 320), st.floats(150, 1100), st.sampled_from(["water", "ice", "auto"]))
def test_humidity_converts_both_ways(humidity, temperature, pressure, phase):
    density = p453.vapour_density_from_relative_humidity(humidity, temperature, pressure, phase=phase)
    assert p453.relative_humidity_from_vapour_density(density, temperature, pressure, phase=phase) == approx(humidity)


def test_refractivity_of_the_first_layer_in_itus_workbook():
    vapour, temperature, pressure = 9.972628219249202, 288.14967500000256, 1013.2439934445522
    total = p453.refractivity_from_vapour_pressure(vapour, temperature, pressure)
    dry = p453.dry_refractivity_from_dry_pressure(pressure - vapour, temperature)
    assert p453.refractive_index_from_refractivity(total) == approx(1.000317717988766, abs=1e-15)
    assert dry + p453.wet_refractivity_from_vapour_pressure(vapour, temperature) == approx(total, rel=1e-14)
    two_terms = p453.refractivity_from_vapour_pressure(vapour, temperature, pressure, approximate=True)
    assert two_terms == approx(total, rel=2e-4)
    assert two_terms != total


def test_arrays_broadcast():
    humidity, temperature = np.array([[10], [50], [90]]), np.array([250, 270, 290, 300])
    found = p453.vapour_density_from_relative_humidity(humidity, temperature, 1000)
    assert found.shape == (3, 4)
    assert found[2, 1] == p453.vapour_density_from_relative_humidity(90, 270, 1000)


def test_dataarrays_broadcast_by_name_and_lose_their_old_unit():
    humidity = xr.DataArray([10, 90], coords={"a": ("a", [1, 2], {"units": "m"})}, attrs={"units": "%"})
    found = p453.vapour_pressure_from_relative_humidity(
        humidity, temperature=xr.DataArray([280, 293.15], dims="b"), pressure=1013
    )
    assert found.sel(a=2).isel(b=1) == approx(21.13346, abs=5e-6)
    assert (found.attrs, found.a.attrs) == ({}, {"units": "m"})


def test_nan_and_masked_values_give_nan():
    masked = np.ma.array([280.0, -999.0, np.nan], mask=[False, True, False])
    assert np.isnan(p453.saturation_pressure_from_temperature(masked, 1000)).tolist() == [False, True, True]
    beside_dataarray = p453.saturation_pressure_from_temperature(masked, xr.DataArray([900, 900, 900]))
    assert beside_dataarray.isnull().values.tolist() == [False, True, True]


class Quantity(float):
    unit = "Pa"


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((50, 20, 1000), {}, "°C"),
        ((50, 290, 101325), {}, "Pa"),
        ((-1, 290, 1000), {}, "relative_humidity"),
        ((50, 290, Quantity(900)), {}, "carries a unit"),
        ((50, "warm", 1000), {}, "must be a number"),
        ((50, 290, 1000), {"edition": 13}, "14, 12"),
        ((50, 290, 1000), {"phase": "steam"}, "'water'"),
    ],
)
def test_bad_arguments(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        p453.vapour_pressure_from_relative_humidity(*arguments, **options)


def test_height_profile_and_reduction():
    assert p453.refractivity_from_altitude([0, 7.35]) == approx([315, 315 / np.e])
    assert p453.sea_level_refractivity_from_surface(100, 9.5, scale_height=9.5) == approx(100 * np.e)
    assert p453.delta_n_from_refractivity(315, 275) == 40
    assert p453.modified_refractivity_from_refractivity(300, 2) == 614


@pytest.mark.parametrize(
    ("gradient", "k"), [(0, 1), (-39.25, 4 / 3), (78.5, 2 / 3), (157, 0.5), (-157, np.inf), (-314, -1)]
)
def test_k_factor_of_the_textbook_gradients(gradient, k):
    assert p453.k_factor_from_gradient(gradient) == approx(k)


@given(st.floats(-150, 500))
def test_k_factor_makes_a_ray_straight_over_the_effective_earth(gradient):
    earth_curvature, ray_curvature = 157e-6, -gradient * 1e-6
    assert earth_curvature / p453.k_factor_from_gradient(gradient) == approx(earth_curvature - ray_curvature)


def test_k_factor_of_a_lazy_map_with_a_gap_and_a_duct():
    pytest.importorskip("dask")
    found = p453.k_factor_from_gradient(xr.DataArray([np.nan, -157, 0]).chunk(1))
    assert found.chunks
    np.testing.assert_array_equal(found, [np.nan, np.inf, 1])


def test_median_gradient_by_hand():
    # With -100 N-units/km, E0 is 2; with 10 %, (1/P0 - 1) is 9.
    assert p453.median_gradient_from_percent(10) == approx(-70 / 3 - 30)
    assert p453.median_gradient_from_percent(50, -200) == approx(-200)


def test_gradient_distribution_by_hand():
    # Ns = 332 and Med = -40 make B = 67, so that F is the distance from the median.
    below = 1 / (1 + ((99 / 67 + 1.6 * 67 / 120) * 120 / 67) ** 2)
    above = 1 - 1 / (1 + (9 / 67 + 1.6 * 67 / 120) * (100 / 67) ** 2.4)
    assert p453.percent_from_gradient([-139, -40, -31], -40, 332) == approx([100 * below, 50, 100 * above])


@given(st.floats(-110, -20), st.floats(280, 400))
def test_gradient_distribution_rises(median, surface):
    assert (np.diff(p453.percent_from_gradient(np.linspace(-299, 49, 50), median, surface)) > 0).all()


@pytest.mark.parametrize(
    "call",
    [
        lambda: p453.median_gradient_from_percent(10, -39),
        lambda: p453.median_gradient_from_percent(0),
        lambda: p453.percent_from_gradient(50, -40, 320),
        lambda: p453.percent_from_gradient(-100, -120, 320),
    ],
)
def test_ranges_of_validity(call):
    with pytest.raises(ValueError, match="must be"):
        call()
