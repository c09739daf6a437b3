"""Interpolation between the recorded levels of many columns at once. Arrays are (column, level)."""

from typing import NamedTuple

import numpy as np

from ituatmos.core.checks import kilometres
from ituatmos.core.types import Floats, Indices, Mask

TOLERANCE = 5e-6
"""Heights this close (km) are one height. ERA15's have the precision of 32-bit floats."""

_MOST_CUTS = 6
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


def _around(known: Mask, *arrays: Floats) -> tuple[list[Floats], list[Floats]]:
    """Flat, at the known level at or under each level, and at the next known one. Past either end, at that end."""
    if known.all():
        return [each.ravel() for each in arrays], [np.hstack([each[:, 1:], each[:, -1:]]).ravel() for each in arrays]
    count, depth = known.shape
    index, start = np.arange(depth), np.arange(count)[:, None] * depth
    lowest, highest = known.argmax(axis=1), depth - 1 - known[:, ::-1].argmax(axis=1)
    lower = np.maximum.accumulate(np.where(known, index, lowest[:, None]), axis=1)
    following = np.where(known, index, highest[:, None])[:, :0:-1]
    upper = np.column_stack([np.minimum.accumulate(following, axis=1)[:, ::-1], highest])
    masked = [np.where(known, each, np.nan) for each in arrays]
    lower, upper = (lower + start).ravel(), (upper + start).ravel()
    return [each.take(lower) for each in masked], [each.take(upper) for each in masked]


class Series:
    """One quantity through its own recorded levels: linear, or log-linear wherever it is positive."""

    def __init__(self, levels: Levels, values: Floats, *, logarithmic: bool) -> None:
        known = np.isfinite(levels.altitude) & np.isfinite(values)
        (self._height, self._value), (height_ahead, ahead) = _around(known, levels.altitude, values)
        depth = known.shape[1]
        self.base, self.top = self._height[::depth], self._height[depth - 1 :: depth]
        self.top_value = self._value[depth - 1 :: depth]
        span = height_ahead - self._height
        span = np.where(span > 0, span, np.inf)
        slope = (ahead - self._value) / span
        self._slope: Floats | None = slope
        self._rate: Floats | None = None
        self._span = span
        if logarithmic:
            positive = (self._value > 0) & (ahead > 0)
            self._rate = np.log(np.divide(ahead, self._value, out=np.ones_like(span), where=positive)) / span
            slope = np.where(positive, 0, slope)
            self._slope = slope if slope[np.isfinite(slope)].any() else None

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
        self.temperature = Series(self.levels, temperature, logarithmic=False)
        self.vapour = Series(self.levels, vapour_density, logarithmic=True)

    def state(self, rows: Indices, heights: Floats) -> State:
        """Past either end of a quantity's own levels, that end's value."""
        position = self.levels.under(rows, heights)
        return State(*(series.at(position, heights) for series in (self.pressure, self.temperature, self.vapour)))
