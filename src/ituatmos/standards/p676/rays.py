"""The geometry of a ray through spherical layers, by P.676-13 Annex 1 §2.2."""

from typing import NamedTuple

import numpy as np

from ituatmos.core.types import Floats
from ituatmos.standards.p676.layers import Points

EARTH_RADIUS = 6371.0


class Ray(NamedTuple):
    """NaN marks what a trapped ray never reaches."""

    length: Floats
    """Of the ray (km) within each point's thickness."""
    bending: Floats
    """Of each whole path (radians)."""


def _legs(points: Points, radius: Floats, index: Floats, elevation: Floats) -> tuple[Floats, Floats]:
    """r sin β and r cos β at each radius, from Snell's law: n r sin β is the same all along a ray."""
    base = points.altitude[points.first] - points.thickness[points.first] / 2
    launch, angle = index[points.first] * (EARTH_RADIUS + base), np.radians(elevation)
    invariant, reach = (launch * np.cos(angle))[points.path], index * radius
    # This is reach - invariant, in a form that keeps its digits at grazing angles.
    margin = (reach - launch[points.path]) + (2 * launch * np.sin(angle / 2) ** 2)[points.path]
    with np.errstate(invalid="ignore"):
        return invariant / index, np.sqrt(margin * (reach + invariant)) / index


def _between_neighbours(points: Points, steps: Floats) -> Floats:
    """Sum the steps from each point to the next, leaving out those from one path into another."""
    padded = np.append(steps, 0)
    padded[points.last] = 0
    return points.total(padded)


def zenith_angles(points: Points, index: Floats, elevation: Floats) -> tuple[Floats, Floats, Floats]:
    """For each layer: the entry angle β, the exit angle α (radians) and the length a (km)."""
    radius = EARTH_RADIUS + (points.altitude - points.thickness / 2)
    across, leg = _legs(points, radius, index, elevation)
    widening = points.thickness * (2 * radius + points.thickness)
    # The Recommendation's -r cos β + √(r² cos² β + 2 r δ + δ²), without its cancellation in thin layers.
    length = widening / (leg + np.sqrt(leg**2 + widening))
    return np.arctan2(across, leg), np.arctan2(across, leg + length), length


def through_layers(points: Points, index: Floats, elevation: Floats) -> Ray:
    """Straight in each layer, and refracted at each boundary."""
    entry, leaving, length = zenith_angles(points, index, elevation)
    return Ray(length, _between_neighbours(points, entry[1:] - leaving[:-1]))


def through_quadrature(points: Points, index: Floats, elevation: Floats) -> Ray:
    """The same ray as a smooth curve. Unfit for low elevations, where ds/dh is nearly singular."""
    radius = EARTH_RADIUS + points.altitude
    across, leg = _legs(points, radius, index, elevation)
    tangent = across / leg
    turns = -np.diff(np.log(index)) * (tangent[1:] + tangent[:-1]) / 2
    return Ray(points.thickness * radius / leg, _between_neighbours(points, turns))
