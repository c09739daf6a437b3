import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx

import ituatmos as ia
from ituatmos import gjb1655 as gjb


def test_humidity_by_hand():
    water = (1 + 1e-4 * (7.2 + 1000 * (0.0032 + 5.9e-6 * 400))) * 6.1121 * np.exp((18.678 - 20 / 234.5) * 20 / 277.14)
    ice = (1 + 1e-4 * (2.2 + 1000 * (0.00382 + 6.4e-6 * 400))) * 6.1115 * np.exp((23.036 + 20 / 333.7) * -20 / 259.82)
    assert gjb.vapour_pressure_from_relative_humidity(50, [293.15, 253.15], 1000) == approx([water / 2, ice / 2])
    assert gjb.vapour_pressure_from_dewpoint(273.15, 293.15, 1000) == approx(6.1121 * (1 + 1e-4 * 12.76))
    assert gjb.vapour_pressure_from_vapour_density(10, 216.7) == approx(10)


def test_gravity_and_thickness():
    assert gjb.gravity_from_latitude([45, 0], [0, 1]) == approx([9.784, 9.784 * (1 - 0.00266 - 0.00028)])
    assert gjb.thickness_from_pressure(1000, 500, 260, 7.5) == approx(0.287054 / 9.784 * 260 * 1.00378 * np.log(2))


def test_models_by_hand():
    assert gjb.refractivity_from_linear_model(1.5, 320, 1) == 300
    assert np.isnan(gjb.refractivity_from_linear_model(10, 315))
    assert gjb.refractivity_from_linear_model(1, 320, region="china") == approx(280.6)
    assert gjb.refractivity_from_exponential_model(11, 300, 1) == approx(300 * np.exp(-1.361))
    assert gjb.sea_level_refractivity_from_surface(300, 1, region="china") == approx(300 * np.exp(0.1404))
    worldwide = gjb.refractivity_from_piecewise_model([0.5, 1, 2, 5.5, 9, 19], 320, 1)
    assert_allclose(worldwide, [np.nan, 320, 280, np.sqrt(280 * 105), 105, 105 * np.exp(-1.424)])
    china = gjb.refractivity_from_piecewise_model([2, 19], 339.4, region="china")
    assert china == approx([300 * np.exp(-0.1258), 105.6 * np.exp(-1.434)])
    assert gjb.hopfield_dry_top_from_temperature(283.15) == approx(41.6232)
    hopfield = gjb.refractivity_from_hopfield_model([5.5, 22, 50], 256, 32, dry_top=44)
    assert hopfield == approx([256 * (7 / 8) ** 4 + 2, 16, 0])


def test_models_end_at_60_km():
    with pytest.raises(ValueError, match="60 km"):
        gjb.refractivity_from_exponential_model(61, 315)


def fitted(altitude, refractivity, model):
    column = xr.Dataset({"refractivity": ("altitude", refractivity)}, {"altitude": altitude})
    return {name: value.item() for name, value in column.itu.fit_refractivity(model).items()}


@given(st.floats(0, 3), st.floats(260, 400), st.floats(20, 70), st.floats(0.08, 0.2), st.floats(0.1, 0.18))
def test_fits_recover_their_parameters(base, surface, lapse, decay, upper):
    z = base + np.arange(0, 25, 0.25)
    common = {"base_altitude": base, "surface_refractivity": surface, "residual": 0}
    assert fitted(z[:5], surface - lapse * (z[:5] - base), "linear") == approx(common | {"lapse": lapse}, abs=1e-8)
    exponential = surface * np.exp(-decay * (z - base))
    assert fitted(z, exponential, "exponential") == approx(common | {"decay": decay}, abs=1e-8)
    middle = (surface - lapse) * np.exp(-decay * (z - base - 1))
    pieces = np.select([z <= base + 1, z <= 9], [surface - lapse * (z - base), middle], 103 * np.exp(-upper * (z - 9)))
    expected = {"lapse": lapse, "middle_decay": decay, "refractivity_9km": 103, "upper_decay": upper}
    assert fitted(z, pieces, "piecewise") == approx(common | expected, abs=1e-4)


def test_hopfield_fit_recovers_its_heights():
    z, temperature = np.arange(0.5, 30, 0.5), 260.0
    dry, wet = 270 * ((43 - z) / 42.5) ** 4, 20 * (np.maximum(9.7 - z, 0) / 9.2) ** 4
    vapour = wet / (3.75e5 / temperature**2 - 5.6 / temperature)
    column = ia.sounding(
        altitude=z,
        pressure=dry * temperature / 77.6,
        temperature=temperature,
        vapour_density=216.7 * vapour / temperature,
    )
    fit = column.itu.fit_refractivity("hopfield", suspect="keep")
    assert [fit.dry_top, fit.wet_top, fit.surface_wet_refractivity] == approx([43, 9.7, 20], rel=1e-9)


def test_a_noisy_fit_is_scipys_least_squares(peer):
    z = np.linspace(0, 16, 33)
    measured = 330 * np.exp(-0.14 * z) + np.random.default_rng(5).normal(0, 3, z.size)
    (expected,), _ = peer("scipy.optimize").curve_fit(lambda z, c: measured[0] * np.exp(-c * z), z, measured, [0.1])
    assert fitted(z, measured, "exponential")["decay"] == approx(expected, rel=1e-6)


def test_fits_run_over_a_dataset_and_give_nan_where_nothing_is_recorded(synthetic_network):
    fit = synthetic_network.itu.fit_refractivity("piecewise")
    assert fit.lapse.dims == ("station", "month", "hour")
    assert fit.upper_decay.count() == 24 + 24 + 11


def test_real_stations_have_the_standards_global_means(real_stations):
    assert real_stations.itu.fit_refractivity("exponential", suspect="keep").decay.mean() == approx(0.1361, abs=0.002)
    piecewise = real_stations.itu.fit_refractivity("piecewise", suspect="keep")
    assert piecewise.refractivity_9km.mean() == approx(105, abs=1)
    assert piecewise.lapse.where(abs(piecewise.lat) >= 45).mean() == approx(40, abs=1)
    assert real_stations.itu.fit_refractivity("piecewise").upper_decay.mean() == approx(0.1424, abs=0.002)


class TestThreeCases:
    def test_measured_profile_continued_to_60_km(self, table_2):
        measured = table_2.itu.derive().refractivity.values
        for model, decay in (("piecewise", 0.1424), ("exponential", 0.1361)):
            found = ia.refractivity_profile(table_2, [0.25, 16, 60], model=model)
            expected = [np.sqrt(measured[0] * measured[1]), measured[-1], measured[-1] * np.exp(-44 * decay)]
            assert_allclose(found.refractivity, expected)
            assert found.origin.values.tolist() == [0, 0, 1]

    def test_heights_with_other_labels_are_refused(self, synthetic_network):
        heights = xr.DataArray([1, 2, 3], coords={"station": synthetic_network.station.values[::-1]})
        with pytest.raises(ValueError, match="align"):
            ia.refractivity_profile(synthetic_network, heights)

    def test_surface_values_only(self):
        surface = ia.sounding(pressure=900, temperature=280, vapour_density=0, surface_altitude=1)
        base = 77.6 * 900 / 280
        linear = ia.refractivity_profile(surface, [0, 1.5, 3], model="linear")
        assert_allclose(linear.refractivity, [np.nan, base - 20, np.nan])
        assert ia.refractivity_profile(surface.isel(level=0), 9).refractivity == approx(105)
        top = 40.136 + 0.14872 * 6.85
        hopfield = ia.refractivity_profile(surface, 10, model="hopfield")
        assert hopfield.refractivity == approx(base * ((top - 10) / (top - 1)) ** 4)

    def test_no_measurements(self):
        assert ia.refractivity_profile().refractivity.sel(altitude=[0, 1, 9]).values == approx([315, 275, 105])
        china = ia.refractivity_profile(altitude=5, model="exponential", region="china", surface_altitude=[0, 2])
        assert_allclose(china.refractivity, [338.5 * np.exp(-5 * 0.1404)] * 2)
        assert ia.refractivity_profile(altitude=0, model="hopfield").refractivity == approx(317.72, abs=0.01)
