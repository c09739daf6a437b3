import re

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from pytest import approx

import ituatmos as ia

UNDEFINED_ABOVE_86KM = {"speed_of_sound", "dynamic_viscosity", "kinematic_viscosity", "thermal_conductivity"}


def test_sea_level_values_of_iso_2533():
    air = ia.standard_atmosphere(0)
    printed = {
        "pressure": 1013.25,
        "density": 1.2250,
        "gravity": 9.80665,
        "specific_weight": 12.013,
        "scale_height": 8.4345,
        "number_density": 2.5471e25,
        "mean_particle_speed": 458.94,
        "mean_free_path": 6.6328e-8,
        "collision_frequency": 6.9193e9,
        "speed_of_sound": 340.294,
        "dynamic_viscosity": 1.7894e-5,
        "kinematic_viscosity": 1.4607e-5,
        "thermal_conductivity": 0.025343,
        "density_ratio": 1,
    }
    assert {name: air[name].item() for name in printed} == approx(printed, rel=2e-5, abs=0)


def test_thermosphere_of_the_1976_tables():
    air = ia.standard_atmosphere([90, 110, 120, 500, 1000])
    assert_allclose(100 * air.pressure, [1.8359e-1, 7.1042e-3, 2.5382e-3, 3.0236e-7, 7.5138e-9], rtol=1e-4)
    assert_allclose(air.temperature, [186.87, 240, 360, 999.24, 1000], atol=0.005)
    assert air.molar_mass[-1] == approx(3.94, abs=0.005)
    assert {name for name in air if air[name].isnull().any()} == UNDEFINED_ABOVE_86KM


def test_pressure_and_density_fall_through_the_whole_range():
    air = ia.standard_atmosphere(np.linspace(-5, 1000, 20001))
    assert (air.pressure.diff("altitude") < 0).all()
    assert (air.density.diff("altitude") < 0).all()


def test_added_vapour_changes_only_the_total():
    dry, moist = ia.standard_atmosphere([0, 1]), ia.standard_atmosphere([0, 1], vapour_pressure=[10, 5])
    assert_allclose(moist.pressure - dry.pressure, [10, 5])
    assert {name for name in dry if not dry[name].equals(moist[name])} == {
        "pressure",
        "vapour_pressure",
        "vapour_density",
    }


def test_added_vapour_may_carry_its_unit():
    vapour = xr.DataArray([1, 0.5], dims="altitude", attrs={"units": "kPa"})
    assert_allclose(ia.standard_atmosphere([0, 1], vapour_pressure=vapour).vapour_pressure, [10, 5])


def test_range_and_nan():
    assert ia.standard_atmosphere(np.nan).to_dataarray().isnull().all()
    for altitude in (-5.1, 1001):
        with pytest.raises(ValueError, match="-5 to 1000 km"):
            ia.standard_atmosphere(altitude)


def test_against_ambiance(peer):
    heights = np.linspace(-5, 80, 341)
    ours, theirs = ia.standard_atmosphere(heights), peer("ambiance").Atmosphere(1000 * heights)
    renamed = {"gravity": "grav_accel", "scale_height": "pressure_scale_height", "geopotential_height": "H"}
    scale = {"pressure": 100, "scale_height": 1000, "geopotential_height": 1000}
    names = [name for name in ours if hasattr(theirs, renamed.get(name, name))]
    assert len(names) == 15
    for name in names:
        assert_allclose(scale.get(name, 1) * ours[name], getattr(theirs, renamed.get(name, name)), rtol=1e-4)


def test_upper_temperature_against_ussa1976(peer):
    heights = np.linspace(87, 1000, 200)
    theirs = peer("ussa1976").compute(z=1000 * heights, variables=["t"])
    assert_allclose(ia.standard_atmosphere(heights).temperature, theirs.t, rtol=1e-5)


class TestCalculatorAppendix:
    @pytest.fixture
    def appendix(self, real):
        path = real.parent / "specs" / "iso2533-calculator.zh.txt"
        if not path.exists():
            pytest.skip("the calculator's manual is not in specs/ beside ITUATMOS_TEST_DATA")
        lines = [line for line in path.read_text(encoding="utf-8").splitlines() if re.match(r"-?\d+\t\d\.\d{3} ", line)]
        table = np.array([line.replace(" ", "").split("\t") for line in lines], dtype=float)
        assert table.shape == (45, 10)
        return table[:, 0], table[:, 1:]

    @staticmethod
    def columns(altitude):
        air = ia.standard_atmosphere(altitude)
        ratios = air.density_ratio, air.pressure_ratio, air.temperature_ratio
        state = air.temperature, 100 * air.pressure, air.density, air.speed_of_sound
        return np.column_stack([*ratios, *state, 1e6 * air.dynamic_viscosity, air.kinematic_viscosity])

    def test_at_its_stated_heights_it_agrees_as_closely_as_ambiance_does(self, appendix):
        heights, printed = appendix
        assert (np.abs(self.columns(heights) / printed - 1) <= [7e-4] * 8 + [4e-3]).all()

    def test_with_its_own_earth_radius_every_printed_digit_agrees(self, appendix):
        """The appendix was computed with 6369 km, where its text and ISO 2533 have 6356.766 km."""
        heights, printed = appendix
        shift = ia.iso2533.altitude_from_geopotential_height(heights * 6369 / (6369 + heights)) - heights
        slope = (self.columns(heights) - self.columns(heights - 0.001)) / 0.001  # A step up would pass 86 km.
        digits = np.array([5, 5, 4, 4, 4, 4, 4, 4, 3])  # It pads the others with zeros.
        last_digit = 10 ** (np.floor(np.log10(printed)) - digits + 1)
        assert (np.abs(self.columns(heights) + slope * shift[:, None] - printed) < last_digit).all()
