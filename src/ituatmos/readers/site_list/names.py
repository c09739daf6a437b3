"""What the sites are called, and which rows are no sites."""

import dataclasses
import re
from collections.abc import Collection, Iterable

from ituatmos.readers.text import headings
from ituatmos.readers.text.decoding import MAX_TEXT_BYTES
from ituatmos.readers.text.tables import Table

_TOTAL = re.compile(
    r"(?i)((grand|sub)[ -]?)?(totals?|totale|sum|summe|gesamt|average|mean|итого|всего|合计|总计|合計)"
    r"\s*(:.*|\(.*\)|[0-9]+ \w+)?"
)
_REMARKS = {"remark", "remarks", "comment", "comments", "note", "notes", "status", "icon", "color", "colour", "url"}
_MEASURE = re.compile(r"[-+]?[0-9][-0-9.,:/T ]*[^\W\d]{0,4}|(?i:n/?a|nan|null|none|true|false|yes|no|[yn])")


def without_totals(table: Table) -> Table:
    """A spreadsheet's sums and means at the end of a list can pass for coordinates."""
    rows = list(table.rows)
    while len(rows) > 1 and (label := _label_of_total(table, rows[-1][1])):
        number, _ = rows.pop()
        table.origin.warn(
            f"{table.origin.row_word} {number}, {label!r}, is left out as a row of totals. If it is a site, rename it."
        )
    return dataclasses.replace(table, rows=rows)


def _label_of_total(table: Table, row: list[str]) -> str | None:
    words = [row[place] for place in table.columns("name") if place < len(row) and row[place]][:1]
    words = words or [cell for cell in row if cell[:1].isalpha() and not _MEASURE.fullmatch(cell)]
    return words[0] if words and all(map(_TOTAL.fullmatch, words)) else None


def name_columns(table: Table, taken: Collection[int]) -> list[int]:
    """In order of preference. Without a usual heading, the column of text that tells the sites apart."""
    if usual := [place for place in table.columns("name", "id", "code") if table.cells(place)]:
        return usual
    free = [place for place, field in enumerate(table.fields) if field is None and place not in taken]
    texts = [place for place in free if _may_be_names(table, place)]
    called_name = [place for place in texts if {"name", "title"} & set(headings.words_of(table.header[place]))]
    distinct = [place for place in texts if len(set(table.cells(place))) == len(table.rows)]
    for candidates in (texts, called_name, distinct):
        if len(candidates) == 1:
            return candidates
    if texts:
        listed = " or ".join(repr(table.header[place]) for place in texts[:3])
        table.origin.warn(f"the sites are numbered, as their names could be {listed}. Call that column name.")
    return []


def _may_be_names(table: Table, place: int) -> bool:
    if _REMARKS.intersection(headings.words_of(table.header[place])):
        return False
    filled = table.cells(place)
    if place == 0:
        return any(map(_is_text, filled))
    mostly_filled = 2 * len(filled) >= len(table.rows)
    return mostly_filled and 2 * sum(map(_is_text, set(filled))) > len(filled)


def _is_text(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not _MEASURE.fullmatch(cell)


def site_names(table: Table, columns: list[int]) -> list[str]:
    """A site without a name gets its number."""
    names = [
        next((row[place] for place in columns if row[place]), str(count))
        for count, (_, row) in enumerate(table.rows, start=1)
    ]
    longest = max(names, key=len)
    if len(longest) * len(names) > MAX_TEXT_BYTES:  # NumPy gives every name the room of the longest.
        number, _ = table.rows[names.index(longest)]
        raise table.origin.error(number, f"the name has {len(longest)} characters. Shorten it, or check its quotes.")
    return names


def warn_of_shared_names(table: Table, names: list[str], places: Iterable[tuple[float, float]]) -> None:
    """One site may be listed twice, as for two look angles. Two places with one name cannot be told apart."""
    first: dict[str, tuple[float, float]] = {}
    shared = dict.fromkeys(
        name for name, place in zip(names, places, strict=True) if first.setdefault(name, place) != place
    )
    if shared:
        more = f" So do {len(shared) - 1} more names." if len(shared) > 1 else ""
        table.origin.warn(
            f"{next(iter(shared))!r} names more than one place.{more} "
            "All are kept, in the file's order; give each its own name to tell them apart."
        )
