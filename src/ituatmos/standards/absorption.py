"""The line-by-line sums of P.676-13 Annex 1, for many points of air at many frequencies."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from . import p676_lines
from .arrays import Floats, blocks

_POINTS_PER_BLOCK = 768


class _Lines(NamedTuple):
    """Each line (rows) in each point of air (columns).

    Over one denominator the line shape is S F = 2 f/f0 · S (even + odd f²) / ((a² + Δ²) (b² + Δ²)),
    with a = f0 - f and b = f0 + f, which leaves little to do per frequency.
    """

    width_squared: Floats
    even: Floats
    odd: Floats


def _oxygen_lines(table: Floats, dry: Floats, vapour: Floats, theta: Floats) -> _Lines:
    f0, a1, a2, a3, _, a5, a6 = table  # a4 is 0 for every line.
    cooling = theta**0.8
    strength = np.exp(a2 * (1 - theta))
    strength *= 1e-7 * a1 / f0
    strength *= dry * theta**3
    width_squared = (1e-4 * a3) ** 2 * (dry * cooling + 1.1 * vapour * theta) ** 2
    width_squared += 2.25e-6
    width = np.sqrt(width_squared)
    mixing = 1e-4 * f0 * a6 * theta
    mixing += 1e-4 * f0 * a5
    mixing *= (dry + vapour) * cooling
    even = width - mixing
    even *= strength
    even *= f0**2 + width_squared
    width += mixing
    width *= strength
    return _Lines(width_squared, even, width)


def _vapour_lines(table: Floats, dry: Floats, vapour: Floats, theta: Floats) -> _Lines:
    f0, b1, b2, b3, b4, b5, b6 = table
    log_theta = np.log(theta)
    strength = np.exp(b2 * (1 - theta))
    strength *= 0.1 * b1 / f0
    strength *= vapour * theta**3.5
    collisions = np.exp(b6 * log_theta)
    collisions *= b5 * vapour
    collisions += dry * np.exp(b4 * log_theta)
    collisions *= 1e-4 * b3
    width = 0.217 * collisions**2
    width += 2.1316e-12 * f0**2 / theta
    np.sqrt(width, out=width)
    width += 0.535 * collisions
    width_squared = width**2
    strength *= width
    return _Lines(width_squared, strength * (f0**2 + width_squared), strength)


def _sum_lines(
    table: Floats, build: Callable[..., _Lines], frequency: Floats, air: tuple[Floats, ...], dtype: Any
) -> Floats:
    total = np.empty((len(frequency), air[0].size))
    columns, f0 = table.T[:, :, None].astype(dtype), table[:, :1]
    for block in blocks(air[0].size, _POINTS_PER_BLOCK):
        lines = build(columns, *(values[block].astype(dtype, copy=False) for values in air))
        for row, f in enumerate(frequency if frequency.shape[1] == 1 else frequency[:, block]):
            # The detuning is taken in double precision whatever `dtype` is: lines can be kHz wide.
            denominator = lines.width_squared + ((f0 - f) ** 2).astype(dtype)
            denominator *= lines.width_squared + ((f0 + f) ** 2).astype(dtype)
            shape = lines.odd * (f**2).astype(dtype)
            shape += lines.even
            shape /= denominator
            total[row, block] = shape.sum(axis=0)
    return 2 * frequency * total


def oxygen(frequency: Floats, dry: Floats, vapour: Floats, temperature: Floats, dtype: Any = np.float64) -> Floats:
    """Specific attenuation (dB/km) of dry air, with shape (frequencies, points).

    The air is 1-D. `frequency` is (frequencies, 1), or (1, points) for one frequency per point.
    """
    theta = 300 / temperature
    lines = _sum_lines(p676_lines.OXYGEN, _oxygen_lines, frequency, (dry, vapour, theta), dtype)
    debye_width = 5.6e-4 * (dry + vapour) * theta**0.8
    debye = 6.14e-5 * debye_width / (debye_width**2 + frequency**2)
    nitrogen = 1.4e-12 * dry * theta**1.5 / (1 + 1.9e-5 * frequency**1.5)
    return 0.1820 * frequency * (lines + frequency * (dry * theta**2) * (debye + nitrogen))


def water_vapour(
    frequency: Floats, dry: Floats, vapour: Floats, temperature: Floats, dtype: Any = np.float64
) -> Floats:
    """Specific attenuation (dB/km) of water vapour; shapes as in `oxygen`."""
    attenuation = np.zeros((len(frequency), vapour.size))
    moist = np.flatnonzero(vapour)
    if frequency.shape[1] > 1:
        frequency = frequency[:, moist]
    air = (dry[moist], vapour[moist], 300 / temperature[moist])
    lines = _sum_lines(p676_lines.WATER_VAPOUR, _vapour_lines, frequency, air, dtype)
    attenuation[:, moist] = 0.1820 * frequency * lines
    return attenuation
