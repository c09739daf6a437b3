"""Where the path through each column starts and ends, and the air along it."""

from typing import NamedTuple

import numpy as np

from ituatmos.core.checks import hectopascals
from ituatmos.core.types import Floats, Indices, Mask
from ituatmos.query.column.between_levels import TOLERANCE
from ituatmos.query.column.columns import Columns, ModelColumns
from ituatmos.standards.p453 import any_air, equations
from ituatmos.standards.p676.layers import TOP, Layers, Points


class Span(NamedTuple):
    """What holds for each path as a whole."""

    start: Floats
    end: Floats
    """It may be in space, or infinite."""
    start_pressure: Floats
    end_pressure: Floats
    lat: Floats
    has_humidity: Mask


class Air(NamedTuple):
    span: Span
    points: Points
    pressure: Floats
    temperature: Floats
    vapour_density: Floats
    vapour_pressure: Floats
    refractivity: Floats

    @property
    def refractive_index(self) -> Floats:
        return 1 + 1e-6 * self.refractivity


class Paths:
    """The paths of a block of columns. `rows` are those that lead upward, and `spread` puts their results in place."""

    def __init__(self, columns: Columns | ModelColumns, start: Floats | None, end: Floats | None) -> None:
        self.columns = columns
        self.start = columns.default_start() if start is None else start
        self.end = np.full_like(self.start, np.inf) if end is None else end
        self.check_has_air("start", np.arange(self.start.size), self.start)
        self.rising = np.isfinite(columns.base) & (self.start < np.minimum(self.end, TOP))
        self.rows: Indices = np.flatnonzero(self.rising)

    def check_has_air(self, name: str, rows: Indices, heights: Floats) -> None:
        if (sunk := np.flatnonzero(heights < self.columns.floor[rows] - TOLERANCE)).size:
            raise ValueError(
                f"{name} {heights[sunk[0]]:g} km is under the column's lowest level, "
                f'{self.columns.base[rows[sunk[0]]]:.4g} km. Pass below="extrapolate" to continue the column downward'
            )

    def air(self, rows: Indices, *, every_layer: bool, every_level: bool = False) -> Air:
        """Unless at `every_layer`, it is at the points of a quadrature, whose slabs may end at `every_level`."""
        start, end = self.start[rows], self.end[rows]
        layers = Layers(start, end)
        if every_layer:
            return self._at(rows, start, end, layers.middles())
        joints = self.columns.joints(self.start, every_level=every_level)
        return self._at(rows, start, end, layers.quadrature(joints[rows]))

    def air_between(self, rows: Indices, low: Floats, high: Floats, *, grazing: Mask | bool = False) -> Air:
        return self._at(rows, low, high, Layers(low, high, grazing).middles())

    def _at(self, rows: Indices, start: Floats, end: Floats, points: Points) -> Air:
        # The ends share the points' call, since for one path its fixed cost is the greater part.
        state = self.columns.state(
            np.concatenate([rows[points.path], rows, rows]),
            np.concatenate([points.altitude, start, np.minimum(end, TOP)]),
        )
        pressure, temperature, density = (values[: points.path.size] for values in state)
        start_pressure, end_pressure = state.pressure[points.path.size :].reshape(2, -1)
        span = Span(start, end, start_pressure, end_pressure, self.columns.lat[rows], self.columns.has_humidity[rows])
        vapour = any_air.vapour_pressure(density, temperature)
        refractivity = equations.refractivity(
            hectopascals(vapour, "vapour_pressure"), temperature, hectopascals(pressure)
        )
        return Air(span, points, pressure, temperature, density, vapour, refractivity)

    def spread(self, values: Floats) -> Floats:
        spread = np.full(self.start.size, np.nan)
        spread[self.rows] = values
        return spread
