import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ituatmos as ia
import weather_files
from weather_files import G, changed, relative_humidity


def convert(fields):
    return ia.from_pressure_levels(fields, surface_altitude=0)


def with_relative_humidity(fields):
    return fields.assign(r=relative_humidity(fields)).drop_vars("q")


@pytest.mark.parametrize(
    ("name", "formula", "attrs", "cause"),
    [
        ("gh", np.copy, {"units": "m**2 s**-2"}, "divided by g"),
        ("gh", lambda height: G * height, {}, "seem to be geopotential"),
        ("gh", lambda height: height / 10, {}, "or by 10"),
        ("gh", lambda height: height / 1000, {}, "that pressure is found near 9 km"),
        ("gh", lambda height: height / 0.3048, {}, "that pressure is found near"),
        ("gh", lambda height: height[:, ::-1], {}, "that pressure is found near"),
        ("t", lambda kelvin: kelvin - 273.15, {}, "'K', but then the air at 1000 hPa would be at 14 K"),
        ("t", np.copy, {"units": "degC"}, "would be at 561 K"),
        ("q", lambda humidity: 1000 * humidity, {}, "seem to be g/kg"),
        ("q", np.copy, {"units": "g/kg"}, "1000 times too small"),
    ],
)
def test_values_that_contradict_their_units_are_refused(held, name, formula, attrs, cause):
    with pytest.raises(ValueError, match=f"{name} says that it is in .*{cause}|{name} says that it is in {cause}"):
        convert(held(changed(weather_files.fields(), name, formula, **attrs)))


@pytest.mark.parametrize("levels", [[1000, 925], [500], [100, 50]])
def test_a_few_levels_are_enough_to_tell(levels):
    fields = weather_files.fields(levels=levels)
    assert convert(fields).altitude.notnull().all()
    with pytest.raises(ValueError, match="that pressure is found near"):
        convert(changed(fields, "gh", lambda height: height / G))


@pytest.mark.parametrize(("factor", "units", "cause"), [(100, "hPa", "reaches 100000"), (1, "Pa", "levels' own units")])
def test_levels_in_other_units_than_they_say(factor, units, cause):
    fields = weather_files.fields()
    with pytest.raises(ValueError, match=cause):
        convert(fields.assign_coords(level=("level", factor * fields.level.values, {"units": units})))


@pytest.mark.parametrize("name", ["z", "gh"])
@pytest.mark.parametrize("factor", [1, G, 1e-3])
def test_heights_without_units_get_those_that_fit(name, factor):
    fields = weather_files.fields()
    bare = fields.drop_vars("gh").assign({name: (fields.gh.dims, factor * fields.gh.values)})
    assert_allclose(convert(bare).altitude, convert(fields).altitude)


@pytest.mark.parametrize("units", ["%", ""])
def test_fractions_are_refused_though_they_pass_one_in_cloud(units):
    fields = changed(with_relative_humidity(weather_files.fields()), "r", lambda percent: percent / 100, units=units)
    fields.r[:, 1] = 1.01
    with pytest.raises(ValueError, match="look like fractions"):
        convert(fields)


def test_percent_called_fractions_is_refused():
    with pytest.raises(ValueError, match="relative humidity would reach"):
        convert(changed(with_relative_humidity(weather_files.fields()), "r", np.copy, units="1"))


def test_an_empty_first_time_hides_nothing():
    fields = changed(weather_files.fields(), "gh", lambda height: height / G)
    with pytest.raises(ValueError, match="divided by g"):
        convert(fields.where(fields.time > fields.time[0]))


@given(st.floats(200, 300), st.floats(880, 1080), st.floats(0.01, 1.4))
def test_no_real_air_is_refused(kelvin, sea_level_pressure, saturation):
    fields = weather_files.fields(levels=[1000, 850, 500, 300])
    pressure = fields.level.values[:, None, None]
    fields.t[:] = kelvin
    fields.gh[:] = weather_files.R * kelvin / G * np.log(sea_level_pressure / pressure)
    fields.q[:] = 0.622 * saturation * weather_files.saturation(kelvin) / pressure
    assert convert(fields).vapour_density.min() > 0


class TestRealFiles:
    def test_geopotential_divided_by_g(self, real_fields):
        fields = real_fields("era5-japan.grib")
        with pytest.raises(ValueError, match="divided by g"):
            convert(changed(fields, "z", lambda z: z / G))
        site = ia.from_pressure_levels(changed(fields, "z", lambda z: z / G, units="m")).itu.at(32.75, 130.75)
        assert ia.slant_path(site, 30, 30, start="ground").attenuation == pytest.approx(0.378, abs=0.002)

    def test_fractions(self, real_fields):
        with pytest.raises(ValueError, match="fractions"):
            convert(changed(real_fields("gfs-arctic.nc"), "r", lambda percent: percent / 100))

    def test_no_column_of_a_global_forecast_is_refused(self, real_fields):
        fields = real_fields("ifs-runs-and-steps.grib").isel(time=0, step=0, longitude=slice(None, None, 6))
        for lat in fields.latitude:
            for lon in fields.longitude:
                assert convert(fields.sel(latitude=lat, longitude=lon)).sizes == {"level": 6}
