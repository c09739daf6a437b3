"""`ituatmos convert`."""

from pathlib import Path
from typing import Any

import click

from ituatmos.api.sources import is_file_source
from ituatmos.cli.shared import options
from ituatmos.cli.shared.destination import check_output
from ituatmos.cli.shared.lookups import open_for
from ituatmos.core.progress import note
from ituatmos.core.types import Layout


@click.command(cls=options.Command)
@click.argument("source")
@options.several("--lat", metavar="SOUTH NORTH", help="Latitudes of a box.")
@options.several("--lon", metavar="WEST EAST", help="Longitudes of a box, which may cross 0 or 180.")
@options.months("Month(s) to keep.", "--months")
@options.several("--hour", "--hours", help="Hour(s) to keep.")
@options.percent
@options.several("--stations", "--station", type=str, help="WMO code(s) to keep.")
@options.reading
@options.weibull
@click.option("--edition", type=click.Choice([14, 12]), help="dst-std: the edition of P.453. [default: 14]")
@click.option("-o", "--output", type=options.FILE, required=True, help="The .nc file to write.")
@options.layout
@options.overwrite
def convert(source: str, path: Path | None, output: Path, overwrite: bool, layout: Layout | None, **flags: Any) -> None:
    """Write a dataset, or a part of it, as CF NetCDF.

    \b
    ituatmos convert era15 --lat 35 60 --lon -10 30 -o europe.nc
    """
    check_output(output, (".nc", ".nc4"), overwrite)
    reading = options.take(flags, "edition", "weibull", *options.READING)
    if not is_file_source(source):
        reading.setdefault("errors", "warn")
    flags = options.take(flags, *list(flags))
    with open_for(source, path, flags, **reading) as dataset:
        dataset.itu.subset(**flags).itu.to_netcdf(output, layout=layout or "columns")
    note(f"Wrote {output}")
