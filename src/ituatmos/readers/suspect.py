"""Levels that `quality` flags as not hydrostatic: masking them, and saying that they are there."""

import xarray as xr

from ..schema import Quality
from ..standards.arrays import check_choice
from .station_quality import HYDROSTATIC_TOLERANCE


def _doubted(dataset: xr.Dataset) -> xr.Variable:
    return (dataset.variables["quality"] & int(Quality.NOT_HYDROSTATIC)) > 0


def treat_suspect(dataset: xr.Dataset, suspect: str) -> xr.Dataset:
    check_choice("suspect", suspect, ("keep", "mask"))
    if suspect == "keep":
        return dataset
    if "quality" not in dataset.variables:
        raise ValueError("suspect applies only to radiosonde stations on their own levels")
    trusted = ~_doubted(dataset)
    measured = {name: array.variable for name, array in dataset.data_vars.items() if array.dtype.kind == "f"}
    return dataset.assign({name: values.copy(data=values.where(trusted).data) for name, values in measured.items()})


def describe_doubts(dataset: xr.Dataset) -> list[str]:
    """A sentence on them, if the dataset still holds any."""
    if not {"quality", "pressure"} <= dataset.data_vars.keys() or "level" not in dataset.dims:
        return []
    if not (count := int((_doubted(dataset) & dataset.variables["pressure"].notnull()).any("level").sum())):
        return []
    return [
        f"{count} profile(s) have levels whose pressure is more than {100 * HYDROSTATIC_TOLERANCE:g} % from "
        "hydrostatic balance. They are flagged in `quality` and kept, unless opened with suspect='mask'."
    ]
