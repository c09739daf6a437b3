"""The table of sites in an xlsx workbook."""

import contextlib
import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ituatmos.core.errors import FormatError
from ituatmos.readers.site_list.coordinate_headings import is_header
from ituatmos.readers.text import cells, tables
from ituatmos.readers.text.decoding import MAX_TEXT_BYTES

_LAST_ROW = 1_048_576
_FORMULA = re.compile(rb"</(\w+:)?f>")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


def read_table(path: Path, members: dict[str, bytes]) -> tables.Table:
    """That of the first visible sheet which has a header of sites."""
    try:
        with warnings.catch_warnings(), contextlib.closing(_Workbook(path, members)) as book:
            found = list(book.site_tables())
    except (FormatError, MemoryError, ImportError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise FormatError(f"{path}: the workbook cannot be read ({error}). Save it again, as xlsx or CSV.") from None
    if not found:
        raise FormatError(
            f"{path}: no sheet has a header that names latitude and longitude. Start one with: name, lat, lon"
        )
    (_, table), *others = [(title, table) for title, table in found if table.rows] or found
    if others:
        titles = ", ".join(repr(title) for title, _ in others[:5])
        table.origin.warn(
            f"only this sheet is read, though there are sites in {titles} too. Put the one you want first."
        )
    return table


class _Workbook:
    """Gives rows as text, up to as many characters as a CSV file may hold."""

    def __init__(self, path: Path, members: dict[str, bytes]) -> None:
        import openpyxl

        warnings.filterwarnings("ignore", module="openpyxl")  # They are about styles and extensions.
        stored = io.BytesIO()
        with zipfile.ZipFile(stored, "w") as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        self._path, self._room = path, MAX_TEXT_BYTES
        self._values = openpyxl.load_workbook(stored, read_only=True, data_only=True, keep_links=False)
        self._formulas = None
        if any(_FORMULA.search(content) for name, content in members.items() if "worksheets/" in name):
            self._formulas = openpyxl.load_workbook(stored, read_only=True, keep_links=False)
        self._zero_is_no_result = bool(_NEVER_CALCULATED.search(members.get("xl/workbook.xml", b"")))

    def close(self) -> None:
        self._values.close()
        if self._formulas is not None:
            self._formulas.close()

    def site_tables(self) -> Iterator[tuple[str, tables.Table]]:
        for sheet in self._values.worksheets:
            if sheet.sheet_state != "visible":
                continue
            rows = self._rows(sheet)
            searched = itertools.islice(rows, tables.ROWS_SEARCHED_FOR_HEADER)
            if header := next((row for row in searched if is_header(row[1])), None):
                origin = tables.Origin(f"{self._path}, sheet {sheet.title!r}", "row")
                yield sheet.title, tables.table_of(origin, header, rows)

    def _rows(self, sheet: Any) -> Iterator[tables.Row]:
        formulas: Iterator[Any] = itertools.repeat(())
        if self._formulas is not None:
            formulas = _stored_rows(self._formulas[sheet.title])
        for number, (stored, formula_cells) in enumerate(zip(_stored_rows(sheet), formulas, strict=False), start=1):
            row = ["" if cell.value is None else _text(cell.value) for cell in stored]
            for place, formula in enumerate(formula_cells):
                if formula.data_type == "f" and self._lacks_result(stored[place]):
                    row[place] = formula.value if isinstance(formula.value, str) else "=…"
            self._room -= 1 + len(row) + sum(map(len, row))
            if self._room < 0 or number > _LAST_ROW:
                raise FormatError(
                    f"{self._path}: as text, the workbook is larger than the limit of {MAX_TEXT_BYTES // 2**20} MiB, "
                    f"or has over {_LAST_ROW} rows. Copy only the sites to a new workbook."
                )
            if any(row) and (row := cells.tidy(row)):
                yield number, row

    def _lacks_result(self, cell: Any) -> bool:
        """Programs other than spreadsheets write formulas without their results, or with 0 in their place."""
        if cell.value is None:
            return cell.data_type == "n"
        return self._zero_is_no_result and cell.value == 0


def _stored_rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # The size that a sheet claims may be far too large, or too small.
    return iter(sheet.iter_rows())


def _text(value: object) -> str:
    """A spreadsheet takes 33:57:30 for a duration, so durations and times are written that way again."""
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value.total_seconds() < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:07.4f}"
    if isinstance(value, float):
        return cells.unambiguous(value)
    return str(value)
