"""Months against hours."""

import calendar
from collections.abc import Hashable

import xarray as xr

from ituatmos.output.plots import words
from ituatmos.output.plots.canvas import Canvas
from ituatmos.output.plots.lettering import literal


def draw_month_by_hour(canvas: Canvas, dataset: xr.Dataset, names: list[str], each: Hashable | None) -> None:
    """A panel for each variable; or, of one variable, a panel for `each` site or frequency."""
    shown = "attenuation" if "attenuation" in names else names[-1]
    pictures = [dataset[name] for name in names] if each is None else list(dataset[shown].transpose(each, ...))
    on_one_scale = each is not None and each != "frequency"
    limits = {"vmin": dataset[shown].min().item(), "vmax": dataset[shown].max().item()} if on_one_scale else {}
    panels = canvas.panels(len(pictures), (4.4, 2.8), 2 if len(pictures) == 4 else 3)
    for number, (axes, picture) in enumerate(zip(panels, pictures, strict=True)):
        image = axes.imshow(picture.transpose("hour", "month"), origin="lower", aspect="auto", **limits)
        months, hours = picture["month"].values, picture["hour"].values
        axes.set_xticks(range(months.size), [calendar.month_abbr[int(month)][0] for month in months])
        every = -(-hours.size // 8)
        axes.set_yticks(range(0, hours.size, every), [f"{hour:g}" for hour in hours[::every]])
        axes.set(xlabel="Month", ylabel=words.label("hour"))
        if each is not None:
            axes.set_title(words.name_at(dataset, {each: number}), fontsize="medium", **literal())
        if not on_one_scale:
            canvas.figure.colorbar(image, ax=axes, label=words.label(picture.name))
    if on_one_scale:
        canvas.figure.colorbar(image, ax=panels, label=words.label(shown))
