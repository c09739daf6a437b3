"""`itu.derive`: what follows from pressure, temperature and vapour density, level by level."""

import xarray as xr

from ituatmos.core import marks, schema
from ituatmos.core.types import P453Edition, Phase, Suspect
from ituatmos.core.units import check_units
from ituatmos.query.column.repair import treat_suspect
from ituatmos.standards import p453
from ituatmos.standards.p453 import any_air


def derive(dataset: xr.Dataset, phase: Phase | None, edition: P453Edition | None, suspect: Suspect) -> xr.Dataset:
    if lacking := [name for name in schema.STATE if name not in dataset.variables]:
        raise ValueError(f"derive needs {', '.join(lacking)}, which the dataset lacks")
    check_units(dataset, (*schema.STATE, "altitude"))
    dataset = treat_suspect(dataset, suspect)
    pressure, temperature, density = (dataset[name] for name in schema.STATE)
    own_phase, own_edition = marks.humidity_convention(dataset)
    phase = own_phase if phase is None else phase
    edition = own_edition if edition is None else edition

    vapour = any_air.vapour_pressure(density, temperature)
    added = {
        "vapour_pressure": vapour,
        "dry_pressure": pressure - vapour,
        "dry_refractivity": p453.dry_refractivity_from_dry_pressure(pressure - vapour, temperature),
        "wet_refractivity": any_air.wet_refractivity(vapour, temperature),
    }
    added["refractivity"] = added["dry_refractivity"] + added["wet_refractivity"]
    if "altitude" in dataset.variables:
        modified = p453.modified_refractivity_from_refractivity(added["refractivity"], dataset["altitude"])
        added["modified_refractivity"] = modified
    added["relative_humidity"] = any_air.relative_humidity(vapour, temperature, pressure, phase=phase, edition=edition)
    variables = {name: schema.variable(name, array.dims, array.data) for name, array in added.items()}
    return marks.with_humidity_convention(dataset.assign(variables), phase, edition)
