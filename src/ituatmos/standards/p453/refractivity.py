"""The refractivity of air."""

from __future__ import annotations

import numpy as np

from ituatmos.core.checks import (
    air_temperature,
    as_floats,
    hectopascals,
    kelvin,
    within,
)
from ituatmos.core.elementwise import elementwise
from ituatmos.core.types import Floats, Numbers
from ituatmos.standards.p453 import equations


@elementwise
def dry_refractivity_from_dry_pressure(dry_pressure: Numbers, temperature: Numbers) -> Floats:
    """The dry term, equation 3."""
    pressure = hectopascals(dry_pressure, "dry_pressure")
    return 77.6 * pressure / air_temperature(temperature, pressure=pressure)


@elementwise
def wet_refractivity_from_vapour_pressure(vapour_pressure: Numbers, temperature: Numbers) -> Floats:
    """The wet term, equation 4."""
    vapour = hectopascals(vapour_pressure, "vapour_pressure")
    return equations.wet_refractivity(vapour, air_temperature(temperature, vapour=vapour))


@elementwise
def refractivity_from_vapour_pressure(
    vapour_pressure: Numbers, temperature: Numbers, pressure: Numbers, *, approximate: bool = False
) -> Floats:
    """Refractivity by equation 6, which equals equation 2; or by the two-term equation 7."""
    vapour = hectopascals(vapour_pressure, "vapour_pressure")
    pressure = hectopascals(pressure)
    temperature = air_temperature(temperature, pressure=pressure)
    if approximate:
        return 77.6 / temperature * (pressure + 4810 * vapour / temperature)
    return equations.refractivity(vapour, temperature, pressure)


@elementwise
def refractive_index_from_refractivity(refractivity: Numbers) -> Floats:
    """Equation 1."""
    return 1 + 1e-6 * as_floats(refractivity, "refractivity")


@elementwise
def modified_refractivity_from_refractivity(refractivity: Numbers, altitude: Numbers) -> Floats:
    """M (M-units), equation 17."""
    return as_floats(refractivity, "refractivity") + 157 * as_floats(altitude, "altitude")


def refractivity_of_air(pressure: Floats, temperature: Floats, vapour_density: Floats) -> Floats:
    """For a Dataset's columns, which may reach the thermosphere."""
    density = within(vapour_density, "vapour_density", 0, np.inf, "g/m³")
    temperature = kelvin(temperature)
    vapour = hectopascals(equations.vapour_pressure(density, temperature), "vapour_pressure")
    return equations.refractivity(vapour, temperature, hectopascals(pressure))
