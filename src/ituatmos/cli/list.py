"""`ituatmos list`."""

import click

from ituatmos.api import opening
from ituatmos.catalog import cache
from ituatmos.cli.shared import flags
from ituatmos.cli.shared.command import Command
from ituatmos.cli.shared.destination import Destination


@click.command("list", cls=Command)
@flags.table_output
def list_datasets(destination: Destination) -> None:
    """List the datasets, and whether each opens without a download."""
    table = opening.datasets().drop(columns=["sources", "reader"]).reset_index()
    if destination.form == "table":
        table = table[["name", "size_mb", "available", "edition", "title"]]
        table = table.assign(available=table["available"].map({True: "yes", False: "no"}))
    destination.send_table(table, [f"Cache: {cache.root()}"])
