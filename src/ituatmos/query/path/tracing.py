"""The rays of one block of columns: which way each goes, and what becomes of it."""

from dataclasses import dataclass

import numpy as np

from ituatmos.core.types import Floats, Mask, PathMethod
from ituatmos.engine import jobs
from ituatmos.engine.jobs import Arrays
from ituatmos.engine.slabs import blocks
from ituatmos.query.column.continuation import Columns, Continuation, ModelColumns
from ituatmos.query.path.aiming import aim
from ituatmos.query.path.air_in_layers import Paths
from ituatmos.query.path.along_rays import sums_along
from ituatmos.query.path.descent import descend
from ituatmos.standards.p676 import brightness

LOWEST_FAST_ELEVATION = 5.0
_RAYS_PER_STEP = 512
LOSSES = ("oxygen_attenuation", "vapour_attenuation")
SKY = ("brightness_temperature", "mean_radiating_temperature")
_REASONS = {
    "trapped": "Some rays are trapped in a duct and never reach the end of the path. Their results are NaN.",
    "grounded": "Some rays meet the ground. Their results are NaN.",
    "unreached": "Some rays cannot reach their end: they rise away from it, or turn above it. Their results are NaN.",
    "pathless": "Some rays are NaN because they end under their column's lowest level, or leave the data where "
    "nothing continues it. Check end= and reference=.",
}


@dataclass(frozen=True)
class Tracing:
    method: PathMethod
    geometric: bool
    brightness: bool
    progress: bool
    workers: int | None


def trace_block(arrays: Arrays, model: str | None, options: Continuation, how: Tracing) -> Arrays:
    count = len(arrays["elevation"])
    columns = Columns(arrays, options) if model is None else ModelColumns(model, count, options.edition)
    paths = Paths(columns, arrays.get("start"), arrays.get("end"))
    block = _Rays(paths, arrays["frequency"][0], arrays["elevation"], how)
    found = block.results() | {"start": paths.start, "vapour_origin": columns.origins(np.arange(count), paths.start)[1]}
    return found | {jobs.CAUTIONS: columns.cautions | block.cautions()}


class _Rays:
    """The rays of a block of columns. Arrays are (column, elevation), or (column, elevation, frequency)."""

    def __init__(self, paths: Paths, frequency: Floats, elevation: Floats, how: Tracing) -> None:
        self._paths, self._frequency, self._how = paths, frequency, how
        spectral = (*LOSSES, *["emission"] * how.brightness)
        self._found: Arrays = {name: np.full((*elevation.shape, frequency.size), np.nan) for name in spectral}
        for name in ("bending", "excess_path", "path_length", "tangent_altitude"):
            self._found[name] = np.full(elevation.shape, np.nan)
        self._found |= {name: np.zeros(elevation.shape, dtype=bool) for name in ("trapped", "grounded", "unreached")}
        placed = np.isfinite(paths.columns.base + paths.start) & ~np.isnan(paths.end)
        self._asked = placed[:, None] & np.isfinite(elevation)

        steep = (how.method == "fast") & (elevation >= LOWEST_FAST_ELEVATION) & paths.rising[:, None]
        self._elevation = self._aim(elevation, steep) if how.geometric else elevation
        upward = paths.rising[:, None] & (self._elevation >= 0)
        self._rise(upward & steep, every_layer=False)
        self._rise(upward & ~steep, every_layer=True)
        self._descend(self._asked & (self._elevation < 0))
        has_air = paths.end > paths.columns.floor
        self._found["unreached"] |= self._asked & (self._elevation >= 0) & (~paths.rising & has_air)[:, None]

    def _aim(self, geometric: Floats, steep: Mask) -> Floats:
        apparent = np.full(geometric.shape, np.nan)
        for chosen, every_layer in ((steep, False), (~steep, True)):
            rows, angles = np.nonzero(chosen & self._asked)
            for some in blocks(rows.size, _RAYS_PER_STEP):
                ray = rows[some], angles[some]
                apparent[ray], self._found["grounded"][ray] = aim(
                    self._paths, ray[0], geometric[ray], every_layer=every_layer
                )
        self._found["unreached"] = self._asked & np.isnan(apparent) & ~self._found["grounded"]
        return apparent

    def _rise(self, chosen: Mask, *, every_layer: bool) -> None:
        rows, angles = np.flatnonzero(chosen.any(axis=1)), np.flatnonzero(chosen.any(axis=0))
        if not rows.size:
            return
        air = self._paths.air(rows, every_layer=every_layer)
        for some in blocks(angles.size, _RAYS_PER_STEP):
            box = np.ix_(rows, angles[some])
            elevation = np.where(chosen[box], self._elevation[box], 90)
            sums = sums_along(air, self._frequency, elevation, "base" if self._how.brightness else None)
            row, angle = np.nonzero(chosen[box])
            for name, values in sums.items():
                self._found[name][rows[row], angles[some][angle]] = values[row, angle]

    def _descend(self, chosen: Mask) -> None:
        all_rows, all_angles = np.nonzero(chosen)
        for some in blocks(all_rows.size, _RAYS_PER_STEP // min(max(self._frequency.size, 8), 128)):
            rows, angles = all_rows[some], all_angles[some]
            descent = descend(self._paths, rows, self._elevation[rows, angles])
            self._found["grounded"][rows, angles] = descent.grounded
            self._found["tangent_altitude"][rows, angles] = descent.tangent
            if leg := descent.down:
                ray = rows[leg.rays], angles[leg.rays]
                sums = sums_along(
                    leg.air, self._frequency, leg.elevation[:, None], "top" if self._how.brightness else None
                )
                turned = sums.pop("trapped")[:, 0] | np.isnan(leg.elevation)
                self._found["unreached"][ray] = turned
                for name, values in sums.items():
                    self._found[name][ray] = values[:, 0]
            if leg := descent.up:
                ray = rows[leg.rays], angles[leg.rays]
                sums = sums_along(
                    leg.air, self._frequency, leg.elevation[:, None], "base" if self._how.brightness else None
                )
                if self._how.brightness:
                    sums["emission"] *= 10 ** (
                        np.sum([self._found[name][ray] for name in LOSSES], axis=0)[:, None] / -10
                    )
                for name, values in sums.items():
                    self._found[name][ray] += values[:, 0]

    def results(self) -> Arrays:
        found = self._found | {"attenuation": self._found[LOSSES[0]] + self._found[LOSSES[1]]}
        lost = np.isnan(found["excess_path"])
        for name, values in (("apparent_elevation", self._elevation), ("tangent_altitude", found["tangent_altitude"])):
            found[name] = np.where(lost, np.nan, values)
        if self._how.brightness:
            absorbed = -np.expm1(-brightness.NEPERS_PER_DECIBEL * found["attenuation"])
            background = brightness.planck(self._frequency, brightness.COSMIC_BACKGROUND)
            found[SKY[0]] = found["emission"] + background * (1 - absorbed)
            found[SKY[1]] = found["emission"] / np.where(absorbed > 0, absorbed, np.nan)
        return {name: values.transpose(0, 2, 1) if values.ndim == 3 else values for name, values in found.items()}

    def cautions(self) -> set[str]:
        lost = {name: self._found[name] for name in ("trapped", "grounded", "unreached")}
        lost["pathless"] = self._asked & np.isnan(self._found["excess_path"]) & ~np.any(list(lost.values()), axis=0)
        return {_REASONS[name] for name, rays in lost.items() if rays.any()}
