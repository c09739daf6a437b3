"""A user's own sounding, in the package's data model."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from ituatmos.core import arguments, schema
from ituatmos.core.checks import as_floats, hectopascals, kelvin, kilometres, latitudes, months, within
from ituatmos.core.types import (
    Floats,
    Numbers,
    P453Edition,
    Phase,
    Time,
)
from ituatmos.standards import gjb1655, iso2533, p453
from ituatmos.standards.p453.saturation import ZERO_CELSIUS

_LEAST_SEA_LEVEL_PRESSURE = 980.0


def sounding(
    *,
    pressure: Numbers,
    temperature: Numbers,
    altitude: Numbers | None = None,
    relative_humidity: Numbers | None = None,
    dewpoint: Numbers | None = None,
    vapour_density: Numbers | None = None,
    surface_altitude: float | None = None,
    lat: float | None = None,
    lon: float | None = None,
    month: int | None = None,
    time: Time | None = None,
    phase: Phase = "water",
    edition: P453Edition = 14,
) -> xr.Dataset:
    """One measured column, from arrays in hPa, K, km, % and g/m³. They may run downward and hold NaN.

    Give humidity in one of its three forms; `phase` and `edition` are those of P.453. Heights that are not
    given follow from the hypsometric equation, starting at `surface_altitude` on the lowest level.
    `lat` with `month` or `time` lets `to_altitude` choose the profile of Annex 1 to continue with.
    """
    forms = {"relative_humidity": relative_humidity, "dewpoint": dewpoint, "vapour_density": vapour_density}
    forms = {name: values for name, values in forms.items() if values is not None}
    if len(forms) > 1:
        raise ValueError(f"give humidity in one form only; got {' and '.join(forms)}")
    given = {"pressure": pressure, "temperature": temperature, **forms}
    column = _rising(_same_length(given | ({} if altitude is None else {"altitude": altitude})))
    pressure, temperature = column["pressure"], column["temperature"]
    coords = _place(lat=lat, lon=lon, month=month, time=time, surface_altitude=surface_altitude)

    vapour = _vapour_pressure(column, phase, edition)
    if (vapour > pressure).any():
        raise ValueError("the humidity gives a vapour pressure above the total pressure; check its unit")
    heights = _fill_heights(column, vapour, 45.0 if lat is None else lat, surface_altitude)
    _check_pressure_suits_height(pressure, heights)
    if surface_altitude is not None and (heights[np.isfinite(temperature)] < surface_altitude - 0.05).any():
        raise ValueError("altitude lies under surface_altitude; it must count from sea level, not from the ground")
    data = {
        "pressure": pressure,
        "temperature": temperature,
        "vapour_density": column.get("vapour_density", p453.vapour_density_from_vapour_pressure(vapour, temperature)),
        "altitude": heights,
    } | {name: column[name] for name in column.keys() & {"relative_humidity"}}
    return xr.Dataset(
        {name: schema.variable(name, "level", values) for name, values in data.items()},
        coords | {"level": schema.variable("level", "level", np.arange(pressure.size))},
        {
            "title": "Sounding",
            "source": "the user's sounding",
            "humidity_phase": phase,
            "p453_edition": edition,
        },
    )


def _same_length(given: dict[str, Any]) -> dict[str, Floats]:
    column = {name: np.atleast_1d(as_floats(values, name)).copy() for name, values in given.items()}
    size = column["pressure"].size
    for name, values in column.items():
        if values.ndim > 1 or values.size not in (1, size):
            raise ValueError(f"{name} must have one value for each of the {size} levels; got shape {values.shape}")
        column[name] = np.resize(values, size)
    within(kelvin(column["temperature"]), "temperature", 100, 400, "K", "; mark a gap with NaN")
    within(hectopascals(column["pressure"]), "pressure", 1e-9, 1200, "hPa", "; mark a gap with NaN")
    column["altitude"] = kilometres(column.get("altitude", np.full(size, np.nan)), -1, 100)
    if not np.isfinite(column["pressure"] + column["temperature"]).any():
        raise ValueError("a sounding needs at least one level with both pressure and temperature")
    return column


def _rising(column: dict[str, Floats]) -> dict[str, Floats]:
    pressure, altitude = (column[name][np.isfinite(column[name])] for name in ("pressure", "altitude"))
    downward = pressure[0] < pressure[-1] if pressure.size > 1 else altitude.size > 1 and altitude[0] > altitude[-1]
    sign = -1 if downward else 1
    for name, values, rise in (("pressure", pressure, -sign), ("altitude", altitude, sign)):
        if (wrong := np.flatnonzero(rise * np.diff(values) <= 0)).size:
            raise ValueError(
                f"pressure must fall as altitude rises, but {name} goes from {values[wrong[0]]:g} to "
                f"{values[wrong[0] + 1]:g}. Sort the levels, and drop repeated ones"
            )
    return {name: values[::sign] for name, values in column.items()}


def _place(**given: Any) -> dict[str, xr.Variable]:
    given = {name: value for name, value in given.items() if value is not None}
    if several := [name for name, value in given.items() if np.ndim(value)]:
        raise ValueError(f"a sounding has one {several[0]}; join several soundings with xarray.concat")
    if "time" in given:
        if "month" in given:
            raise ValueError("give either month or time, not both")
        given["time"] = arguments.utc_times(given["time"])
        given["month"] = arguments.month_and_hour(given["time"])[0]
    checks: dict[str, Callable[[Any], Any]] = {
        "lat": latitudes,
        "lon": lambda lon: arguments.finite(lon, "lon"),
        "month": lambda month: arguments.whole_if_possible(months(month)),
        "time": lambda time: time,
        "surface_altitude": lambda height: kilometres(height, -0.5, 9, "surface_altitude"),
    }
    return {name: schema.variable(name, (), checks[name](value)) for name, value in given.items()}


def _bridged(values: Floats, along: Floats) -> Floats:
    """With gaps filled linearly along another array that rises."""
    known = np.isfinite(values + along)
    return np.where(np.isnan(values), np.interp(along, along[known], values[known]), values) if known.any() else values


def _vapour_pressure(column: dict[str, Floats], phase: Phase, edition: P453Edition) -> Floats:
    temperature = column["temperature"]
    # Pressure enters only through the enhancement factor, so a rough value at a gap keeps that level's humidity.
    pressure = _bridged(column["pressure"], np.arange(temperature.size, dtype=np.float64))
    if "vapour_density" in column:
        return p453.vapour_pressure_from_vapour_density(column["vapour_density"], temperature)
    if "dewpoint" in column:
        dewpoint = kelvin(column["dewpoint"], "dewpoint")
        if (dewpoint > temperature + 2).any():
            raise ValueError("dewpoint is above temperature; check that the two are not swapped")
        saturated = functools.partial(p453.saturation_pressure_from_temperature, dewpoint, pressure, edition=edition)
        if phase == "auto":  # The air's temperature decides, not the dewpoint.
            return np.where(temperature < ZERO_CELSIUS, saturated(phase="ice"), saturated(phase="water"))
        return saturated(phase=phase)
    humidity = within(column.get("relative_humidity", np.nan), "relative_humidity", 0, 200, "%")
    if 0 < np.nanmax(humidity, initial=0) <= 1 and np.nanmax(pressure) > 300:
        raise ValueError("relative_humidity is in %, and all of it is 1 or less: it looks like a fraction")
    return p453.vapour_pressure_from_relative_humidity(humidity, temperature, pressure, phase=phase, edition=edition)


def _fill_heights(column: dict[str, Floats], vapour: Floats, lat: float, ground: float | None) -> Floats:
    heights = column["altitude"].copy()
    levels = np.flatnonzero(np.isfinite(column["pressure"]))
    pressure, known = column["pressure"][levels], heights[levels]
    if np.isnan(known).all():
        if np.isnan(column["pressure"][0] + column["temperature"][0]):
            raise ValueError(
                "the lowest level lacks pressure or temperature, so it is not clear which level is on the ground. "
                "Start the arrays at the surface, or give altitude"
            )
        if ground is None and pressure[0] < _LEAST_SEA_LEVEL_PRESSURE:
            raise ValueError(
                f"the lowest level has {pressure[0]:g} hPa, which is not sea level: give altitude or surface_altitude"
            )
        known[0] = ground or 0.0
    climb = -np.log(pressure)
    temperature, vapour = (np.nan_to_num(_bridged(v[levels], climb)) for v in (column["temperature"], vapour))
    thickness = gjb1655.thickness_from_pressure(
        pressure[:-1],
        pressure[1:],
        (temperature[:-1] + temperature[1:]) / 2,
        (vapour[:-1] + vapour[1:]) / 2,
        lat=lat,
        surface_altitude=np.clip(np.nanmin(known), -0.5, 9),
    )
    rise = np.concatenate([[0], np.cumsum(thickness)])
    heights[levels] = np.where(np.isnan(known), rise + _bridged(known - rise, climb), known)
    return heights


def _check_pressure_suits_height(pressure: Floats, heights: Floats) -> None:
    lowest = np.flatnonzero(np.isfinite(pressure + heights))[0]
    usual = iso2533.pressure_from_altitude(heights[lowest])
    if not 0.5 < pressure[lowest] / usual < 2:
        raise ValueError(
            f"{pressure[lowest]:g} hPa at {heights[lowest]:g} km is far from the usual {usual:.4g} hPa: "
            "pressure must be in hPa (not kPa or Pa) and altitude in km (not m)"
        )
