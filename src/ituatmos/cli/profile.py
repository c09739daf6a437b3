"""`ituatmos profile`."""

from typing import Any

import click

from ituatmos.cli.shared import options
from ituatmos.cli.shared.columns import profile_from
from ituatmos.cli.shared.destination import Destination


@click.command(cls=options.Command)
@click.argument("source")
@options.column
@options.altitude
@click.option("--derive", is_flag=True, help="Add humidity, partial pressures and refractivity.")
@click.option("--vapour-pressure", type=float, help="standard: vapour pressure to add (hPa).")
@options.continuation
@options.reading
@options.table_output
def profile(derive: bool, **flags: Any) -> None:
    """Print the atmosphere at a place and time, up to 100 km.

    SOURCE may also be `reference` (P.835 Annex 1), one of its models, or `standard` (ISO 2533).
    The origin columns tell data from Annex 1 (`reference`). A site's profile starts at its altitude.

    \b
    ituatmos profile era15-sample --lat 45 --lon 9 --month 7 --hour 12
    """
    destination = Destination.from_flags(flags)
    result = profile_from(flags)
    destination.send(result.itu.derive() if derive else result, skip_empty="pressure")
