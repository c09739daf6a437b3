import pytest
import xarray as xr


@pytest.fixture
def real_fields(real, real_cache):
    def load(name):
        if name.endswith(".grib"):
            pytest.importorskip("cfgrib")
            return xr.load_dataset(real / "weather-models" / name, indexpath="", decode_timedelta=True)
        return xr.load_dataset(real / "weather-models" / name, decode_timedelta=True)

    return load


@pytest.fixture(params=["memory", "file", "dask"])
def held(request, tmp_path):
    """The same fields in each of the ways in which they are read."""
    opened = []

    def hold(fields):
        if request.param == "dask":
            pytest.importorskip("dask")
            return fields.chunk(2)
        if request.param == "file":
            fields.to_netcdf(path := tmp_path / f"{len(opened)}.nc")
            opened.append(fields := xr.open_dataset(path, decode_timedelta=True))
        return fields

    yield hold
    for each in opened:
        each.close()


@pytest.fixture
def mexico(real_fields):
    return real_fields("era5-pressure-levels.nc").sel(latitude=slice(20, 18), longitude=slice(-98, -95))


@pytest.fixture
def yukon(real_fields):
    names = {"Temperature": "t", "Geopotential height": "gh", "Specific humidity": "q", "Relative humidity": "r"}
    return real_fields("jra3q.nc").rename(names)
