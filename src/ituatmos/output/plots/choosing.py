"""The natural picture of a Dataset, by the dimensions that it has left."""

from collections.abc import Hashable, Sequence

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ituatmos.core import marks
from ituatmos.core.schema import LOWEST_ALTITUDES, STATE
from ituatmos.core.types import Suspect
from ituatmos.core.units import check_units
from ituatmos.output.captions import elsewhere_phrases, own_phrases, source_lines
from ituatmos.output.plots import curves, maps
from ituatmos.output.plots.canvas import Canvas
from ituatmos.output.plots.profiles import draw_profile
from ituatmos.query.column.repair import treat_suspect
from ituatmos.query.column.vertical import vertical_dim
from ituatmos.query.place.stations import is_network

_MOST_PANELS = 12


def plot(
    dataset: xr.Dataset,
    variable: str | None,
    suspect: Suspect,
    ax: Axes | Sequence[Axes] | None = None,
    sites: xr.Dataset | None = None,
) -> Figure:
    """`sites` are marked if the picture is a map."""
    if variable is not None and variable not in dataset.data_vars:
        raise ValueError(f"there is no {variable!r} to plot; the variables are {', '.join(map(str, dataset))}")
    check_units(dataset)
    record = dataset.squeeze().drop_vars(LOWEST_ALTITUDES, errors="ignore")
    dataset, canvas = treat_suspect(record, suspect), Canvas(ax)
    names = canvas.fitting([variable] if variable else _main_variables(dataset))
    if not names:
        raise ValueError("this Dataset has no values to plot")
    dims = set(dataset[names].dims)
    vertical = dims & {"level", "altitude"}
    if vertical and dims == vertical:
        draw_profile(canvas, dataset, names, record)
        subject = "Profile"
    elif is_network(dataset) and vertical and variable is None:
        maps.draw_places(canvas, dataset, "surface_altitude", sites)
        subject = f"{dataset.sizes['station']} stations"
    else:
        flat = _lowest_level(dataset[[*names, *({"altitude"} & set(dataset.data_vars))]]) if vertical else dataset
        _draw(canvas, flat, names, dims - vertical, variable is None, sites)
        subject = "At the lowest level" if vertical else "Gaseous attenuation" * (names[0] == "attenuation")
    heading = ": ".join(
        filter(None, [subject, ", ".join(own_phrases(dataset) + elsewhere_phrases(dataset))])
    ) or dataset.attrs.get("title", "")
    canvas.caption(heading, ". ".join(source_lines(dataset)), is_synthetic=marks.of(dataset).is_synthetic)
    return canvas.figure


def _main_variables(dataset: xr.Dataset) -> list[str]:
    if "attenuation" in dataset:
        return ["attenuation", *["brightness_temperature"] * ("brightness_temperature" in dataset)]
    if "density" in dataset:
        return ["pressure", "temperature", "density"]
    if all(name in dataset for name in STATE):
        return [*STATE, *["integrated_water_vapour"] * ("integrated_water_vapour" in dataset)]
    floats = {str(name): array for name, array in dataset.data_vars.items() if array.dtype.kind == "f"}
    return [name for name, array in floats.items() if array.ndim == max(each.ndim for each in floats.values())]


def _lowest_level(dataset: xr.Dataset) -> xr.Dataset:
    vertical, dataset = vertical_dim(dataset), dataset.compute()
    present = next(iter(dataset.data_vars.values())).notnull()
    if "surface_altitude" in dataset.coords:
        present = present & ~(dataset["altitude"] < dataset["surface_altitude"] - 0.25)
    lowest = present.argmax(vertical)
    return dataset.isel({vertical: lowest})


def _draw(
    canvas: Canvas, dataset: xr.Dataset, names: list[str], dims: set[Hashable], parts: bool, sites: xr.Dataset | None
) -> None:
    places = dims & {"site", "station", "point"}
    axes = [dim for dim in ("percent", "time", "frequency", "elevation") if dim in dims]
    if dims == {"lat", "lon"}:
        maps.draw_grids(canvas, dataset, names, sites)
    elif axes and not dims >= {"lat", "lon"}:
        longest = max(axes, key=lambda dim: dataset.sizes[dim])
        along = "percent" if "percent" in dims and dataset.sizes[longest] <= _MOST_PANELS else longest
        curves.draw_curves(canvas, dataset, names, along, parts)
    elif dims - places == {"month", "hour"} and (not places or dataset.sizes[next(iter(places))] <= _MOST_PANELS):
        curves.draw_month_by_hour(canvas, dataset, names)
    elif dims == places and len(dims) == 1 and {"lat", "lon"} <= set(dataset.variables):
        maps.draw_places(canvas, dataset, names[0], sites)
    elif len(dims) == 1 or len(dims - places) == 1:
        curves.draw_curves(canvas, dataset, names, next(iter(dims - places or dims)), parts)
    else:
        choices = [str(dim) for dim in dataset.dims if dim in dims - {"lat", "lon"} - places] or sorted(
            map(str, places)
        )
        if not choices:
            raise ValueError("a single value makes no picture; leave a dimension open")
        shown = ", ".join(sorted(map(str, dims)))
        raise ValueError(f"no one picture shows all of {shown}; choose a {' and '.join(choices)}")
