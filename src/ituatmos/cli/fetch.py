"""`ituatmos fetch`."""

from pathlib import Path

import click

from ituatmos.api import opening
from ituatmos.cli.shared import options


@click.command()
@click.argument("name")
@click.option("--from", "--source", "source", type=options.FILE, help="Take in a zip or folder got by hand.")
@click.option("--force", is_flag=True, help="Download again even if the dataset is in the cache.")
@click.option("--month", type=click.IntRange(1, 12), help="surface-climate: a month's maps instead of the year's.")
@click.option("--weibull", is_flag=True, help="surface-climate: the Weibull maps instead.")
def fetch(name: str, source: Path | None, force: bool, month: int | None, weibull: bool) -> None:
    """Put a dataset in the cache, and print its folder.

    ITUATMOS_DATA_DIR moves the cache. ITUATMOS_MIRROR names a mirror to use instead of the public sources.
    """
    click.echo(opening.fetch(name, source=source, force=force, month=month, weibull=weibull))
