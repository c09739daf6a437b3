"""The rays of one block of columns: which way each goes, and what becomes of it."""

from dataclasses import dataclass

import numpy as np

from ituatmos.core.types import Floats, Mask, PathMethod
from ituatmos.engine import jobs
from ituatmos.engine.jobs import Arrays
from ituatmos.engine.slabs import blocks
from ituatmos.query.column.column_inputs import ColumnBlock, per_column
from ituatmos.query.column.columns import Columns, ModelColumns
from ituatmos.query.column.continuation import Continuation
from ituatmos.query.path.aiming import aim
from ituatmos.query.path.air_in_layers import Paths
from ituatmos.query.path.along_rays import Sums, sums_along
from ituatmos.query.path.descent import descend
from ituatmos.standards.p676 import brightness

LOWEST_FAST_ELEVATION = 5.0
LOSSES = ("oxygen_attenuation", "vapour_attenuation")
_RAYS_PER_STEP = 512
_TRAPPED = "Some rays are trapped in a duct and never reach the end of the path. Their results are NaN."
_GROUNDED = "Some rays meet the ground. Their results are NaN."
_UNREACHED = "Some rays cannot reach their end: they rise away from it, or turn above it. Their results are NaN."
_PATHLESS = (
    "Some rays are NaN because they end under their column's lowest level, or leave the data where "
    "nothing continues it. Check end= and reference=."
)


@dataclass(frozen=True)
class Tracing:
    method: PathMethod
    geometric: bool
    brightness: bool
    progress: bool
    workers: int | None


def trace_block(arrays: Arrays, model: str | None, options: Continuation, how: Tracing) -> Arrays:
    frequency, elevation = arrays["frequency"][0], arrays["elevation"]
    count = len(elevation)
    columns = Columns(ColumnBlock.of(arrays), options) if model is None else ModelColumns(model, count, options.edition)
    paths = Paths(columns, per_column(arrays, "start"), per_column(arrays, "end"))
    rays = _Rays(paths, frequency, elevation, how)

    sums, lost = rays.sums, np.isnan(rays.sums.excess_path)
    attenuation = sums.oxygen + sums.vapour
    spectra = {"attenuation": attenuation, "oxygen_attenuation": sums.oxygen, "vapour_attenuation": sums.vapour}
    if how.brightness:
        sky = brightness.sky(frequency, sums.emission, attenuation)
        spectra |= {"brightness_temperature": sky.brightness, "mean_radiating_temperature": sky.mean_radiating}
    return {
        **{name: values.transpose(0, 2, 1) for name, values in spectra.items()},
        "bending": sums.bending,
        "excess_path": sums.excess_path,
        "path_length": sums.path_length,
        "apparent_elevation": np.where(lost, np.nan, rays.elevation),
        "tangent_altitude": np.where(lost, np.nan, rays.tangent_altitude),
        "start": paths.start,
        "vapour_origin": columns.vapour_origin(np.arange(count), paths.start),
        jobs.CAUTIONS: columns.cautions | rays.cautions(),
    }


class _Rays:
    """The rays of a block of columns. Arrays are (column, elevation), or (column, elevation, frequency)."""

    def __init__(self, paths: Paths, frequency: Floats, elevation: Floats, how: Tracing) -> None:
        self._paths, self._frequency, self._how = paths, frequency, how
        self.sums = Sums.unknown(elevation.shape, frequency.size, emission=how.brightness)
        self.tangent_altitude = np.full(elevation.shape, np.nan)
        self._trapped, self._grounded, self._unreached = np.zeros((3, *elevation.shape), dtype=bool)
        placed = np.isfinite(paths.columns.base + paths.start) & ~np.isnan(paths.end)
        self._asked = placed[:, None] & np.isfinite(elevation)

        steep = (how.method == "fast") & (elevation >= LOWEST_FAST_ELEVATION) & paths.rising[:, None]
        self.elevation = self._aim(elevation, steep) if how.geometric else elevation
        """The apparent one."""
        upward = paths.rising[:, None] & (self.elevation >= 0)
        self._rise(upward & steep, every_layer=False)
        self._rise(upward & ~steep, every_layer=True)
        self._descend(self._asked & (self.elevation < 0))
        has_air = paths.end > paths.columns.floor
        self._unreached |= self._asked & (self.elevation >= 0) & (~paths.rising & has_air)[:, None]

    def _aim(self, geometric: Floats, steep: Mask) -> Floats:
        apparent = np.full(geometric.shape, np.nan)
        for chosen, every_layer in ((steep, False), (~steep, True)):
            rows, angles = np.nonzero(chosen & self._asked)
            for some in blocks(rows.size, _RAYS_PER_STEP):
                ray = rows[some], angles[some]
                apparent[ray], self._grounded[ray] = aim(
                    self._paths, rows[some], geometric[ray], every_layer=every_layer
                )
        self._unreached = self._asked & np.isnan(apparent) & ~self._grounded
        return apparent

    def _rise(self, chosen: Mask, *, every_layer: bool) -> None:
        rows, angles = np.flatnonzero(chosen.any(axis=1)), np.flatnonzero(chosen.any(axis=0))
        if not rows.size:
            return
        air = self._paths.air(rows, every_layer=every_layer)
        for some in blocks(angles.size, _RAYS_PER_STEP):
            box = np.ix_(rows, angles[some])
            elevation = np.where(chosen[box], self.elevation[box], 90)
            sums, trapped = sums_along(air, self._frequency, elevation, "base" if self._how.brightness else None)
            row, angle = np.nonzero(chosen[box])
            ray = rows[row], angles[some][angle]
            self._trapped[ray] = trapped[row, angle]
            for whole, part in zip(self.sums, sums, strict=True):
                whole[ray] = part[row, angle]

    def _descend(self, chosen: Mask) -> None:
        all_rows, all_angles = np.nonzero(chosen)
        glowing = self._how.brightness
        for some in blocks(all_rows.size, _RAYS_PER_STEP // min(max(self._frequency.size, 8), 128)):
            rows, angles = all_rows[some], all_angles[some]
            descent = descend(self._paths, rows, self.elevation[rows, angles])
            self._grounded[rows, angles] = descent.grounded
            self.tangent_altitude[rows, angles] = descent.tangent
            if leg := descent.down:
                ray = rows[leg.rays], angles[leg.rays]
                sums, turned = sums_along(leg.air, self._frequency, leg.elevation[:, None], "top" if glowing else None)
                self._unreached[ray] = turned[:, 0] | np.isnan(leg.elevation)
                for whole, part in zip(self.sums, sums, strict=True):
                    whole[ray] = part[:, 0]
            if leg := descent.up:
                ray = rows[leg.rays], angles[leg.rays]
                sums, trapped = sums_along(
                    leg.air, self._frequency, leg.elevation[:, None], "base" if glowing else None
                )
                self._trapped[ray] = trapped[:, 0]
                if glowing:
                    sums.emission[:, 0] *= 10 ** ((self.sums.oxygen[ray] + self.sums.vapour[ray]) / -10)
                for whole, part in zip(self.sums, sums, strict=True):
                    whole[ray] += part[:, 0]

    def cautions(self) -> set[str]:
        explained = self._trapped | self._grounded | self._unreached
        reasons = {
            _TRAPPED: self._trapped,
            _GROUNDED: self._grounded,
            _UNREACHED: self._unreached,
            _PATHLESS: self._asked & np.isnan(self.sums.excess_path) & ~explained,
        }
        return {reason for reason, rays in reasons.items() if rays.any()}
