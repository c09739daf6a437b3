"""Units that change along a file, as when two downloads are joined."""

import numpy as np
import pytest

import ituatmos as ia
from weather_files import G, kept, with_both_humidities

TIMES = ("2024-07-01T00", "2024-07-01T06", "2024-07-01T12")
CHANGES = [
    ("r", lambda percent: percent / 100, "r says that it is in '(%|percent)'.*fractions of 1"),
    ("r", lambda percent: percent * 100, "r says that it is in '(%|percent)'.*would reach"),
    ("q", lambda humidity: humidity * 1000, "q says that it is in 'kg kg-1'.*seem to be g/kg"),
    ("q", lambda humidity: humidity / 1000, "q says that it is in 'kg kg-1'.*1000 times too small"),
    ("t", lambda kelvin: kelvin - 273.15, "t says that it is in 'K'.*one unit"),
    ("gh", lambda height: height * G, "gh says that it is in '(gp)?m'.*one unit"),
    ("gh", lambda height: height / G, "gh says that it is in '(gp)?m'.*one unit"),
]


def joined(fields, name, formula, unchanged):
    return kept(fields.drop_vars("q" if name == "r" else "r"), name, unchanged, formula(fields[name]))


@pytest.mark.parametrize(("name", "formula", "message"), CHANGES)
def test_a_time_in_the_middle_is_refused_when_it_is_read(held, name, formula, message):
    fields = with_both_humidities(times=TIMES)
    fields = joined(fields, name, formula, fields.time != fields.time[1])
    air = ia.from_pressure_levels(held(fields), surface_altitude=0)
    assert air.isel(time=2).compute().vapour_density.notnull().all()
    with pytest.raises(ValueError, match=message):
        air.itu.at(10.5, 21, time=TIMES[1]).compute()


@pytest.mark.parametrize(("name", "formula", "message"), CHANGES)
def test_the_edge_of_the_grid_is_refused_when_it_is_read(name, formula, message):
    fields = with_both_humidities(lon=np.arange(20.0, 40))
    air = ia.from_pressure_levels(joined(fields, name, formula, fields.lon < 38), surface_altitude=0)
    with pytest.raises(ValueError, match=message):
        air.itu.at(10.5, 38.5).compute()


@pytest.mark.parametrize(("name", "formula", "message"), CHANGES)
def test_the_last_times_of_jra_3q(yukon, name, formula, message):
    air = ia.from_pressure_levels(joined(yukon, name, formula, yukon.time <= yukon.time[14]))
    with pytest.raises(ValueError, match=message):
        air.itu.at(65, -138.2, time="2023-01-05T06:00").compute()
