"""`ituatmos point`."""

from typing import Any, get_args

import click

from ituatmos.api.profile import FORMULA_SOURCES
from ituatmos.cli.shared import options
from ituatmos.cli.shared.destination import Destination
from ituatmos.cli.shared.lookups import values_from
from ituatmos.core.types import Interpolation


@click.command(cls=options.Command)
@click.argument("source")
@options.place
@options.percent
@options.months("Month(s), for maps that have them.")
@options.site_altitude
@options.weibull
@click.option("--method", type=click.Choice(get_args(Interpolation)), help="[default: linear; the ground: bicubic]")
@options.path
@options.table_output
def point(**flags: Any) -> None:
    """Print a map's value at a place.

    \b
    ituatmos point nwet --lat 45 --lon 9 --percent 50
    """
    destination = Destination.from_flags(flags)
    source = flags["source"]
    if flags["lat"] is None and flags["lon"] is None and flags["sites"] is None:
        raise click.UsageError("Give --lat and --lon, or --sites.")
    if source not in FORMULA_SOURCES:
        found = values_from(flags, maps_only=True)
    if source in FORMULA_SOURCES or "level" in found.dims:
        raise click.UsageError(f"{source} holds profiles, not maps. Use `ituatmos profile`.")
    destination.send(found)
