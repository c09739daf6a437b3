"""`ituatmos point`."""

from typing import Any

import click

from ituatmos.api.opening import open_source
from ituatmos.api.profile import FORMULA_SOURCES
from ituatmos.cli.shared import options, selection
from ituatmos.cli.shared.destination import Destination


@click.command(cls=options.Command)
@click.argument("source")
@options.place
@options.percent
@click.option("--method", type=click.Choice(["linear", "nearest"]), default="linear", show_default=True)
@options.path
@options.table_output
def point(method: str, **flags: Any) -> None:
    """Print a map's value at a place.

    \b
    ituatmos point nwet --lat 45 --lon 9 --percent 50
    """
    destination = Destination.from_flags(flags)
    place, _ = selection.place_from(flags)
    if "lat" not in place:
        raise click.UsageError("Give --lat and --lon, or --sites.")
    if flags["source"] not in FORMULA_SOURCES:
        dataset = open_source(flags["source"], flags["path"])
    if flags["source"] in FORMULA_SOURCES or "level" in dataset.dims:
        raise click.UsageError(f"{flags['source']} holds profiles, not maps. Use `ituatmos profile`.")
    destination.send(dataset.itu.at(**place, method=method))
