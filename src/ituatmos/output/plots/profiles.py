"""One column against height."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ituatmos.core import marks
from ituatmos.core.arguments import altitudes
from ituatmos.core.schema import STATE, Origin
from ituatmos.output.plots.canvas import Canvas, label
from ituatmos.query.column.continuation import Continuation
from ituatmos.query.column.regridding import to_altitude

_TROPOSPHERE = 16.0
_ITS_SHARE = 0.65
_STYLES: dict[Origin, dict[str, Any]] = {
    Origin.DATA: {"label": "data", "color": "#0b5394", "linewidth": 2.2, "zorder": 3},
    Origin.REFERENCE: {"label": "P.835 Annex 1", "color": "#e69138", "linestyle": "--"},
    Origin.EXTRAPOLATED: {"label": "extrapolated", "color": "#cc0000", "linestyle": ":", "linewidth": 2.2},
}


def draw_profile(canvas: Canvas, dataset: xr.Dataset, names: list[str], record: xr.Dataset) -> None:
    """`record` is the same column before any repair."""
    changed = {
        name: record[name].where(record[name] != dataset[name])
        for name in names
        if marks.is_repaired(dataset) and not np.array_equal(record[name], dataset[name], equal_nan=True)
    }
    if "origin" not in dataset and set(names) <= set(STATE) <= set(dataset.data_vars) and "level" in dataset.dims:
        levels = dataset["altitude"].values
        heights = altitudes(np.union1d(levels[np.isfinite(levels)], range(101)))
        dataset = to_altitude(dataset, heights, Continuation(suspect="keep"))
    panels, altitude = canvas.panels(len(names), (3.3, 4.8), 4, sharey=True), dataset["altitude"].values
    for axes, name in zip(panels, names, strict=True):
        values = dataset[name].values
        if name in ("pressure", "vapour_density", "density", "refractivity") and (values > 0).any():
            axes.set_xscale("log")
            values = np.where(values > 0, values, np.nan)
        flags = "vapour_origin" if name == "vapour_density" else "origin"
        if flags in dataset:
            renamed = {Origin.DATA: "repaired"} if name in changed else {}
            renamed |= {Origin.REFERENCE: "GJB 1655A model"} if "refractivity_model" in dataset.attrs else {}
            _draw_by_origin(axes, values, altitude, dataset[flags].values, renamed)
        else:
            axes.plot(values, altitude, color=_STYLES[Origin.DATA]["color"])
        if name in changed:
            axes.plot(changed[name], record["altitude"], "o", color="0.45", markersize=3, label="recorded")
        _favour_the_troposphere(axes, np.nanmin(altitude), np.nanmax(altitude))
        axes.set_xlabel(label(name))
        axes.grid(alpha=0.3)
    panels[0].set_ylabel(label("altitude"))
    if panels[0].get_legend_handles_labels()[0]:
        panels[0].legend(loc="lower left")


def _draw_by_origin(axes: Axes, values: Any, altitude: Any, flags: Any, renamed: dict[Origin, str]) -> None:
    for origin, style in _STYLES.items():
        if (own := flags == origin).any():
            # What is not data reaches to the neighbouring level, so that the line has no gap.
            reach = own if origin is Origin.DATA else np.convolve(own, [1, 1, 1])[1:-1] > 0
            (line,) = axes.plot(np.where(reach, values, np.nan), altitude, **style)
            line.set_label(renamed.get(origin, style["label"]))


def _favour_the_troposphere(axes: Axes, bottom: float, top: float) -> None:
    if bottom > _TROPOSPHERE / 2 or top < 2 * _TROPOSPHERE:
        return
    squeeze = _TROPOSPHERE * (1 / _ITS_SHARE - 1) / (top - _TROPOSPHERE)

    def scaled(factor: float) -> Any:
        return lambda height: np.minimum(height, _TROPOSPHERE) + factor * np.maximum(height - _TROPOSPHERE, 0)

    axes.set_yscale("function", functions=(scaled(squeeze), scaled(1 / squeeze)))
    step = 20 * np.ceil(top / 110)
    axes.set_yticks([*np.arange(0, _TROPOSPHERE + 1, 2), *np.arange(2 * step, top + 1, step)])
    axes.set_ylim(min(bottom, 0), top)
    axes.fill_between([0, 1], _TROPOSPHERE, top, transform=axes.get_yaxis_transform(), color="0.95", zorder=0)
