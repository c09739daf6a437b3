"""No result changes when a Dataset loses its attributes, and files that have only those still mean what they meant."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal
from pytest import approx

import ituatmos as ia
import writers
from ituatmos.core import marks

pytestmark = pytest.mark.filterwarnings("ignore:.*(ground|km away|no profile for them):ituatmos.DataWarning")

ON_COLUMNS = {
    "slant_path": lambda air: ia.slant_path(air, [22.235, 50], 30),
    "from the ground": lambda air: ia.slant_path(air, 30, 30, start="ground"),
    "to_altitude": lambda air: air.itu.to_altitude([0.5, 3, 15.5, 40]),
    "derive": lambda air: air.itu.derive(),
    "integrate": lambda air: air.itu.integrate(),
    "ducts": lambda air: air.itu.ducts(),
    "fit": lambda air: air.itu.fit_refractivity(),
}


def assert_same_values(found, expected):
    assert found.variables.keys() == expected.variables.keys()
    for name, variable in expected.variables.items():
        assert_array_equal(found[name], variable, err_msg=name)


@pytest.fixture
def diluted_dir(tmp_path):
    """A SYNTHETIC station, a third of whose ascents ended at 10 km, and half of them at noon."""
    blocks = {
        (month, hour): [
            [f * p, z, 273.16 + f * (t - 273.16), f * rh]
            for p, z, t, rh in writers.synthetic_rows(month, hour)
            for f in [1 if z < 10 else 0.5 if hour else 2 / 3]
        ]
        for month in (1, 2)
        for hour in (0, 12)
    }
    blocks[1, 0][3][3] = 0
    files = {"03496.dat": writers.dat_text(blocks), "dst_std_lst.csv": writers.CSV_INDEX}
    return writers.write_files(tmp_path / "diluted", files)


@pytest.fixture
def sources(diluted_dir, synthetic_cache, synthetic_era15):
    weather = writers.synthetic_weather(lat=(80, 20), lon=(0, 10))
    ascent = {"pressure": [1000, 850, 500], "temperature": [265, 258, 235], "relative_humidity": [80, 70, 40]}
    between = {"lat": 52, "lon": 1, "month": 1, "hour": 6}
    return {
        "weather model": lambda: (ia.from_pressure_levels(weather), {"lat": 50, "lon": 5}),
        "stations": lambda: (ia.open_dataset("dst-std", diluted_dir), between),
        "stations over ice": lambda: (ia.open_dataset("dst-std", diluted_dir, phase="ice", edition=12), between),
        "repaired stations": lambda: (ia.open_dataset("dst-std", diluted_dir, suspect="repair"), between),
        "regridded stations": lambda: (ia.open_dataset("dst-std", diluted_dir).itu.to_altitude(), between),
        "era15": lambda: (synthetic_era15, between),
        "ascent": lambda: (ia.sounding(**ascent, surface_altitude=0.1, phase="ice", edition=12), {}),
    }


@pytest.mark.parametrize("query", ON_COLUMNS)
@pytest.mark.parametrize(
    "name",
    ["weather model", "stations", "stations over ice", "repaired stations", "regridded stations", "era15", "ascent"],
)
def test_queries_on_columns(sources, name, query):
    source, place = sources[name]()
    expected = ON_COLUMNS[query](source.itu.at(**place))
    assert_same_values(ON_COLUMNS[query](source.drop_attrs().itu.at(**place)), expected)
    assert_same_values(ON_COLUMNS[query](source.itu.at(**place).drop_attrs()), expected)


def test_a_place_between_nodes_keeps_its_own_ground(sources):
    fields, place = sources["weather model"]()
    assert fields.drop_attrs().itu.at(**place).surface_altitude == approx(writers.synthetic_terrain(50) / 1000)
    own = fields.assign_coords(surface_altitude=fields.surface_altitude + 1)
    assert own.itu.at(**place).surface_altitude == approx(1 + (0.64 + 0.04) / 2)


def test_the_real_plateau(real, real_cache):
    with xr.open_dataset(real / "weather-models" / "era5-pressure-levels.nc") as era5:
        fields = ia.from_pressure_levels(era5)
        bare, whole = (ia.slant_path(each.itu.at(19.1, -98.62), 30, 30) for each in (fields.drop_attrs(), fields))
    assert_same_values(bare, whole)


def test_maps(synthetic_cache):
    ground = ia.open_dataset("topography").drop_attrs().itu.at(33.3, 5)
    assert ground.surface_altitude == approx(writers.synthetic_terrain(33.3) / 1000, rel=1e-12)
    climate = ia.open_dataset("surface-climate")
    asked = {"lat": 45.1, "lon": 3, "percent": 1.5}
    assert_same_values(climate.drop_attrs().itu.at(**asked), climate.itu.at(**asked))
    with pytest.raises(ValueError, match="needs the variable surface_altitude"):
        climate[["mean_pressure"]].drop_attrs().itu.at(45.1, 3)


def test_a_part_still_knows_what_it_lacks(synthetic_era15, synthetic_network):
    with pytest.raises(ValueError, match="hour 6 is outside"):
        synthetic_era15.itu.subset(hour=[0, 12]).drop_attrs().itu.at(45, 9, hour=6)
    with pytest.raises(ValueError, match="outside this subset"):
        synthetic_network.itu.subset(lat=(45, 60)).drop_attrs().itu.at(40, -75)
    with pytest.raises(ValueError, match="this sample covers only"):
        ia.open_dataset("dst-std-sample").drop_attrs().itu.at(0, 0)


def test_synthetic_data_say_so(synthetic_era15, tmp_path):
    loss = ia.slant_path(synthetic_era15.itu.at(45, 9, month=1, hour=0).drop_attrs(), 30, 30).drop_attrs()
    loss.itu.to_netcdf(tmp_path / "loss.nc")
    assert "SYNTHETIC" in xr.load_dataset(tmp_path / "loss.nc").source


@pytest.mark.parametrize("name", ["weather model", "stations over ice", "repaired stations"])
def test_a_file_with_only_attributes_means_what_it_meant(sources, name, tmp_path):
    source, place = sources[name]()
    earlier = source.drop_vars(marks.NAMES, errors="ignore")
    if name == "repaired stations":
        earlier = earlier.drop_vars("ascent_share")
    earlier.itu.to_netcdf(tmp_path / "earlier.nc")
    stored = xr.load_dataset(tmp_path / "earlier.nc").itu.at(**place)
    for query, variable in (("slant_path", "attenuation"), ("derive", "relative_humidity")):
        found, expected = (ON_COLUMNS[query](air)[variable] for air in (stored, source.itu.at(**place)))
        assert np.isfinite(expected).any()
        assert_array_equal(found, expected)


def test_marks_do_not_stand_in_the_way_of_joining(synthetic_network):
    air = ia.profile("global", altitude=[8])
    derived = {phase: air.itu.derive(phase=phase) for phase in ("water", "ice", "auto")}
    humidities = xr.Dataset({phase: each.relative_humidity for phase, each in derived.items()})
    assert humidities.ice == humidities.auto > humidities.water
    assert xr.concat(derived.values(), "phase").isel(phase=0).itu.derive().relative_humidity == humidities.water

    boxes = [synthetic_network.itu.subset(lat=span) for span in ((45, 60), (-60, 0))]
    assert xr.merge(boxes, join="outer", compat="no_conflicts").station.values.tolist() == ["03496", "94002"]
    when = {"month": 7, "hour": 12}
    profiles = [ia.profile("era15-sample", 45, 9, **when), ia.profile(synthetic_network, 52, 1, **when)]
    assert xr.concat(profiles, "source", coords="different", compat="equals").lat.values.tolist() == [45, 52.5]
