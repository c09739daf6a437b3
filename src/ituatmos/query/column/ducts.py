"""`itu.ducts`: the surface and elevated duct of each column."""

import functools

import xarray as xr

from ituatmos.core.types import Suspect
from ituatmos.engine import jobs
from ituatmos.engine.jobs import Arrays, Job, Output
from ituatmos.query.column.between_levels import recorded
from ituatmos.query.column.column_inputs import ColumnBlock, column_inputs
from ituatmos.query.column.repair import treat_suspect
from ituatmos.query.column.results import result_dataset
from ituatmos.standards import p453
from ituatmos.standards.p453 import ducting
from ituatmos.standards.p453.refractivity import refractivity_of_air

_FIGURES = (
    "surface_duct_strength",
    "surface_duct_thickness",
    "elevated_duct_strength",
    "elevated_duct_thickness",
    "elevated_duct_base",
    "elevated_duct_max_m_height",
)


def ducts(dataset: xr.Dataset, suspect: Suspect) -> xr.Dataset:
    dataset = treat_suspect(dataset, suspect)
    job = Job(functools.partial(_ducts, suspect=suspect), column_inputs(dataset), dict.fromkeys(_FIGURES, Output()))
    return result_dataset(dataset, jobs.run(job))


def _ducts(arrays: Arrays, suspect: Suspect) -> Arrays:
    block = ColumnBlock.of(arrays).above_ground()
    refractivity = refractivity_of_air(block.pressure, block.temperature, block.vapour_density)
    altitude, refractivity = recorded(block.altitude, refractivity)
    modified = p453.modified_refractivity_from_refractivity(refractivity, altitude)
    ground = recorded(block.altitude, block.pressure, block.temperature)[0][:, :1]
    return ducting.find_ducts(altitude - ground, modified) | {jobs.CAUTIONS: block.balance_cautions(suspect)}
