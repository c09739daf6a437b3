"""`ituatmos stations`."""

from pathlib import Path
from typing import Any

import click

from ituatmos.api.sources import open_source
from ituatmos.cli.shared import options
from ituatmos.cli.shared.destination import Destination
from ituatmos.query.place.stations import distances_from, is_network


@click.command()
@click.argument("source", default="dst-std")
@click.option("--lat", type=float, help="With --lon: sort by distance from this place.")
@click.option("--lon", type=float)
@options.path
@options.table_output
def stations(source: str, lat: float | None, lon: float | None, path: Path | None, **flags: Any) -> None:
    """List the radiosonde stations of SOURCE (by default dst-std)."""
    destination = Destination.from_flags(flags)
    dataset = open_source(source, path)
    if not is_network(dataset):
        raise click.UsageError(f"{source} has no stations.")
    if (lat is None) != (lon is None):
        raise click.UsageError("Give both --lat and --lon.")
    listing = dataset.drop_dims([dim for dim in dataset.dims if dim != "station"]).reset_coords()
    if "level" in dataset.dims:
        recorded = dataset["pressure"].notnull().any("level")
        listing["profiles"] = recorded.sum([dim for dim in recorded.dims if dim != "station"]).variable
    if lat is not None and lon is not None:
        listing = listing.assign(distance=distances_from(dataset, lat, lon)).sortby("distance")
    destination.send(listing)
