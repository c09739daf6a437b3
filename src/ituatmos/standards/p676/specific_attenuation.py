"""Annex 1: the specific attenuation of air, as formulas that broadcast."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ituatmos.core.checks import hectopascals, kelvin, within
from ituatmos.core.elementwise import elementwise
from ituatmos.core.slabs import blocks
from ituatmos.core.threads import in_threads
from ituatmos.core.types import (
    Floats,
    Numbers,
)
from ituatmos.standards.p453 import vapour_pressure_from_vapour_density
from ituatmos.standards.p676 import line_sums

_POINTS_WORTH_SHARING = 64
"""With fewer points of air, a loop over frequencies costs more than finding the lines again for each."""
_POINTS_PER_THREAD = 5000


def _on_all_cores(gas: Callable[..., Floats], frequency: Floats, air: Sequence[Floats]) -> Floats:
    flat, table = [values.ravel() for values in air], np.empty((len(frequency), air[0].size))

    def fill(points: slice) -> None:
        spectrum = frequency[:, points] if frequency.shape[1] > 1 else frequency
        table[:, points] = gas(spectrum, *(values[points] for values in flat))

    in_threads(fill, blocks(air[0].size, _POINTS_PER_THREAD), None)
    return table


def _attenuation(
    gas: Callable[..., Floats], frequency: Numbers, density: Numbers, temperature: Numbers, pressure: Numbers
) -> Floats:
    frequency = within(frequency, "frequency", 1, 1000, "GHz")
    vapour = vapour_pressure_from_vapour_density(density, temperature)
    dry = within(hectopascals(pressure) - vapour, "pressure less vapour pressure", 0, np.inf, "hPa")
    air = np.broadcast_arrays(dry, vapour, kelvin(temperature))
    spread, *paired = np.broadcast_arrays(frequency, *air)
    if spread.size != frequency.size * dry.size or (frequency.size > 1 and dry.size < _POINTS_WORTH_SHARING):
        return _on_all_cores(gas, spread.reshape(1, -1), paired).reshape(spread.shape)
    table = _on_all_cores(gas, frequency.reshape(-1, 1), air)
    return table[tuple(np.arange(each.size).reshape(each.shape) for each in (frequency, dry))]


@elementwise
def oxygen_specific_attenuation_from_frequency(
    frequency: Numbers, vapour_density: Numbers, temperature: Numbers, pressure: Numbers
) -> Floats:
    """The 44 oxygen lines and the dry continuum (dB/km). GHz, g/m³, K and total hPa."""
    return _attenuation(line_sums.oxygen, frequency, vapour_density, temperature, pressure)


@elementwise
def vapour_specific_attenuation_from_frequency(
    frequency: Numbers, vapour_density: Numbers, temperature: Numbers, pressure: Numbers
) -> Floats:
    """The 35 water vapour lines (dB/km). GHz, g/m³, K and total hPa."""
    return _attenuation(line_sums.water_vapour, frequency, vapour_density, temperature, pressure)


@elementwise
def specific_attenuation_from_frequency(
    frequency: Numbers, vapour_density: Numbers, temperature: Numbers, pressure: Numbers
) -> Floats:
    """Oxygen and water vapour together (dB/km). GHz, g/m³, K and total hPa."""
    air = (frequency, vapour_density, temperature, pressure)
    return oxygen_specific_attenuation_from_frequency(*air) + vapour_specific_attenuation_from_frequency(*air)
