"""The axes to draw in: a new figure's, or the user's own."""

import textwrap
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ituatmos.core.schema import QUANTITIES, unit_label


def label(name: Any) -> str:
    unit = unit_label(name)
    text = name.replace("_", " ") if name not in ("lat", "lon") else QUANTITIES[name].long_name
    return text[0].upper() + text[1:] + (f" ({unit})" if unit else "")


class Canvas:
    def __init__(self, given: Axes | Sequence[Axes] | None) -> None:
        self._given: list[Axes] = [] if given is None else list(np.ravel(cast(Any, given)))
        self.figure: Figure

    def fitting(self, names: list[str]) -> list[str]:
        """The first of the variables, as many as the user gave axes for."""
        return names[: len(self._given) or None]

    def panels(self, count: int, size: tuple[float, float], per_row: int, **shared: Any) -> list[Axes]:
        if self._given:
            if len(self._given) < count:
                raise ValueError(f"this picture has {count} panels; pass as many axes, or select less")
            self.figure = self._given[0].figure.figure
            self._given = self._given[:count]
            return self._given
        columns = min(count, per_row)
        rows = -(-count // columns)
        extent = (max(size[0] * columns, 7), size[1] * rows + 0.8)
        self.figure, grid = pyplot.subplots(
            rows, columns, figsize=extent, squeeze=False, layout="constrained", **shared
        )
        for spare in grid.ravel()[count:]:
            spare.remove()
        return list(grid.ravel()[:count])

    def caption(self, heading: str, sources: str, *, is_synthetic: bool) -> None:
        """In a user's figure the titles are the user's, but made-up data must still say so."""
        if not self._given:
            width = int(10 * self.figure.get_figwidth())
            self.figure.suptitle(textwrap.fill(heading, width), parse_math=False)
            self.figure.supxlabel(textwrap.fill(sources, int(1.6 * width)), fontsize=8, parse_math=False)
        elif is_synthetic:
            for axes in self._given:
                axes.text(0.5, 0.5, "SYNTHETIC", transform=axes.transAxes, ha="center", alpha=0.5)
