"""The line-by-line sums of P.676-13 Annex 1, for many points of air at many frequencies."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ituatmos.core.slabs import blocks
from ituatmos.core.types import Floats
from ituatmos.standards.p676 import line_tables

_POINTS_PER_BLOCK = 16384
"""Large, so that threads spend their time inside NumPy and not waiting for the interpreter."""


class _Lines(NamedTuple):
    """Each line (rows) in each point of air (columns).

    Over one denominator the line shape is S F = 2 f/f0 · S (even + odd f²) / ((a² + Δ²) (b² + Δ²)),
    with a = f0 - f and b = f0 + f, which leaves little to do per frequency.
    """

    width_squared: Floats
    even: Floats
    odd: Floats


def _oxygen_lines(table: Floats, dry: Floats, vapour: Floats, theta: Floats, scratch: Floats) -> _Lines:
    f0, a1, a2, a3, _, a5, a6 = table  # a4 is 0 for every line.
    width_squared, even, width, strength, mixing = scratch
    cooling = theta**0.8
    np.exp(np.multiply(a2, 1 - theta, out=strength), out=strength)
    strength *= 1e-7 * a1 / f0
    strength *= dry * theta**3
    np.multiply((1e-4 * a3) ** 2, (dry * cooling + 1.1 * vapour * theta) ** 2, out=width_squared)
    width_squared += 2.25e-6
    np.sqrt(width_squared, out=width)
    np.multiply(1e-4 * f0 * a6, theta, out=mixing)
    mixing += 1e-4 * f0 * a5
    mixing *= (dry + vapour) * cooling
    np.subtract(width, mixing, out=even)
    width += mixing
    even *= np.add(f0**2, width_squared, out=mixing)
    even *= strength
    width *= strength
    return _Lines(width_squared, even, width)


def _vapour_lines(table: Floats, dry: Floats, vapour: Floats, theta: Floats, scratch: Floats) -> _Lines:
    f0, b1, b2, b3, b4, b5, b6 = table
    width, even, strength, collisions, term = scratch
    log_theta = np.log(theta)
    np.exp(np.multiply(b2, 1 - theta, out=strength), out=strength)
    strength *= 0.1 * b1 / f0
    strength *= vapour * theta**3.5
    np.exp(np.multiply(b6, log_theta, out=collisions), out=collisions)
    collisions *= b5
    collisions *= vapour
    collisions += np.multiply(np.exp(np.multiply(b4, log_theta, out=term), out=term), dry, out=term)
    collisions *= 1e-4 * b3
    np.square(collisions, out=width)
    width *= 0.217
    width += np.multiply(2.1316e-12 * f0**2, 1 / theta, out=term)
    np.sqrt(width, out=width)
    width += np.multiply(0.535, collisions, out=term)
    strength *= width
    width_squared = np.square(width, out=width)
    np.multiply(strength, np.add(f0**2, width_squared, out=even), out=even)
    return _Lines(width_squared, even, strength)


def _sum_lines(
    table: Floats, build: Callable[..., _Lines], frequency: Floats, air: tuple[Floats, ...], dtype: Any
) -> Floats:
    total = np.empty((len(frequency), air[0].size))
    columns, f0 = table.T[:, :, None].astype(dtype), table[:, :1]
    # All work is done in these five arrays. Fresh temporaries would make a dask worker five times slower,
    # since it hands each freed block back to the system. `build` leaves its results in the first three.
    memory = np.empty((5, len(table) * min(air[0].size, _POINTS_PER_BLOCK)), dtype)
    for block in blocks(air[0].size, _POINTS_PER_BLOCK):
        scratch = memory[:, : len(table) * (block.stop - block.start)].reshape(5, len(table), -1)
        lines = build(columns, *(values[block].astype(dtype, copy=False) for values in air), scratch)
        denominator, shape = scratch[3:]
        for row, f in enumerate(frequency if frequency.shape[1] == 1 else frequency[:, block]):
            # The detuning is taken in double precision whatever `dtype` is: lines can be kHz wide.
            np.add(lines.width_squared, ((f0 - f) ** 2).astype(dtype), out=denominator)
            denominator *= np.add(lines.width_squared, ((f0 + f) ** 2).astype(dtype), out=shape)
            np.multiply(lines.odd, (f**2).astype(dtype), out=shape)
            shape += lines.even
            shape /= denominator
            total[row, block] = shape.sum(axis=0)
    return 2 * frequency * total


def oxygen(frequency: Floats, dry: Floats, vapour: Floats, temperature: Floats, dtype: Any = np.float64) -> Floats:
    """Specific attenuation (dB/km) of dry air, with shape (frequencies, points).

    The air is 1-D. `frequency` is (frequencies, 1), or (1, points) for one frequency per point.
    """
    theta = 300 / temperature
    lines = _sum_lines(line_tables.OXYGEN, _oxygen_lines, frequency, (dry, vapour, theta), dtype)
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
    lines = _sum_lines(line_tables.WATER_VAPOUR, _vapour_lines, frequency, air, dtype)
    attenuation[:, moist] = 0.1820 * frequency * lines
    return attenuation
