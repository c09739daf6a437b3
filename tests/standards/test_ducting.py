import numpy as np
import pytest
from pytest import approx

from ituatmos.standards.p453.ducting import find_ducts


def by_walking_down(height, modified):
    """P.453's Figure 12, read level by level."""
    best = {}
    for top in range(1, len(modified)):
        still_falls = top + 1 < len(modified) and modified[top + 1] < modified[top]
        if modified[top] >= modified[top - 1] or still_falls:
            continue
        level = peak = top - 1
        while level >= 0 and modified[level] >= modified[top]:
            if modified[level] >= modified[peak]:
                peak = level
            level -= 1
        duct = {"strength": modified[peak] - modified[top], "thickness": height[top]}
        if level >= 0:
            base = np.interp(modified[top], modified[level : level + 2], height[level : level + 2])
            duct |= {"thickness": height[top] - base, "base": base, "max_m_height": height[peak]}
        elif height[0] > 0:
            continue
        kind = "elevated" if level >= 0 else "surface"
        if kind not in best or duct["strength"] > best[kind]["strength"]:
            best[kind] = duct
    return {f"{kind}_duct_{figure}": value for kind, duct in best.items() for figure, value in duct.items()}


@pytest.mark.parametrize("levels", [1, 2, 3, 4, 7, 8, 9, 33, 64, 257])
@pytest.mark.parametrize("trend", [-0.3, 0, 0.5])
@pytest.mark.parametrize("decimals", [0, 6], ids=["with ties", "without"])
def test_agrees_with_a_plain_loop(levels, trend, decimals):
    random = np.random.default_rng(levels)
    shape = 40, levels
    height = np.cumsum(random.uniform(0.01, 0.1, shape), axis=1)
    height[5:] -= height[5:, :1]
    modified = 350 + np.cumsum(random.normal(trend, 2, shape), axis=1).round(decimals)
    sizes = np.where(np.arange(40) % 2, levels, random.integers(0, levels + 1, 40))
    padding = np.arange(levels) >= sizes[:, None]
    height[padding] = modified[padding] = np.nan

    found = find_ducts(height, modified)
    for row, size in enumerate(sizes):
        figures = {name: values[row] for name, values in found.items() if not np.isnan(values[row])}
        assert figures == approx(by_walking_down(height[row, :size], modified[row, :size]), rel=1e-12)


def test_a_duct_that_is_a_hundred_thousand_levels_deep():
    height = np.linspace(0, 10, 100_001)
    modified = np.r_[300 + 100 * height[:-1], 350.005]
    found = find_ducts(height[None], modified[None])
    assert [found["elevated_duct_base"][0], found["elevated_duct_strength"][0]] == approx([0.50005, 949.985])
