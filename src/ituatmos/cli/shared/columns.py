"""From a command's options to columns of air, and the profile, path or delay through them."""

from dataclasses import dataclass
from typing import Any

import click
import numpy as np
import xarray as xr

from ituatmos.api import site_heights
from ituatmos.api.formula_sources import FORMULA_SOURCES, formulas_above
from ituatmos.api.paths.ends import starts_of_sites
from ituatmos.api.paths.slant_path import slant_path
from ituatmos.api.profile import profile
from ituatmos.api.sources import bytes_per_profile, refuse_options, select_columns
from ituatmos.cli.shared.height_checks import note_odd_heights
from ituatmos.cli.shared.options import Continuing, Link, Several, Source, When, given
from ituatmos.cli.shared.places import Sites
from ituatmos.core import marks
from ituatmos.core.progress import note
from ituatmos.query.column.continuation import Continuation
from ituatmos.query.place.request import request
from ituatmos.standards.p835.annex1 import MODELS


@dataclass(frozen=True)
class Air:
    """All that says which air is meant."""

    source: Source
    sites: Sites
    when: When
    continuing: Continuing
    whole_grid: bool
    """Whether a grid may be asked for without a place."""

    @property
    def name(self) -> str:
        return self.source.source

    @property
    def arguments(self) -> dict[str, Any]:
        return self.sites.where | self.when.dimensions() | self.source.reading()


def profile_from(air: Air, altitude: Several) -> xr.Dataset:
    heights = None if altitude is None else np.atleast_1d(altitude)
    shaping = given(air.continuing)
    if air.name == "local":
        return _local(air, altitude=heights, **shaping)
    # Unlike surface_altitude, a list's heights may be an aircraft's, and its gaps leave a column as it is.
    listed = air.sites.listed_heights
    if air.name in FORMULA_SOURCES:
        if listed is None:
            return profile(air.name, **air.arguments, surface_altitude=air.sites.height, altitude=heights, **shaping)
        columns = profile(air.name, **air.arguments)
    else:
        columns = _columns(air, bytes_per_profile(heights))
        if listed is None:
            found = profile(columns, surface_altitude=air.sites.height, altitude=heights, errors="ignore", **shaping)
            return _noting_repairs(found)
    ground = (starts_of_sites(columns, listed, "ground") if air.sites.height_flag else listed).variable
    if air.name in FORMULA_SOURCES:
        return formulas_above(ground, air.name, heights, air.arguments, Continuation(**shaping))
    return _noting_repairs(site_heights.regridded_above(ground, columns, heights, Continuation(**shaping)))


def attenuation_from(air: Air, link: Link) -> xr.Dataset:
    air.when.note_best_cases()
    if air.name == "local" and air.when.share_of_time() is not None and _is_in_range_of_annex_2(air.sites, link):
        note("Note: for this link `ituatmos exceedance` gives ITU's own figure, which is mostly a little higher.")
    columns, settings = _columns_and_start(air, link)
    atmosphere: Any = columns
    if air.name in FORMULA_SOURCES and columns.variables.keys().isdisjoint(("lat", "surface_altitude")):
        atmosphere = _model_of(air) or columns
    settings = given(link) | {"elevation": air.sites.elevation} | settings
    return _noting_repairs(slant_path(atmosphere, **settings, progress=True))


def delay_from(air: Air, link: Link) -> xr.Dataset:
    if link.elevation is None and (link.geometric or link.end is not None):
        raise click.UsageError("--geometric and --end need --elevation.")
    columns, settings = _columns_and_start(air, link)
    delays = columns.itu.integrate(**settings).assign_attrs(title="Zenith delays and water vapour")
    if link.elevation is not None:
        any_frequency = 1  # The delay is the same at all.
        ray = slant_path(columns, any_frequency, **given(link) | settings, progress=True).drop_vars("frequency")
        delays = delays.assign(ray[[name for name in ("apparent_elevation", "slant_delay") if name in ray]].data_vars)
        delays = delays.assign_attrs(title="Delays and water vapour")
    return _noting_repairs(delays)


def _is_in_range_of_annex_2(sites: Sites, link: Link) -> bool:
    to_space = link.end is None and not isinstance(link.start, float)
    return to_space and float(np.max(link.frequency or 0)) <= 350 and float(np.min(sites.elevation)) >= 5


def _model_of(air: Air) -> str | None:
    """A path is more exact through a model's formulas than through a grid of them."""
    if air.name == "reference":
        return air.source.model or "global"
    return air.name if air.name in MODELS else None


def _local(air: Air, **shaping: Any) -> xr.Dataset:
    if "lat" not in air.sites.where and "station" not in air.sites.where:
        raise click.UsageError("Give --lat and --lon, or --sites; or name a SOURCE, such as global.")
    return profile("local", **air.arguments, surface_altitude=air.sites.height_or_ground, **shaping)


def _columns(air: Air, bytes_per_column: int = 0) -> xr.Dataset:
    """Of a dataset or a file, on their own levels."""
    refuse_options(air.name, air.arguments.keys() & {"percent", "model", "season", "vapour_pressure"})
    asked = request(**air.sites.where, **air.when.dimensions())
    placed = "lat" in air.sites.where or air.whole_grid
    columns = select_columns(
        air.name, asked, bytes_per_column=bytes_per_column if placed else 0, **air.source.reading()
    )
    if not placed and (columns.sizes.get("lat", 1) > 1 or ("lat" in columns.coords and columns["lat"].ndim > 1)):
        raise click.UsageError(f"{air.name} is a grid: give --lat and --lon, or --sites.")
    return columns


def _columns_and_start(air: Air, link: Link) -> tuple[xr.Dataset, dict[str, Any]]:
    """The columns, and the arguments of a path or an integral through them."""
    sites, settings = air.sites, given(air.continuing) | given(link, "start")
    if sites.listed_heights is not None and isinstance(link.start, float):
        raise click.UsageError("Give the start either with --start or in the site list, not both.")
    note_odd_heights(sites.where, link.start, "--start")
    if air.name == "local":
        return _local(air, **given(air.continuing, "reference", "join", "edition")), settings
    if air.name == "standard":
        note("Note: the standard atmosphere is dry. ITU's, with 7.5 g/m³ of water vapour at sea level, is `global`.")
    if air.name in FORMULA_SOURCES:
        columns = profile(air.name, **air.arguments, **given(air.continuing, "edition"))
    else:
        columns = _columns(air)

    if sites.listed_heights is not None:
        starts = starts_of_sites(columns, sites.listed_heights, sites.height_flag or link.start)
        return columns, settings | {"start": starts, "below": "extrapolate"}
    if sites.height_flag is not None:
        return site_heights.standing_at(columns, site_heights.site_height(columns, sites.height_flag)), settings
    return columns, settings


def _noting_repairs(result: xr.Dataset) -> xr.Dataset:
    if "suspect_above" not in result.coords:
        return result
    suspect = result["suspect_above"]
    if not (count := int(suspect.notnull().sum())):
        return result.drop_vars("suspect_above")
    which = f"from {suspect.item():g} km up" if suspect.size == 1 else f"in {count} profile(s); see suspect_above"
    fate = "were repaired" if marks.is_repaired(result) else "are used as recorded"
    note(f"Note: the recorded pressure is more than 5 % from hydrostatic balance {which}. Those levels {fate}.")
    return result
