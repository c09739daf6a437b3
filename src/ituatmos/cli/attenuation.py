"""`ituatmos attenuation`."""

from typing import Any

import click

from ituatmos.cli.shared import options
from ituatmos.cli.shared.columns import attenuation_from
from ituatmos.cli.shared.destination import Destination
from ituatmos.output.summary import summarise


@click.command(cls=options.Command)
@click.argument("source")
@options.column
@options.paths(required=True)
@options.continuation
@options.reading
@options.summary
@options.table_output
def attenuation(summary: bool, **flags: Any) -> None:
    """Print the gaseous attenuation on a slant path (ITU-R P.676-13 Annex 1).

    Without a place: at every station, or (with -o FILE.nc) at every grid point.
    SOURCE may also be `reference` or one of its models. A site's path starts at its altitude.

    \b
    ituatmos attenuation global --frequency 28 --elevation 30
    """
    destination = Destination.from_flags(flags)
    result = attenuation_from(flags, whole_grid=destination.form == "netcdf")
    destination.send(summarise(result) if summary else result)
