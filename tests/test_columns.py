"""Soundings, derived values, integrals and ducts."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from pytest import approx

import ituatmos as ia
from published import TABLE_4

METRES, PRESSURE, TEMPERATURE, DENSITY = TABLE_4.T
COLUMN = {"altitude": METRES / 1000, "pressure": PRESSURE, "temperature": TEMPERATURE, "vapour_density": DENSITY}


class TestSounding:
    def test_top_down_is_turned_over(self):
        xr.testing.assert_identical(ia.sounding(**{name: v[::-1] for name, v in COLUMN.items()}), ia.sounding(**COLUMN))

    def test_three_forms_of_humidity(self):
        air = {"pressure": 1013, "temperature": 293.15}
        density = 21.13346 * 216.7 / 293.15
        assert ia.sounding(**air, relative_humidity=90).vapour_density[0] == approx(density)
        assert ia.sounding(**air, dewpoint=293.15).vapour_density[0] == approx(density / 0.9)
        assert ia.sounding(**air, vapour_density=density).itu.derive().relative_humidity[0] == approx(90)

    def test_the_air_decides_the_phase_of_a_dewpoint(self):
        air = ia.sounding(pressure=1000, temperature=293.15, dewpoint=258.15, phase="auto").itu.derive()
        assert air.vapour_pressure[0] == approx(1.004 * 1.914, rel=1e-3)  # over supercooled water

    def test_hypsometric_heights_are_those_of_the_standard_atmosphere(self):
        air = ia.standard_atmosphere(np.arange(1, 12.1, 0.5))
        temperature = air.temperature.where(air.altitude != 5)
        column = ia.sounding(pressure=air.pressure, temperature=temperature, surface_altitude=1, lat=45)
        assert_allclose(column.altitude, air.altitude, atol=0.01)

    def test_gaps_in_the_heights_are_filled(self):
        heights = np.where(np.isin(np.arange(32), [0, 9, 10]), np.nan, COLUMN["altitude"])
        assert_allclose(ia.sounding(**COLUMN | {"altitude": heights}).altitude, COLUMN["altitude"], atol=0.003)

    def test_place_and_time_choose_the_continuation(self):
        column = ia.sounding(**COLUMN, lat=-45, time="2024-07-01")
        assert column.itu.to_altitude(100, join="step").temperature == 210

    @pytest.mark.parametrize(
        ("change", "message"),
        [
            ({"temperature": TEMPERATURE - 273.15}, "°C"),
            ({"pressure": PRESSURE * 100}, "looks like Pa"),
            ({"pressure": PRESSURE / 10}, "kPa"),
            ({"altitude": METRES}, "km, not m"),
            ({"altitude": None}, "surface_altitude"),
            ({"pressure": PRESSURE[::-1]}, "must fall"),
            ({"temperature": TEMPERATURE[1:]}, "each of the 32 levels"),
            ({"temperature": np.r_[9999, TEMPERATURE[1:]]}, "NaN"),
            ({"altitude": None, "surface_altitude": 1, "temperature": np.r_[np.nan, TEMPERATURE[1:]]}, "ground"),
            ({"altitude": None, "surface_altitude": 1, "pressure": np.r_[np.nan, PRESSURE[1:]]}, "ground"),
            ({"surface_altitude": 1.6}, "from sea level"),
            ({"relative_humidity": 50}, "one form"),
            ({"vapour_density": None, "relative_humidity": 0.5}, "fraction"),
            ({"vapour_density": None, "dewpoint": TEMPERATURE - 283}, "°C"),
            ({"vapour_density": None, "dewpoint": TEMPERATURE + 10}, "swapped"),
        ],
    )
    def test_mistakes_are_named(self, change, message):
        with pytest.raises(ValueError, match=message):
            ia.sounding(**COLUMN | change)


def test_derive_gives_the_first_layer_of_itus_workbook():
    air = ia.reference_atmosphere(5e-5).itu.derive()
    assert [air.vapour_pressure, air.dry_pressure] == approx([9.972628219249202, 1003.271365225303], rel=1e-12)
    assert air.refractivity == approx(317.717988766, rel=1e-11)
    assert air.modified_refractivity == approx(317.717988766 + 157 * 5e-5, rel=1e-11)
    assert air.refractivity.attrs["units"] == "1e-6"


def test_derive_returns_the_recorded_humidity(table_2):
    assert_allclose(table_2.drop_vars("relative_humidity").itu.derive().relative_humidity, table_2.relative_humidity)
    halved = table_2.assign(vapour_density=table_2.vapour_density / 2)
    assert_allclose(halved.itu.derive().relative_humidity, table_2.relative_humidity / 2)
    assert table_2.itu.derive(phase="ice").relative_humidity[20] > 1.5 * table_2.relative_humidity[20]


def test_derive_refuses_other_units(table_4):
    with pytest.raises(ValueError, match="kg m-3"):
        table_4.assign(vapour_density=table_4.vapour_density.assign_attrs(units="kg m-3")).itu.derive()


class TestIntegrate:
    def test_water_vapour_of_table_4(self, table_4):
        assert table_4.itu.integrate().integrated_water_vapour == approx(20.4, rel=0.01)
        gappy = table_4.assign(vapour_density=table_4.vapour_density.where(~table_4.level.isin([0, 5, 6, 20, 31])))
        assert gappy.itu.integrate().integrated_water_vapour == approx(20.4, rel=0.01)

    def test_the_global_atmosphere(self):
        figures = ia.reference_atmosphere().itu.integrate(start=[0, 2])
        assert_allclose(figures.integrated_water_vapour, [15, 15 / np.e], rtol=1e-4)
        assert figures.zenith_hydrostatic_delay[0] == approx(0.0022768 * 1013.25, rel=5e-4)
        zenith = ia.slant_path("global", 10, 90).excess_path
        assert figures.zenith_total_delay[0] == approx(zenith.item(), rel=1e-3)
        one_km_up = (77.6 * 898.763 + 5.9125 * (3.75e5 / 281.651 - 5.6)) / 281.651
        assert figures.gradient_1km[0] == approx(one_km_up - 317.7204, abs=0.002)

    def test_no_humidity_gives_no_water_vapour_figure(self):
        dry = ia.sounding(**COLUMN | {"vapour_density": None})
        assert dry.itu.to_altitude().itu.integrate().integrated_water_vapour.isnull()
        assert dry.itu.to_altitude().itu.fit_refractivity().decay.isnull()
        figures = dry.itu.integrate()
        assert figures.integrated_water_vapour.isnull()
        assert figures.zenith_hydrostatic_delay == approx(0.0022768 * 939.255, rel=1e-3)

    def test_saastamoinen_on_every_real_profile(self, real_stations):
        lowest = real_stations.pressure.max("level"), real_stations.altitude.min("level")
        expected = (
            0.0022768 * lowest[0] / (1 - 0.00266 * np.cos(np.radians(2 * real_stations.lat)) - 0.00028 * lowest[1])
        )
        error = real_stations.itu.integrate().zenith_hydrostatic_delay / expected - 1
        assert error.count() == 8284
        assert abs(error).max() < 0.005


def ducts_of(heights, modified, ground=0.0):
    """Isothermal air whose humidity is chosen to give this modified refractivity."""
    altitude = ground + np.array(heights)
    pressure = 1000 * np.exp(-altitude / 8.8)
    wet = np.array(modified) - 157 * altitude - 77.6 * pressure / 300
    density = wet * 216.7 / (3.75e5 / 300 - 5.6)
    found = ia.sounding(altitude=altitude, pressure=pressure, temperature=300, vapour_density=density).itu.ducts()
    return {name: value.item() for name, value in found.items() if value.notnull()}


class TestDucts:
    def test_surface_based(self):
        found = ducts_of([0, 0.05, 0.1, 0.5], [380, 365, 360, 410])
        assert found == approx({"surface_duct_strength": 20, "surface_duct_thickness": 0.1})

    def test_elevated_surface_counts_as_surface(self):
        found = ducts_of([0, 0.1, 0.2, 0.5], [380, 390, 370, 410])
        assert found == approx({"surface_duct_strength": 20, "surface_duct_thickness": 0.2})

    def test_elevated_with_heights_above_the_ground(self):
        found = ducts_of([0, 1, 1.1, 2], [440, 560, 530, 650], ground=0.5)
        expected = {"strength": 30, "base": 0.75, "thickness": 0.35, "max_m_height": 1}
        assert found == approx({f"elevated_duct_{name}": value for name, value in expected.items()})

    def test_without_humidity_on_the_ground_heights_still_count_from_it(self):
        assert ducts_of([0, 0.3, 0.5, 0.6, 1], [np.nan, 420, 440, 410, 470]) == {}
        found = ducts_of([0, 0.3, 0.5, 0.6, 1], [np.nan, 420, 440, 430, 470])
        assert [found["elevated_duct_base"], found["elevated_duct_max_m_height"]] == approx([0.4, 0.5])

    def test_both_kinds_and_the_stronger_of_two(self):
        found = ducts_of([0, 0.05, 0.5, 0.6, 1, 1.1, 2], [380, 375, 440, 435, 495, 480, 600])
        names = ("surface_duct_strength", "elevated_duct_strength", "elevated_duct_base")
        assert [found[name] for name in names] == approx([5, 15, 0.9])

    @pytest.mark.parametrize("model", ia.p835.MODELS)
    def test_reference_atmospheres_have_none(self, model):
        assert ia.reference_atmosphere(model=model).itu.ducts().to_dataarray().isnull().all()
