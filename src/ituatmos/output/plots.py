"""The natural picture of a Dataset. Importing this module needs matplotlib."""

import calendar
import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ituatmos.core.arguments import altitudes
from ituatmos.core.schema import LOWEST_ALTITUDES, QUANTITIES, STATE, Origin, unit_label
from ituatmos.core.types import Suspect
from ituatmos.core.units import check_units
from ituatmos.output.captions import place_line, source_lines
from ituatmos.query.column.continuation import Continuation
from ituatmos.query.column.jobs import vertical_dim
from ituatmos.query.column.regridding import to_altitude
from ituatmos.query.column.repair import treat_suspect
from ituatmos.query.place import stations

_MOST_CURVES = 12
_MOST_PANELS = 12
_STYLES: dict[Origin, dict[str, Any]] = {
    Origin.DATA: {"label": "data", "color": "#0b5394", "linewidth": 2.2, "zorder": 3},
    Origin.REFERENCE: {"label": "P.835 Annex 1", "color": "#e69138", "linestyle": "--"},
    Origin.EXTRAPOLATED: {"label": "extrapolated", "color": "#cc0000", "linestyle": ":", "linewidth": 2.2},
}


def plot(dataset: xr.Dataset, variable: str | None, suspect: Suspect) -> Figure:
    check_units(dataset)
    if variable is not None and variable not in dataset.data_vars:
        raise ValueError(f"there is no {variable!r} to plot; the variables are {', '.join(map(str, dataset))}")
    dataset = treat_suspect(dataset, suspect).squeeze().drop_vars(LOWEST_ALTITUDES, errors="ignore")
    dims = set(dataset.dims)
    vertical = dims & {"level", "altitude"}
    if "frequency" in dims and "attenuation" in dataset:
        figure, subject = _spectrum(dataset, variable), "Gaseous attenuation"
    elif vertical and dims == vertical:
        figure, subject = _profile(dataset, variable), "Profile"
    elif stations.is_network(dataset) and vertical and variable is None:
        figure, subject = (
            _stations(dataset, dataset["surface_altitude"]),
            f"{dataset.sizes['station']} stations",
        )
    else:
        names = [variable] if variable else _main_variables(dataset)
        draw = _choose_panel(dataset, dims - vertical)
        figure = draw(_lowest_level(dataset[[*names, *({"altitude"} & set(dataset.data_vars))]]), names)
        subject = "At the lowest level" if vertical else "Gaseous attenuation" * (names == ["attenuation"])
    heading = ": ".join(filter(None, [subject, place_line(dataset)])) or dataset.attrs.get("title", "")
    width = int(11 * figure.get_figwidth())
    figure.suptitle(textwrap.fill(heading, width), parse_math=False)
    figure.supxlabel(textwrap.fill(". ".join(source_lines(dataset)), int(1.5 * width)), fontsize=8, parse_math=False)
    return figure


def _label(name: Any) -> str:
    unit = unit_label(name)
    text = name.replace("_", " ") if name not in ("lat", "lon") else QUANTITIES[name].long_name
    return text[0].upper() + text[1:] + (f" ({unit})" if unit else "")


def _panels(count: int, size: tuple[float, float], per_row: int, **shared: Any) -> tuple[Figure, list[Axes]]:
    columns = min(count, per_row)
    rows = -(-count // columns)
    width = max(size[0] * columns, 7)
    figure, grid = pyplot.subplots(
        rows, columns, figsize=(width, size[1] * rows + 0.8), squeeze=False, layout="constrained", **shared
    )
    for spare in grid.ravel()[count:]:
        spare.remove()
    return figure, list(grid.ravel()[:count])


def _main_variables(dataset: xr.Dataset) -> list[str]:
    if "attenuation" in dataset:
        return ["attenuation"]
    if "density" in dataset:
        return ["pressure", "temperature", "density"]
    if all(name in dataset for name in STATE):
        return list(STATE)
    return [str(name) for name, array in dataset.data_vars.items() if array.dtype.kind == "f"]


def _lowest_level(dataset: xr.Dataset) -> xr.Dataset:
    if not {"level", "altitude"} & set(dataset.dims):
        return dataset
    vertical, dataset = vertical_dim(dataset), dataset.compute()
    lowest = next(iter(dataset.data_vars.values())).notnull().argmax(vertical)
    return dataset.isel({vertical: lowest})


def _choose_panel(dataset: xr.Dataset, dims: set[Any]) -> Any:
    sites = dims & {"site", "station", "point"}
    if dims == {"lat", "lon"}:
        return _maps
    if dims - sites == {"month", "hour"} and (not sites or dataset.sizes[next(iter(sites))] <= _MOST_PANELS):
        return _month_by_hour
    if dims == sites and len(dims) == 1 and {"lat", "lon"} <= set(dataset.variables):
        return lambda data, names: _stations(data, data[names[0]])
    if len(dims) == 1:
        return _curves
    choices = [str(dim) for dim in dataset.dims if dim in dims - {"lat", "lon"} - sites] or sorted(map(str, sites))
    if not choices:
        raise ValueError("a single value makes no picture; leave a dimension open")
    raise ValueError(
        f"no one picture shows all of {', '.join(sorted(map(str, dims)))}; choose a {' and '.join(choices)}"
    )


def _profile(dataset: xr.Dataset, variable: str | None) -> Figure:
    names = [variable] if variable else _main_variables(dataset)
    if "origin" not in dataset and set(names) <= set(STATE) <= set(dataset.data_vars) and "level" in dataset.dims:
        levels = dataset["altitude"].values
        dataset = to_altitude(
            dataset, altitudes(np.union1d(levels[np.isfinite(levels)], range(101))), Continuation(suspect="keep")
        )
    figure, panels = _panels(len(names), (3.3, 4.6), 4, sharey=True)
    altitude = dataset["altitude"].values
    for axes, name in zip(panels, names, strict=True):
        values = dataset[name].values
        if name in ("pressure", "vapour_density", "density", "refractivity") and (values > 0).any():
            axes.set_xscale("log")
            values = np.where(values > 0, values, np.nan)
        flags = "vapour_origin" if name == "vapour_density" else "origin"
        if flags in dataset:
            _draw_by_origin(axes, values, altitude, dataset[flags].values, "refractivity_model" in dataset.attrs)
        else:
            axes.plot(values, altitude, color=_STYLES[Origin.DATA]["color"])
        axes.set_xlabel(_label(name))
        axes.grid(alpha=0.3)
    panels[0].set_ylabel(_label("altitude"))
    if panels[0].get_legend_handles_labels()[0]:
        panels[0].legend()
    return figure


def _draw_by_origin(axes: Axes, values: Any, altitude: Any, flags: Any, by_gjb: bool) -> None:
    for origin, style in _STYLES.items():
        if (own := flags == origin).any():
            # What is not data reaches to the neighbouring level, so that the line has no gap.
            reach = own if origin is Origin.DATA else np.convolve(own, [1, 1, 1])[1:-1] > 0
            (line,) = axes.plot(np.where(reach, values, np.nan), altitude, **style)
            if by_gjb and origin is Origin.REFERENCE:
                line.set_label("GJB 1655A model")


def _spectrum(dataset: xr.Dataset, variable: str | None) -> Figure:
    name = variable or "attenuation"
    others = [dim for dim in dataset[name].dims if dim != "frequency"]
    curves = dataset[name].transpose(*others, "frequency")
    rows = curves.values.reshape(-1, dataset.sizes["frequency"])
    frequency = dataset["frequency"].values
    figure, (axes,) = _panels(1, (8, 4.4), 1)
    marker = "o" if frequency.size < 15 else None
    if not others:
        for part in [name] if variable else ["attenuation", "oxygen_attenuation", "vapour_attenuation"]:
            label = {"attenuation": "total"}.get(part, part.removesuffix("_attenuation"))
            axes.plot(frequency, dataset[part], label=label, marker=marker, linewidth=2.4 if label == "total" else 1)
    elif len(rows) <= _MOST_CURVES:
        colours = pyplot.get_cmap("tab10" if len(rows) <= 10 else "Paired")
        for number, place in enumerate(np.ndindex(curves.shape[:-1])):
            labels = {dim: dataset[dim][at].variable for dim, at in zip(others, place, strict=True)}
            label = place_line(xr.Dataset(coords=labels)).replace("$", r"\$")
            axes.plot(frequency, rows[number], label=label, marker=marker, color=colours(number))
    else:
        rows = rows[np.isfinite(rows).all(axis=1)]
        span = f"range over {', '.join(map(str, others))}"
        axes.fill_between(frequency, rows.min(axis=0), rows.max(axis=0), alpha=0.3, label=span)
        axes.plot(frequency, rows.mean(axis=0), label="mean", marker=marker)
    axes.set(xlabel=_label("frequency"), ylabel=_label(name), yscale="log")
    axes.grid(alpha=0.3, which="both")
    axes.legend()
    return figure


def _month_by_hour(dataset: xr.Dataset, names: list[str]) -> Figure:
    site = next((dim for dim in dataset.dims if dim not in ("month", "hour")), None)
    pictures = [dataset[name] for name in names] if site is None else list(dataset[names[-1]].transpose(site, ...))
    figure, panels = _panels(len(pictures), (4.4, 2.8), 3)
    limits = {} if site is None else {"vmin": dataset[names[-1]].min().item(), "vmax": dataset[names[-1]].max().item()}
    for axes, picture in zip(panels, pictures, strict=True):
        image = axes.imshow(picture.transpose("hour", "month"), origin="lower", aspect="auto", **limits)
        months, hours = picture["month"].values, picture["hour"].values
        axes.set_xticks(range(months.size), [calendar.month_abbr[int(month)][0] for month in months])
        every = -(-hours.size // 8)
        axes.set_yticks(range(0, hours.size, every), [f"{hour:g}" for hour in hours[::every]])
        axes.set(xlabel="Month", ylabel=_label("hour"))
        if site is None:
            figure.colorbar(image, ax=axes, label=_label(picture.name))
        else:
            axes.set_title(str(picture[site].item()), parse_math=False)
    if site is not None:
        figure.colorbar(image, ax=panels, label=_label(names[-1]))
    return figure


def _frame_map(axes: Axes) -> None:
    axes.set(xlabel=_label("lon"), ylabel=_label("lat"), aspect="equal")


def _maps(dataset: xr.Dataset, names: list[str]) -> Figure:
    figure, panels = _panels(len(names), (8, 3.7), 1 if len(names) <= 3 else 2)
    dataset = dataset.sortby(["lat", "lon"])
    for axes, name in zip(panels, names, strict=True):
        mesh = axes.pcolormesh(dataset["lon"], dataset["lat"], dataset[name].transpose("lat", "lon"), rasterized=True)
        figure.colorbar(mesh, ax=axes, label=_label(name), shrink=0.9)
        _frame_map(axes)
    return figure


def _stations(dataset: xr.Dataset, values: xr.DataArray) -> Figure:
    figure, (axes,) = _panels(1, (9, 4), 1)
    dots = axes.scatter(dataset["lon"], dataset["lat"], c=values, s=22, edgecolors="black", linewidths=0.3)
    figure.colorbar(dots, ax=axes, label=_label(values.name), shrink=0.9)
    _frame_map(axes)
    if np.ptp(dataset["lon"].values) > 270:
        axes.set_ylim(-90, 90)
    else:
        axes.set_adjustable("datalim")
    axes.grid(alpha=0.3)
    return figure


def _curves(dataset: xr.Dataset, names: list[str]) -> Figure:
    (dim,) = dataset[names[0]].dims
    figure, panels = _panels(len(names), (4, 3.4), 3)
    for axes, name in zip(panels, names, strict=True):
        axes.plot(dataset[dim], dataset[name], marker="." if dataset.sizes[dim] < 50 else None)
        axes.set(xlabel=_label(dim), ylabel=_label(name))
        if dim == "percent":
            axes.set_xscale("log")
        axes.grid(alpha=0.3)
    return figure
