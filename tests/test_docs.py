"""The manual's examples run, with SYNTHETIC files in the place of ERA15; its links and names are real."""

import calendar
import inspect
import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from click.testing import CliRunner

import ituatmos as ia
import pin_release
import writers
from ituatmos.cli import main
from ituatmos.core import schema

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXTS = {page.name: page.read_text(encoding="utf-8") for page in PAGES}
EXAMPLES = {name: re.findall(r"^```(python|sh)\n(.*?)^```", text, re.M | re.S) for name, text in TEXTS.items()}
STUDY, PEERS = "attenuation.md", "itur-and-pycraf.md"


@pytest.fixture
def run_page(request, cache_dir, synthetic_era15_dir, tmp_path, monkeypatch, peer):
    def run(name):
        code = "".join(block for _, block in EXAMPLES[name])
        for package in ("pycraf", "itur", "zarr", "dask"):
            if package in code:
                peer(package)
        warnings.simplefilter("error", ia.DataWarning)
        (cache_dir / "era15").symlink_to(synthetic_era15_dir)
        if re.search(
            r"\b(dst-std|esanwet|nwet|gradient)\b(?!-)|local|exceed|approximate_att|pressure_levels|ground", code
        ):
            request.getfixturevalue("real_cache")
        monkeypatch.chdir(tmp_path)
        for file, content in re.findall(r"^```csv (.*?)\n(.*?)^```", TEXTS[name], re.M | re.S):
            (tmp_path / file).write_text(content)
        writers.synthetic_weather().to_netcdf(tmp_path / "weather.nc")
        namespace = {}
        for language, block in EXAMPLES[name]:
            if language == "python":
                exec(compile(block, name, "exec"), namespace)
            for line in block.splitlines() if language == "sh" else ():
                result = CliRunner().invoke(main, [*shlex.split(line)[1:], *["--overwrite"] * (" -o " in line)])
                assert result.exit_code == 0, f"{line}\n{result.output}"
        peer("matplotlib.pyplot").close("all")
        return namespace

    return run


@pytest.mark.parametrize("name", [name for name, blocks in EXAMPLES.items() if blocks and name not in (STUDY, PEERS)])
def test_examples(run_page, name):
    run_page(name)


def test_the_worked_study(run_page, tmp_path):
    run_page(STUDY)
    table = pd.read_csv(tmp_path / "means.csv").merge(pd.read_csv(tmp_path / "exceeded.csv"), on=["site", "frequency"])
    assert len(table) == 6
    for row in table.itertuples():
        worst = f"{row.greatest_attenuation:.2f} ({calendar.month_abbr[int(row.worst_month)]})"
        noise = f"{row.mean_brightness_temperature:.0f} | {row.greatest_brightness_temperature:.0f}"
        line = f"| {row.site} | {row.frequency:g} | {row.mean_attenuation:.2f} | {worst} | {row.attenuation:.2f}"
        assert f"{line} | {noise} |" in TEXTS[STUDY]
    assert (tmp_path / "study.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("needs_maps", [False, True], ids=["formulas", "maps"])
def test_each_call_of_a_peer_differs_from_ours_as_stated(run_page, request, needs_maps):
    names = run_page(PEERS)
    if needs_maps:
        request.getfixturevalue("real_cache")
    rows = re.findall(r"^\| `(.*)` \| `(.*)` \| (.*) \|$", TEXTS[PEERS], re.M)
    assert len(rows) == len(re.findall(r"^\| `", TEXTS[PEERS], re.M))
    rows = [row for row in rows if bool(re.search("approximate|lat, lon", row[1])) == needs_maps]
    assert rows
    for theirs, ours, stated in rows:
        greater = np.asarray(eval(theirs, names)).item() / np.asarray(eval(ours, names)).item() - 1
        assert ("none" if abs(greater) < 1e-9 else f"{100 * greater:+.2g} %".replace("-", "−")) == stated, theirs


def test_the_answer_on_the_readmes_first_screen(real_cache):
    command, answer = re.search(r"```sh\n(.*?)\n```\s*```text\n(.*?)```", TEXTS["README.md"], re.S).groups()
    assert CliRunner().invoke(main, shlex.split(command)[1:]).stdout.endswith(answer)


def test_the_figure_in_the_readme():
    pressure = ia.profile("era15-sample", altitude=2).pressure.item()
    assert f"# {pressure:.2f} hPa at 2 km" in TEXTS["README.md"]


@pytest.mark.parametrize("page", PAGES, ids=list(TEXTS))
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", TEXTS[page.name]):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", TEXTS[Path(target).name], re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_reference_names_all_that_is_public():
    modules = [value for name in ia.__all__ if inspect.ismodule(value := getattr(ia, name))]
    methods = [name for name in dir(xr.Dataset().itu) if not name.startswith("_")]
    names = [*ia.__all__, *methods, *main.commands, *schema.QUANTITIES, *(n for m in modules for n in m.__all__)]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", TEXTS["reference.md"])] == []


def test_the_reference_names_every_argument_and_flag():
    text = TEXTS["reference.md"]
    for name, arguments in pin_release.public_names().items():
        if row := re.search(rf"^\| `{name.removeprefix('Dataset.itu.')}\((.*?)\)`", text, re.M):
            listed = row[1].replace("...", "reference, join, below, edition, suspect").split(", ")
            assert {each.lstrip("*").partition("=")[0] for each in arguments if each[:2] != "**"} <= set(listed), name
    flags = {param.opts[-1] for command in main.commands.values() for param in command.params}
    assert [flag for flag in flags if flag[0] == "-" and not re.search(rf"{flag}\b", text)] == []


def test_the_citation_and_the_changelog_are_of_this_release():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    newest = re.search(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text(encoding="utf-8"), re.M)[1]
    assert citation["version"] == newest == ia.__version__
