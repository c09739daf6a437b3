"""Hopfield's model of refractivity against height."""

from __future__ import annotations

import numpy as np

from ituatmos.core.checks import (
    air_temperature,
    as_floats,
)
from ituatmos.core.elementwise import elementwise
from ituatmos.core.types import Floats, Numbers
from ituatmos.standards.gjb1655.refractivity_models import heights_and_base
from ituatmos.standards.p453 import saturation


@elementwise
def hopfield_dry_top_from_temperature(surface_temperature: Numbers) -> Floats:
    """The altitude (km) at which Hopfield's dry term vanishes, equation 16."""
    return 40.136 + 0.14872 * (air_temperature(surface_temperature, "surface_temperature") - saturation.ZERO_CELSIUS)


@elementwise
def refractivity_from_hopfield_model(
    altitude: Numbers,
    surface_dry_refractivity: Numbers,
    surface_wet_refractivity: Numbers,
    base_altitude: Numbers = 0.0,
    *,
    dry_top: Numbers,
    wet_top: Numbers = 11.0,
) -> Floats:
    """Equation 15. The dry term is 77.6 P/T with the total pressure, and the wet term is the rest."""
    altitude, base = heights_and_base(altitude, base_altitude)

    def term(surface: Numbers, top: Numbers) -> Floats:
        top = as_floats(top, "dry_top and wet_top")
        return as_floats(surface, "surface refractivity") * (np.maximum(top - altitude, 0) / (top - base)) ** 4

    return term(surface_dry_refractivity, dry_top) + term(surface_wet_refractivity, wet_top)
