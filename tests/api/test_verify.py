import numpy as np
import xarray as xr

import ituatmos as ia
import writers
from published import TABLE_4


class TestVerify:
    def test_samples_pass_and_an_empty_cache_does_not(self):
        assert ia.verify("era15-sample").ok
        assert ia.verify("dst-std-sample").ok
        assert "ituatmos fetch nwet" in ia.verify("nwet").problems[0]

    def test_era15_against_table_4(self, synthetic_era15_dir, tmp_path):
        report = ia.verify("era15", synthetic_era15_dir)
        assert len(report.problems) == 1
        assert "Table 4" in report.problems[0]
        assert "SYNTHETIC" in str(report)

        for path in synthetic_era15_dir.glob("*.bin"):
            (tmp_path / path.name).symlink_to(path)
        for (stem, ilat, ilon, month), column in writers.table_cells(TABLE_4).items():
            values = np.fromfile(tmp_path / f"{stem}.bin", ">f4").reshape(121, 241, 32, 12)
            values[ilat, ilon, :, month - 1] = column
            (tmp_path / f"{stem}.bin").unlink()
            values.tofile(tmp_path / f"{stem}.bin")
        report = ia.verify("era15", tmp_path)
        assert report.ok
        assert "agrees with Table 4" in str(report)

    def test_missing_hours_and_impossible_values(self, tmp_path):
        problems = ia.verify("era15", writers.write_sparse_era15(tmp_path, writers.table_cells(TABLE_4))).problems
        assert problems[0].startswith("9 file(s) are missing: pres_00.bin")
        assert [problem.split(":")[0] for problem in problems[1:]] == ["pressure", "temperature"]

    def test_damage_by_file_and_line_and_a_station_without_a_file(self, synthetic_network_dir):
        assert ia.verify("dst-std", synthetic_network_dir).ok
        path = synthetic_network_dir / "03496.dat"
        path.write_text(path.read_text().replace("273.50", "2  .00", 1))
        (synthetic_network_dir / "94002.dat").unlink()
        missing, damaged = ia.verify("dst-std", synthetic_network_dir).problems
        assert "94002.dat" in missing
        assert "03496.dat, line 5" in damaged

    def test_one_changed_digit_in_the_cache(self, tmp_path):
        path = ia.fetch("ducts", source=writers.write_files(tmp_path, writers.synthetic_duct_files())) / "E_BASE.TXT"
        path.write_bytes(path.read_bytes().replace(b"47.25", b"47.26", 1))
        assert "E_BASE.TXT: the SHA-256" in ia.verify("ducts").problems[0]

    def test_the_real_stations_are_as_published_damage_included(self, real):
        report = ia.verify("dst-std", real / "dst-std")
        assert report.ok
        assert sum("as published" in note for note in report.notes) == 37
        assert "62103.std, line 309" in str(report)


def test_a_netcdf_file_that_is_not_ours_fails(tmp_path):
    xr.Dataset({"temperature": ("x", [280.0])}).to_netcdf(tmp_path / "other.nc")
    assert "not written by ituatmos" in ia.verify(tmp_path / "other.nc").problems[0]
