"""Values against one axis, with a curve for each combination of the others; and months against hours."""

import calendar
from collections.abc import Hashable

import numpy as np
import xarray as xr
from matplotlib import dates, pyplot, ticker
from matplotlib.axes import Axes

from ituatmos.output.captions import phrases
from ituatmos.output.plots.canvas import Canvas, label

_MOST_CURVES = 12
_PARTS = {"attenuation": "total", "oxygen_attenuation": "oxygen", "vapour_attenuation": "vapour"}


def draw_curves(canvas: Canvas, dataset: xr.Dataset, names: list[str], along: Hashable, parts: bool) -> None:
    """With `parts`, a single curve of attenuation comes with those of its gases."""
    size = (8, 4.4) if len(names) == 1 else (8, 3) if "attenuation" in names else (4, 3.4)
    panels = canvas.panels(len(names), size, 1 if "attenuation" in names else 3)
    dataset = dataset.sortby(along) if along in ("frequency", "percent", "elevation") else dataset
    for axes, name in zip(panels, names, strict=True):
        values = dataset[name].broadcast_like(dataset[along]).transpose(..., along)
        marker = "o" if dataset.sizes[along] < 25 else None
        if parts and name == "attenuation" and values.ndim == 1:
            for part in filter(dataset.__contains__, _PARTS):
                width = 2.4 if part == name else 1
                axes.plot(
                    dataset[along], dataset[part], label=_PARTS[part], marker=marker, markersize=4, linewidth=width
                )
        else:
            _draw_family(axes, values, marker)
        _scale(axes, along, values)
        if len(axes.get_legend_handles_labels()[0]) > 1:
            axes.legend(fontsize="small")


def _draw_family(axes: Axes, values: xr.DataArray, marker: str | None) -> None:
    *others, along = values.dims
    rows = values.values.reshape(-1, values.sizes[along])
    if len(rows) <= _MOST_CURVES:
        colours = pyplot.get_cmap("tab10" if len(rows) <= 10 else "Paired")
        for number, place in enumerate(np.ndindex(values.shape[:-1])):
            labels = {dim: values[dim][at].variable for dim, at in zip(others, place, strict=True)}
            name = ", ".join(phrases({str(dim): each.values[()] for dim, each in labels.items()})).replace("$", r"\$")
            axes.plot(values[along], rows[number], label=name, marker=marker, markersize=4, color=colours(number))
    else:
        table = xr.DataArray(rows[np.isfinite(rows).any(axis=1)], dims=("curve", "along"))
        span = f"range over {', '.join(map(str, others))}"
        axes.fill_between(values[along], table.min("curve"), table.max("curve"), alpha=0.3, label=span)
        axes.plot(values[along], table.mean("curve"), label="mean", marker=marker, markersize=4)


def _scale(axes: Axes, along: Hashable, values: xr.DataArray) -> None:
    axes.set(xlabel=label(along), ylabel=label(values.name))
    spread = values.max() / values.min() if values.min() > 0 else 1
    if str(values.name) in _PARTS and (along == "frequency" or spread > 30):
        axes.set_yscale("log")
    if along == "percent":
        axes.set(xscale="log", xlabel="Percentage of the time (%)")
        axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    if values[along].dtype.kind == "M":
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(axes.xaxis.get_major_locator()))  # type: ignore[no-untyped-call]
    axes.grid(alpha=0.3, which="both")


def draw_month_by_hour(canvas: Canvas, dataset: xr.Dataset, names: list[str]) -> None:
    site = next((dim for dim in dataset[names[0]].dims if dim not in ("month", "hour")), None)
    shown = names[-1] if "attenuation" not in names else "attenuation"
    pictures = [dataset[name] for name in names] if site is None else list(dataset[shown].transpose(site, ...))
    panels = canvas.panels(len(pictures), (4.4, 2.8), 3)
    limits = {} if site is None else {"vmin": dataset[shown].min().item(), "vmax": dataset[shown].max().item()}
    for axes, picture in zip(panels, pictures, strict=True):
        image = axes.imshow(picture.transpose("hour", "month"), origin="lower", aspect="auto", **limits)
        months, hours = picture["month"].values, picture["hour"].values
        axes.set_xticks(range(months.size), [calendar.month_abbr[int(month)][0] for month in months])
        every = -(-hours.size // 8)
        axes.set_yticks(range(0, hours.size, every), [f"{hour:g}" for hour in hours[::every]])
        axes.set(xlabel="Month", ylabel=label("hour"))
        if site is None:
            canvas.figure.colorbar(image, ax=axes, label=label(picture.name))
        else:
            axes.set_title(str(picture[site].item()), parse_math=False)
    if site is not None:
        canvas.figure.colorbar(image, ax=panels, label=label(shown))
