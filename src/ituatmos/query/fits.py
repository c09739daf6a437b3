"""`itu.fit_refractivity`: GJB 1655A's models, fitted to each column."""

import functools

import numpy as np
import xarray as xr

from ituatmos.core.checks import check_choice
from ituatmos.core.types import Floats
from ituatmos.query import columnwise
from ituatmos.query.columnwise import Arrays, Job, Output
from ituatmos.query.gjb_models import MODELS, measured_inputs, measured_levels
from ituatmos.query.levels import TOLERANCE
from ituatmos.standards.gjb1655 import least_squares


def fit_refractivity(dataset: xr.Dataset, model: str) -> xr.Dataset:
    check_choice("model", model, MODELS)
    outputs = dict.fromkeys(("base_altitude", *MODELS[model][1], "residual"), Output())
    data = columnwise.run(Job(functools.partial(_fit, model=model), measured_inputs(dataset, model), outputs))
    return columnwise.result_dataset(dataset, data).assign_attrs(refractivity_model=f"GJB 1655A-2024 {model}")


def _fit(arrays: Arrays, model: str) -> Arrays:
    altitude, refractivity, dry = measured_levels(arrays)
    base = np.where(altitude[:, :1] <= 8, altitude[:, :1], np.nan)  # The models start on the ground.
    rise, surface = altitude - base, refractivity[:, :1]
    found: tuple[Floats, ...]
    if model == "linear":
        found = surface, least_squares.lapse(rise, refractivity)
        altitude = np.where(rise <= 1 + TOLERANCE, altitude, np.nan)
    elif model == "exponential":
        found = surface, least_squares.decay(rise, refractivity, surface)
    elif model == "piecewise":
        lapse = least_squares.lapse(rise, refractivity)
        middle = least_squares.decay(
            np.where((rise > 1) & (altitude <= 9), rise - 1, np.nan), refractivity, surface - lapse
        )
        found = (
            surface,
            lapse,
            middle,
            *least_squares.free_decay(np.where(altitude > 9, altitude - 9, np.nan), refractivity),
        )
    else:
        terms = dry, refractivity - dry
        found = (
            *(term[:, :1] for term in terms),
            *(base + least_squares.hopfield_depth(rise, term) for term in terms),
        )

    formula, names = MODELS[model]
    parameters = dict(zip(names, found, strict=True)) | {"base_altitude": base}
    squares = (formula(altitude, **parameters) - refractivity) ** 2
    counted = np.isfinite(squares).sum(axis=1)
    return parameters | {"residual": np.sqrt(np.nansum(squares, axis=1) / np.where(counted, counted, np.nan))}
