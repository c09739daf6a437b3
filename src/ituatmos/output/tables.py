"""Datasets as tidy tables: for reading, CSV and JSON."""

import json
import unicodedata
from collections.abc import Iterator
from typing import Any, TextIO

import numpy as np
import pandas as pd
import xarray as xr

from ituatmos.core import marks, schema
from ituatmos.core.units import check_units
from ituatmos.engine.slabs import blocks

_LEADING = (
    "site",
    "station",
    "name",
    "country",
    "distance",
    "lat",
    "lon",
    "time",
    "month",
    "hour",
    "percent",
)
_LAST = ("slant_delay", "site_lat", "site_lon")
"""Programs may read CSV by position, so columns that earlier releases lack come after all others."""
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def tidy(dataset: xr.Dataset) -> pd.DataFrame:
    """One row per combination of the dimensions, labels first, and flags as their names."""
    check_units(dataset)
    dataset = marks.removed(dataset)
    dims = list(dict.fromkeys(dim for array in (*dataset.data_vars.values(), dataset) for dim in array.dims))
    dims.sort(key=lambda dim: _LEADING.index(str(dim)) if dim in _LEADING else len(_LEADING))
    sizes = {dim: dataset.sizes[dim] for dim in dims}
    names = [name for name in _LEADING if name in dataset.variables]
    names += [str(name) for name in (*dataset.coords, *dataset.data_vars) if name not in names]
    names.sort(key=lambda name: name in _LAST)
    columns = {}
    for name in names:
        variable = dataset.variables[name].to_base_variable().compute()
        columns[name] = values = variable.set_dims(sizes).values.ravel()
        described = variable.attrs or schema.attributes(name)
        if "flag_values" in described:
            columns[name] = np.array(described["flag_meanings"].split())[np.ceil(values).astype(int)]
    return pd.DataFrame(columns)


def _as_text(value: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) else value


def write_csv(table: pd.DataFrame, stream: TextIO) -> None:
    texts = {name: table[name].map(_as_text) for name in table if table[name].dtype.kind in "OU"}
    table.assign(**texts).rename(columns=_as_text).to_csv(stream, index=False, lineterminator="\n")


def write_json(table: pd.DataFrame, stream: TextIO) -> None:
    """A list with one object per row. What is missing is null."""
    separator = "["
    for block in blocks(len(table)):
        part = table.iloc[block]
        for row in part.astype(object).where(part.notna(), None).to_dict("records"):
            stream.write(f"{separator}\n{json.dumps(row, ensure_ascii=False, default=pd.Timestamp.isoformat)}")
            separator = ","
    stream.write("\n]\n" if len(table) else "[]\n")


def _cell(value: Any) -> str:
    if pd.isna(value):
        return "-"
    return f"{value:.7g}" if isinstance(value, float) else " ".join(str(value).split())


def _width(text: str) -> int:
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def readable_lines(table: pd.DataFrame) -> Iterator[str]:
    """Aligned columns under their names and units."""
    columns = []
    for name in table:
        unit = schema.unit_label(name)
        cells = [name, f"({unit})" if unit else "", *map(_cell, table[name].tolist())]
        width, on_left = max(map(_width, cells)), table[name].dtype.kind in "OU"
        gaps = [" " * (width - _width(cell)) for cell in cells]
        columns.append([cell + gap if on_left else gap + cell for cell, gap in zip(cells, gaps, strict=True)])
    return filter(None, ("  ".join(row).rstrip() for row in zip(*columns, strict=True)))
