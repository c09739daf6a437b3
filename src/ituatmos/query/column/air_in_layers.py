"""Where the path through each column starts and ends, and the air along it."""

from typing import NamedTuple

import numpy as np

from ituatmos.core.types import Floats, Indices
from ituatmos.query.column.between_levels import TOLERANCE
from ituatmos.query.column.continuation import Columns, ModelColumns
from ituatmos.standards import p453
from ituatmos.standards.p676.layers import Layers, Points
from ituatmos.standards.p835 import annex1


class Air(NamedTuple):
    points: Points
    pressure: Floats
    temperature: Floats
    vapour_density: Floats
    vapour_pressure: Floats
    refractivity: Floats


class Paths:
    """The columns of a block that have a path. Results for them go back into place through `spread`."""

    def __init__(self, columns: Columns | ModelColumns, start: Floats | None, end: Floats | None) -> None:
        self._columns = columns
        self.start = columns.default_start() if start is None else start[:, 0]
        self._end = np.full_like(self.start, np.inf) if end is None else end[:, 0]
        if (sunk := np.flatnonzero(self.start < columns.floor - TOLERANCE)).size:
            raise ValueError(
                f"start {self.start[sunk[0]]:g} km is under the column's lowest level, "
                f'{columns.base[sunk[0]]:.4g} km. Pass below="extrapolate" to continue the column downward'
            )
        usable = np.isfinite(columns.base) & (self.start < np.minimum(self._end, annex1.HIGHEST))
        self.rows: Indices = np.flatnonzero(usable)

    def air(self, rows: Indices, *, every_layer: bool) -> Air:
        layers = Layers(self.start[rows], self._end[rows])
        points = layers.middles() if every_layer else layers.quadrature(self._columns.joints(self.start)[rows])
        pressure, temperature, density = self._columns.state(rows[points.path], points.altitude)
        vapour = p453.vapour_pressure_from_vapour_density(density, temperature)
        refractivity = p453.refractivity_from_vapour_pressure(vapour, temperature, pressure)
        return Air(points, pressure, temperature, density, vapour, refractivity)

    def spread(self, values: Floats) -> Floats:
        spread = np.full(self.start.size, np.nan)
        spread[self.rows] = values
        return spread
