"""From a command's flags to a dataset's own values there, or to the exceedance that follows from them."""

from pathlib import Path
from typing import Any

import click
import numpy as np
import xarray as xr

from ituatmos.api.opening import open_dataset
from ituatmos.api.sources import open_source, select_columns
from ituatmos.api.statistics import exceeded_attenuation
from ituatmos.catalog.entries import entries
from ituatmos.cli.shared import options
from ituatmos.cli.shared.places import place_from, site_heights
from ituatmos.query.path.statistics import along_months
from ituatmos.query.place.absent_maps import complete_percents
from ituatmos.query.place.request import request
from ituatmos.query.place.scaling import scales_with_height


def open_for(source: str, path: Path | None, place: dict[str, Any], **reading: Any) -> xr.Dataset:
    """Where each month is a dataset of its own, --month chooses that, and is taken out of `place`."""
    if source in entries() and entries()[source].parts and place.get("month") is not None:
        reading["month"] = place.pop("month")
        if np.ndim(reading["month"]):
            raise click.UsageError(f"Each month of {source} is a set of maps of its own. Give one --month.")
    return open_source(source, path, **reading)


def values_from(flags: dict[str, Any], *, maps_only: bool = False) -> xr.Dataset:
    """Any source as it is, at the place and time asked for."""
    reading = options.take(flags, "heights", "phase", "weibull")
    dataset = open_for(flags.pop("source"), flags.pop("path"), flags, **reading)
    place, listed = place_from(flags, altitude=scales_with_height(dataset))
    rest = options.take(flags, "altitude", "method", "errors")
    if "level" in dataset.dims and maps_only:
        return dataset
    if "level" in dataset.dims and "percent" not in place:
        return select_columns(dataset, request(**place), **rest)
    if scales_with_height(dataset) and "lat" in place:
        rest["altitude"] = site_heights(place, listed, rest.get("altitude"))
    return dataset.itu.at(**place, **options.take(rest, "altitude", "method"))


def exceedance_from(flags: dict[str, Any], *, whole_grid: bool) -> xr.Dataset:
    months, percent, path = (flags.pop(name) for name in ("month", "percent", "path"))
    place, listed = place_from(flags)
    method: Any = flags.pop("method") or "maps"
    if "lat" not in place and not whole_grid:
        raise click.UsageError("Give --lat and --lon, or --sites; or -o FILE.nc for a map of the world.")
    altitude, found = site_heights(place, listed, flags.pop("altitude")), []
    for month in np.atleast_1d(months).tolist():
        climate = open_dataset("surface-climate", path, month=month, weibull=method == "weibull")
        where = place or {axis: climate[axis].reset_coords(drop=True) for axis in ("lat", "lon")}
        shares = complete_percents(climate) if percent is None else percent
        rays = (flags["frequency"], flags["elevation"], shares)
        found.append(
            exceeded_attenuation(where["lat"], where["lon"], *rays, altitude=altitude, method=method, climate=climate)
        )
    return found[0] if len(found) == 1 else along_months(found)
