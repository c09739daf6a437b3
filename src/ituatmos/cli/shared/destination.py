"""Where a command's result goes: standard output, or a file chosen by its suffix."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

import click
import pandas as pd
import xarray as xr

from ituatmos.core.atomic import replacing
from ituatmos.core.progress import note
from ituatmos.core.schema import LOWEST_ALTITUDES
from ituatmos.core.types import Layout
from ituatmos.output import captions, netcdf, tables

_FORMS = {".csv": "csv", ".json": "json", ".txt": "table", ".nc": "netcdf"}


def check_output(path: Path, suffixes: Any, overwrite: bool) -> None:
    """Refuse before the work starts, not after."""
    if path.suffix.lower() not in suffixes:
        raise click.UsageError(f"The output's name must end in {' or '.join(suffixes)}; got {path.name!r}.")
    if path.exists() and not overwrite:
        raise click.ClickException(f"{path} exists. Pass --overwrite to replace it.")
    if not path.absolute().parent.is_dir():
        raise click.ClickException(f"The folder {path.parent} does not exist. Create it first.")


@dataclass(frozen=True)
class Destination:
    format: str | None
    output: Path | None
    overwrite: bool
    layout: Layout | None

    def __post_init__(self) -> None:
        if self.output is not None:
            check_output(self.output, _FORMS, self.overwrite)
            if self.format not in (None, self.form):
                raise click.UsageError(f"--format {self.format} does not agree with the name {self.output.name!r}.")
        if self.layout and self.form != "netcdf":
            raise click.UsageError("--layout applies only with -o FILE.nc.")

    @property
    def form(self) -> str:
        if self.output is None:
            return self.format or "table"
        return _FORMS[self.output.suffix.lower()]

    def send(self, dataset: xr.Dataset, *, skip_empty: str | None = None) -> None:
        """`skip_empty` names a variable; the readable table leaves out the rows where it has no value."""
        heading = [*filter(None, [dataset.attrs.get("title")]), *captions.source_lines(dataset)]
        if self.form != "table":
            note("\n".join(heading))
        if self.output and self.form == "netcdf":
            netcdf.to_netcdf(dataset, self.output, layout=self.layout or "columns")
            note(f"Wrote {self.output}")
            return
        dataset = dataset.drop_vars(LOWEST_ALTITUDES, errors="ignore")
        table = tables.tidy(dataset)
        if self.form == "table":
            if skip_empty and table[skip_empty].notna().any():
                table = table[table[skip_empty].notna()]
            heading += filter(None, [captions.place_line(dataset)])
            table = table.drop(columns=list(captions.single_values(dataset)) if dataset.data_vars else [])
        self.send_table(table, heading)

    def send_table(self, table: pd.DataFrame, heading: list[str]) -> None:
        if self.output is None:
            if self.form != "table" and hasattr(sys.stdout, "reconfigure") and not sys.stdout.isatty():
                sys.stdout.reconfigure(encoding="utf-8", newline="\n")
            self._write(table, heading, sys.stdout)
            return
        if self.form == "netcdf":
            raise click.UsageError("This table cannot be written as NetCDF. Use .csv, .json or .txt.")
        # Without a byte-order mark, Excel reads UTF-8 names in the local code page.
        texts = (str(value) for name in table if table[name].dtype.kind in "OU" for value in table[name].unique())
        encoding = "utf-8-sig" if self.form == "csv" and not all(map(str.isascii, texts)) else "utf-8"
        with replacing(self.output) as partial, partial.open("w", encoding=encoding, newline="") as file:
            self._write(table, heading, file)
        note(f"Wrote {self.output}")

    def _write(self, table: pd.DataFrame, heading: list[str], stream: TextIO) -> None:
        if self.form == "csv":
            tables.write_csv(table, stream)
        elif self.form == "json":
            tables.write_json(table, stream)
        else:
            for line in (*heading, *[""][: len(heading)], *tables.readable_lines(table)):
                stream.write(line + "\n")
