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
