"""Which rows of DST.STD's blocks can be trusted. Arrays are (block, level)."""

import numpy as np

from ituatmos.core.schema import PHYSICAL_RANGES
from ituatmos.core.types import Floats, Mask
from ituatmos.standards import gjb1655

HYDROSTATIC_TOLERANCE = 0.05
_FILLER_PRESSURE = 9999.9
_G_OVER_R = 34.1632


def not_recorded(pressure: Floats) -> Mask:
    """Such rows hold filler in their other columns too."""
    return (pressure == 0) | (pressure == _FILLER_PRESSURE)


def impossible(**columns: Floats) -> Mask:
    outside = [
        (values < PHYSICAL_RANGES[name][0]) | (values > PHYSICAL_RANGES[name][1]) for name, values in columns.items()
    ]
    return np.logical_or.reduce(outside)


def _below(values: Floats, usable: Mask) -> Floats:
    """For each level, the value at the nearest usable level under it."""
    own = np.where(usable, np.arange(1, usable.shape[1] + 1), 0)
    nearest = np.maximum.accumulate(own, axis=1)[:, :-1]
    padded = np.pad(values, ((0, 0), (1, 0)), constant_values=np.nan)
    return np.take_along_axis(padded, np.pad(nearest, ((0, 0), (1, 0))), axis=1)


def out_of_order(pressure: Floats, altitude: Floats, temperature: Floats) -> Mask:
    """The fewest rows without which pressure falls and height rises."""
    usable = ~np.isnan(pressure)
    breaks = (pressure >= _below(pressure, usable)) | (altitude <= _below(altitude, usable))
    dropped = np.zeros_like(usable)
    for block in np.flatnonzero((breaks & usable).any(axis=1)):
        levels = np.flatnonzero(usable[block])
        kept = _best_run(*(values[block, levels] for values in (pressure, altitude, temperature)))
        dropped[block, np.delete(levels, kept)] = True
    return dropped


def _best_run(pressure: Floats, altitude: Floats, temperature: Floats) -> list[int]:
    """The longest ordered run. Of two as long, the more hydrostatic: that tells which neighbour is bad."""
    temperature = np.nan_to_num(temperature, nan=250.0)
    rise = altitude - altitude[:, None]
    thickness = gjb1655.thickness_from_pressure(pressure[:, None], pressure, (temperature + temperature[:, None]) / 2)
    misfit = np.abs(thickness - rise)
    gain = np.where((rise > 0) & (thickness > 0), 1 - 1e-3 * misfit / (1 + misfit), -np.inf)
    score, previous = np.zeros(pressure.size), np.full(pressure.size, -1)
    for level in range(1, pressure.size):
        options = score[:level] + gain[:level, level]
        best = options.argmax()
        if options[best] > 0:
            score[level], previous[level] = options[best], best
    run = [int(score.argmax())]
    while previous[run[-1]] >= 0:
        run.append(previous[run[-1]])
    return run


def not_hydrostatic(pressure: Floats, altitude: Floats, temperature: Floats) -> Mask:
    """Rows whose pressure is more than 5 % from what the rows under them imply."""
    usable = ~np.isnan(pressure + temperature)
    mean_temperature = (temperature + _below(temperature, usable)) / 2
    expected = _G_OVER_R * (altitude - _below(altitude, usable)) / mean_temperature
    drift = np.nancumsum(np.log(pressure / _below(pressure, usable)) + expected, axis=1)
    return usable & (np.abs(np.expm1(np.minimum(drift, 1))) > HYDROSTATIC_TOLERANCE)
