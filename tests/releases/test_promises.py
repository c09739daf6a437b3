"""Programs written against a release keep working, and what it stored keeps opening.

Each folder beside this file was written by scripts/pin_release.py, on the release that it is named after.
"""

import json
import shutil

import pytest
import xarray as xr
from numpy.testing import assert_allclose

import ituatmos as ia
import pin_release
from published import TABLE_4

FOLDERS = sorted(path.parent for path in pin_release.RELEASES.glob("*/interface.json"))
each_stored_file = pytest.mark.parametrize(
    ("release", "name"),
    [(folder, path.name) for folder in FOLDERS for path in sorted(folder.glob("*.nc"))],
    indirect=["release"],
    ids=lambda value: getattr(value, "name", value),
)

# None stands for each dataset's own method, which is "linear" for all that the first release had.
SAME_DEFAULTS = {"method='linear'": "method=None"}


@pytest.fixture(params=FOLDERS, ids=lambda folder: folder.name)
def release(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return request.param


@pytest.fixture
def promised(release):
    return json.loads((release / "interface.json").read_text())


def test_the_first_release_and_this_one_are_pinned():
    assert {"1.0.0", ia.__version__} <= {folder.name for folder in FOLDERS}


def broken_arguments(old, new):
    """What a call that was valid for `old` could trip over in `new`."""

    def by_position(arguments):
        return [each for each in arguments if each[0] != "*"]

    def still_taken(argument):
        argument = SAME_DEFAULTS.get(argument, argument) if "*method=None" in new else argument
        # A required argument may gain a default, and a keyword may become positional.
        return any(each.lstrip("*") == argument or each.lstrip("*").partition("=")[0] == argument for each in new)

    names = {each.lstrip("*").partition("=")[0] for each in old}
    moved = [
        was
        for was, now in zip(by_position(old), [*by_position(new), *[""] * len(old)], strict=False)
        if was.partition("=")[0] != now.partition("=")[0]
    ]
    gone = [each for each in old if not still_taken(each.lstrip("*"))]
    required = [each for each in new if "=" not in each and each[:2] != "**" and each.lstrip("*") not in names]
    return moved + gone + required


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (["a", "b=1", "*c=2", "*d=3"], False),
        (["a=0", "b=1", "c=2"], False),
        (["b=1", "a=0", "*c=2"], True),
        (["a", "*b=1", "*c=2"], True),
        (["a", "b=5", "*c=2"], True),
        (["a", "b=1"], True),
        (["a", "b=1", "*c=2", "*d"], True),
    ],
)
def test_the_comparison_notices_a_break(new, broken):
    assert bool(broken_arguments(["a", "b=1", "*c=2"], new)) == broken


def test_names_and_arguments(promised):
    now = pin_release.public_names()
    assert promised["names"].keys() <= now.keys()
    assert {
        name: broken for name, old in promised["names"].items() if (broken := broken_arguments(old, now[name]))
    } == {}


def test_the_engines_keywords(promised):
    assert set(promised["engine"]) <= set(xr.backends.list_engines()["ituatmos"].open_dataset_parameters)


def test_flags(promised):
    now = pin_release.flags()
    assert [(name, flag) for name, old in promised["flags"].items() for flag in old if flag not in now[name]] == []


def test_new_csv_columns_come_after_the_released_ones(promised, synthetic_cache):
    for line, columns in promised["columns"].items():
        assert pin_release.csv_columns(line)[: len(columns)] == columns, line


@each_stored_file
def test_a_file_written_today_has_all_that_was_stored(release, name, synthetic_cache):
    pin_release.run(f"{pin_release.FILES[name]} -o {name}")
    old, new = xr.load_dataset(release / name), xr.load_dataset(name)
    assert old.attrs.keys() <= new.attrs.keys()
    for key, variable in old.variables.items():
        assert (new[key].dims, new[key].attrs.get("units")) == (variable.dims, variable.attrs.get("units"))


@each_stored_file
def test_a_stored_file_opens_whole(release, name):
    shutil.copyfile(release / name, name)
    pin_release.run(f"convert {name} -o again.nc" + " --layout gis" * (name == "gis.nc"))
    old, again = xr.load_dataset(name), xr.load_dataset("again.nc")
    xr.testing.assert_equal(again[list(old.data_vars)], old)
    assert ia.verify(name).ok


def test_stored_profiles_answer_queries(release):
    column = ia.profile(release / "era15-sample.nc", 45, 9, month=7, hour=12, altitude=TABLE_4[:, 0] / 1000)
    assert_allclose(column.pressure, TABLE_4[:, 1])
    for name in ("dst-std-sample.nc", "profile.nc"):
        assert ia.profile(release / name, station=10410, month=1, hour=0, altitude=1).pressure == 898.555


def test_a_stored_cache_opens_without_a_download(release, cache_dir):
    shutil.copytree(release / "cache", cache_dir, dirs_exist_ok=True)
    assert ia.datasets().available["dst-std"]
    assert ia.open_dataset("dst-std").pressure.squeeze()[0] == 1016.905
    assert ia.verify("dst-std").ok
