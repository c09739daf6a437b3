"""The atmospheres that are formulas, as Datasets: P.835 Annex 1 and the standard atmosphere."""

from typing import Any

import numpy as np
import xarray as xr

from ituatmos.core import arguments, schema
from ituatmos.core.checks import as_floats, hectopascals, latitudes, months
from ituatmos.query.vertical import altitude_argument
from ituatmos.standards import iso2533, p453
from ituatmos.standards.iso2533 import us1976
from ituatmos.standards.p835 import annex1


def reference_atmosphere(
    altitude: Any = None,
    model: str | None = None,
    *,
    lat: Any = None,
    month: Any = None,
    season: str | None = None,
    edition: int = 6,
) -> xr.Dataset:
    """A reference atmosphere of P.835 Annex 1, at heights from -0.5 to 100 km.

    `model` is "global" (the default), "low-latitude", "mid-latitude-summer", "mid-latitude-winter",
    "high-latitude-summer" or "high-latitude-winter". Or let `lat` choose, with `month` or `season`:
    summer is April to September in the north, and October to March in the south.
    """
    heights = altitude_argument(altitude, annex1.LOWEST, annex1.HIGHEST)
    checks = (("lat", lat, latitudes), ("month", month, lambda m: arguments.whole_if_possible(months(m))))
    place = arguments.paired({name: (given, check(given)) for name, given, check in checks if given is not None})
    sizes = {dim: size for each in (*place.values(), heights) for dim, size in each.sizes.items()}

    def spread(name: str) -> Any:
        return place[name].set_dims(list(sizes)).values if name in place else None

    weights = annex1.select(model, spread("lat"), spread("month"), season, edition)
    state = annex1.state(heights.set_dims(list(sizes)).values, weights, edition)
    origin = np.where(np.isnan(state[0]), np.int8(schema.Origin.MISSING), np.int8(schema.Origin.REFERENCE))
    data = dict(zip(schema.STATE, state, strict=True)) | {name: origin.copy() for name in schema.ORIGINS}

    used = [name for name, share in zip(annex1.MODELS, weights.reshape(-1, 6).T, strict=True) if (share > 0).any()]
    return xr.Dataset(
        {name: schema.variable(name, tuple(sizes), values) for name, values in data.items()},
        arguments.own_coords(None, altitude, lat, month) | place | {"altitude": heights},
        describe_model(" and ".join(used), edition),
    )


def describe_model(model: str, edition: int) -> dict[str, Any]:
    source = f"ITU-R P.835-{edition} Annex 1"
    title = f"Reference atmosphere: {model}"
    return {"title": title, "source": source, "edition": source, "model": model, "p835_edition": edition}


def standard_atmosphere(altitude: Any, *, vapour_pressure: Any = 0) -> xr.Dataset:
    """ISO 2533 and, above 86 km, the US Standard Atmosphere 1976, from -5 to 1000 km.

    `vapour_pressure` (hPa; one value, or one per height) is added to the standard's `dry_pressure` to give
    `pressure`. Every other quantity is that of the dry standard. Those it leaves undefined above 86 km are NaN.
    """
    heights = altitude_argument(altitude, -5, 1000)
    z = as_floats(heights.values, "altitude")
    try:
        vapour = np.broadcast_to(hectopascals(vapour_pressure, "vapour_pressure"), z.shape) + 0 * z
    except ValueError as error:
        raise ValueError(f"vapour_pressure must be one value in hPa, or one per height: {error}") from None
    pressure, temperature = iso2533.pressure_from_altitude(z), iso2533.temperature_from_altitude(z)
    mass, gravity = iso2533.molar_mass_from_altitude(z), iso2533.gravity_from_altitude(z)
    density = iso2533.density_from_pressure(pressure, temperature, mass)
    mixed_temperature = np.where(z <= us1976.MIXED_TOP, temperature, np.nan)
    viscosity = iso2533.dynamic_viscosity_from_temperature(mixed_temperature)
    data = {
        "pressure": pressure + vapour,
        "temperature": temperature,
        "density": density,
        "dry_pressure": pressure,
        "vapour_pressure": vapour,
        "vapour_density": p453.vapour_density_from_vapour_pressure(vapour, temperature),
        "temperature_ratio": temperature / 288.15,
        "pressure_ratio": pressure / 1013.25,
        "density_ratio": density / iso2533.density_from_pressure(1013.25, 288.15),
        "geopotential_height": iso2533.geopotential_height_from_altitude(z),
        "gravity": gravity,
        "specific_weight": density * gravity,
        "scale_height": iso2533.scale_height_from_temperature(temperature, gravity, mass),
        "molar_mass": mass,
        "number_density": iso2533.number_density_from_pressure(pressure, temperature),
        "mean_particle_speed": iso2533.mean_particle_speed_from_temperature(temperature, mass),
        "mean_free_path": iso2533.mean_free_path_from_pressure(pressure, temperature),
        "collision_frequency": iso2533.collision_frequency_from_pressure(pressure, temperature, mass),
        "speed_of_sound": iso2533.speed_of_sound_from_temperature(mixed_temperature),
        "dynamic_viscosity": viscosity,
        "kinematic_viscosity": viscosity / density,
        "thermal_conductivity": iso2533.thermal_conductivity_from_temperature(mixed_temperature),
    }
    source = "ISO 2533:1975; US Standard Atmosphere 1976"
    return xr.Dataset(
        {name: schema.variable(name, heights.dims, values) for name, values in data.items()},
        arguments.own_coords(None, altitude) | {"altitude": heights},
        {"title": "Standard atmosphere", "source": source, "edition": source},
    )
