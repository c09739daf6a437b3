"""Interpolation between the recorded levels of many columns at once. Arrays are (column, level)."""

from typing import NamedTuple

import numpy as np

from ituatmos.core.checks import kilometres
from ituatmos.core.types import Floats, Indices, Mask

TOLERANCE = 5e-6
"""Heights this close (km) are one height. ERA15's have the precision of 32-bit floats."""

_MOST_CUTS = 6
_MOST_COARSE_LEVELS = 64
_MOST_BEND = 0.01
"""1/km. Two points across a kink of this size, in a slab of 1.5 km, miss the slab's sum by 0.03 % at most."""
_LEAST_WEIGHT = 0.4
_PADDING, _COLUMN_SPACING = 2000.0, 4096.0


class State(NamedTuple):
    """The air at some points."""

    pressure: Floats
    temperature: Floats
    vapour_density: Floats


def rising(altitude: Floats, *values: Floats) -> list[Floats]:
    """The arrays with each column's levels in rising order, and those without a height last."""
    if (altitude[:, 1:] >= altitude[:, :-1]).all():
        return [altitude, *values]
    order = np.argsort(altitude, axis=1, kind="stable")
    return [np.take_along_axis(array, order, axis=1) for array in (altitude, *values)]


def recorded(altitude: Floats, *values: Floats) -> list[Floats]:
    """As `rising`, keeping only the levels at which all values are known."""
    known = np.isfinite(altitude + sum(values))
    return rising(*(np.where(known, array, np.nan) for array in (altitude, *values)))


class Levels:
    """Finds the level at or under a height. `altitude` must come from `rising`."""

    def __init__(self, altitude: Floats) -> None:
        self.altitude = kilometres(altitude, -5, 1000)
        self._flat = np.fmin(altitude, _PADDING).ravel()
        self._keys = self._flat + np.repeat(np.arange(len(altitude)) * _COLUMN_SPACING, altitude.shape[1])

    def under(self, rows: Indices, heights: Floats) -> Indices:
        """Flat positions. A height under its column's lowest level gets that level."""
        keys = np.fmax(heights, -_PADDING) + rows * _COLUMN_SPACING
        # Unlike searchsorted, interp looks first beside its last find, and heights mostly come in order.
        position = np.interp(keys, self._keys, np.arange(float(self._keys.size))).astype(np.intp)
        position -= self._flat.take(position) > heights  # The sum above may have rounded up to a level.
        return np.maximum(position, rows * self.altitude.shape[1])


class Spans:
    """For each level, flat: the known level at or under it, and the next known one. Past either end, that end."""

    def __init__(self, levels: Levels, known: Mask) -> None:
        self.known, (count, depth) = known, known.shape
        index, start = np.arange(depth), np.arange(count)[:, None] * depth
        lowest, highest = known.argmax(axis=1)[:, None], depth - 1 - known[:, ::-1].argmax(axis=1)[:, None]
        counts = np.count_nonzero(known, axis=1)[:, None]
        self._empty = np.flatnonzero(counts == 0)
        if ((counts == highest + 1 - lowest) | (counts == 0)).all():  # no gaps
            lower, upper = np.clip(index, lowest, highest), np.clip(index + 1, lowest, highest)
        else:
            lower = np.maximum.accumulate(np.where(known, index, lowest), axis=1)
            following = np.where(known, index, highest)[:, :0:-1]
            upper = np.hstack([np.minimum.accumulate(following, axis=1)[:, ::-1], highest])
        self._lower, self._upper = lower + start, upper + start
        self.height, ahead = self.ends(levels.altitude)
        thickness = ahead - self.height
        self.thickness = np.where(thickness > 0, thickness, np.inf)

    def ends(self, values: Floats) -> tuple[Floats, Floats]:
        lower, upper = values.take(self._lower), values.take(self._upper)
        lower[self._empty] = upper[self._empty] = np.nan
        return lower.ravel(), upper.ravel()


class Series:
    """One quantity through its own recorded levels: linear, or log-linear wherever it is positive."""

    def __init__(self, levels: Levels, values: Floats, *, logarithmic: bool, beside: "Series | None" = None) -> None:
        """A series `beside` this one spares it some work, if they are known at the same levels."""
        known = np.isfinite(levels.altitude) & np.isfinite(values)
        shared = beside is not None and np.array_equal(beside._spans.known, known)
        self._spans: Spans = beside._spans if beside and shared else Spans(levels, known)
        self._height, self._span = self._spans.height, self._spans.thickness
        self._value, ahead = self._spans.ends(values)
        depth = known.shape[1]
        self.base, self.top = self._height[::depth], self._height[depth - 1 :: depth]
        self.top_value = self._value[depth - 1 :: depth]
        self._slope: Floats | None = None
        self._rate: Floats | None = None
        if not logarithmic:
            self._slope = (ahead - self._value) / self._span
            return
        positive = (self._value > 0) & (ahead > 0)
        self._rate = np.log(np.divide(ahead, self._value, out=np.ones_like(ahead), where=positive)) / self._span
        if (~positive & (np.abs(ahead - self._value) > 0)).any():
            self._slope = np.where(positive, 0, (ahead - self._value) / self._span)

    @property
    def values(self) -> Floats:
        """As (column, level). A level that lacks its own has that of the known level under it."""
        return self._value.reshape(self._spans.known.shape)

    def growth(self) -> Floats:
        """The change of its logarithm (1/km) above each level, as (column, level); NaN beside a zero."""
        if self._rate is None:
            assert self._slope is not None
            growth = self._slope / self._value
        else:
            growth = self._rate if self._slope is None else np.where(self._slope == 0, self._rate, np.nan)
        return growth.reshape(self._spans.known.shape)

    def steep_cuts(self, yardstick: Floats) -> Floats:
        """Heights that cut each column's steep spans into falls of about e^0.5 at most, padded with NaN.

        Spans that hold under 1 % of their column's `yardstick` are left whole.
        """
        assert self._rate is not None
        fall = np.abs(self._rate) * np.where(np.isfinite(self._span), self._span, 0)
        largest = self._value * np.exp(fall * (self._rate > 0))
        matters = largest > 0.01 * np.repeat(yardstick, fall.size // self.base.size)
        pieces = np.where(matters, np.clip(np.ceil(2 * fall), 1, _MOST_CUTS), 1)[:, None]
        shares = np.arange(1, pieces.max()) / pieces
        cuts = self._height[:, None] + self._span[:, None] * np.where(shares < 1, shares, np.nan)
        return cuts.reshape(self.base.size, -1)

    def at(self, position: Indices, heights: Floats) -> Floats:
        """Values at heights that `Levels.under` has placed. Past either end, that end's value."""
        rise = np.maximum(heights - self._height.take(position), 0)
        values = self._value.take(position)
        if self._rate is not None:
            values *= np.exp(self._rate.take(position) * rise)
        if self._slope is not None:
            values += self._slope.take(position) * rise
            if self._rate is not None:
                np.maximum(values, 0, out=values)  # Rounding must not pass the zero that lies ahead.
        return values


class Interpolation:
    """The air within each column's levels. Points are given flat, each with the row of its column."""

    def __init__(self, altitude: Floats, state: State) -> None:
        altitude, pressure, temperature, vapour_density = rising(altitude, *state)
        self.levels = Levels(altitude)
        self.pressure = Series(self.levels, pressure, logarithmic=True)
        self.temperature = Series(self.levels, temperature, logarithmic=False, beside=self.pressure)
        self.vapour = Series(self.levels, vapour_density, logarithmic=True, beside=self.pressure)

    def state(self, rows: Indices, heights: Floats) -> State:
        """Past either end of a quantity's own levels, that end's value."""
        position = self.levels.under(rows, heights)
        return State(*(series.at(position, heights) for series in (self.pressure, self.temperature, self.vapour)))

    def kinks(self, start: Floats) -> Floats:
        """The levels that a sum from `start` must not step across, padded with NaN.

        In a coarse column that is all of them. In a fine one, the bends of its quantities are added up, each weighted
        by how much the air there counts, and a level is kept wherever their sum has grown by `_MOST_BEND`. So a true
        kink is always kept, and a gentle curve now and then.
        """
        altitude = self.levels.altitude
        is_fine = np.count_nonzero(np.isfinite(altitude), axis=1) > _MOST_COARSE_LEVELS
        if not is_fine.any():
            return altitude
        first = self.state(np.arange(start.size), start)
        with np.errstate(invalid="ignore", divide="ignore"):
            pressure = self.pressure.values / first.pressure[:, None]
            # On a line's centre, vapour counts by its share of the air. The root is a margin for dry, high layers.
            vapour_weight = np.sqrt(np.fmin(self.vapour.values / first.vapour_density[:, None] / pressure, 1))
            growth = self.vapour.growth()
            # Absorption goes about as P² and T⁻³.
            bends = (2 * _bends(self.pressure.growth()) + 3 * _bends(self.temperature.growth())) * np.clip(
                pressure, _LEAST_WEIGHT, 1
            )
            steepness = 2 * np.abs(growth) * np.diff(altitude, axis=1, prepend=altitude[:, :1])
            of_vapour = vapour_weight * (_bends(growth) / _MOST_BEND + steepness)
        of_vapour[np.isnan(self.vapour.top)] = 0
        spent = np.floor(np.cumsum(np.fmin(bends / _MOST_BEND + of_vapour, 1), axis=1))
        kept = (np.diff(spent, axis=1, prepend=-1) > 0) | ~is_fine[:, None]
        ends = [end for series in (self.pressure, self.temperature, self.vapour) for end in (series.base, series.top)]
        return np.column_stack([np.where(kept, altitude, np.nan), *ends])


def _bends(growth: Floats) -> Floats:
    return np.abs(np.diff(growth, axis=1, prepend=growth[:, :1]))
