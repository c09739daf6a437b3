import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from pytest import approx

import ituatmos as ia
import weather_files
from weather_files import kept, with_both_humidities

FILLS = [0, -999, -9999, np.float32(-999.9), 9999, -32767, 99999, 1e15, 1e20, 9.96921e36]


def convert(fields):
    return ia.from_pressure_levels(fields, surface_altitude=0)


def loss(fields, *place):
    site = ia.from_pressure_levels(fields).itu.at(*place)
    return ia.slant_path(site, 22.2, 30, start="ground", method="fast").attenuation.item()


@pytest.mark.parametrize("fill", FILLS)
@pytest.mark.parametrize("name", ["t", "gh", "q", "r"])
def test_a_fill_value_in_any_field_is_a_gap(name, fill):
    fields = with_both_humidities().drop_vars("q" if name == "r" else "r")
    found, expected = (convert(kept(fields, name, fields.level < 850, each)) for each in (fill, np.nan))
    xr.testing.assert_equal(found, expected)


@pytest.mark.parametrize("fill", [0, -9999])
def test_a_mask_is_the_same_however_it_is_read(held, fill):
    fields = weather_files.fields()
    found, expected = (convert(held(fields.where(fields.level < 850, each))) for each in (fill, np.nan))
    xr.testing.assert_equal(found.isel(level=[3]), expected.isel(level=[3]))
    xr.testing.assert_equal(found, expected)


@pytest.mark.parametrize(("name", "dry"), [("q", 0), ("q", -1e-6), ("r", 0), ("r", -3)])
def test_a_dry_layer_is_no_gap(name, dry):
    fields = with_both_humidities()[["t", "gh", name]]
    assert (convert(kept(fields, name, fields.level != 700, dry)).vapour_density.isel(level=7) == 0).all()


@pytest.mark.parametrize(("level", "metres"), [(1000, 0), (900, 999), (300, 9999)])
def test_a_true_height_that_looks_like_a_fill_value_stays(level, metres):
    fields = weather_files.fields()
    air = ia.from_pressure_levels(kept(fields, "gh", fields.level != level, metres), surface_altitude=None)
    assert_allclose(air.altitude.isel(level=weather_files.LEVELS.index(level)), metres / 1000, rtol=2e-3)


@pytest.mark.parametrize(("name", "fill"), [("t", -99), ("t", -1234), ("t", 7777), ("gh", -7777)])
@pytest.mark.parametrize("times", [0, 1])
def test_an_unusual_fill_value_is_refused_by_name(name, fill, times):
    fields = weather_files.fields()
    fields[name][times:, :6] = fill
    with pytest.raises(ValueError, match=f"{name} says.*marks? missing data"):
        convert(fields).load()


class TestRealFiles:
    @pytest.mark.parametrize("name", ["q", "r"])
    def test_the_lowest_levels(self, mexico, name):
        fields = kept(mexico[["t", "z", name]], name, mexico.level < 850, -999)
        assert loss(fields, 19.1, -96.1) == approx(1.979, rel=0.01)

    @pytest.mark.parametrize("fill", [0, -999, -9999])
    def test_under_the_ground(self, mexico, fill):
        in_the_air = (mexico.z / 9806.65 > ia.ground_altitude(mexico.latitude, mexico.longitude)).reset_coords(
            drop=True
        )
        assert loss(mexico.where(in_the_air, fill), 18.9, -97.05) == approx(1.110, rel=0.02)

        masked = kept(mexico, "q", in_the_air, fill)
        with pytest.warns(ia.DataWarning, match="no humidity in their lowest"):  # A node is 3.6 km high.
            assert loss(masked.drop_vars("r"), 18.9, -97.05) == approx(1.110, rel=0.02)
        # Under the ground, ERA5's own r holds up to twice the vapour of its q.
        assert 1.110 < loss(masked, 18.9, -97.05) < loss(mexico.drop_vars("q"), 18.9, -97.05)

    def test_zeros_throughout(self, mexico):
        assert loss(kept(mexico, "q", mexico.level < 0, 0), 19.1, -96.1) == approx(1.979, rel=5e-3)
