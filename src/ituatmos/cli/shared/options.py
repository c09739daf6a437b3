"""The flags that commands share. A flag that is not given is None, so the functions keep their defaults."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import click
import numpy as np

from ituatmos.core.progress import note
from ituatmos.core.types import (
    Below,
    Errors,
    Heights,
    Join,
    Layout,
    Model,
    P835Edition,
    PathMethod,
    Phase,
    Reference,
    Season,
    Suspect,
)

Decorator = Callable[[Any], Any]
_MOST_VALUES = 1_000_000
_MONTHS = ("january", "february", "march", "april", "may", "june", "july",
           "august", "september", "october", "november", "december")  # fmt: skip


class NumberList(click.ParamType):
    """`20`, `20,30`, or `FIRST:LAST:STEP`."""

    name = "numbers"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> list[float]:
        try:
            return [number for part in str(value).split(",") for number in self._expand(part)]
        except (ValueError, OverflowError):
            self.fail(f"expected numbers such as 20, 20,30 or FIRST:LAST:STEP; got {value!r}", param, ctx)

    @staticmethod
    def _expand(part: str) -> list[float]:
        if ":" not in part:
            return [float(part)]
        first, last, step = map(float, part.split(":"))
        if not step > 0 or not 0 <= (last - first) / step < _MOST_VALUES:
            raise ValueError
        return np.round(first + step * np.arange(int((last - first) / step + 1e-9) + 1), 10).tolist()


class MonthList(NumberList):
    name = "months"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> list[float]:
        return super().convert(re.sub("[A-Za-z]{3,}", lambda word: _month_number(word[0]), str(value)), param, ctx)


def _month_number(word: str) -> str:
    """The word itself if it begins no month's name."""
    numbers = (str(number) for number, name in enumerate(_MONTHS, 1) if len(word) > 2 and name.startswith(word.lower()))
    return next(numbers, word)


class Height(click.ParamType):
    name = "km|ground"

    def __init__(self, usually_low: bool = True) -> None:
        self._usually_low = usually_low

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float | str:
        if value == "ground":
            return value
        height = click.FLOAT.convert(value, param, ctx)
        if self._usually_low and 5 <= height <= 100:
            flag = param.opts[0] if param else "the height"
            note(f"Note: {flag} {height:g} is {height:g} km above sea level, not metres above the ground.")
        return height


def _joined(ctx: click.Context, param: click.Parameter, groups: tuple[Any, ...]) -> Any:
    values = [value for group in groups for value in (group.split(",") if isinstance(group, str) else group)]
    return values[0] if len(values) == 1 else values or None


def several(*names: str, help: str, type: Any = None, **settings: Any) -> Decorator:
    """A flag with one value or more: repeated, or joined by commas or blanks."""
    return click.option(*names, type=type or NumberList(), multiple=True, callback=_joined, help=help, **settings)


def months(help: str, *more_names: str) -> Decorator:
    return several("--month", *more_names, type=MonthList(), help=help)


class Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Read `--frequency 20 30` as `--frequency 20,30`."""
        lists = {flag for param in self.params if param.multiple for flag in param.opts}
        merged: list[str] = []
        for word in args:
            flag = merged[-2] if len(merged) > 1 else ""
            number = _month_number(word) if flag.startswith("--month") else word
            if flag in lists and re.fullmatch(r"-?[0-9.][0-9.,:e+-]*", number):
                merged[-1] = f"{merged[-1].rstrip(',')},{word}"
            else:
                merged.append(word)
        return super().parse_args(ctx, merged)


def _group(*flags: Decorator) -> Decorator:
    def decorate(command: Any) -> Any:
        for flag in reversed(flags):
            command = flag(command)
        return command

    return decorate


def _choice(name: str, choices: Any, help: str) -> Decorator:
    return click.option(name, type=click.Choice(get_args(choices)), help=help)


FILE = click.Path(path_type=Path)

path = click.option("--path", type=FILE, help="Folder or zip with the dataset's files, instead of the cache.")
overwrite = click.option("--overwrite", "--force", is_flag=True, help="Replace the output file if it exists.")
percent = several("--percent", help="Percentage(s) of the time, for maps that have them.")
altitude = several("--altitude", help="Heights (km): 2, or 1,2,5, or FIRST:LAST:STEP. [default: 0 to 100]")
site_altitude = click.option(
    "--altitude", type=Height(), help="The site's km above sea level, or `ground`. [default: the list's, or the ground]"
)
weibull = click.option("--weibull", is_flag=True, default=None, help="surface-climate: the Weibull maps too.")

READING = ("heights", "phase", "suspect", "errors")
reading = _group(
    path,
    _choice("--heights", Heights, "dst-std: what Z is measured from. [default: sea-level]"),
    _choice("--phase", Phase, "dst-std: the phase of relative humidity. [default: water]"),
    _choice("--suspect", Suspect, "dst-std: levels that hold fillers. [default: repair; convert: keep]"),
    _choice("--errors", Errors, "dst-std: what damaged rows do. [default: warn]"),
)

place = _group(
    click.option("--lat", type=float, help="Latitude, degrees north."),
    click.option("--lon", type=float, help="Longitude, degrees east."),
    click.option("--sites", type=FILE, help="CSV of sites: name, lat, lon; optional altitude and look angle."),
)

column = _group(
    place,
    several("--station", type=str, help="WMO code(s) or name(s) of stations, instead of a place."),
    click.option("--max-distance", type=float, help="Refuse a nearest station further away than this (km)."),
    months("Month(s): 1 to 12, or names. [default: all]"),
    several("--hour", help="Hour(s), UTC. [default: the dataset's own]"),
    several("--time", type=str, help="Time(s) such as 2026-07-15T12:00, instead of month and hour."),
    _choice("--season", Season, "reference: the season, instead of a month."),
    _choice("--model", Model, "reference: the model, instead of a latitude."),
)

CONTINUATION = ("reference", "join", "below", "edition")
continuation = _group(
    _choice("--reference", Reference, "The model of Annex 1 above the data. [default: auto]"),
    _choice("--join", Join, "How Annex 1 meets the data. [default: continuous]"),
    _choice("--below", Below, "What lies under the lowest level. [default: nan]"),
    _choice("--edition", P835Edition, "The edition of P.835 Annex 1. [default: 6]"),
)

start = click.option(
    "--start", type=Height(), help="Where to start: km above sea level, or `ground`. [default: the lowest level]"
)
PATHS = ("frequency", "elevation", "start", "end", "method", "geometric", "brightness", "workers")


def paths(required: bool) -> Decorator:
    return _group(
        several("--frequency", required=required, help="GHz: 30, or 20,30, or FIRST:LAST:STEP."),
        several("--elevation", help="Elevation(s), degrees. [default: the site list's look angles]"),
        click.option("--geometric", is_flag=True, default=None, help="Elevations are of the straight line to --end."),
        click.option("--brightness", is_flag=True, default=None, help="Add the sky's noise temperature."),
        start,
        click.option("--end", type=Height(usually_low=False), help="Where to end: km, or `ground`. [default: space]"),
        click.option("--workers", type=click.IntRange(1), help="Threads. [default: one for each core]"),
        _choice("--method", PathMethod, "[default: exact]"),
    )


layout = _choice("--layout", Layout, "Of a .nc file: `gis` is for GDAL, QGIS and CDO. [default: columns]")
summary = click.option("--summary", is_flag=True, help="The mean, least and greatest over months and hours.")
table_output = _group(
    click.option("--format", "form", type=click.Choice(["table", "csv", "json"]), help="[default: table]"),
    click.option("-o", "--output", type=FILE, help="Write to a .csv, .json, .txt or .nc file."),
    layout,
    overwrite,
)


def take(flags: dict[str, Any], *names: str) -> dict[str, Any]:
    """Remove the named flags, and return those that were given."""
    return {name: value for name in names if (value := flags.pop(name, None)) is not None}
