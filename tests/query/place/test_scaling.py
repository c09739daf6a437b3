"""Any shape of request against P.2145's recipe, done by SciPy one place at a time on SYNTHETIC maps."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import ituatmos  # noqa: F401

RANDOM = np.random.default_rng(2145)
AXES = {"percent": [1.0, 2.0, 5.0], "lat": np.arange(50.0, 39, -1), "lon": np.arange(0.0, 9)}
MAPS = xr.Dataset(
    {
        "vapour_density": (list(AXES), RANDOM.uniform(5, 20, (3, 11, 9))),
        "vapour_scale_height": (list(AXES), RANDOM.uniform(1, 3, (3, 11, 9))),
        "mean_temperature": (("lon", "lat"), RANDOM.uniform(270, 300, (9, 11))),
        "temperature_gradient": (("lat", "lon"), RANDOM.uniform(-8, -4, (11, 9))),
        "surface_altitude": (("lat", "lon"), RANDOM.uniform(0, 2, (11, 9))),
    },
    AXES,
)


def along(dim, *values):
    return xr.DataArray(np.array(values, dtype=float), dims=dim)


REQUESTS = {
    "one place": {"lat": 45.3, "lon": 2.7, "altitude": 1.0},
    "sites": {
        "lat": along("site", 40, 49.9, np.nan),
        "lon": along("site", 8, 0.1, 3),
        "altitude": along("site", 0, 2, 1),
    },
    "a grid": {"lat": along("lat", 41.5, 47), "lon": along("lon", 1, 2.5, 7.25), "altitude": along("lon", 0, 1, 2)},
    "heights": {"lat": 45.3, "lon": along("site", 2.7, 5), "altitude": along("height", 0, 0.5, 3)},
    "a parallel": {"lat": 45.3, "altitude": along("lon", *range(9)) / 4},
    "a track": {"lat": along("lon", *np.linspace(41, 48, 9)), "altitude": 1.0},
    "no place": {"altitude": 0.5},
    "none": {"lat": along("site"), "lon": along("site"), "altitude": 1.0},
}


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("asked", REQUESTS.values(), ids=REQUESTS)
def test_any_shape_of_request(asked, lazy, peer):
    interpn = peer("scipy.interpolate").interpn
    found = (MAPS.chunk(percent=1, lat=4) if lazy and peer("dask") else MAPS).itu.at(**asked)
    assert bool(found.chunks) == (lazy and found.vapour_density.size > 0)

    def by_recipe(name, percent, lat, lon, altitude):
        maps = MAPS.sel(percent=percent).transpose("lat", "lon")
        rise = altitude - maps.surface_altitude
        nodes = {
            "vapour_density": maps.vapour_density * np.exp(-rise / maps.vapour_scale_height),
            "mean_temperature": maps.mean_temperature + maps.temperature_gradient * rise,
        }
        return interpn((AXES["lat"], AXES["lon"]), nodes[name].values, (lat, lon), bounds_error=False).item()

    for name in ("vapour_density", "mean_temperature"):
        values = found[name].sel(percent=2) if "percent" in found[name].dims else found[name]
        place = (found[axis].variable.set_dims(values.sizes).values.ravel() for axis in ("lat", "lon", "altitude"))
        assert_allclose(values.values.ravel(), [by_recipe(name, 2, *each) for each in zip(*place, strict=True)])
