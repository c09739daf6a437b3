"""The ERA5 profiles, on SYNTHETIC files: ITU's are not at hand."""

import io
import itertools
import pickle
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import ituatmos as ia
from era5_writer import AROUND_MILAN, FILES, KNOWN_GROUND, ON_THE_SEAMS, column, ground, mirror_images, write
from ituatmos.readers.era5.layout import EXPECTED, find_layout

NAMES = {"Z": "altitude", "T": "temperature", "P": "pressure", "WV": "vapour_density"}
PLACES = [*AROUND_MILAN, *ON_THE_SEAMS, (90, 0), (-90, 0)]
OTHER_WAYS = {
    "dtype": ">f4",
    "order": ("lat", "lon", "level"),
    "lat": (90, -90),
    "lon": (0, 360),
    "ground": "first",
}


def opened(folder, **options):
    return ia.open_dataset("era5-profiles", folder, **options)


def assert_read_rightly(dataset):
    for lat, lon in PLACES:
        for file, values in column(lat, lon).items():
            assert_allclose(dataset[NAMES[file]].sel(lat=lat, lon=lon), values, rtol=2e-7, atol=1e-30)


def near_the_hills(reach):
    steps = np.arange(-reach, reach + 1) / 4
    return [(lat + north, lon + east) for lat, lon in KNOWN_GROUND for north in steps for east in steps]


@pytest.fixture(scope="module")
def periods(tmp_path_factory):
    root = tmp_path_factory.mktemp("era5")
    for name, warmer in (("R-REC-P.835Part13-7", 0), ("Part 7", 7), ("Month01", 1)):
        write(root / name, PLACES, warmer)
    return root


def test_the_expected_layout(periods):
    assert {path.stat().st_size for path in periods.rglob("*.bin")} == {573_506_472}
    for dataset in (opened(periods), xr.open_dataset(periods, engine="ituatmos")):
        assert dict(dataset.sizes) == {"lat": 721, "lon": 1441, "level": 138}
        assert dataset.pressure.dims == ("lat", "lon", "level")
        assert "SYNTHETIC" in dataset.attrs["source"]
        assert_read_rightly(dataset)
    assert "not been run on ITU's own files" in ia.datasets().note["era5-profiles"]


@pytest.mark.parametrize("lon", [(-180, 180), (0, 360), (180, -180), (360, 0)])
def test_every_layout_of_whole_columns_is_read_rightly(tmp_path, lon):
    others = [name for name in OTHER_WAYS if name != "lon"]
    for count in range(len(others) + 1):
        for changed in itertools.combinations(others, count):
            layout = {name: OTHER_WAYS[name] for name in changed}
            assert_read_rightly(opened(write(tmp_path / "-".join(changed) / "files", PLACES, lon=lon, **layout)))


@pytest.mark.parametrize(
    "order", [order for order in itertools.permutations(("lon", "lat", "level")) if order[2] != "level"]
)
def test_files_that_go_level_by_level_are_refused_by_name(tmp_path, order):
    with pytest.raises(ia.FormatError, match=r"in the order \({}.*, {}.*, {}.*levels come last".format(*order)):
        opened(write(tmp_path, order=order))


@pytest.mark.parametrize("file", FILES)
@pytest.mark.parametrize("way", [*OTHER_WAYS.items(), ("lon", (180, -180))], ids=str)
def test_one_file_in_another_layout_than_the_rest_is_refused(tmp_path, file, way):
    with pytest.raises(ia.FormatError, match=r"\.bin: at lat"):
        opened(write(tmp_path, mirror_images(), only=[file], **dict([way])))


@pytest.mark.parametrize("shift", [(0, 0.25), (0, -0.25), (0.25, 0), (-0.25, 0.5), (0, 1), (0, 90)])
def test_a_shifted_grid_is_refused(tmp_path, shift):
    message = f"{shift[0]:g}° north and {shift[1]:g}° east" if max(shift) < 0.5 else "ground is not ERA5's.* for 4.975"
    with pytest.raises(ia.FormatError, match=message):
        opened(write(tmp_path, near_the_hills(4), shift=shift))


@pytest.mark.parametrize(("file", "scale"), [("Z", 1000), ("P", 100), ("P", 0.1), ("T", 0.9), ("WV", 1000), ("WV", 0)])
def test_other_units_are_refused(tmp_path, file, scale):
    with pytest.raises(ia.FormatError, match="tell the maintainers"):
        opened(write(tmp_path, only=[file], scale=scale))


def test_a_ground_that_fits_two_layouts_proves_neither(tmp_path):
    folder = write(tmp_path, mirror_images(), terrain=lambda lat, lon: ground(lat, lon) + ground(-lat, lon))
    with pytest.raises(ia.FormatError, match="fits both"):
        opened(folder)


def test_a_ground_some_metres_off_is_no_shift(tmp_path):
    folder = write(tmp_path, near_the_hills(2), terrain=lambda lat, lon: ground(lat, lon) * (1 + 0.003 * np.sign(lat)))
    assert opened(folder).altitude.sel(lat=33, lon=88)[0] == pytest.approx(4.975 * 1.003)


def test_missing_and_truncated_files_do_not_enter_the_cache(tmp_path, cache_dir):
    with (write(tmp_path) / "WV.bin").open("r+b") as file:
        file.truncate(1000)
    with pytest.raises(ia.FormatError, match=r"WV.bin: expected 573,506,472 bytes, found 1,000.*truncated"):
        ia.fetch("era5-profiles", source=tmp_path)
    (tmp_path / "WV.bin").unlink()
    with pytest.raises(ia.DataNotFoundError, match=r"WV\.bin missing"):
        ia.fetch("era5-profiles", source=tmp_path)
    with pytest.raises(ia.DownloadError, match=r"Part 07.*\n.*fetch era5-profiles --from"):
        ia.open_dataset("era5-profiles", month=7)


def test_months_are_told_by_their_folders(periods, cache_dir):
    year = opened(periods).temperature.sel(lat=-10, lon=0)[0]
    (cache_dir / "era5-profiles.month07").symlink_to(periods / "Part 7")
    for path, month in ((periods, 1), (periods, 7), (None, 7)):
        dataset = opened(path, month=month)
        assert dataset.month == month
        assert dataset.temperature.sel(lat=-10, lon=0)[0] - year == pytest.approx(month, abs=1e-4)
    with pytest.raises(ia.DataNotFoundError, match="month02"):
        opened(periods, month=2)
    with pytest.raises(ia.DataNotFoundError, match="year"):
        opened(periods / "Part 7")
    with pytest.raises(ValueError, match="takes no option weibull"):
        opened(periods, weibull=True)


def test_a_profile_of_a_month_comes_from_that_months_files(periods):
    found = ia.profile("era5-profiles", -10, 0, month=[1, 7], altitude=6, path=periods)
    expected = [(column(-10, 0, warmer)["T"][0] + 215) / 2 for warmer in (1, 7)]
    assert found.temperature.values.ravel() == pytest.approx(expected, abs=1e-3)


def test_a_path_starts_at_the_models_ground(periods):
    july = opened(periods, month=7).itu.at(45.1, 9.2)
    assert july.altitude.values[0] == pytest.approx(0.25)
    lowest, from_ground, from_above = (ia.slant_path(july, 30, 30, start=start) for start in ("lowest", 0.25, 0.5))
    assert lowest.attenuation.item() == pytest.approx(from_ground.attenuation.item(), rel=1e-6)
    assert lowest.attenuation > 1.02 * from_above.attenuation


@pytest.mark.skipif(not Path("/proc/self/io").exists(), reason="counting bytes read needs Linux")
def test_opening_reads_little_and_a_site_only_its_records(periods):
    def bytes_read(work):
        work()  # The first call may import modules.
        counter = Path("/proc/self/io")
        before = int(counter.read_text().split()[1])
        work()
        return int(counter.read_text().split()[1]) - before

    dataset = opened(periods)
    assert bytes_read(lambda: opened(periods)) < 50_000
    assert bytes_read(lambda: dataset.itu.at(45.1, 9.1).load()) < 4 * 4 * 552 + 500
    assert len(pickle.dumps(dataset)) < 50_000


@pytest.fixture(scope="module")
def lazy_and_loaded(tmp_path_factory):
    """Around 0°, which is the seam of these files."""
    places = [(lat / 4, lon / 4) for lat in range(3) for lon in range(-2, 3)]
    folder = write(tmp_path_factory.mktemp("box"), places, lat=(90, -90), lon=(0, 360))
    expected = np.array([column(*place)["T"] for place in places], np.float32).reshape(3, 5, 138)
    lazy = opened(folder).temperature.sel(lat=slice(0, 0.5), lon=slice(-0.5, 0.5))
    return lazy, lazy.copy(deep=False, data=expected)


def indexers(size):
    position = st.integers(-size, size - 1)
    return st.one_of(
        position,
        st.lists(position, max_size=3).map(lambda some: np.array(some, dtype=int)),
        st.builds(slice, st.integers(0, size - 1), st.none(), st.sampled_from([1, 2, -1])),
        st.lists(position, min_size=2, max_size=2).map(lambda two: xr.DataArray(two, dims="point")),
    )


@given(st.tuples(*map(indexers, (3, 5, 138))))
def test_lazy_indexing_gives_what_was_written(lazy_and_loaded, key):
    lazy, loaded = lazy_and_loaded
    assert_array_equal(lazy[key], loaded[key])


def test_chunks_hold_whole_columns_and_tens_of_megabytes(periods, synthetic_era15_dir):
    pytest.importorskip("dask")
    for dataset in (opened(periods, chunks={}), ia.open_dataset("era15", synthetic_era15_dir, chunks={})):
        assert len(dataset.chunks["level"]) == 1
        assert 10e6 < 4 * np.prod(dataset.pressure.data.chunksize) < 50e6
    assert_read_rightly(
        opened(periods, chunks={}).isel(lat=[0, 320, 540, 541, 720]).sel(lon=sorted({p[1] for p in PLACES})).load()
    )


def test_a_converted_part_opens_and_verifies(periods, tmp_path):
    part = opened(periods, month=7).itu.subset((45, 45.25), (9, 9.25))
    part.itu.to_netcdf(tmp_path / "milan.nc")
    with opened(tmp_path / "milan.nc", month=7) as stored:
        xr.testing.assert_equal(stored, part)
    assert ia.verify(tmp_path / "milan.nc").ok


class GroundOnly(io.RawIOBase):
    """Stands in for Z.bin in the expected layout, with a map as the ground and 80 km on every other level."""

    def __init__(self, heights, north=0, east=0):
        self.heights, self.north, self.east = heights, north, east

    def open(self, *_, **__):
        return GroundOnly(self.heights, self.north, self.east)

    def seek(self, position):
        self.place = np.unravel_index(position // 4, (1441, 721, 138))

    def read(self, _):
        lon, lat, level = self.place
        found = self.heights[(lat - self.north) % 721, (lon - self.east) % 1440]
        return np.array(found if level == 137 else 80, "<f4").tobytes()


def test_era5s_real_ground_proves_the_layout_and_no_shift_of_it_does(real):
    heights = ia.open_dataset("surface-climate", real / "surface-climate").surface_altitude.values
    for scale, offset in itertools.product((0.997, 1, 1.003), (0, 0.002, 0.01)):
        assert find_layout(GroundOnly(heights * scale + offset)) == EXPECTED
    for north, east in [*itertools.product(range(-2, 3), range(-16, 17)), (0, 180), (0, 360), (0, -360)]:
        if north or east:
            with pytest.raises(ia.FormatError):
                find_layout(GroundOnly(heights, north, east))
