"""Naming the file that a question needs, where a Dataset was opened from only some of its maps."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from ituatmos.core import marks, schema
from ituatmos.core.errors import AbsentMapError
from ituatmos.core.types import Floats
from ituatmos.query.place.axes import Axis
from ituatmos.query.place.request import Request


def _absent(dataset: xr.Dataset) -> list[tuple[str, float | None, str]]:
    pairs = (item.split("=") for item in dataset.attrs.get(schema.ABSENT_MAPS, "").split())
    return [(key.partition("@")[0], float(key.partition("@")[2]) if "@" in key else None, file) for key, file in pairs]


def _lacking(dataset: xr.Dataset, file: str, purpose: str) -> str:
    return f"{purpose} needs the map {file}, which this copy of {dataset.attrs.get('dataset', 'the dataset')} lacks"


def require_variables(dataset: xr.Dataset, names: Iterable[str], purpose: str) -> None:
    for name in names:
        if name not in dataset.variables:
            if file := next((file for variable, _, file in _absent(dataset) if variable == name), None):
                raise AbsentMapError(f"{_lacking(dataset, file, purpose)}. Get the whole of it")
            raise ValueError(f"{purpose} needs the variable {name}, which this Dataset lacks. Keep it when you pick")


def complete_percents(dataset: xr.Dataset) -> Floats:
    return _complete(dataset, dataset["percent"].values)


def _complete(dataset: xr.Dataset, nodes: Floats) -> Floats:
    """Those at which every variable has its map."""
    return np.setdiff1d(nodes, [value or 0 for name, value, _ in _absent(dataset) if name in dataset])


def require_maps(dataset: xr.Dataset, asked: Request) -> None:
    """Raise if a percent or month that was asked for lies beside a map that is absent."""
    absent = [(variable, value, file) for variable, value, file in _absent(dataset) if value is not None]
    axis = "month" if absent and "month" in absent[0][2].lower() else "percent"
    if not (absent and asked.has(axis) and asked.values[axis].size) or axis in dataset.coords.keys() - dataset.dims:
        return
    own = dataset.variables.get(axis, xr.Variable(axis, []))
    native = marks.native_values(dataset, axis)
    if native is None:
        native = np.union1d([each[1] for each in absent], own)
    values = np.unique(asked.values[axis].fillna(own[0] if own.size else native[0]))
    complete = _complete(dataset, own.values)
    covered = f"; it covers {axis} {', '.join(f'{node:g}' for node in complete)}" if complete.size else ""
    if (outside := (values < native.min()) | (values > native.max())).any():
        whole = f"{native.min():g} to {native.max():g}"
        raise ValueError(f"{axis} {values[outside][0]:g} is outside ITU's {whole}, and this copy has fewer{covered}")
    needed = native[Axis(axis, native, asked.method or "linear").locate(values).nodes]
    for variable, value, file in absent:
        if (variable in dataset.variables or not own.size) and (beside := (needed == value).any(axis=0)).any():
            raise AbsentMapError(_lacking(dataset, file, f"{axis} {values[beside][0]:g}") + covered)
