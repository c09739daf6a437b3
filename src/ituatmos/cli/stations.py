"""`ituatmos stations`."""

from pathlib import Path

import click

from ituatmos.api.sources import open_source
from ituatmos.cli.shared import flags
from ituatmos.cli.shared.command import Command, Section
from ituatmos.cli.shared.destination import Destination
from ituatmos.query.place.stations import distances_from, is_network


@click.command(cls=Command)
@click.argument("source", default="dst-std")
@flags.flag(Section.PLACE, "--lat", type=float, help="With --lon: sort by distance from this place.")
@flags.flag(Section.PLACE, "--lon", type=float, help="Degrees east.")
@flags.table_output
@flags.path
def stations(source: str, lat: float | None, lon: float | None, path: Path | None, destination: Destination) -> None:
    """List the radiosonde stations of SOURCE (by default dst-std).

    The country codes are those of the station list, and not ISO's: CH there is Chile.
    """
    dataset = open_source(source, path)
    if not is_network(dataset):
        raise click.UsageError(f"{source} has no stations.")
    if (lat is None) != (lon is None):
        raise click.UsageError("Give both --lat and --lon.")
    listing = dataset.drop_dims([dim for dim in dataset.dims if dim != "station"]).reset_coords()
    if "level" in dataset.dims:
        recorded = dataset["pressure"].notnull().any("level")
        count = recorded.sum([dim for dim in recorded.dims if dim != "station"])
        listing["profiles"] = ("station", count.data, {"long_name": "profiles that the station recorded"})
    if lat is not None and lon is not None:
        listing = listing.assign(distance=distances_from(dataset, lat, lon)).sortby("distance")
    destination.send(listing)
