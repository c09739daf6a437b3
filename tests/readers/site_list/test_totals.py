import pytest

import ituatmos as ia

A_AND_B = "A,47.9,11.11\nB,10,5"


@pytest.mark.parametrize(
    ("rows", "lines"),
    [
        ("Subtotal,57.9,16.11\nC,1,2", [4]),
        ("Sub-total Europe,,\nC,1,2", [4]),
        ("Total,57.9,16.11\nC,1,2", [4]),
        ("Europe Total,57.9,16.11\nEurope Average,28.95,8.06\nC,1,2\nAfrica Total,1,2\nTotal,58.9,18.11", [4, 5, 7, 8]),
        (",57.9,16.11\nC,1,2", [4]),
        ("C,1,2\n,58.9,18.11", [5]),
        ("C,71,2\n,128.9,18.11", [5]),
    ],
)
def test_totals_are_left_out_and_named(read, rows, lines):
    with pytest.warns(ia.DataWarning, match="is left out") as caught:
        assert read(f"name,lat,lon\n{A_AND_B}\n{rows}").site.values.tolist() == ["A", "B", "C"]
    assert [int(str(each.message).split(": line ")[1][0]) for each in caught] == lines


@pytest.mark.parametrize(
    ("text", "latitudes"),
    [
        ("lat;lon\n47,9;11,11\n10;5\n57,9;16,11", [47.9, 10]),
        ("name,lat,N/S,lon,E/W\nA,47.9,N,11.11,E\nB,10,S,5,W\n,57.9,,16.11,", [47.9, -10]),
        ("name,lat_min,lat_deg,lon_min,lon_deg\nA,30,47,6,11\nB,15,10,6,5\n,45,57,12,16", [47.5, 10.25]),
    ],
)
def test_sums_without_a_label(read, text, latitudes):
    with pytest.warns(ia.DataWarning, match="line 4 holds the sums of the rows above"):
        assert read(text).lat.values.tolist() == latitudes


@pytest.mark.parametrize(
    "text",
    [
        f"name,lat,lon\n{A_AND_B}\nC,57.9,16.11",
        f"name,lat,lon\n{A_AND_B}\n,57.9,17",
        f"name,lat,lon\n{A_AND_B}\nTotal Depot,43.3,-0.37",
        "name,lat,lon\nA,47.9,11.11\nMean,50.36,5.33\nB,10,5",
        "lat,lon\n0.25,0.25\n0.5,0.5\n0.75,0.75",
        "lat,lon\n10,20\n30,40\n40,60",
        "lat,lon\n0,0\n1.5,2.5\n1.5,2.5",
    ],
)
def test_sites_that_only_resemble_totals(read, text):
    assert read(text).sizes["site"] == 3
