"""What a kernel gets of a Dataset's columns, and the checks of what it got."""

import numpy as np
import xarray as xr

from ituatmos.core import marks, schema
from ituatmos.core.schema import ORIGINS, STATE, Origin
from ituatmos.core.types import Suspect
from ituatmos.engine.jobs import Arrays, Input
from ituatmos.query.column.between_levels import TOLERANCE, rising
from ituatmos.query.column.vertical import level_inputs, vertical_dim
from ituatmos.standards.p835 import geopotential_height_from_altitude
from ituatmos.standards.p835.ascent_share import BALANCE_TOLERANCE, not_hydrostatic


def knows_season(dataset: xr.Dataset) -> bool:
    return "lat" in dataset.variables and "month" in dataset.variables


def column_inputs(dataset: xr.Dataset) -> dict[str, Input]:
    """What `Columns` needs of a Dataset."""
    inputs = level_inputs(dataset, (*STATE, *(name for name in ORIGINS if name in dataset.variables)))
    sources = {
        "lat": ["lat"],
        "month": ["month"] * knows_season(dataset),
        "lowest_altitude": schema.LOWEST_ALTITUDES,
        "surface_altitude": ["surface_altitude"],
    }
    for name, candidates in sources.items():
        if found := next(filter(dataset.variables.__contains__, candidates), None):
            variable = dataset.variables[found].to_base_variable()
            if vertical_dim(dataset) in variable.dims:  # a balloon that drifts
                variable = variable.isel({vertical_dim(dataset): 0})
            inputs[name] = Input(variable)
    if tolerance := _balance_tolerance(dataset):
        inputs["balance_tolerance"] = Input(xr.Variable((), tolerance))
    return inputs


def _balance_tolerance(dataset: xr.Dataset) -> float | None:
    """How far from hydrostatic the columns may be without a warning, unless that has been settled already."""
    if marks.balance_is_settled(dataset):
        return None
    lost_its_shares = marks.is_radiosonde_mean(dataset)
    return 0.02 if lost_its_shares else BALANCE_TOLERANCE


def balance_cautions(arrays: Arrays, suspect: Suspect) -> set[str]:
    if "balance_tolerance" not in arrays or suspect == "keep":
        return set()
    pressure = np.where(arrays.get("origin", Origin.DATA) == Origin.DATA, arrays["pressure"], np.nan)
    altitude, pressure, temperature = rising(arrays["altitude"], pressure, arrays["temperature"])
    if not not_hydrostatic(
        pressure, geopotential_height_from_altitude(altitude), temperature, arrays["balance_tolerance"]
    ).any():
        return set()
    return {
        "Some columns are far from hydrostatic balance: their pressures, temperatures and heights disagree. They "
        'are used as they are. Radiosonde means need their ascent_share to be repaired; suspect="keep" accepts any.'
    }


def above_ground(arrays: Arrays) -> Arrays:
    """Without the levels that `to_altitude` or a weather model put into the rock.

    A measured level a little under the ground stays: the .dat files list a station's surface values at 0 km.
    """
    if "surface_altitude" not in arrays:
        return arrays
    depth = arrays["surface_altitude"] - arrays["altitude"]
    buried = depth > np.where(arrays.get("origin", Origin.DATA) == Origin.EXTRAPOLATED, TOLERANCE, 0.25)
    return arrays | {"altitude": np.where(buried, np.nan, arrays["altitude"])}
