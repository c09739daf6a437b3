"""`slant_path`."""

from __future__ import annotations

import xarray as xr

from ituatmos.api.ground import resolve_start
from ituatmos.core import arguments
from ituatmos.core.checks import check_choice
from ituatmos.core.types import (
    Below,
    Height,
    Join,
    Model,
    Numbers,
    P835Edition,
    PathMethod,
    Reference,
    Suspect,
)
from ituatmos.query.column.continuation import Continuation
from ituatmos.query.path.attenuation import trace
from ituatmos.standards.p835.annex1 import MODELS


def slant_path(
    atmosphere: xr.Dataset | Model,
    frequency: Numbers,
    elevation: Numbers,
    *,
    start: Height | None = None,
    end: Numbers | None = None,
    method: PathMethod = "exact",
    reference: Reference | None = "auto",
    join: Join = "continuous",
    below: Below = "nan",
    edition: P835Edition = 6,
    suspect: Suspect = "repair",
    progress: bool = False,
) -> xr.Dataset:
    """Gaseous attenuation (dB), bending (degrees) and excess path (m) by ITU-R P.676-13 Annex 1.

    `atmosphere` is any Dataset of profiles, or the name of a model of P.835 Annex 1. `frequency` is 1 to
    1000 GHz and `elevation` the apparent one, 0 to 90°. `start` (km) defaults to each column's lowest level
    and `end` to space. Lists become dimensions; a DataArray pairs with the columns along dimensions that
    they share, so that each site can have its own elevation and start.

    `method="fast"` evaluates about a tenth of the layers; below 5° it is the same as "exact".
    `reference`, `join`, `below` and `edition` are those of `itu.to_altitude`.
    A ray that a duct traps gives NaN and a warning.
    """
    check_choice("method", method, PathMethod)
    if not isinstance(atmosphere, xr.Dataset):
        check_choice("atmosphere, if not a Dataset,", atmosphere, MODELS)
    height, options = resolve_start(atmosphere, start, Continuation(reference, join, below, edition, suspect))
    link = arguments.link(frequency, elevation, arguments.path_ends(height, end))
    return trace(atmosphere, link, options, method, progress)
