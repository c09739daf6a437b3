"""Ducts in profiles of modified refractivity, as P.453 §5 and its Figure 12 define them."""

import numpy as np

from ituatmos.core.types import Floats
from ituatmos.engine.slabs import blocks


def find_ducts(height: Floats, modified: Floats) -> dict[str, Floats]:
    """The strongest surface and elevated duct of each row. Levels rise, and padding NaNs come last.

    A duct's top is a minimum of M. It reaches down to where M is as low again, or else to the ground.
    If M is not known on the ground, a duct that passes the lowest known level has no known kind, and is left out.
    """
    falls = np.diff(modified, axis=1, append=np.nan) < 0
    rows, tops = np.nonzero(falls[:, :-1] & ~falls[:, 1:])
    tops += 1
    strength, base, peak = np.empty((3, rows.size))
    for block in blocks(rows.size, 2**20 // height.shape[1]):
        strength[block], base[block], peak[block] = _measure(height[rows[block]], modified[rows[block]], tops[block])

    grounded = np.isnan(base)
    thickness = height[rows, tops] - np.where(grounded, 0, base)
    shared = {"strength": strength, "thickness": thickness}
    found = {}
    for kind, members, figures in (
        ("surface", grounded & (height[rows, 0] == 0), shared),
        ("elevated", ~grounded, shared | {"base": base, "max_m_height": peak}),
    ):
        strongest_first = np.flatnonzero(members)[np.argsort(-strength[members], kind="stable")]
        with_duct, strongest = np.unique(rows[strongest_first], return_index=True)
        for figure, values in figures.items():
            found[f"{kind}_duct_{figure}"] = column = np.full(len(height), np.nan)
            column[with_duct] = values[strongest_first[strongest]]
    return found


def _measure(height: Floats, modified: Floats, tops: np.ndarray) -> tuple[Floats, Floats, Floats]:
    """Strength, base (NaN on the ground) and height of maximum M, for one duct per row."""
    each, level = np.arange(tops.size), np.arange(height.shape[1])
    least = modified[each, tops]
    under = level < tops[:, None]
    floor = np.where(under & (modified < least[:, None]), level, -1).max(axis=1)
    peak = np.where(under & (level > floor[:, None]), modified, -np.inf).argmax(axis=1)
    rise = np.where(floor >= 0, modified[each, floor + 1] - modified[each, floor], np.nan)
    share = (least - modified[each, floor]) / rise
    base = height[each, floor] + share * (height[each, floor + 1] - height[each, floor])
    return modified[each, peak] - least, base, height[each, peak]
