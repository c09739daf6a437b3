"""The air at any height: between a column's levels, continued by Annex 1 above, extrapolated below."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ituatmos.core.checks import check_choice
from ituatmos.core.schema import ORIGINS, STATE, Origin
from ituatmos.core.types import Below, Floats, Indices, Join, P835Edition, Reference, Suspect
from ituatmos.engine.jobs import Arrays
from ituatmos.query.column.between_levels import TOLERANCE, Levels, Series, rising
from ituatmos.query.column.column_inputs import balance_cautions, knows_season
from ituatmos.standards.p835 import annex1

_LAPSE_RATE = 6.5
_PRESSURE_EXPONENT = 34.1632 / _LAPSE_RATE
_VAPOUR_SCALE_HEIGHT = 2.0
_FADING_HEIGHT = 5.0
_DEEPEST_TRUSTED = 3.0
_NEAR_GROUND = 0.1
_GRID_STEP = 0.1


@dataclass(frozen=True)
class Continuation:
    """What lies above and below the data, and what becomes of its suspect levels; see `itu.to_altitude`."""

    reference: Reference | None = "auto"
    join: Join = "continuous"
    below: Below = "nan"
    edition: P835Edition = 6
    suspect: Suspect = "repair"

    def __post_init__(self) -> None:
        check_choice("reference", self.reference, ("auto", *annex1.MODELS, None))
        check_choice("join", self.join, Join)
        check_choice("below", self.below, Below)
        annex1.check_edition(self.edition)
        check_choice("suspect", self.suspect, Suspect)

    def attributes(self, dataset: xr.Dataset) -> dict[str, Any]:
        reference: str = self.reference or "none"
        if reference == "auto":
            reference = "by latitude and season" if knows_season(dataset) else "global"
        return {"reference": reference, "join": self.join, "below": self.below, "p835_edition": self.edition}

    def weights(self, arrays: Arrays) -> Floats:
        """The mix of Annex 1's models above each column."""
        if self.reference == "auto" and "month" in arrays:
            lat, month = arrays["lat"][:, 0], arrays["month"][:, 0]
            return annex1.weights_at(lat, annex1.is_summer(lat, month), self.edition)
        one = annex1.weights_of_model("global" if self.reference in ("auto", None) else str(self.reference))
        return np.tile(one if self.reference else one * np.nan, (len(arrays["altitude"]), 1))


def _humidity_is_borrowed(arrays: Arrays) -> Any:
    """Columns of data to which an earlier `to_altitude` gave all of their humidity."""
    if not arrays.keys() >= set(ORIGINS):
        return np.False_
    air, vapour = ((arrays[name] == Origin.DATA).any(axis=1) for name in ORIGINS)
    return air & ~vapour


class ModelColumns:
    """Annex 1 itself, in the place of `Columns`."""

    def __init__(self, model: str, count: int, edition: int) -> None:
        self._model, self._edition = model, edition
        self.base = np.zeros(count)
        self.floor = np.full(count, annex1.LOWEST)
        self.ground = self.base
        self.cautions: set[str] = set()

    def default_start(self) -> Floats:
        return self.base

    def joints(self, start: Floats) -> Floats:
        return annex1.joints(np.tile(annex1.weights_of_model(self._model), (self.base.size, 1)))

    def state(self, rows: Indices, heights: Floats) -> Floats:
        return annex1.model_state(self._model, heights, self._edition)

    def origins(self, rows: Indices, heights: Floats) -> tuple[Any, Any]:
        return (np.full(rows.size, Origin.REFERENCE),) * 2


class Columns:
    """A block of columns. Points are given flat, each with the row of its column."""

    def __init__(self, arrays: Arrays, options: Continuation) -> None:
        altitude, *state = rising(arrays["altitude"], *(arrays[name] for name in STATE))
        self._levels = Levels(altitude)
        self.cautions = balance_cautions(arrays, options.suspect)
        """What a user should know of the air that has been asked for so far."""
        self._flags = {name: rising(arrays["altitude"], arrays[name])[1].ravel() for name in ORIGINS if name in arrays}
        self._series = [
            Series(self._levels, values, logarithmic=name != "temperature")
            for name, values in zip(STATE, state, strict=True)
        ]
        self._pressure, self._temperature, self._vapour = self._series
        self._options, self._weights = options, options.weights(arrays)

        self.base = np.maximum(self._pressure.base, self._temperature.base)
        """The lowest height with both pressure and temperature; NaN in an empty column."""
        self._recorded_base = self.base
        self.surface = arrays.get("surface_altitude", np.full((self.base.size, 1), np.nan))[:, 0]
        self._lost_its_bottom = np.zeros(self.base.size, dtype=bool)
        if "lowest_altitude" in arrays or "origin" in arrays:
            # A grid of heights seldom has the data's own lowest level, and paths would lose their wettest part.
            lowest = arrays["lowest_altitude"][:, 0] if "lowest_altitude" in arrays else self.surface
            self.base = np.where((lowest < self.base) & (self.base - lowest <= _GRID_STEP), lowest, self.base)
            self._lost_its_bottom = np.isnan(lowest) & (self.base > altitude[:, 0])
        self.floor = np.full_like(self.base, -np.inf) if options.below == "extrapolate" else self.base
        """The lowest height that has values."""
        self.ground = np.where(np.isnan(self.surface), self.base, np.maximum(self.surface, self.floor))
        """Where a descending ray is stopped."""
        self.has_humidity = ~np.isnan(self._vapour.top) & ~_humidity_is_borrowed(arrays)
        """Whether the column has humidity of its own."""
        self._tops = np.stack([series.top for series in self._series])
        self._tops[2, np.isnan(self._vapour.top)] = -np.inf
        self._fit_to_reference()

    def default_start(self) -> Floats:
        """The lowest level, or the ground if that is higher."""
        start = np.where(self.surface > self.base, self.surface, self.base)
        if (start > self.surface + _NEAR_GROUND + TOLERANCE).any():
            self.cautions.add(
                f"Some columns' data begin more than {_NEAR_GROUND:g} km above the ground, and the air under that is "
                'left out. Pass start="ground" to include it.'
            )
        if self._lost_its_bottom.any():
            self.cautions.add(
                "This regridded profile has lost its lowest_altitude, so up to one step of its grid is left out. "
                "Pass start=, or compute before you average."
            )
        if (unsure := np.flatnonzero(np.isnan(self.surface) & (start == 0))).size and "origin" in self._flags:
            higher = self.origins(unsure, start[unsure] + _NEAR_GROUND)[0]
            if (higher == Origin.EXTRAPOLATED).any():
                self.cautions.add(
                    "This profile was extrapolated down to sea level, which may be under the ground, and is used "
                    'from there. Pass start="ground" or a height.'
                )
        return start

    def _fit_to_reference(self) -> None:
        """What joins Annex 1 to each top: factors for pressure and vapour, an offset for temperature."""
        count = self.base.size
        self._fit = np.repeat([[1.0], [0.0], [1.0]], count, axis=1)
        if self._options.join == "continuous":
            rows, heights = np.arange(count), np.clip(np.nan_to_num(self._tops), annex1.LOWEST, annex1.HIGHEST)
            at_tops = self._reference(np.tile(rows, 3), heights.ravel()).reshape(3, 3, count)
            self._fit[0] = self._pressure.top_value / at_tops[0, 0]
            self._fit[1] = self._temperature.top_value - at_tops[1, 1]
            position = self._levels.under(rows, heights[2])
            air = [series.at(position, heights[2]) for series in self._series[:2]]
            self._join_air(air, at_tops[:, 2], heights[2] - self._tops, self._fit)
            usual = np.maximum(at_tops[2, 2], annex1.least_vapour_density(air[0], air[1]))
            np.divide(self._vapour.top_value, usual, out=self._fit[2], where=np.isfinite(self._tops[2]) & (usual > 0))

    @staticmethod
    def _join_air(air: list[Floats], reference: Floats, rise: Floats, fit: Floats) -> None:
        """Replace the pressures and temperatures in `air` that lie above their tops."""
        joined = (reference[0] * fit[0], reference[1] + fit[1] * np.exp(np.maximum(rise[1], 0) / -_FADING_HEIGHT))
        for place, above in enumerate(rise[:2] > TOLERANCE):
            air[place] = joined[place] if above.all() else np.where(above, joined[place], air[place])

    def _reference(self, rows: Indices, heights: Floats) -> Floats:
        return annex1.mixed_state(self._weights, rows, heights, self._options.edition)

    def joints(self, start: Floats) -> Floats:
        """The heights at which each column's air may have a kink or a step, padded with NaN.

        Besides, those where vapour changes fast enough to matter to a path from `start`.
        """
        cuts = self._vapour.steep_cuts(self._vapour.at(self._levels.under(np.arange(start.size), start), start))
        formulas = annex1.joints(self._weights)
        in_use = formulas > self._tops.min(axis=0)[:, None]
        return np.hstack([self._levels.altitude, cuts, self._fading_cuts(), np.where(in_use, formulas, np.nan)])

    def _fading_cuts(self) -> Floats:
        """Heights above the top of the humidity between which its excess over Annex 1 fades by about e^0.5."""
        fall = np.abs(np.log(np.where(self._fit[2] > 0, self._fit[2], np.exp(-2))))
        pieces = np.clip(np.ceil(2 * fall), 1, 16)[:, None]
        shares = np.arange(1, pieces.max()) / pieces
        return self._tops[2][:, None] - _FADING_HEIGHT * np.log(np.where(shares < 1, shares, np.nan))

    def state(self, rows: Indices, heights: Floats) -> Floats:
        """Pressure, temperature and vapour density, stacked."""
        position = self._levels.under(rows, heights)
        state = np.stack([series.at(position, heights) for series in self._series])

        high = np.flatnonzero(heights > self._tops.min(axis=0).take(rows) + TOLERANCE)
        if high.size:
            self._continue_upward(state, high, rows[high], heights[high])
        highest_base = np.fmax(np.where(np.isnan(self.base), np.inf, self._recorded_base), self._vapour.base)
        low = np.flatnonzero(heights < highest_base.take(rows) - TOLERANCE)
        if low.size:
            state[:, low] = self._continue_downward(state[:, low], rows[low], heights[low])
        return state

    def _continue_upward(self, state: Floats, points: Indices, rows: Indices, heights: Floats) -> None:
        reference = self._reference(rows, heights)
        rise, fit = heights - self._tops.take(rows, axis=1), self._fit.take(rows, axis=1)
        air, vapour = [state[0].take(points), state[1].take(points)], reference[2]
        self._join_air(air, reference, rise, fit)
        if self._options.join == "continuous":
            # Sondes read too moist in the stratosphere, so their excess must fade; and no air is wholly dry.
            fading = np.exp(np.maximum(rise[2], 0) / -_FADING_HEIGHT)
            excess = np.where(fit[2] > 0, np.exp(fading * np.log(np.maximum(fit[2], 1e-300))), 1 - fading)
            vapour = np.maximum(vapour, annex1.least_vapour_density(air[0], air[1])) * excess
        state[0, points], state[1, points] = air
        state[2, points] = np.where(rise[2] > TOLERANCE, vapour, state[2].take(points))

    def _continue_downward(self, state: Floats, rows: Indices, heights: Floats) -> Floats:
        """`state` holds the value of each series' lowest level wherever the point is under it."""
        depth = np.stack([np.fmax(series.base[rows] - heights, 0) for series in self._series])
        depth[depth <= TOLERANCE] = 0
        state[1] += _LAPSE_RATE * depth[1]
        state[0] *= (state[1] / (state[1] - _LAPSE_RATE * depth[0])) ** _PRESSURE_EXPONENT
        state[2] *= np.exp(depth[2] / _VAPOUR_SCALE_HEIGHT)
        present = self._has_values(rows, heights)
        if (present & (depth[0] > _DEEPEST_TRUSTED + TOLERANCE)).any():
            self.cautions.add(
                f"Some air is extrapolated more than {_DEEPEST_TRUSTED:g} km under its column's data. "
                "That is a guess, and probably under the ground."
            )
        return np.where(present, state, np.nan)

    def _has_values(self, rows: Indices, heights: Floats) -> Any:
        return (heights >= self.floor[rows] - TOLERANCE) & ~np.isnan(self.base[rows])

    def origins(self, rows: Indices, heights: Floats) -> tuple[Any, Any]:
        """The `Origin` of pressure and temperature, and that of vapour density."""
        present = self._has_values(rows, heights)
        continued = np.where(np.isnan(self._weights).any(axis=1), Origin.MISSING, Origin.REFERENCE)[rows]

        def origin(name: str, base: Floats, top: Floats) -> Any:
            within = self._inherited(self._flags[name], rows, heights) if name in self._flags else int(Origin.DATA)
            cases = [~present, heights > top[rows] + TOLERANCE, heights < base[rows] - TOLERANCE]
            return np.select(cases, [int(Origin.MISSING), continued, int(Origin.EXTRAPOLATED)], within)

        return (
            origin("origin", self._recorded_base, self._tops[:2].min(axis=0)),
            origin("vapour_origin", self._vapour.base, self._tops[2]),
        )

    def _inherited(self, flags: Floats, rows: Indices, heights: Floats) -> Any:
        """A value between levels that were themselves not data is not data either."""
        flags = np.where(np.isnan(flags) | (flags == Origin.MISSING), Origin.DATA, np.ceil(flags))
        lower = self._levels.under(rows, heights + TOLERANCE)
        between = heights > self._levels.altitude.take(lower) + TOLERANCE
        return np.maximum(flags[lower], flags.take(lower + between, mode="clip"))
