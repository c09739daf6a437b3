"""The line-by-line sums of P.676-13 Annex 1, for many points of air at many frequencies.

Arrays of (line, point) take nearly all of the time, so each is passed over as seldom as can be. What depends on the
line alone or on the point alone stays outside the sums, and frequencies count in a unit of width for each line.
"""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np

from ituatmos.core.slabs import blocks
from ituatmos.core.threads import stop_if_abandoned
from ituatmos.core.types import Floats
from ituatmos.standards.p676.line_tables import OXYGEN, WATER_VAPOUR

_POINTS_PER_BLOCK = 12_000
"""Large, so that threads spend their time inside NumPy and not waiting for the interpreter."""
_LOG2_E = np.log2(np.e)
_EXPONENTS, _EXPONENT_OF = np.unique(WATER_VAPOUR[:, 4], return_inverse=True)
"""The lines share fewer than half as many values of b4."""

_Spectrum: TypeAlias = Callable[[Floats], Floats]
"""From a frequency to Σ S F / f at each point."""


def _weighted(weights: Floats, values: Floats) -> Floats:
    # Not matmul, which would start the BLAS library's threads under our own.
    return np.einsum("lp,lp->p", weights.astype(values.dtype, copy=False), values)


def _sides(f0: Floats, frequency: Floats, unit: Floats) -> Iterator[Floats]:
    """Of each line and of its mirror image. Always in double precision, since lines can be kHz wide."""
    return (detuning / unit for detuning in (f0 - frequency, f0 + frequency))


def _oxygen_lines(dry: Floats, vapour: Floats, theta: Floats, scratch: Floats) -> _Spectrum:
    f0, a1, a2, a3, _, a5, a6 = OXYGEN.T[:, :, None]  # a4 is 0 for every line.
    strength, width, share, dtype = *scratch[:3], scratch.dtype
    unit, cooling = 1e-4 * a3, theta**0.8
    weight, zeeman = 1e-7 * a1 / f0 / unit, 2.25e-6 / unit**2
    collisions, mixing = (dry * cooling + 1.1 * vapour * theta) ** 2, 1e-4 * (dry + vapour) * cooling
    np.exp2(np.multiply((_LOG2_E * a2).astype(dtype), 1 - theta, out=strength), out=strength)
    np.sqrt(np.add(zeeman.astype(dtype), collisions, out=width), out=width)
    width *= weight.astype(dtype)
    common = dry * theta**3

    def at(frequency: Floats) -> Floats:
        total: Any = 0
        for detuning in _sides(f0, frequency, unit):
            np.divide(strength, np.add((zeeman + detuning**2).astype(dtype), collisions, out=share), out=share)
            skew = weight * detuning
            total += _weighted(width, share)
            total -= mixing * (_weighted(skew * a5, share) + theta * _weighted(skew * a6, share))
        return common * total

    return at


def _vapour_lines(dry: Floats, vapour: Floats, theta: Floats, scratch: Floats) -> _Spectrum:
    f0, b1, b2, b3, _, b5, b6 = WATER_VAPOUR.T[:, :, None]
    strength, width, term, dtype = *scratch[:3], scratch.dtype
    unit, log_theta = 1e-4 * b3 * np.sqrt(0.217), np.log2(theta)
    weight = 0.1 * b1 / f0 / unit

    by_air = np.multiply(_EXPONENTS[:, None].astype(dtype), log_theta, out=term[: _EXPONENTS.size])
    np.multiply(np.exp2(by_air, out=by_air), dry, out=by_air)
    np.exp2(np.multiply(b6.astype(dtype), log_theta, out=width), out=width)
    width *= b5.astype(dtype)
    width *= vapour
    width += by_air.take(_EXPONENT_OF, axis=0, out=strength, mode="clip")
    np.multiply((2.1316e-12 * (f0 / unit) ** 2).astype(dtype), 1 / theta, out=term)
    term += np.square(width, out=strength)
    width *= 0.535 / 0.217**0.5
    width += np.sqrt(term, out=term)

    np.exp2(np.multiply((_LOG2_E * b2).astype(dtype), 1 - theta, out=strength), out=strength)
    strength *= width
    width_squared, common = np.square(width, out=width), vapour * theta**3.5

    def at(frequency: Floats) -> Floats:
        total: Any = 0
        for detuning in _sides(f0, frequency, unit):
            np.add((detuning**2).astype(dtype), width_squared, out=term)
            total += _weighted(weight, np.divide(strength, term, out=term))
        return common * total

    return at


def _sum_lines(
    lines: Callable[..., _Spectrum], count: int, frequency: Floats, air: tuple[Floats, ...], dtype: Any
) -> Floats:
    total = np.empty((len(frequency), air[0].size))
    # All work is done in these three arrays: fresh ones of this size would each come from the system anew.
    memory = np.empty((3, count * min(air[0].size, _POINTS_PER_BLOCK)), dtype)
    for block in blocks(air[0].size, _POINTS_PER_BLOCK):
        scratch = memory[:, : count * (block.stop - block.start)].reshape(3, count, -1)
        spectrum = lines(*(values[block].astype(dtype, copy=False) for values in air), scratch)
        for row, f in enumerate(frequency if frequency.shape[1] == 1 else frequency[:, block]):
            stop_if_abandoned()
            total[row, block] = spectrum(f)
    return frequency * total


def oxygen(frequency: Floats, dry: Floats, vapour: Floats, temperature: Floats, dtype: Any = np.float64) -> Floats:
    """Specific attenuation (dB/km) of dry air, with shape (frequencies, points).

    The air is 1-D. `frequency` is (frequencies, 1), or (1, points) for one frequency per point.
    """
    theta = 300 / temperature
    lines = _sum_lines(_oxygen_lines, len(OXYGEN), frequency, (dry, vapour, theta), dtype)
    debye_width = 5.6e-4 * (dry + vapour) * theta**0.8
    debye = 6.14e-5 * debye_width / (debye_width**2 + frequency**2)
    nitrogen = 1.4e-12 * dry * theta**1.5 / (1 + 1.9e-5 * frequency**1.5)
    return 0.1820 * frequency * (lines + frequency * (dry * theta**2) * (debye + nitrogen))


def water_vapour(
    frequency: Floats, dry: Floats, vapour: Floats, temperature: Floats, dtype: Any = np.float64
) -> Floats:
    """Specific attenuation (dB/km) of water vapour; shapes as in `oxygen`."""
    air = (dry, vapour, 300 / temperature)
    return 0.1820 * frequency * _sum_lines(_vapour_lines, len(WATER_VAPOUR), frequency, air, dtype)
