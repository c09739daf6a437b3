"""Levels that `quality` flags as not hydrostatic: masking them, and saying that they are there."""

import xarray as xr

from ituatmos.core.checks import check_choice
from ituatmos.core.schema import Quality, flagged
from ituatmos.core.types import Suspect
from ituatmos.readers.dst_std.screening import HYDROSTATIC_TOLERANCE


def treat_suspect(dataset: xr.Dataset, suspect: Suspect) -> xr.Dataset:
    check_choice("suspect", suspect, Suspect)
    if suspect == "keep":
        return dataset
    if "quality" not in dataset.variables:
        raise ValueError("suspect applies only to radiosonde stations on their own levels")
    trusted = ~flagged(dataset, Quality.NOT_HYDROSTATIC)
    measured = {name: array.variable for name, array in dataset.data_vars.items() if array.dtype.kind == "f"}
    return dataset.assign({name: values.copy(data=values.where(trusted).data) for name, values in measured.items()})


def describe_doubts(dataset: xr.Dataset) -> list[str]:
    """A sentence on them, if the dataset still holds any."""
    if not {"quality", "pressure"} <= dataset.data_vars.keys() or "level" not in dataset.dims:
        return []
    if not (
        count := int(
            (flagged(dataset, Quality.NOT_HYDROSTATIC) & dataset.variables["pressure"].notnull()).any("level").sum()
        )
    ):
        return []
    return [
        f"{count} profile(s) have levels whose pressure is more than {100 * HYDROSTATIC_TOLERANCE:g} % from "
        "hydrostatic balance. They are flagged in `quality` and kept, unless opened with suspect='mask'."
    ]
