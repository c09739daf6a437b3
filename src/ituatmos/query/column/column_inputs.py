"""What a kernel gets of a Dataset's columns, and the checks of what it got."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import xarray as xr

from ituatmos.core import marks, schema
from ituatmos.core.schema import ORIGINS, STATE, Origin
from ituatmos.core.types import Floats, Mask, Suspect
from ituatmos.engine.jobs import Arrays, Input
from ituatmos.query.column.between_levels import TOLERANCE, rising
from ituatmos.query.column.vertical import level_inputs, vertical_dim
from ituatmos.standards.p835 import geopotential_height_from_altitude
from ituatmos.standards.p835.ascent_share import BALANCE_TOLERANCE, not_hydrostatic


def knows_season(dataset: xr.Dataset) -> bool:
    return "lat" in dataset.variables and "month" in dataset.variables


def column_inputs(dataset: xr.Dataset) -> dict[str, Input]:
    """What a `ColumnBlock` needs of a Dataset."""
    inputs = level_inputs(dataset, (*STATE, *(name for name in ORIGINS if name in dataset.variables)))
    sources = {
        "lat": ["lat"],
        "month": ["month"] if knows_season(dataset) else [],
        "lowest_altitude": schema.LOWEST_ALTITUDES,
        "surface_altitude": ["surface_altitude"],
        "site_altitude": [marks.SITE],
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


@dataclass(frozen=True)
class ColumnBlock:
    """The inputs of some columns, with None for what their Dataset lacks."""

    # As (column, level)
    altitude: Floats
    pressure: Floats
    temperature: Floats
    vapour_density: Floats
    origin: Floats | None
    vapour_origin: Floats | None
    # One value for each column
    lat: Floats | None
    month: Floats | None
    lowest_altitude: Floats | None
    surface_altitude: Floats | None
    site_altitude: Floats | None
    balance_tolerance: Floats | None

    @classmethod
    def of(cls, arrays: Arrays) -> Self:
        """From what a job makes of `column_inputs`."""
        return cls(
            altitude=arrays["altitude"],
            pressure=arrays["pressure"],
            temperature=arrays["temperature"],
            vapour_density=arrays["vapour_density"],
            origin=arrays.get("origin"),
            vapour_origin=arrays.get("vapour_origin"),
            lat=per_column(arrays, "lat"),
            month=per_column(arrays, "month"),
            lowest_altitude=per_column(arrays, "lowest_altitude"),
            surface_altitude=per_column(arrays, "surface_altitude"),
            site_altitude=per_column(arrays, "site_altitude"),
            balance_tolerance=per_column(arrays, "balance_tolerance"),
        )

    def balance_cautions(self, suspect: Suspect) -> set[str]:
        if self.balance_tolerance is None or suspect == "keep":
            return set()
        pressure = self.pressure if self.origin is None else np.where(self.origin == Origin.DATA, self.pressure, np.nan)
        altitude, pressure, temperature = rising(self.altitude, pressure, self.temperature)
        height = geopotential_height_from_altitude(altitude)
        if not not_hydrostatic(pressure, height, temperature, self.balance_tolerance[:, None]).any():
            return set()
        return {
            "Some columns are far from hydrostatic balance: their pressures, temperatures and heights disagree. They "
            'are used as they are. Radiosonde means need their ascent_share to be repaired; suspect="keep" accepts any.'
        }

    def above_ground(self) -> Self:
        """Without the levels that `to_altitude` or a weather model put into the rock.

        A measured level a little under the ground stays: the .dat files list a station's surface values at 0 km.
        """
        if self.surface_altitude is None:
            return self
        extrapolated = False if self.origin is None else self.origin == Origin.EXTRAPOLATED
        buried = self.surface_altitude[:, None] - self.altitude > np.where(extrapolated, TOLERANCE, 0.25)
        return replace(self, altitude=np.where(buried, np.nan, self.altitude))

    def humidity_is_borrowed(self) -> Mask:
        """Columns of data to which an earlier `to_altitude` gave all of their humidity."""
        if self.origin is None or self.vapour_origin is None:
            return np.zeros(len(self.altitude), dtype=bool)
        return np.any(self.origin == Origin.DATA, axis=1) & ~np.any(self.vapour_origin == Origin.DATA, axis=1)


def per_column(arrays: Arrays, name: str) -> Floats | None:
    return arrays[name][:, 0] if name in arrays else None
