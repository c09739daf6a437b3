"""SYNTHETIC weather whose right answers follow from physics, laid out as the weather centres lay out theirs."""

import numpy as np
import xarray as xr

G, R = 9.80665, 287.054
LEVELS = (1000.0, 975, 950, 925, 900, 850, 800, 700, 600, 500, 400, 300, 200, 100, 50)
TIMES = ("2024-07-01T00", "2024-07-01T06")


def saturation(temperature, over="water"):
    """hPa, by Murphy and Koop (2005), who share no formula with P.453."""
    t = temperature
    if over == "ice":
        return np.exp(9.550426 - 5723.265 / t + 3.53068 * np.log(t) - 0.00728332 * t) / 100
    slow = 53.878 - 1331.22 / t - 9.44523 * np.log(t) + 0.014025 * t
    return (
        np.exp(54.842763 - 6763.22 / t - 4.21 * np.log(t) + 0.000367 * t + np.tanh(0.0415 * (t - 218.8)) * slow) / 100
    )


def column(pressure):
    """The standard atmosphere's temperature (K) and geopotential height (m), and a specific humidity (kg/kg)."""
    temperature = np.maximum(288.15 * (pressure / 1013.25) ** (0.0065 * R / G), 216.65)
    height = (288.15 - temperature) / 0.0065 + R * 216.65 / G * np.log(np.maximum(226.32 / pressure, 1))
    return temperature, height, 0.006 * (pressure / 1000) ** 3.5


def vapour_density(pressure):
    """g/m³ in `column`, by the gas law."""
    temperature, _, humidity = column(pressure)
    return 1e5 * humidity * pressure / (R * temperature * (1 + 0.608 * humidity))


def fields(times=TIMES, lat=(10.0, 11.0), lon=(20.0, 21.0, 22.0), levels=LEVELS):
    """`column` at every place and time: `t`, `gh` and `q` along time, level, lat and lon."""
    times = np.array(times, "M8[ns]") if isinstance(times[0], str) else np.array(times)
    coords = {"time": times, "level": ("level", list(levels), {"units": "hPa"}), "lat": list(lat), "lon": list(lon)}
    shape = (len(times), len(levels), len(lat), len(lon))
    values = zip(("t", "gh", "q"), column(np.array(levels)), ("K", "m", "kg kg-1"), strict=True)
    data = {
        name: (tuple(coords), np.broadcast_to(each[:, None, None], shape).copy(), {"units": units})
        for name, each, units in values
    }
    return xr.Dataset(data, coords, {"source": "SYNTHETIC"})


def relative_humidity(fields):
    """%, as ECMWF defines it: over water above 0 °C, over ice under -23 °C, and a quadratic blend between."""
    liquid = ((fields.t - 250.16) / 23).clip(0, 1) ** 2
    saturated = liquid * saturation(fields.t) + (1 - liquid) * saturation(fields.t, "ice")
    vapour = fields.q * fields.level / (0.622 + 0.378 * fields.q)
    return (100 * vapour / saturated).drop_attrs(deep=False).assign_attrs(units="%")


def changed(fields, name, formula, **attrs):
    """With new values of a variable, which keeps its attributes unless others are given."""
    return fields.assign({name: fields[name].copy(data=formula(fields[name].values)).assign_attrs(attrs)})


def lambert_grid(rows, columns, step=3.0):
    """Latitudes and longitudes (0 to 360) of HRRR's projection, centred on 38.5° N 97.5° W, with `step` in km."""
    cone, radius = np.sin(np.radians(38.5)), 6371 / np.tan(np.radians(38.5))
    x, y = np.meshgrid(step * (np.arange(columns) - columns // 2), step * (np.arange(rows) - rows // 2))
    stretch = (radius / np.hypot(x, radius - y)) ** (1 / cone)
    lat = 2 * np.degrees(np.arctan(np.tan(np.radians(45 + 38.5 / 2)) * stretch)) - 90
    return lat, 262.5 + np.degrees(np.arctan2(x, radius - y)) / cone


def projected_fields(lat, lon):
    """`fields` on a grid along y and x, as cfgrib gives HRRR."""
    plain = fields(lat=range(lat.shape[0]), lon=range(lat.shape[1])).drop_vars(["lat", "lon"]).rename(lat="y", lon="x")
    return plain.assign_coords(latitude=(("y", "x"), lat), longitude=(("y", "x"), lon))


def write_grib(path, messages):
    """GRIB 2 on the grid of `fields`. A message is its keys and the one value of all its nodes."""
    import eccodes

    grid = {
        "Ni": 3,
        "Nj": 2,
        "latitudeOfFirstGridPointInDegrees": 11,
        "latitudeOfLastGridPointInDegrees": 10,
        "longitudeOfFirstGridPointInDegrees": 20,
        "longitudeOfLastGridPointInDegrees": 22,
        "iDirectionIncrementInDegrees": 1,
        "jDirectionIncrementInDegrees": 1,
        "dataDate": 20240701,
        "dataTime": 0,
    }
    with path.open("wb") as file:
        for keys, value in messages:
            handle = eccodes.codes_grib_new_from_samples("regular_ll_pl_grib2")
            for key, setting in (grid | keys).items():
                eccodes.codes_set(handle, key, setting)
            eccodes.codes_set_values(handle, np.full(6, value))
            eccodes.codes_write(handle, file)
            eccodes.codes_release(handle)
    return path


def grib_messages(names=("t", "gh", "q"), levels=LEVELS, **keys):
    return [
        ({"typeOfLevel": "isobaricInhPa", "level": int(level), "shortName": name} | keys, value)
        for level in levels
        for name, value in zip(("t", "gh", "q"), column(level), strict=True)
        if name in names
    ]


def with_both_humidities(**layout):
    plain = fields(**layout)
    return plain.assign(r=relative_humidity(plain))


def kept(fields, name, where, other=np.nan):
    """With `other` in a variable, but for `where`."""
    return fields.assign({name: fields[name].where(where, other).assign_attrs(fields[name].attrs)})
