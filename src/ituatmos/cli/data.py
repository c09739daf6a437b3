"""The commands that manage data: list, stations, fetch, verify and convert."""

from pathlib import Path
from typing import Any

import click

from ituatmos import verification
from ituatmos.catalog import cache
from ituatmos.cli import options
from ituatmos.cli.printing import Destination, check_output
from ituatmos.core.progress import note
from ituatmos.query.place.stations import distances_from, is_network
from ituatmos.readers import opening


@click.command("list")
@options.table_output
def list_datasets(**flags: Any) -> None:
    """List the datasets, and whether each opens without a download."""
    destination = Destination.from_flags(flags)
    table = opening.datasets().drop(columns=["sources", "reader"]).reset_index()
    if destination.form == "table":
        table = table[["name", "size_mb", "available", "edition", "title"]]
        table = table.assign(available=table["available"].map({True: "yes", False: "no"}))
    destination.send_table(table, [f"Cache: {cache.root()}"])


@click.command()
@click.argument("source", default="dst-std")
@click.option("--lat", type=float, help="With --lon: sort by distance from this place.")
@click.option("--lon", type=float)
@options.path
@options.table_output
def stations(source: str, lat: float | None, lon: float | None, path: Path | None, **flags: Any) -> None:
    """List the radiosonde stations of SOURCE (by default dst-std)."""
    destination = Destination.from_flags(flags)
    dataset = opening.open_source(source, path)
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


@click.command()
@click.argument("name")
@click.option("--from", "--source", "source", type=options.FILE, help="Take in a zip or folder got by hand.")
@click.option("--force", is_flag=True, help="Download again even if the dataset is in the cache.")
def fetch(name: str, source: Path | None, force: bool) -> None:
    """Put a dataset in the cache, and print its folder.

    ITUATMOS_DATA_DIR moves the cache. ITUATMOS_MIRROR names a mirror to use instead of the public sources.
    """
    click.echo(opening.fetch(name, source=source, force=force))


@click.command()
@click.argument("source")
@options.path
def verify(source: str, path: Path | None) -> None:
    """Check a dataset's files. The status is 1 if there is a problem."""
    report = verification.verify(source, path)
    click.echo(report)
    if not report.ok:
        raise SystemExit(1)


@click.command(cls=options.Command)
@click.argument("source")
@options.several("--lat", metavar="SOUTH NORTH", help="Latitudes of a box.")
@options.several("--lon", metavar="WEST EAST", help="Longitudes of a box, which may cross 0 or 180.")
@options.several("--month", "--months", help="Month(s) to keep.")
@options.several("--hour", "--hours", help="Hour(s) to keep.")
@options.percent
@options.several("--stations", "--station", type=str, help="WMO code(s) to keep.")
@options.reading
@click.option("--edition", type=click.Choice([14, 12]), help="dst-std: the edition of P.453. [default: 14]")
@click.option("-o", "--output", type=options.FILE, required=True, help="The .nc file to write.")
@options.overwrite
def convert(source: str, path: Path | None, output: Path, overwrite: bool, **flags: Any) -> None:
    """Write a dataset, or a part of it, as CF NetCDF.

    \b
    ituatmos convert era15 --lat 35 60 --lon -10 30 -o europe.nc
    """
    check_output(output, (".nc", ".nc4"), overwrite)
    reading = options.take(flags, "edition", *options.READING)
    if not opening.is_file_source(source):
        reading.setdefault("errors", "warn")
    with opening.open_source(source, path, **reading) as dataset:
        dataset.itu.subset(**flags).itu.to_netcdf(output)
    note(f"Wrote {output}")


COMMANDS = (list_datasets, stations, fetch, verify, convert)
