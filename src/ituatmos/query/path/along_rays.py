"""The sums along upward rays through given air: loss, bending, lengths and emission."""

from typing import Literal, NamedTuple

import numpy as np

from ituatmos.core.checks import within
from ituatmos.core.types import Floats, Mask
from ituatmos.engine.slabs import blocks
from ituatmos.engine.threads import stop_if_abandoned
from ituatmos.query.path.air_in_layers import Air
from ituatmos.standards.p676 import brightness, line_sums, rays
from ituatmos.standards.p676.layers import TOP

FREQUENCIES_PER_BLOCK = 256


class Sums(NamedTuple):
    """What adds up along rays. Those that depend on frequency have it as their last axis."""

    bending: Floats
    excess_path: Floats
    path_length: Floats
    oxygen: Floats
    vapour: Floats
    emission: Floats
    """Without frequencies, unless it was asked for."""

    @classmethod
    def unknown(cls, shape: tuple[int, ...], frequencies: int, *, emission: bool) -> "Sums":
        return cls(
            bending=np.full(shape, np.nan),
            excess_path=np.full(shape, np.nan),
            path_length=np.full(shape, np.nan),
            oxygen=np.full((*shape, frequencies), np.nan),
            vapour=np.full((*shape, frequencies), np.nan),
            emission=np.full((*shape, frequencies if emission else 0), np.nan),
        )


def sums_along(
    air: Air, frequency: Floats, elevation: Floats, emission: Literal["base", "top"] | None
) -> tuple[Sums, Mask]:
    """The sums as (path, elevation), and which rays are trapped. All rays share one evaluation of the lines.

    `emission` is the end at which to take it.
    """
    points, index = air.points, air.refractive_index
    sums, lengths = Sums.unknown(elevation.shape, frequency.size, emission=emission is not None), []
    for angle, degrees in enumerate(elevation.T):
        ray = rays.follow(points, index, degrees)
        beyond = rays.length_above(TOP, points, rays.invariant(points, index, degrees))
        sums.bending[:, angle] = np.degrees(ray.bending)
        sums.excess_path[:, angle] = 1e-3 * points.total(ray.length * air.refractivity)
        sums.path_length[:, angle] = points.total(ray.length) - beyond
        lengths.append(ray.length)
    trapped = np.isfinite(points.total(index))[:, None] & np.isfinite(elevation) & np.isnan(sums.bending)

    dry = within(air.pressure - air.vapour_pressure, "pressure less vapour pressure", 0, np.inf, "hPa")
    precision = np.float64 if points.partner is None else np.float32
    for band in blocks(frequency.size, FREQUENCIES_PER_BLOCK):
        spectrum = frequency[band, None]
        oxygen = line_sums.oxygen(spectrum, dry, air.vapour_pressure, air.temperature, precision)
        vapour = line_sums.water_vapour(spectrum, dry, air.vapour_pressure, air.temperature, precision)
        if emission:
            source, both = brightness.planck(spectrum, air.temperature), oxygen + vapour
        for angle, length in enumerate(lengths):
            stop_if_abandoned()
            sums.oxygen[:, angle, band] = points.total(oxygen * length).T
            sums.vapour[:, angle, band] = points.total(vapour * length).T
            if emission:
                emitted = brightness.emission(points, source, both * length, from_above=emission == "top")
                sums.emission[:, angle, band] = emitted.T
    return sums, trapped
