import numpy as np
import pytest
import xarray as xr
from click.testing import CliRunner
from pytest import approx

import ituatmos as ia
from ituatmos.cli import main
from writers import grid, matrix_text, plane, synthetic_duct_files, write_files

LAT, LON = grid(121)


@pytest.fixture
def folder(tmp_path):
    """SYNTHETIC maps. ΔN is 0 on the even rows and 100 on the odd ones."""
    steps = np.where(np.arange(121)[:, None] % 2, 100.0, np.zeros(241))
    maps = {"DN50.TXT": steps, "N050.TXT": 260 + plane(LAT, LON), "LAT.TXT": LAT, "LON.TXT": LON}
    return write_files(tmp_path / "maps", {name: matrix_text(matrix) for name, matrix in maps.items()})


def test_a_places_k_factor_is_that_of_its_delta_n_also_from_netcdf(folder, tmp_path):
    maps = xr.open_dataset(folder, engine="ituatmos")
    assert maps.k_factor.sel(lat=[45, 43.5], lon=9).values == approx([1, 157 / 57])
    maps.itu.to_netcdf(tmp_path / "maps.nc")
    with ia.open_dataset("median-refractivity", tmp_path / "maps.nc") as stored:
        for dataset in (maps, stored):
            place = dataset.itu.at(44.25, -10)
            assert (place.delta_n, place.k_factor) == (approx(50), approx(157 / 107))
            assert place.sea_level_refractivity == approx(260 + plane(44.25, -10))
    assert ia.verify(tmp_path / "maps.nc").ok


def test_point_and_plot(folder, tmp_path):
    pytest.importorskip("matplotlib")
    ia.fetch("median-refractivity", source=folder)
    point = CliRunner().invoke(main, "point median-refractivity --lat 44.25 --lon 9 --format csv")
    assert "k_factor" in point.stdout
    assert "1.467" in point.stdout
    picture = tmp_path / "map.png"
    plot = CliRunner().invoke(main, ["plot", "median-refractivity", "-o", str(picture)])
    assert plot.exit_code == 0, plot.output
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_a_signed_gradient_in_its_place_fails_verify(folder):
    write_files(folder, {"DN50.TXT": matrix_text(-plane(LAT, LON))})
    assert ia.verify("median-refractivity", folder).problems[-1].startswith("delta_n: ")


def test_another_maps_companion_is_not_taken_for_this_dataset(tmp_path):
    write_files(tmp_path, synthetic_duct_files() | {"v1_Lat.txt": matrix_text(LAT)})
    assert xr.open_dataset(tmp_path, engine="ituatmos").attrs["dataset"] == "ducts"


def test_itus_zip(real):
    ia.fetch("median-refractivity", source=real / "median-refractivity")
    found = ia.open_dataset("median-refractivity").itu.at([45, 51.5], [9, -0.14])
    assert found.delta_n.values == approx([40.855, 42.47728], abs=5e-6)
    assert found.sea_level_refractivity.values == approx([324.816, 326.42016], abs=5e-6)
    assert found.k_factor.values == approx([157 / (157 - 40.855), 157 / (157 - 42.47728)], rel=1e-7)
    report = ia.verify("median-refractivity")
    assert report.ok
    assert "4 file(s) have the SHA-256 checksum of the pinned copy" in report.passed
