import numpy as np
import pytest
import xarray as xr
from pytest import approx

import ituatmos as ia
import writers


@pytest.fixture
def std_dir(tmp_path):
    files = {f"{code}.std": writers.std_text(code, writers.every_block()) for code in ("03496", "63723")}
    return writers.write_files(tmp_path, files | {"station_list.txt": writers.STATION_LIST})


class TestProfile:
    def test_the_main_job(self, synthetic_era15_dir):
        sample = ia.profile("era15-sample", lat=45, lon=9, month=7, hour=12, altitude=0.665488)
        assert sample.pressure == 939.255
        air = ia.profile(
            "era15", 40.4, -3.7, time="2024-01-31T23:00-03:00", path=synthetic_era15_dir, below="extrapolate"
        )
        assert air.pressure.sizes == {"altitude": 281}
        assert (air.month, air.hour, air.temperature[-1]) == approx((2, 2, 210))

    def test_formula_sources(self):
        assert ia.profile("reference", -35, 150, month=1, hour=3).temperature[0] == 294.9838
        assert ia.profile("reference", 60, time="2024-01-05").temperature[0] == 257.4345
        assert ia.profile("reference", 60).sizes == {"month": 12, "altitude": 281}
        assert ia.profile("low-latitude").temperature[0] == 300.4222
        assert ia.profile("standard", altitude=0).density == approx(1.225)
        with pytest.raises(ValueError, match="station does not apply"):
            ia.profile("reference", station=10410)

    def test_a_month_that_a_station_lacks(self, synthetic_network_dir):
        def ask(**when):
            return ia.profile("dst-std", -35, 179, path=synthetic_network_dir, **when)

        for when in ({"month": 7}, {"month": 1, "hour": 12}, {"time": "2024-06-30"}):
            with pytest.raises(ValueError, match=r"94002 .* 00 UTC in month 1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 12$"):
                ask(**when)
        assert ask(month=6).pressure.sel(altitude=1).isnull().values.tolist() == [False, True]

    def test_among_several_stations_a_lack_is_nan_and_a_warning(self, synthetic_network):
        with pytest.warns(ia.DataWarning, match="station 94002"):
            air = ia.profile(synthetic_network, station=["03496", "94002"], month=7, hour=0, altitude=1)
        assert air.pressure.isnull().values.tolist() == [False, True]

    @pytest.mark.parametrize("place", [{"lat": [52, 53], "lon": [1, 2]}, {"station": 3496}], ids=str)
    def test_only_the_stations_in_use_are_read(self, std_dir, place):
        expected = ia.profile(ia.open_dataset("dst-std", std_dir), **place)
        (std_dir / "63723.std").write_text("not a station's file")
        xr.testing.assert_identical(ia.profile("dst-std", **place, path=std_dir), expected)

    def test_a_stations_name_has_the_type_of_the_networks(self, std_dir):
        """Else results for different stations could not be appended to one store."""
        assert (
            ia.profile("dst-std", station=[63723], path=std_dir).name.dtype == np.array("SYNTHETIC NORTH (A/B)").dtype
        )

    def test_an_hour_that_only_other_stations_have_is_not_made_up(self, synthetic_network_dir):
        blocks = writers.every_block() | {(1, 6): writers.synthetic_rows(1, 6)}
        (synthetic_network_dir / "72001.dat").write_text(writers.dat_text(blocks))
        with pytest.raises(ValueError, match="no profile for the time"):
            ia.profile("dst-std", station=3496, month=1, hour=6, path=synthetic_network_dir)

    @pytest.mark.filterwarnings("ignore::ituatmos.DataWarning")
    def test_a_real_station_is_the_same_alone_as_among_all(self, real, real_stations):
        gaps = real_stations.pressure.isnull().all("level").sum(["month", "hour"])
        for code in [*gaps.sortby(gaps).station.values[[-1, -12, -25]], "07145", "24125", "47041"]:
            alone = ia.profile("dst-std", station=code, path=real / "dst-std")
            xr.testing.assert_allclose(alone, ia.profile(real_stations, station=code), rtol=1e-13)

    def test_only_the_chosen_stations_damage_is_reported(self, real):
        denver = ia.profile("dst-std", 39.7, -105, month=1, hour=0, path=real / "dst-std")
        assert denver.pressure.sel(altitude=2) == 796.971
        with pytest.warns(ia.DataWarning, match="62103"):
            ia.profile("dst-std", station=62103, month=10, hour=12, path=real / "dst-std")
