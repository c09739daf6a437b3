import numpy as np
import pytest
from pytest import approx

import ituatmos as ia


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *((heading, "620") for heading in ("H (m)", "Ht_m", "Z [m]", "elv_m", "Elevn. (m)", "Site Ht (m)", "GND_HT_M")),
        *((heading, "620") for heading in ("AMSL (m)", "masl", "m a.s.l.", "Ground level (m)", "Height (m a.m.s.l.)")),
        ("ht", "620 m"),
        ("h_km", "0.62"),
        ("ASL_ft", "2034.1207"),
        ("ht_m,Dish diameter (m)", "620,9"),
        ("altitude_m,altitude source,antenna height", "620,GPS,"),
    ],
)
def test_each_of_these_is_620_m(read, heading, cell):
    assert read(f"lat,lon,{heading}\n1,2,{cell}").altitude.item() == approx(0.62)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("ht", "3"),
        ("h_m,z_m", "30,620"),
        ("h_m,cota (m)", "30,620"),
        ("Ant Ht (m)", "30"),
        ("Ht AGL (m)", "30"),
        ("Ht above ground (m)", "30"),
        ("x_m,y_m,z_m", "6378000,100,50"),
    ],
)
def test_a_doubtful_abbreviation_is_named_and_not_used(read, heading, cells):
    with pytest.warns(ia.DataWarning, match="is not used as the sites' altitude"):
        assert np.isnan(read(f"lat,lon,{heading}\n1,2,{cells}").altitude.item())


@pytest.mark.parametrize("heading", ["Height above sea level (m)", "AMSL (m)"])
def test_a_height_above_sea_level_is_preferred_to_the_antennas(read, heading):
    with pytest.warns(ia.DataWarning, match="'Antenna Height .m.' is not used"):
        assert read(f"lat,lon,Antenna Height (m),{heading}\n1,2,30,620").altitude.item() == approx(0.62)


def test_an_abbreviation_does_not_settle_a_doubtful_column(read):
    with pytest.raises(ia.FormatError, match="'Elevation' is ambiguous"):
        read("lat,lon,Ht (m),Elevation\n1,2,30,620")


@pytest.mark.parametrize("heading", ["El", "Elev.", "Elevation", "elevation (rad)"])
def test_a_likely_look_angle_is_pointed_out(read, heading):
    with pytest.warns(ia.DataWarning, match="is not used. If it is the look angle.*elevation_deg"):
        sites = read(f"lat,lon,alt_m,{heading}\n1,2,620,35")
    assert [sites.altitude.item(), sites.elevation.item()] == approx([0.62, np.nan], nan_ok=True)


def test_an_elevation_over_90_is_no_look_angle(read):
    with pytest.warns(ia.DataWarning, match=r"not used as the sites' altitude; 'alt_m' is\.$"):
        read("lat,lon,alt_m,Elevation\n1,2,620,600")


@pytest.mark.parametrize("heading", ["No.", "Nr", "#", "S.No", "Site number", "index", ""])
def test_the_rows_numbers_are_no_heights(read, heading):
    assert np.isnan(read(f"{heading},lat,lon\n1,5,6\n2,7,8").altitude).all()
