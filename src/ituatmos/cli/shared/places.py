"""From a command's flags or its site list to the places, times and heights that they name."""

from typing import Any

import click
import xarray as xr

from ituatmos.api.ground import ground_altitude
from ituatmos.cli.shared import options
from ituatmos.cli.shared.height_checks import note_odd_heights
from ituatmos.core import arguments
from ituatmos.readers.site_list import read_sites


def place_from(flags: dict[str, Any], *, altitude: bool = True) -> tuple[dict[str, Any], xr.DataArray | None]:
    """The arguments for `at`, where every list is a dimension of its own; and the sites' altitudes, if any.

    A command that has a frequency and no elevation gets the site list's.
    """
    place = options.take(flags, "lat", "lon", "station", "month", "hour", "time", "percent", "max_distance")
    for name, values in place.items():
        if isinstance(values, list):
            place[name] = xr.DataArray(arguments.utc_times(values) if name == "time" else values, dims=name)
    path, needs_angles = flags.pop("sites"), flags.get("frequency") is not None and flags["elevation"] is None
    if path is None:
        if needs_angles:
            raise click.UsageError("Give --elevation, or --sites with a column elevation_deg.")
        if ("lat" in place) != ("lon" in place) and flags.get("source") != "reference":
            raise click.UsageError("Give both --lat and --lon.")
        return place, None
    if place.keys() & {"lat", "lon", "station"}:
        raise click.UsageError("Give either --sites, or --lat and --lon, or --station.")
    sites = read_sites(path, altitude=altitude, elevation=needs_angles)
    if needs_angles:
        if (lacking := sites["site"].values[sites["elevation"].isnull().values]).size:
            raise click.UsageError(
                f"{path} has no look angle for {lacking[0]}. Add elevation_deg, or give --elevation."
            )
        flags["elevation"] = sites["elevation"]
    heights = sites["altitude"] if sites["altitude"].notnull().any() else None
    return place | {"lat": sites["lat"], "lon": sites["lon"]}, heights


def site_heights(place: dict[str, Any], listed: xr.DataArray | None, given: Any) -> Any:
    """--altitude, or else the site list's, with the ground where that has none."""
    if listed is not None and given not in (None, "ground"):
        raise click.UsageError("Give the altitude either as a flag or in the site list, not both.")
    if listed is None and given in (None, "ground"):
        return "ground"
    if listed is not None and listed.isnull().any():
        listed = listed.fillna(ground_altitude(place["lat"], place["lon"]).variable)
    heights = given if listed is None else listed
    note_odd_heights(place, xr.DataArray(heights), heights, "--altitude")
    return heights
