"""Files in chunks give what memory gives, and each chunk is unpacked once."""

import collections
import itertools

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from xarray.backends.netCDF4_ import NetCDF4ArrayWrapper

import ituatmos as ia
import weather_files
from ituatmos.engine import stored

SHAPE = (12, 15, 40, 30)
LAYOUTS = [(1, 15, 40, 30), (1, 1, 40, 30), (12, 15, 4, 4), (5, 4, 7, 9), None]
SITES = np.random.default_rng(23).uniform([0, 0], [39, 29], (10, 2)).T
TIMES = np.datetime64("2024-07-01", "ns") + np.arange(12) * np.timedelta64(1, "h")


@pytest.fixture(scope="module", params=LAYOUTS, ids=str)
def file(request, tmp_path_factory):
    """SYNTHETIC, with the highest level first."""
    fields = weather_files.fields(TIMES, range(40), range(30), weather_files.LEVELS[::-1])
    fields.t[:] += np.random.default_rng(0).normal(size=SHAPE)
    path = tmp_path_factory.mktemp("chunks") / "synthetic.nc"
    encoding = {"zlib": True, "chunksizes": request.param} if request.param else {"contiguous": True}
    fields.to_netcdf(path, encoding=dict.fromkeys(fields, encoding))
    with xr.open_dataset(path, cache=False) as opened:
        yield opened, fields, request.param or (1, 1, 1, 30)


@pytest.fixture
def reads(monkeypatch):
    """The variable and the key of each read of a field by netCDF4."""
    made, read = [], NetCDF4ArrayWrapper._getitem

    def recorded(self, key):
        if len(key) == len(SHAPE):
            made.append((self.variable_name, key))
        return read(self, key)

    monkeypatch.setattr(NetCDF4ArrayWrapper, "_getitem", recorded)
    return made


@pytest.mark.parametrize("limit", [2**22, 20_000, 900])
@pytest.mark.parametrize(
    "time", [None, "2024-07-01T03:30", xr.DataArray(TIMES[1:] - np.timedelta64(20, "m"), dims="when"), TIMES[:10]]
)
def test_the_file_gives_what_memory_gives(file, monkeypatch, limit, time):
    monkeypatch.setattr(stored, "READ_LIMIT", limit)
    opened, fields, _ = file
    xr.testing.assert_allclose(opened.itu.at(*SITES, time=time), fields.itu.at(*SITES, time=time), rtol=1e-14)


@pytest.mark.parametrize("limit", [2**22, 20_000])
def test_sites_unpack_each_chunk_once_by_slices_of_bounded_size(file, reads, monkeypatch, limit):
    opened, fields, chunks = file
    if chunks[0] == SHAPE[0]:
        limit = 2**22  # With all times in one chunk, a cut would fall between the nodes of a site.
    monkeypatch.setattr(stored, "READ_LIMIT", limit)
    air = ia.from_pressure_levels(opened, surface_altitude=0)
    reads.clear()
    found = air.itu.at(*SITES)
    xr.testing.assert_allclose(found, ia.from_pressure_levels(fields, surface_altitude=0).itu.at(*SITES), rtol=1e-14)

    unpacked = collections.Counter()
    for name, key in reads:
        assert all(isinstance(part, slice) for part in key)
        spans = [range(size)[part] for size, part in zip(SHAPE, key, strict=True)]
        assert np.prod([len(span) for span in spans]) <= limit
        touched = ({position // chunk for position in span} for span, chunk in zip(spans, chunks, strict=True))
        unpacked.update((name, chunk) for chunk in itertools.product(*touched))
    assert {name for name, _ in unpacked} == {"t", "gh", "q"}
    assert set(unpacked.values()) == {1}


@given(st.tuples(*(st.lists(st.integers(0, size - 1), max_size=4) | st.slices(size) for size in SHAPE)))
def test_any_part_is_read_rightly(file, key):
    opened, fields, _ = file
    key = [part if isinstance(part, slice) else np.array(part, dtype=int) for part in key]
    expected = fields.t.values[np.ix_(*(np.arange(size)[part] for size, part in zip(SHAPE, key, strict=True)))]
    assert_array_equal(stored.read(opened.t.variable, dict(zip(fields.t.dims, key, strict=True))), expected)


def test_a_coordinate_of_one_value_does_not_make_the_whole_grid_be_read(file, reads):
    opened, fields, _ = file
    found = opened.assign_coords(month=7).itu.at(3, 4, month=[7, 7])
    assert_allclose(found.t, [fields.t.sel(lat=3, lon=4)] * 2)
    assert {(key[2].start, key[2].stop) for _, key in reads} == {(3, 4)}


def test_a_result_that_cannot_fit_is_refused_before_the_work(synthetic_era15, monkeypatch):
    monkeypatch.setattr("ituatmos.engine.memory.available", lambda: 1e9)
    places = np.zeros((2, 100_000))
    # Three fields of 12 months, 4 hours and 32 levels, and heights without hours, at 8 bytes each.
    with pytest.raises(MemoryError, match=r"the result for 100,000 points would take 4\.0 GB"):
        synthetic_era15.itu.at(*places)
    assert synthetic_era15.itu.at(*places, month=1, hour=0).sizes["point"] == 100_000
    pytest.importorskip("dask")
    assert synthetic_era15.chunk(lat=10).itu.at(*places).sizes["point"] == 100_000
