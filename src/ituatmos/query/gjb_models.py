"""GJB 1655A's models by name, and the measured refractivity that they are fitted to or start from."""

from typing import Any

import numpy as np
import xarray as xr

from ituatmos.core.types import Floats
from ituatmos.query import columnwise
from ituatmos.query.columns import Columns, Continuation, column_inputs, refractivity_of
from ituatmos.query.columnwise import Arrays, Input
from ituatmos.query.levels import recorded
from ituatmos.standards import gjb1655

TOP = 60.0
MODELS: dict[str, tuple[Any, tuple[str, ...]]] = {
    "linear": (gjb1655.refractivity_from_linear_model, ("surface_refractivity", "lapse")),
    "exponential": (gjb1655.refractivity_from_exponential_model, ("surface_refractivity", "decay")),
    "piecewise": (
        gjb1655.refractivity_from_piecewise_model,
        ("surface_refractivity", "lapse", "middle_decay", "refractivity_9km", "upper_decay"),
    ),
    "hopfield": (
        gjb1655.refractivity_from_hopfield_model,
        ("surface_dry_refractivity", "surface_wet_refractivity", "dry_top", "wet_top"),
    ),
}


def measured_inputs(dataset: xr.Dataset, model: str) -> dict[str, Input]:
    if "refractivity" in dataset.variables and "pressure" not in dataset.variables and model != "hopfield":
        return columnwise.level_inputs(dataset, ("refractivity",))
    return column_inputs(dataset)


def _hopfield_dry_term(pressure: Any, temperature: Any) -> Any:
    return 77.6 * pressure / temperature


def measured_levels(arrays: Arrays) -> list[Floats]:
    """Heights, refractivity and Hopfield's dry term at the levels up to 60 km.

    Humidity often ends below the other quantities; Annex 1 continues it, so that those levels still count.
    """
    altitude = np.where(arrays["altitude"] <= TOP, arrays["altitude"], np.nan)
    if "refractivity" in arrays:
        return recorded(altitude, arrays["refractivity"], np.zeros_like(altitude))
    columns = Columns(arrays, Continuation())
    rows = np.repeat(np.arange(len(altitude)), altitude.shape[1])
    density = columns.state(rows, altitude.ravel())[2].reshape(altitude.shape)
    density[~columns.has_humidity] = np.nan
    pressure, temperature = arrays["pressure"], arrays["temperature"]
    refractivity = refractivity_of((pressure, temperature, density))
    return recorded(altitude, refractivity, _hopfield_dry_term(pressure, temperature))
