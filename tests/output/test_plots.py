import numpy as np
import pytest
from click.testing import CliRunner

import ituatmos as ia
from ituatmos.cli import main

pyplot = pytest.importorskip("matplotlib.pyplot")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def labels(figure):
    figure.canvas.draw()
    return {label for axes in figure.axes for label in (axes.get_xlabel(), axes.get_ylabel())} - {""}


def test_profile_panels_tell_data_from_annex_1(table_2):
    figure = table_2.itu.plot()
    assert labels(figure) == {"Altitude (km)", "Pressure (hPa)", "Temperature (K)", "Vapour density (g/m³)"}
    drawn = {line.get_label(): line.get_ydata()[np.isfinite(line.get_xdata())] for line in figure.axes[0].lines}
    assert {label: (heights.min(), heights.max()) for label, heights in drawn.items()} == {
        "data": (0, 16),
        "P.835 Annex 1": (16, 100),
    }


def test_month_by_hour(synthetic_network):
    figure = synthetic_network.sel(station="72001").itu.plot("temperature")
    assert labels(figure) == {"Month", "Hour (UTC)", "Temperature (K)"}
    assert figure.axes[0].images[0].get_array()[1, 6] == 275 + 7 + 3 - 10


def test_a_map_of_synthetic_data_says_so(synthetic_era15):
    figure = synthetic_era15.sel(month=1, hour=0).itu.plot("pressure")
    assert labels(figure) == {"Latitude (°N)", "Longitude (°E)", "Pressure (hPa)"}
    assert "SYNTHETIC" in figure.get_supxlabel()


def test_the_network(synthetic_network):
    dots = synthetic_network.itu.plot().axes[0].collections[0]
    assert dots.get_offsets().tolist() == [[1.5, 52.5], [-75, 40], [179.5, -35.25]]


@pytest.mark.parametrize(
    ("chosen", "curves"), [({"station": 0, "month": 0, "hour": 0}, 3), ({"station": 0, "hour": 0}, 12), ({}, 1)]
)
@pytest.mark.filterwarnings("ignore:.*above the ground:ituatmos.DataWarning")
def test_attenuation_against_frequency(synthetic_network, chosen, curves):
    figure = ia.slant_path(synthetic_network.isel(chosen), [10, 20, 30], 30).itu.plot()
    assert labels(figure) == {"Frequency (GHz)", "Attenuation (dB)"}
    assert len(figure.axes[0].lines) == curves


def test_too_many_dimensions(synthetic_era15):
    with pytest.raises(ValueError, match="choose a month and hour"):
        synthetic_era15.itu.plot()


@pytest.mark.parametrize("source", ["era15-sample", "standard", "global --frequency 1:60:1 --elevation 30"])
def test_the_command_writes_a_png(tmp_path, source):
    assert CliRunner().invoke(main, ["plot", *source.split(), "-o", str(tmp_path / "a.png")]).exit_code == 0
    assert pyplot.imread(tmp_path / "a.png").std() > 0.05
    assert [path.name for path in tmp_path.iterdir()] == ["a.png"]


def test_the_command_draws_a_map_at_one_height(tmp_path, synthetic_era15_dir):
    flags = f"era15 --path {synthetic_era15_dir} --month 1 --hour 0 --altitude 5 -o {tmp_path / 'a.png'}"
    assert CliRunner().invoke(main, ["plot", *flags.split()]).exit_code == 0
    assert "Latitude (°N)" in labels(pyplot.gcf())
