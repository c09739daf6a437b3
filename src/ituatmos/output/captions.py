"""A Dataset's source and place, in words."""

import calendar
from typing import Any

import numpy as np
import xarray as xr

from ituatmos.core import marks
from ituatmos.core.schema import REPAIR_NOTE, unit_label


def source_of(dataset: xr.Dataset) -> str:
    """Made-up data say so even when they have lost their attributes."""
    unnamed = "SYNTHETIC data; not ITU's" if marks.of(dataset).is_synthetic else ""
    return dataset.attrs.get("source", unnamed)


def source_lines(dataset: xr.Dataset) -> list[str]:
    attrs, lines = dataset.attrs, []
    if source := source_of(dataset):
        lines.append(f"Source: {source}")
    if marks.is_repaired(dataset):
        lines.append(REPAIR_NOTE)
    if attrs.get("reference", "none") != "none":
        lines.append(
            f"Above the data: ITU-R P.835-{attrs['p835_edition']} Annex 1 ({attrs['reference']}), {attrs['join']} join"
        )
    if "p676_edition" in attrs:
        lines.append(
            f"Method: ITU-R P.676-{attrs['p676_edition']} Annex {attrs.get('p676_annex', 1)}, {attrs['method']}"
        )
    return lines


def single_values(dataset: xr.Dataset) -> dict[str, Any]:
    """The coordinates that have one value for the whole Dataset."""
    return {str(name): coord.values.flat[0] for name, coord in marks.removed(dataset).coords.items() if coord.size == 1}


def place_line(dataset: xr.Dataset) -> str:
    """Such as "station 10410, ESSEN, DL, 51.4° N, 6.967° E, January, 00:00 UTC"."""
    values = single_values(dataset)
    if "time" in values:
        values = {name: value for name, value in values.items() if name not in ("month", "hour")}
    first = [name for name in ("site", "station", "name", "country", "lat", "lon", "month", "hour") if name in values]
    phrases = (_phrase(name, values[name]) for name in dict.fromkeys([*first, *values]))
    return ", ".join(filter(None, phrases))


def _phrase(name: str, value: Any) -> str:
    if isinstance(value, np.datetime64):
        return f"{np.datetime_as_string(value, 'm')} UTC"
    if isinstance(value, str):
        return f"station {value}" if name == "station" else value
    if np.isnan(value):
        return ""
    match name:
        case "lat" | "lon":
            sides = "NS" if name == "lat" else "EW"
            return f"{abs(value):.6g}° {sides[int(value < 0)]}"
        case "month":
            return calendar.month_name[int(value)]
        case "hour":
            return "{:02d}:{:02d} UTC".format(*divmod(round(value * 60) % 1440, 60))
        case "percent":
            return f"{value:g} % of the time"
        case "distance":
            return f"{value:.0f} km away"
    unit = unit_label(name)
    return f"{name.replace('_', ' ')} {value:.6g}{'' if unit in ('', '°') else ' '}{unit}"
