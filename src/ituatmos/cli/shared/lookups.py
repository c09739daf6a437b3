"""From a command's options to a dataset's own values at its sites, or to the exceedance that follows from them."""

from typing import Any

import click
import numpy as np
import xarray as xr

from ituatmos.api.ground import at_site_height
from ituatmos.api.local import maps_of
from ituatmos.api.paths.exceedance import exceeded_attenuation
from ituatmos.api.sources import has_files_for_each_month, open_source, refuse_options, select_columns
from ituatmos.cli.shared.options import Link, Several, Source, When, given
from ituatmos.cli.shared.places import Sites
from ituatmos.core.types import ExceedanceMethod
from ituatmos.query.place.absent_maps import complete_percents
from ituatmos.query.place.request import request


def open_for(source: Source, month: Several, **reading: Any) -> tuple[xr.Dataset, Several]:
    """The dataset, and the months that are still to be picked from it."""
    refuse_options(source.source, given(source, "model", "season"))
    reading = given(source, "heights", "phase", "weibull") | reading
    if month is None or not has_files_for_each_month(source.source):
        return open_source(source.source, source.path, **reading), month
    if isinstance(month, list):
        raise click.UsageError(f"Each month of {source.source} is a set of files of its own. Give one --month.")
    return open_source(source.source, source.path, month=month, **reading), None


def values_at(dataset: xr.Dataset, sites: Sites, when: When, source: Source, **options: Any) -> xr.Dataset:
    """Any dataset as it is, at the place and time asked for. `options` are those of `itu.at`."""
    asked = sites.where | when.dimensions()
    if "level" in dataset.dims and "percent" not in asked:
        return select_columns(dataset, request(**asked, **options), **given(source, "errors"))
    if sites.listed_heights is not None:
        place = request(sites.where["lat"], sites.where["lon"])
        options["altitude"] = xr.DataArray(at_site_height(place, sites.listed_heights).values["altitude"])
    elif isinstance(sites.height_flag, float | list):
        options["altitude"] = sites.height_flag
    return dataset.itu.at(**asked, **options)


def exceedance_from(
    source: Source, sites: Sites, when: When, link: Link, method: ExceedanceMethod = "maps"
) -> xr.Dataset:
    """Without a place, at every node of the maps. Without a share of the time, at each that they have."""
    when.note_best_cases()
    where: Any = sites.where
    percent: Any = when.share_of_time()
    if "lat" not in where or percent is None:
        first_month = None if when.month is None else int(np.ravel(when.month)[0])
        maps = maps_of(source.path, first_month, weibull=method == "weibull")
        percent = complete_percents(maps) if percent is None else percent
        if "lat" not in where:
            where = {axis: maps[axis].reset_coords(drop=True) for axis in ("lat", "lon")}
    return exceeded_attenuation(
        where["lat"],
        where["lon"],
        elevation=sites.elevation,
        percent=percent,
        altitude=sites.height_or_ground,
        month=when.month,
        method=method,
        climate=source.path,
        **given(link, "frequency", "brightness"),
    )
