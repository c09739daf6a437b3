"""Geometric elevations, rays that descend, and the sky's brightness."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx

import ituatmos as ia
import ray_equation

METHODS = ["exact", "fast"]
BANDS = [1, 10, 22.23508, 30, 50, 52.5, 54.130025, 57, 60.306056, 94, 118.750334, 120, 176, 183.310087, 325.152888, 350]


@pytest.mark.parametrize("method", METHODS)
class TestReferenceValues:
    """The global atmosphere at 30 GHz, from an independent integration of the ray equation."""

    @pytest.mark.parametrize(
        ("elevation", "end", "apparent", "loss"),
        [(5, None, 5.18167, 2.43806), (1, None, 1.42641, 6.8487), (1, 550, 1.40646, 6.9101)],
    )
    def test_geometric(self, method, elevation, end, apparent, loss):
        path = ia.slant_path("global", 30, elevation, end=end, geometric=True, method=method)
        assert (path.apparent_elevation - elevation, path.attenuation) == approx((apparent - elevation, loss), rel=1e-3)

    def test_through_a_tangent(self, method):
        path = ia.slant_path("global", 30, -1, start=10, method=method)
        assert (path.attenuation, path.tangent_altitude) == approx((1.293, 8.947), rel=1e-3)

    def test_down_to_a_lower_end(self, method):
        path = ia.slant_path("global", 30, -10, start=10, end=0.1, method=method)
        assert (path.attenuation, path.path_length) == approx((1.2491, 58.34), rel=1e-3)

    def test_brightness(self, method):
        sky = ia.slant_path("global", [10, 22.235, 28, 60], 30, brightness=True, method=method)
        assert_allclose(sky.brightness_temperature, [8.5477, 59.615, 29.680, 285.74], rtol=1e-3)


@pytest.mark.parametrize(
    ("elevation", "start", "end", "tolerance"),
    [
        (3, 0.7, np.inf, 1e-3),
        (40, 2, 550, 1e-3),
        (2, 1, 8, 1e-3),
        (-5, 12, 1, 1e-3),
        (-80, 20, 0.7, 1e-3),
        (-1, 3, 35786, 5e-3),
        (-2, 12, 15, 5e-3),
    ],
)
def test_against_the_ray_equation(table_4, elevation, start, end, tolerance):
    expected = ray_equation.follow(table_4.itu.to_altitude(np.linspace(0.67, 100, 5000)), 52, elevation, start, end)
    path = ia.slant_path(table_4, 52, elevation, start=start, end=end, brightness=end > 100)
    for name in path.keys() & expected.keys():
        assert path[name] == approx(expected[name], rel=tolerance), name
    aimed = ia.slant_path(table_4, 52, expected["geometric"], start=start, end=end, geometric=True)
    assert aimed.apparent_elevation == approx(elevation, abs=tolerance)


@settings(max_examples=20)
@given(st.floats(1, 90), st.floats(0, 5), st.floats(0.1, 40))
def test_a_path_and_its_reverse_agree(elevation, low, rise):
    air = ia.reference_atmosphere([low, low + rise]).itu.derive()
    reach = ((1 + 1e-6 * air.refractivity) * (6371 + air.altitude)).values
    back = -np.degrees(np.arccos(reach[0] * np.cos(np.radians(elevation)) / reach[1]))
    up, down = (
        ia.slant_path("global", 30, angle, start=start, end=end)[["attenuation", "bending", "path_length"]]
        for angle, start, end in ((elevation, low, low + rise), (back, low + rise, low))
    )
    assert_allclose(down.to_dataarray(), up.to_dataarray(), rtol=3e-3, atol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_an_opaque_isothermal_sky_and_a_clear_one(method):
    heights = np.arange(0.0, 101)
    column = {
        "pressure": 1000 * np.exp(-heights / 7.35),
        "temperature": np.full_like(heights, 250),
        "vapour_density": np.zeros_like(heights),
    }
    air = xr.Dataset({name: ("altitude", values) for name, values in column.items()}, {"altitude": heights})
    sky = ia.slant_path(air, [60, 1], [20, -2], start=[5, 90], brightness=True, method=method)
    planck = 0.048 * sky.frequency / np.expm1(0.048 * sky.frequency / xr.DataArray([250, 2.73], dims="body"))
    assert_allclose(sky.brightness_temperature.sel(frequency=60, start=5), planck[0, 0], rtol=1e-9)
    assert_allclose(sky.brightness_temperature.sel(frequency=1, start=90), planck[1, 1], rtol=1e-6)
    assert_allclose(sky.mean_radiating_temperature.sel(frequency=1), planck[1, 0], rtol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_the_zenith_path_is_as_long_as_the_air_is_high(method):
    assert_allclose(ia.slant_path("global", 30, 90, start=[0, 3], method=method).path_length, [100, 97], rtol=1e-9)


def assert_fast_brightness(atmosphere, **options):
    exact, fast = (ia.slant_path(atmosphere, BANDS, [5, 90], brightness=True, method=m, **options) for m in METHODS)
    for name in ("brightness_temperature", "mean_radiating_temperature", "path_length"):
        assert_allclose(fast[name], exact[name], rtol=3e-3)


@pytest.mark.parametrize("model", ia.p835.MODELS)
def test_fast_brightness_of_the_models(model):
    assert_fast_brightness(model, start=np.r_[0:16:0.7, 16:100:4.3])


def test_fast_brightness_of_real_profiles(real_stations):
    assert_fast_brightness(real_stations.isel(station=slice(None, None, 3), month=[0, 6]), start="ground")


@pytest.mark.parametrize(
    ("elevation", "options", "reason"),
    [
        (-1, {}, "ground"),
        (-5, {"start": 10}, "ground"),
        (-1, {"geometric": True}, "ground"),
        (-5, {"start": 10, "geometric": True}, "ground"),
        (-1, {"start": 10, "end": 1}, "cannot reach"),
        (30, {"start": 2, "end": 1}, "cannot reach"),
        (0, {"start": 0.1, "end": 0.1}, "terrestrial_path"),
        (0, {"start": 0, "end": 0}, "terrestrial_path"),
        (0, {"start": 0.1, "end": 0.1, "geometric": True}, "terrestrial_path"),
        (-1, {"start": 10, "end": 1, "geometric": True}, "cannot reach"),
    ],
)
def test_a_lost_ray_is_nan_and_says_why(elevation, options, reason):
    with pytest.warns(ia.DataWarning, match=reason) as warned:
        path = ia.slant_path("global", 30, elevation, **options)
    assert (len(warned), str(warned[0].message).count("Some")) == (1, 1)
    assert path.drop_vars("vapour_origin").to_dataarray().isnull().all()


def test_a_stations_ground_stops_a_ray_and_can_end_one(synthetic_network):
    high = synthetic_network.sel(station="72001", month=1, hour=0)
    with pytest.warns(ia.DataWarning, match="ground"):
        path = ia.slant_path(high, 30, [-1, -1.3], start=3, below="extrapolate")
    assert path.attenuation.isnull().values.tolist() == [False, True]
    down, up = ia.slant_path(high, 30, -90, start=9, end="ground"), ia.slant_path(high, 30, 90, start="ground", end=9)
    assert down.attenuation == approx(up.attenuation.item(), rel=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_a_pass_is_its_single_rays_also_on_dask(synthetic_network, method, peer):
    peer("dask")
    times = pd.date_range("2026-01-01", periods=6, freq="min")
    angles = xr.DataArray([-0.8, -0.3, 2, 30, 90, np.nan], {"time": times})
    columns = synthetic_network.sel(station="03496", month=[1, 7])
    options = {"start": 1, "end": 550, "geometric": True, "brightness": True, "method": method}
    whole = ia.slant_path(columns, [20, 57], angles, **options)
    assert whole.attenuation.count() == 2 * 2 * 2 * 5
    xr.testing.assert_identical(ia.slant_path(columns.chunk(month=1), [20, 57], angles, **options).compute(), whole)
    for place in range(5):
        one = ia.slant_path(columns.sel(month=7, hour=0), 57, angles[place].item(), **options)
        for name, value in one.items():
            assert_allclose(
                whole.sel(month=7, hour=0, frequency=57).isel(time=place, missing_dims="ignore")[name], value, rtol=1e-6
            )


def test_brightness_against_pycraf(peer, table_4):
    atm, units = peer("pycraf.atm"), peer("astropy.units")
    frequency = np.array([10, 22.235, 30, 50, 60, 94])
    layers = atm.atm_layers(frequency * units.GHz, table_4.itu.to_pycraf())
    loss, _, theirs = (each.value for each in atm.atten_slant_annex1(30 * units.deg, 1 * units.km, layers))
    ours, passing = ia.slant_path(table_4, frequency, 30, start=1, brightness=True), 10 ** (-loss / 10)
    # pycraf's older lines absorb up to a tenth more, which the radiating temperature leaves out.
    # It also takes a temperature for its brightness, which is 0.024 K per GHz too high.
    assert_allclose(ours.brightness_temperature, theirs, rtol=0.1)
    radiating = (theirs - 2.73 * passing) / (1 - passing)
    assert_allclose(ours.mean_radiating_temperature + 0.024 * frequency, radiating, rtol=4e-3)


def test_brightness_against_pyrtlib(peer, table_4):
    frequency, air = (
        np.array([10, 22.235, 30, 50, 60, 94]),
        table_4.itu.to_altitude(np.r_[0.7:12:0.1, 12:60]).itu.derive(),
    )
    column = (air.altitude, air.pressure, air.temperature, air.relative_humidity / 100)
    model = peer("pyrtlib.tb_spectrum").TbCloudRTE(*(each.values for each in column), frequency, np.array([30.0]))
    model.init_absmdl("R17")
    model.satellite = False
    theirs = model.execute().tbtotal.values  # the temperature of a black body as bright
    ours = ia.slant_path(table_4, frequency, 30, start=0.7, brightness=True).brightness_temperature
    assert_allclose(ours, 0.048 * frequency / np.expm1(0.048 * frequency / theirs), rtol=0.01)


def test_a_start_in_orbit_is_told_to_trace_upward():
    with pytest.raises(ValueError, match="exchange start and end"):
        ia.slant_path("global", 30, -40, start=550, end=0.7)
