import numpy as np
import pandas as pd
import pytest

import ituatmos as ia
from ituatmos.atmospheres.humidity_units import doubts_of_fractions_aloft, looks_like_fractions

LEVELS = [1000, 925, 850, 700, 500]
MANY_LEVELS = np.linspace(1000, 310, 70)


@pytest.mark.parametrize(
    ("humidity", "pressure"),
    [
        ([0.9, 1.01, 0.8, 0.5, 0.3], LEVELS),
        ([1.02, 1.04, 1.01, 1.0, 1.0], LEVELS),
        ([0.9, 1.25, np.nan, 0, 0.3], LEVELS),
        ([0.08, 0.05, 0.03, 0.01, 0.01], LEVELS),
        ([0.8, 0.6, 1.2, 1.6, 0.02], [1000, 700, 400, 250, 50]),
        (np.r_[np.full(30, 0.8), 7, np.full(39, 0.4)], MANY_LEVELS),
        ([0.8, 0.6, 0.3, 4, 6], [1000, 700, 400, 100, 50]),
        (0.65, 1013),
        ([0.7, 0.95, 1.03], 620),
        (np.full((3, 4, 5), 0.6), LEVELS),
    ],
)
def test_fractions(humidity, pressure):
    assert looks_like_fractions(humidity, pressure) is True


@pytest.mark.parametrize(
    ("humidity", "pressure"),
    [
        ([90, 101, 80, 50, 30], LEVELS),
        ([4, 2, 1, 0.8, 0.5], LEVELS),
        ([2, 1, 1, 1, 1], LEVELS),
        ([1.8, 1.2, 0.9, 0.6, 0.4], LEVELS),
        ([1, 1, 30, 60, 20], LEVELS),
        (np.r_[12, 6, np.ones(68)], MANY_LEVELS),
        ([1.9, 1.5, 1, 0.5], [550, 500, 400, 300]),
        ([1.01, 0.8, 0.3, 0.1], [200, 100, 50, 10]),
        ([1, 3, 5], [350, 200, 100]),
        (1.5, 1000),
        (0, LEVELS),
        (np.nan, LEVELS),
        (0.5, np.nan),
        ([], []),
    ],
)
def test_percent_however_dry(humidity, pressure):
    assert looks_like_fractions(humidity, pressure) is False


def test_real_ascents_pass_in_percent_and_are_caught_as_fractions(real):
    levels = pd.read_csv(real / "ascents" / "levels.csv")
    celsius, dew = levels.temperature - 273.15, levels.dewpoint - 273.15
    by_magnus = 100 * np.exp(17.62 * dew / (243.12 + dew) - 17.62 * celsius / (243.12 + celsius))
    levels["humidity"] = levels.relative_humidity.fillna(by_magnus)
    ascents = [rows for _, rows in levels.groupby("ascent")]
    assert len(ascents) == 441
    assert not any(looks_like_fractions(rows.humidity, rows.pressure) for rows in ascents)
    assert not any(doubts_of_fractions_aloft(rows.humidity.values, rows.pressure.values) for rows in ascents)
    assert all(looks_like_fractions(rows.humidity / 100, rows.pressure) for rows in ascents)


def test_percent_mixed_with_fractions_is_doubted():
    with pytest.warns(UserWarning, match="some of its values look like fractions"):
        ia.sounding(
            pressure=LEVELS, temperature=[290, 285, 280, 271, 255], relative_humidity=[78, 0.78, 0.72, 0.5, 0.3]
        )
    with pytest.warns(UserWarning, match="some of its values look like fractions"):
        ia.from_surface(pressure=1010, temperature=290, relative_humidity=[70, 0.7, 65], surface_altitude=0)


@pytest.mark.parametrize("humidity", [{"vapour_density": 0.016}, {"integrated_water_vapour": 0.035}])
def test_kilograms_and_metres_of_water_are_doubted(humidity):
    with pytest.warns(UserWarning, match="drier than any at the ground"):
        ia.from_surface(pressure=1010, temperature=298, surface_altitude=0, **humidity)


def test_kilograms_are_doubted_in_an_ascent_and_by_annex_2(synthetic_cache):
    with pytest.warns(UserWarning, match="not kg/m³"):
        ia.sounding(pressure=[1000, 850], temperature=[298, 288], vapour_density=[0.016, 0.009])
    with pytest.warns(UserWarning) as caught:
        ia.approximate_attenuation(frequency=30, elevation=30, pressure=1010, temperature=298, vapour_density=0.016)
    assert any("not kg/m³" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("pressure", "temperature", "vapour_density", "surface_altitude"),
    [(640, 205, 0.003, 3.2), (555, 275, 0.06, 5.05), (1000, 320, 0.7, 0.1)],
    ids=["Antarctic winter", "Atacama at 1 %", "a hot desert at 1 %"],
)
def test_the_driest_real_air_is_not_doubted(pressure, temperature, vapour_density, surface_altitude):
    air = ia.from_surface(
        pressure=pressure, temperature=temperature, vapour_density=vapour_density, surface_altitude=surface_altitude
    )
    assert air.vapour_density[0] == pytest.approx(vapour_density)
