"""The air at any height: between a column's levels, continued above them, or extrapolated below."""

import numpy as np

from ituatmos.core.schema import Origin
from ituatmos.core.types import Floats, Indices
from ituatmos.query.column.between_levels import TOLERANCE, Interpolation, State, rising
from ituatmos.query.column.column_inputs import ColumnBlock
from ituatmos.query.column.continuation import AirAbove, Continuation
from ituatmos.query.column.extrapolation import GRID_STEP, AirBelow, with_foot
from ituatmos.standards.p835 import annex1

_NEAR_GROUND = 0.1
_USUAL_LAT = 45.0


class ModelColumns:
    """A model of P.835 Annex 1, in the place of `Columns`."""

    def __init__(self, model: str, count: int, edition: int) -> None:
        self._model, self._edition = model, edition
        self.base = np.zeros(count)
        self.floor = np.full(count, annex1.LOWEST)
        self.ground = self.base
        self.lat = np.full(count, _USUAL_LAT)
        self.has_humidity = np.ones(count, dtype=bool)
        self.cautions: set[str] = set()

    def default_start(self) -> Floats:
        return self.base

    def joints(self, start: Floats, *, every_level: bool) -> Floats:
        return annex1.joints(np.tile(annex1.weights_of_model(self._model), (self.base.size, 1)))

    def state(self, rows: Indices, heights: Floats) -> State:
        return State(*annex1.model_state(self._model, heights, self._edition))

    def vapour_origin(self, rows: Indices, heights: Floats) -> Indices:
        return np.full(rows.size, Origin.REFERENCE)


class Columns:
    """A block of columns. Points are given flat, each with the row of its column."""

    def __init__(self, block: ColumnBlock, options: Continuation) -> None:
        self._block = block = with_foot(block)
        self._data = data = Interpolation(
            block.altitude, State(block.pressure, block.temperature, block.vapour_density)
        )
        count = len(block.altitude)
        self.cautions = block.balance_cautions(options.suspect)
        """What a user should know of the air that has been asked for so far."""
        self.lat = np.full(count, _USUAL_LAT) if block.lat is None else block.lat
        self._surface = np.full(count, np.nan) if block.surface_altitude is None else block.surface_altitude

        self.base = np.maximum(data.pressure.base, data.temperature.base)
        """The lowest height with both pressure and temperature; NaN in an empty column."""
        self._lost_its_bottom = np.zeros(count, dtype=bool)
        if block.lowest_altitude is not None or block.origin is not None:
            # A grid of heights seldom has the data's own lowest level, and paths would lose their wettest part.
            lowest = self._surface if block.lowest_altitude is None else block.lowest_altitude
            self.base = np.where((lowest < self.base) & (self.base - lowest <= GRID_STEP), lowest, self.base)
            self._lost_its_bottom = np.isnan(lowest) & (self.base > data.levels.altitude[:, 0])
        self.floor = np.full(count, -np.inf) if options.below == "extrapolate" else self.base
        """The lowest height that has values."""
        self.ground = np.where(np.isnan(self._surface), self.base, np.maximum(self._surface, self.floor))
        """Where a descending ray is stopped."""
        self.has_humidity = ~np.isnan(data.vapour.top) & ~block.humidity_is_borrowed()
        """Whether the column has humidity of its own."""

        self._above = AirAbove(data, options.weights(block), options)
        self._below = AirBelow(data, np.where(np.isnan(self.base), np.nan, self.floor))

    def default_start(self) -> Floats:
        """The lowest level, or the ground if that is higher."""
        start = np.where(self._surface > self.base, self._surface, self.base)
        if (start > self._surface + _NEAR_GROUND + TOLERANCE).any():
            self.cautions.add(
                f"Some columns' data begin more than {_NEAR_GROUND:g} km above the ground, and the air under that is "
                'left out. Pass start="ground" to include it.'
            )
        if self._lost_its_bottom.any():
            self.cautions.add(
                "This regridded profile has lost its lowest_altitude, so up to one step of its grid is left out. "
                "Pass start=, or compute before you average."
            )
        unsure = np.flatnonzero(np.isnan(self._surface) & (start == 0))
        if unsure.size and self._block.origin is not None:
            higher = self.origin(unsure, start[unsure] + _NEAR_GROUND)
            if (higher == Origin.EXTRAPOLATED).any():
                self.cautions.add(
                    "This profile was extrapolated down to sea level, which may be under the ground, and is used "
                    'from there. Pass start="ground" or a height.'
                )
        return start

    def joints(self, start: Floats, *, every_level: bool) -> Floats:
        """The heights at which each column's air may have a kink or a step, padded with NaN.

        Besides, those where vapour changes fast enough to matter to a path from `start`. Without `every_level`,
        a fine grid keeps only the levels that matter to it.
        """
        levels, vapour = self._data.levels, self._data.vapour
        cuts = vapour.steep_cuts(vapour.at(levels.under(np.arange(start.size), start), start))
        return np.hstack([levels.altitude if every_level else self._data.kinks(start), cuts, self._above.joints()])

    def state(self, rows: Indices, heights: Floats) -> State:
        state = self._data.state(rows, heights)
        self._above.fill(state, rows, heights)
        self.cautions |= self._below.fill(state, rows, heights)
        return state

    def origin(self, rows: Indices, heights: Floats) -> Indices:
        """The `Origin` of pressure and temperature."""
        return self._origin(self._block.origin, self._below.air_base, self._above.air_top, rows, heights)

    def vapour_origin(self, rows: Indices, heights: Floats) -> Indices:
        return self._origin(self._block.vapour_origin, self._data.vapour.base, self._above.vapour_top, rows, heights)

    def _origin(self, flags: Floats | None, base: Floats, top: Floats, rows: Indices, heights: Floats) -> Indices:
        origin = np.full(rows.size, Origin.DATA) if flags is None else self._inherited(flags, rows, heights)
        origin[heights < (base - TOLERANCE).take(rows)] = Origin.EXTRAPOLATED
        continued = np.where(self._above.exists, Origin.REFERENCE, Origin.MISSING)
        np.copyto(origin, continued.take(rows), where=heights > (top + TOLERANCE).take(rows))
        origin[~self._below.has_values(rows, heights)] = Origin.MISSING
        return origin

    def _inherited(self, flags: Floats, rows: Indices, heights: Floats) -> Indices:
        """A value between levels that were themselves not data is not data either."""
        levels, (_, flags) = self._data.levels, rising(self._block.altitude, flags)
        lower = levels.under(rows, heights + TOLERANCE)
        between = heights > levels.altitude.take(lower) + TOLERANCE
        around = flags.take([lower, lower + between], mode="clip")
        around = np.where(np.isnan(around) | (around == Origin.MISSING), Origin.DATA, np.ceil(around))
        return around.max(axis=0).astype(np.intp)
