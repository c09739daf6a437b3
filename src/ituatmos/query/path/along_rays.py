"""The sums along upward rays through given air: loss, bending, lengths and emission."""

import numpy as np

from ituatmos.core.checks import within
from ituatmos.core.types import Floats
from ituatmos.engine.jobs import Arrays
from ituatmos.engine.slabs import blocks
from ituatmos.engine.threads import stop_if_abandoned
from ituatmos.query.path.air_in_layers import Air
from ituatmos.standards.p676 import brightness, line_sums, rays
from ituatmos.standards.p676.layers import TOP

FREQUENCIES_PER_BLOCK = 256
_GASES = {"oxygen_attenuation": line_sums.oxygen, "vapour_attenuation": line_sums.water_vapour}


def sums_along(air: Air, frequency: Floats, elevation: Floats, emission: str | None = None) -> Arrays:
    """Results as (path, elevation), with frequency last where they depend on it.

    `emission` is the end at which to take it, "base" or "top". All rays share one evaluation of the lines.
    """
    points, index = air.points, air.refractive_index
    lengths, bendings = zip(*(rays.follow(points, index, angle) for angle in elevation.T), strict=True)
    beyond = [rays.length_above(TOP, points, rays.invariant(points, index, angle)) for angle in elevation.T]
    sums = {
        "bending": np.degrees(bendings).T,
        "excess_path": np.stack([1e-3 * points.total(length * air.refractivity) for length in lengths], axis=1),
        "path_length": np.stack([points.total(length) for length in lengths], axis=1) - np.transpose(beyond),
    }
    sums["trapped"] = np.isfinite(points.total(index))[:, None] & np.isfinite(elevation) & np.isnan(sums["bending"])

    dry = within(air.pressure - air.vapour_pressure, "pressure less vapour pressure", 0, np.inf, "hPa")
    precision = np.float64 if points.partner is None else np.float32
    sums |= {name: np.empty((*elevation.shape, frequency.size)) for name in (*_GASES, *["emission"] * bool(emission))}
    for band in blocks(frequency.size, FREQUENCIES_PER_BLOCK):
        spectrum = frequency[band, None]
        specific = {
            name: gas(spectrum, dry, air.vapour_pressure, air.temperature, precision) for name, gas in _GASES.items()
        }
        if emission:
            source, both = brightness.planck(spectrum, air.temperature), sum(specific.values())
        for angle, length in enumerate(lengths):
            stop_if_abandoned()
            for name, per_km in specific.items():
                sums[name][:, angle, band] = points.total(per_km * length).T
            if emission:
                sums["emission"][:, angle, band] = brightness.emission(
                    points, source, both * length, from_above=emission == "top"
                ).T
    return sums
