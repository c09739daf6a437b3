"""GJB 1655A on Datasets: fitting its models to columns, and §4's three ways to a refractivity profile."""

import functools
from typing import Any

import numpy as np
import xarray as xr

from .. import schema
from ..standards import fitting, gjb1655
from ..standards.arrays import CACHE_BLOCK, Floats, check_choice, kilometres
from . import arguments, columnwise
from .columns import Columns, Continuation, column_inputs, refractivity_of
from .columnwise import Arrays, Input, Job, Output
from .levels import TOLERANCE, Levels, Series, recorded
from .models import reference_atmosphere
from .vertical import altitude_argument

_TOP = 60.0
_MODELS: dict[str, tuple[Any, tuple[str, ...]]] = {
    "linear": (gjb1655.refractivity_from_linear_model, ("surface_refractivity", "lapse")),
    "exponential": (gjb1655.refractivity_from_exponential_model, ("surface_refractivity", "decay")),
    "piecewise": (
        gjb1655.refractivity_from_piecewise_model,
        ("surface_refractivity", "lapse", "middle_decay", "refractivity_9km", "upper_decay"),
    ),
    "hopfield": (
        gjb1655.refractivity_from_hopfield_model,
        ("surface_dry_refractivity", "surface_wet_refractivity", "dry_top", "wet_top"),
    ),
}


def _inputs(dataset: xr.Dataset, model: str) -> dict[str, Input]:
    if "refractivity" in dataset.variables and "pressure" not in dataset.variables and model != "hopfield":
        return columnwise.level_inputs(dataset, ("refractivity",))
    return column_inputs(dataset)


def _hopfield_dry_term(pressure: Any, temperature: Any) -> Any:
    return 77.6 * pressure / temperature


def _measured(arrays: Arrays) -> list[Floats]:
    """Heights, refractivity and Hopfield's dry term at the levels up to 60 km.

    Humidity often ends below the other quantities; Annex 1 continues it, so that those levels still count.
    """
    altitude = np.where(arrays["altitude"] <= _TOP, arrays["altitude"], np.nan)
    if "refractivity" in arrays:
        return recorded(altitude, arrays["refractivity"], np.zeros_like(altitude))
    columns = Columns(arrays, Continuation())
    rows = np.repeat(np.arange(len(altitude)), altitude.shape[1])
    density = columns.state(rows, altitude.ravel())[2].reshape(altitude.shape)
    density[~columns.has_humidity] = np.nan
    pressure, temperature = arrays["pressure"], arrays["temperature"]
    refractivity = refractivity_of((pressure, temperature, density))
    return recorded(altitude, refractivity, _hopfield_dry_term(pressure, temperature))


def fit_refractivity(dataset: xr.Dataset, model: str) -> xr.Dataset:
    check_choice("model", model, _MODELS)
    outputs = dict.fromkeys(("base_altitude", *_MODELS[model][1], "residual"), Output())
    data = columnwise.run(Job(functools.partial(_fit, model=model), _inputs(dataset, model), outputs))
    return columnwise.result_dataset(dataset, data).assign_attrs(refractivity_model=f"GJB 1655A-2024 {model}")


def _fit(arrays: Arrays, model: str) -> Arrays:
    altitude, refractivity, dry = _measured(arrays)
    base = np.where(altitude[:, :1] <= 8, altitude[:, :1], np.nan)  # The models start on the ground.
    rise, surface = altitude - base, refractivity[:, :1]
    found: tuple[Floats, ...]
    if model == "linear":
        found = surface, fitting.lapse(rise, refractivity)
        altitude = np.where(rise <= 1 + TOLERANCE, altitude, np.nan)
    elif model == "exponential":
        found = surface, fitting.decay(rise, refractivity, surface)
    elif model == "piecewise":
        lapse = fitting.lapse(rise, refractivity)
        middle = fitting.decay(np.where((rise > 1) & (altitude <= 9), rise - 1, np.nan), refractivity, surface - lapse)
        found = (
            surface,
            lapse,
            middle,
            *fitting.free_decay(np.where(altitude > 9, altitude - 9, np.nan), refractivity),
        )
    else:
        terms = dry, refractivity - dry
        found = (
            *(term[:, :1] for term in terms),
            *(base + fitting.hopfield_depth(rise, term) for term in terms),
        )

    formula, names = _MODELS[model]
    parameters = dict(zip(names, found, strict=True)) | {"base_altitude": base}
    squares = (formula(altitude, **parameters) - refractivity) ** 2
    counted = np.isfinite(squares).sum(axis=1)
    return parameters | {"residual": np.sqrt(np.nansum(squares, axis=1) / np.where(counted, counted, np.nan))}


def refractivity_profile(
    measured: xr.Dataset | None = None,
    altitude: Any = None,
    *,
    model: str = "piecewise",
    region: str = "global",
    surface_altitude: Any = None,
) -> xr.Dataset:
    """Refractivity up to 60 km by GJB 1655A §4, from as much as was measured.

    - Profiles: interpolated between their levels, and continued from their top by the "exponential" or
      "piecewise" model.
    - Surface values (a sounding of one level): the "linear" (lowest km only), "exponential", "piecewise"
      or "hopfield" model, starting from them.
    - Nothing: the model starts from the standard's mean at `surface_altitude` (km, by default 0).

    `region`, "global" or "china", chooses the standard's mean parameters.
    """
    check_choice("model", model, _MODELS)
    check_choice("region", region, gjb1655.REGIONS)
    heights = altitude_argument(altitude, -0.5, _TOP)
    attrs = {"title": "Refractivity profile", "refractivity_model": f"GJB 1655A-2024 {model}, {region}"}
    if measured is None:
        measured = _mean_surface(0.0 if surface_altitude is None else surface_altitude, model, region)
    elif surface_altitude is not None:
        raise ValueError("surface_altitude applies only where nothing was measured")
    elif "altitude" in measured.variables and not measured.sizes.keys() & {"level", "altitude"}:
        measured = (
            measured.drop_vars("level", errors="ignore")
            .reset_coords(measured.coords.keys() & {"altitude"})
            .expand_dims("level")
        )

    inputs = _inputs(measured, model)
    on_surface = measured.sizes[columnwise.vertical_dim(measured)] == 1
    if not on_surface:
        check_choice("the model that continues a measured profile", model, ("exponential", "piecewise"))
    inputs["heights"] = target = columnwise.argument_input(heights, inputs)
    kernel = functools.partial(_from_surface if on_surface else _from_levels, model=model, region=region)
    outputs = {"refractivity": Output(target.core), "origin": Output(target.core, np.int8)}
    data = columnwise.run(Job(kernel, inputs, outputs, CACHE_BLOCK // max(heights.size, 1)))
    data["origin"].attrs["long_name"] = "origin of refractivity"
    coords = arguments.own_coords(measured.drop_dims(columnwise.vertical_dim(measured)), altitude) | {
        "altitude": heights
    }
    return columnwise.result_dataset(measured, data, coords).assign_attrs(attrs)


def _mean_surface(surface_altitude: Any, model: str, region: str) -> xr.Dataset:
    values = kilometres(surface_altitude, -0.5, 8, "surface_altitude")
    base = arguments.labelled("surface_altitude", surface_altitude, values, "point")
    if model != "hopfield":
        reduction = gjb1655.sea_level_refractivity_from_surface(1.0, values, region=region)
        surface = {"refractivity": gjb1655.REGIONS[region].sea_level_refractivity / reduction}
    elif region == "global":
        air = reference_atmosphere(values.ravel())
        surface = {name: air[name].values.reshape(values.shape) for name in schema.STATE}
    else:
        raise ValueError("Hopfield's model needs surface values, and the standard gives China's only as pictures")
    data = {name: (base.dims, array) for name, array in (surface | {"altitude": values}).items()}
    coords = arguments.own_coords(None, surface_altitude) | {"surface_altitude": base}
    return xr.Dataset(data, coords, {"source": "GJB 1655A-2024"}).expand_dims("level")


def _flagged(refractivity: Floats, modelled: Any) -> Arrays:
    origin = np.where(modelled, schema.Origin.REFERENCE, schema.Origin.DATA)
    return {
        "refractivity": refractivity,
        "origin": np.where(np.isnan(refractivity), schema.Origin.MISSING, origin),
    }


def _from_surface(arrays: Arrays, model: str, region: str) -> Arrays:
    base, surface, dry = _measured(arrays)
    heights = arrays["heights"]
    if model == "hopfield":
        top = gjb1655.hopfield_dry_top_from_temperature(arrays["temperature"])
        return _flagged(_MODELS[model][0](heights, dry, surface - dry, base, dry_top=top), True)
    if model == "linear":
        heights = np.where(heights <= base + 1 + TOLERANCE, heights, np.nan)
    return _flagged(_MODELS[model][0](heights, surface, base, region=region), True)


def _from_levels(arrays: Arrays, model: str, region: str) -> Arrays:
    altitude, refractivity, _ = _measured(arrays)
    levels, heights = Levels(altitude), arrays["heights"]
    series = Series(levels, refractivity, logarithmic=True)
    position = levels.under(np.repeat(np.arange(len(heights)), heights.shape[1]), heights.ravel())
    values = series.at(position, heights.ravel()).reshape(heights.shape)

    means, top = gjb1655.REGIONS[region], series.top[:, None]
    above = np.maximum(heights - top, 0)
    past_9km = np.minimum(above, np.maximum(heights - 9, 0)) if model == "piecewise" else 0
    values *= np.exp(-means.decay * (above - past_9km) - means.upper_decay * past_9km)
    return _flagged(np.where(heights >= series.base[:, None] - TOLERANCE, values, np.nan), above > TOLERANCE)
