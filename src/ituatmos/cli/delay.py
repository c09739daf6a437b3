"""`ituatmos delay`."""

from typing import Any

import click

from ituatmos.cli.shared import options
from ituatmos.cli.shared.columns import delay_from
from ituatmos.cli.shared.destination import Destination
from ituatmos.output.summary import summarise


@click.command(cls=options.Command)
@click.argument("source")
@options.column
@options.start
@options.continuation
@options.reading
@options.summary
@options.table_output
def delay(summary: bool, **flags: Any) -> None:
    """Print the zenith delays, the integrated water vapour and the refractivity gradient.

    SOURCE and the places are as for `attenuation`.

    \b
    ituatmos delay era15-sample
    """
    destination = Destination.from_flags(flags)
    result = delay_from(flags, whole_grid=destination.form == "netcdf")
    destination.send(summarise(result) if summary else result)
