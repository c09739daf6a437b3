import numpy as np
import pytest
from pytest import approx

import ituatmos as ia
from ituatmos.api.sites import read_site_columns, read_sites


def written(tmp_path, text):
    (tmp_path / "sites.csv").write_text(text, encoding="utf-8")
    return tmp_path / "sites.csv"


def test_a_list_is_four_variables_along_site(tmp_path):
    sites = read_sites(str(written(tmp_path, "name,lat,lon,altitude_m,elevation_deg\nA,1,2,300,\nB,3,4,,25")))
    assert list(sites.data_vars) == ["lat", "lon", "surface_altitude", "elevation"]
    assert list(sites.coords) == ["site"]
    assert sites.site.values.tolist() == ["A", "B"]
    assert sites.to_array().values == approx(np.array([[1, 3], [2, 4], [0.3, np.nan], [np.nan, 25]]), nan_ok=True)
    assert sites.surface_altitude.attrs["units"] == "km"


def test_the_look_angles_go_into_a_path(tmp_path):
    sites = read_sites(written(tmp_path, "name,lat,lon,elevation_deg\nup,1,2,90\nslant,3,4,30"))
    loss = ia.slant_path("global", 30, sites.elevation).attenuation
    assert loss.sel(site="slant") / loss.sel(site="up") == approx(2, rel=0.01)


def test_a_column_that_is_not_used_is_not_minded(tmp_path):
    path = written(tmp_path, "lat,lon,antenna height,look angle\n1,2,30,south")
    sites = read_site_columns(path, altitude=False, elevation=False)
    assert sites.to_array().values.ravel() == approx([1, 2, np.nan, np.nan], nan_ok=True)
    with pytest.raises(ia.FormatError, match="antenna height"):
        read_sites(path)
