"""`ituatmos exceedance`."""

from typing import Any

import click

from ituatmos.cli.shared import options
from ituatmos.cli.shared.destination import Destination
from ituatmos.cli.shared.lookups import exceedance_from


@click.command(cls=options.Command)
@options.place
@options.site_altitude
@options.several("--frequency", required=True, help="GHz, 1 to 350: 30, or 20,30, or FIRST:LAST:STEP.")
@options.several("--elevation", help="Elevation(s), 5 to 90 degrees. [default: the site list's look angles]")
@options.several("--percent", required=True, help="Percentage(s) of the time, 0.01 to 99.")
@options.months("Month(s), instead of the year.")
@click.option("--method", type=click.Choice(["maps", "weibull"]), help="Of the water vapour. [default: maps]")
@click.option("--path", type=options.FILE, help="Folder or zip with surface-climate, instead of the cache.")
@options.table_output
def exceedance(**flags: Any) -> None:
    """Print the gaseous attenuation exceeded for a percentage of the time (ITU-R P.676-13 Annex 2, P.2145).

    Without a place, -o FILE.nc writes a map of the world.

    \b
    ituatmos exceedance --lat 41.9 --lon 12.49 --frequency 30 --elevation 40 --percent 1
    """
    destination = Destination.from_flags(flags)
    destination.send(exceedance_from(flags, whole_grid=destination.form == "netcdf"))
