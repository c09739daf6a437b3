"""`slant_path`."""

from __future__ import annotations

import xarray as xr

from ituatmos.api.ground import resolve_height
from ituatmos.core import arguments
from ituatmos.core.checks import check_choice
from ituatmos.core.types import Below, Height, Join, Model, Numbers, P835Edition, PathMethod, Reference, Suspect
from ituatmos.engine.threads import check_workers
from ituatmos.query.column.continuation import Continuation
from ituatmos.query.path.attenuation import trace
from ituatmos.query.path.tracing import Tracing
from ituatmos.standards.p835.annex1 import MODELS


def slant_path(
    atmosphere: xr.Dataset | Model,
    frequency: Numbers,
    elevation: Numbers,
    *,
    start: Height | None = None,
    end: Height | None = None,
    geometric: bool = False,
    brightness: bool = False,
    method: PathMethod = "exact",
    reference: Reference | None = "auto",
    join: Join = "continuous",
    below: Below = "nan",
    edition: P835Edition = 6,
    suspect: Suspect = "repair",
    progress: bool = False,
    workers: int | None = None,
) -> xr.Dataset:
    """Gaseous attenuation (dB), bending (degrees), excess path (m) and length (km) by ITU-R P.676-13 Annex 1.

    `atmosphere` is any Dataset of profiles, or the name of a model of P.835 Annex 1. `frequency` is 1 to 1000 GHz.
    `elevation` is the apparent one, -90° to 90°; with `geometric=True` it is that of the straight line to a target
    at `end`, or infinitely far. `start` and `end` are km above sea level, or "ground". By default the path runs from
    each column's lowest level above the ground to space. Lists become dimensions; a DataArray pairs with the columns
    along dimensions that they share, so that each site can have its own elevation and start.

    `brightness=True` adds the sky's brightness and mean radiating temperatures (K), for rays that end in space.
    `method="fast"` evaluates about a tenth of the layers; under 5° it is the same as "exact".
    `reference`, `join`, `below`, `edition` and `suspect` are those of `itu.to_altitude`.
    `workers` threads share the columns: by default one for each core that the process may use; in a dask task, one.
    A ray that meets the ground, is trapped in a duct, or cannot reach its end gives NaN and a warning.
    """
    check_choice("method", method, PathMethod)
    check_workers(workers)
    if not isinstance(atmosphere, xr.Dataset):
        check_choice("atmosphere, if not a Dataset,", atmosphere, MODELS)
    options = Continuation(reference, join, below, edition, suspect)
    first, options = resolve_height(atmosphere, start, options)
    last, options = resolve_height(atmosphere, end, options)
    link = arguments.link(frequency, elevation, arguments.path_ends(first, last))
    return trace(atmosphere, link, options, Tracing(method, geometric, brightness, progress, workers))
