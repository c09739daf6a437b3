import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

import ituatmos as ia
import weather_files

START = np.datetime64("2024-07-31T12", "ns")
HOUR = np.timedelta64(1, "h")


def forecasts(runs=(0, 12), steps=(18, 0, 6, 12)):
    """SYNTHETIC, as from cfgrib. The lowest level is at 280 K, plus the step's hours and 1/100 of the run's."""
    starts, lengths = START + HOUR * np.array(runs), (HOUR * np.array(steps)).astype("m8[ns]")
    fields = weather_files.fields(starts).expand_dims(step=lengths).transpose("time", "step", ...).copy(deep=True)
    fields.t[:, :, 0] = (280 + np.array(steps) + np.array(runs)[:, None] / 100)[:, :, None, None]
    fields.time.attrs["standard_name"] = "forecast_reference_time"
    return fields.assign_coords(valid_time=(("time", "step"), starts[:, None] + lengths))


def lowest(fields):
    return ia.from_pressure_levels(fields, surface_altitude=0).temperature.isel(level=0, lat=0, lon=0)


LAYOUTS = {
    "cfgrib": lambda fields: fields,
    "steps first": lambda fields: fields.transpose("step", "level", "time", ...),
    "no valid time": lambda fields: fields.drop_vars("valid_time"),
    "no steps": lambda fields: fields.drop_vars("step"),
    "weatherbench": lambda fields: fields.drop_vars("valid_time").rename(step="prediction_timedelta").drop_attrs(),
    "hours": lambda fields: fields.drop_vars("valid_time").assign_coords(
        step=("step", fields.step.values / HOUR, {"units": "hours"})
    ),
    "in a row": lambda fields: fields.stack(field=["time", "step"], create_index=False),
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_runs_and_steps_become_one_time_on_which_the_shortest_step_wins(layout, held):
    found = lowest(held(layout(forecasts())))
    assert_array_equal(found.time, START + HOUR * np.arange(0, 31, 6))
    assert found.month.values.tolist() == [7, 7, 8, 8, 8, 8]
    assert_allclose(found[[4, 1]], [292.12, 286])
    assert_allclose(found, [280, 286, 280.12, 286.12, 292.12, 298.12])


@pytest.mark.parametrize("dropped", [[], ["valid_time"]])
def test_one_run_or_one_step(dropped):
    fields = forecasts().drop_vars(dropped)
    assert lowest(fields.isel(time=1)).sel(time="2024-08-01T06") == 286.12
    assert lowest(fields.isel(step=2)).sel(time="2024-08-01T06") == 286.12
    assert lowest(fields.isel(time=1, step=2)).time == np.datetime64("2024-08-01T06")


def test_a_time_that_is_valid_already_gets_no_step_added():
    fields = forecasts().isel(step=2).swap_dims(time="valid_time").drop_vars("time").rename(valid_time="time")
    fields.time.attrs["standard_name"] = "time"
    assert lowest(fields).sel(time="2024-08-01T06") == 286.12


def test_members_of_an_ensemble_stay():
    members = xr.concat([forecasts(), forecasts()], xr.DataArray([1, 2], dims="number", name="number"))
    assert lowest(members).sizes == {"number": 2, "time": 6}


def test_the_real_ifs(real_fields):
    fields = real_fields("ifs-runs-and-steps.grib")
    site = ia.from_pressure_levels(fields).itu.at(50, 10, time="2024-06-03T06:00")
    assert_allclose(site.temperature, fields.t.isel(time=0, step=1).sel(latitude=50, longitude=10))
    assert ia.slant_path(site, 30, 30).attenuation == approx(0.5528, abs=5e-5)
