"""Which rows are no sites: a spreadsheet's sums and means can pass for coordinates."""

import dataclasses
import re

import numpy as np

from ituatmos.readers.site_list import angles, coordinate_headings, names
from ituatmos.readers.text import cells
from ituatmos.readers.text.tables import Table

_WORDS = r"totals?|totale|sum|summe|gesamt|average|mean|итого|всего|合计|总计|合計"
_SURE_WORDS = rf"(grand|sub)[ -]?({_WORDS})|zwischensumme|sous-total|小计|小計"
_TOTAL = re.compile(rf"(?i)({_SURE_WORDS}|{_WORDS})\s*(:.*|\(.*\)|[0-9]+ \w+)?")
_SURELY_TOTAL = re.compile(rf"(?i)\b({_SURE_WORDS})\b")
_MAY_BE_TOTAL = re.compile(rf"(?i)\b({_WORDS})\b")


@dataclasses.dataclass
class _Sum:
    """Of the latitudes and the longitudes of some sites."""

    lat: float = 0.0
    lon: float = 0.0
    count: int = 0

    def add(self, lat: float, lon: float) -> None:
        self.lat, self.lon, self.count = self.lat + lat, self.lon + lon, self.count + 1

    def is_sum(self, lat: float, lon: float) -> bool:
        return abs(self.lat - lat) <= angles.SAME_PLACE and abs(self.lon - lon) <= angles.SAME_PLACE

    def is_mean(self, lat: float, lon: float) -> bool:
        return self.count > 1 and _Sum(self.lat / self.count, self.lon / self.count).is_sum(lat, lon)


def without_totals(table: Table) -> Table:
    """Each row that is left out is named in a warning."""
    name_columns = table.columns("name")
    labels = [_labels(row, name_columns) for _, row in table.rows]
    end = len(labels)
    while end > 1 and labels[end - 1] and all(map(_TOTAL.fullmatch, labels[end - 1])):
        end -= 1
    places = _places(table)[:end]
    totals = {*_totals_among_sites(labels[:end], places), *range(end, len(labels))}
    if not any(labels[:end]) and _ends_with_its_sums(places):
        totals.add(end - 1)

    for index in sorted(totals):
        row = f"{table.origin.row_word} {table.rows[index][0]}"
        if labels[index]:
            table.origin.warn(
                f"{row}, {labels[index][0]!r}, is left out as a row of totals. If it is a site, rename it."
            )
        else:
            table.origin.warn(f"{row} holds the sums of the rows above, and is left out. If it is a site, name it.")
    return dataclasses.replace(table, rows=[row for index, row in enumerate(table.rows) if index not in totals])


def _labels(row: list[str], name_columns: list[int]) -> list[str]:
    """The row's name, or else all its words."""
    named = [row[place] for place in name_columns if place < len(row) and row[place]]
    return named[:1] or [cell for cell in row if cell[:1].isalpha() and names.is_text(cell)]


def _places(table: Table) -> list[tuple[float, float]]:
    """The numbers under latitude and longitude, as a spreadsheet would add them. NaN for other text."""
    parsed = list(enumerate(map(coordinate_headings.parse, table.header)))
    own = [(place, heading) for place, heading in parsed if heading.may_be_the_sites]
    own.sort(key=lambda column: column[1].part not in (None, "degrees"))
    lat, lon = (next(place for place, heading in own if heading.axis == axis) for axis in ("lat", "lon"))
    return [(_number(row, lat), _number(row, lon)) for _, row in table.rows]


def _number(row: list[str], place: int) -> float:
    try:
        return float(cells.plain(row[place]).replace(",", "."))
    except (IndexError, ValueError):
        return np.nan


def _totals_among_sites(labels: list[list[str]], places: list[tuple[float, float]]) -> list[int]:
    """A place may be called Mean, so within the list the numbers must bear out any label but `Subtotal`."""
    totals: list[int] = []
    everything, group = _Sum(), _Sum()
    last_site = None
    for index, (words, place) in enumerate(zip(labels, places, strict=True)):
        label, sums = " ".join(words), (everything, group)
        if last_site is None:
            is_total = False
        elif _SURELY_TOTAL.search(label):
            is_total = True
        elif _MAY_BE_TOTAL.search(label):
            is_total = any(each.is_sum(*place) or each.is_mean(*place) for each in sums)
        else:
            lacks_name = not words and bool(labels[last_site])
            is_total = lacks_name and any(each.count > 1 and each.is_sum(*place) for each in sums)
        if is_total:
            totals.append(index)
            continue
        if totals and totals[-1] == index - 1:
            group = _Sum()
        everything.add(*place)
        group.add(*place)
        last_site = index
    return totals


def _ends_with_its_sums(places: list[tuple[float, float]]) -> bool:
    """For a list without names. Whole numbers, even steps and a repeated site can add up by chance."""
    if len(places) < 3 or places[-1] in places[:-1]:
        return False
    numbers = np.array(places)
    if not np.isfinite(numbers).all() or not (numbers % 1).any() or np.allclose(np.diff(numbers, n=2, axis=0), 0):
        return False
    return bool((np.abs(numbers[:-1].sum(axis=0) - numbers[-1]) <= angles.SAME_PLACE).all())
