"""Tables whose header names the columns, in their usual spellings."""

import csv
import io
import re
import unicodedata
from dataclasses import dataclass

from ituatmos.readers.text import cells
from ituatmos.readers.text.decoding import Text

_SPELLINGS = {
    "code": "wmo wmocode wmon wmoid wmonumber wmono code stationcode stationid кодвмо 世界气象组织代码",
    "name": "name site sitename station stationname location place city label название названиестанции 站名 名称",
    "id": "id siteid",
    "country": "country co countrycode страна 国家",
    "lat": "lat latitude широта 纬度",
    "lon": "lon long lng longitude долгота 经度",
    "altitude": "alt altitude ele altitud altitudine altura höhe hoehe высота "
    "высотанадуровнемморя высотанадуровнеморя 海拔 海拔高度 高度 标高 標高",
    "height": "height hgt hght",
    "angle": "lookangle elevationangle elevangle elangle уголместа 仰角",
    "elevation": "elev elevation el",
}
_FIELDS = {spelling: field for field, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_UNITS = {
    "km": "km kilometres kilometers км",
    "m": "m metre meter metres meters masl м 米",
    "ft": "ft feet foot",
    "reversed": "s w south west degs degw",
    "deg": "deg degree degrees decimal dd n e north east degn dege градусы 度 ° º",
}
_UNIT_OF = {spelling: unit for unit, spellings in _UNITS.items() for spelling in spellings.split()}
_FILLERS = {"asl", "amsl", "msl", "above", "mean", "sea", "level", "in"}
UNITS_PER_KM = {"km": 1.0, "m": 1000.0, "ft": 1000 / 0.3048}


@dataclass(frozen=True)
class Table:
    header_line: int
    header: list[str]
    delimiter: str
    fields: list[str | None]
    """What each column's heading names."""
    units: list[str | None]
    rows: list[tuple[int, list[str]]]

    def columns(self, *fields: str) -> list[int]:
        """Those that name any of the fields, in the order of the fields."""
        return [place for field in fields for place, named in enumerate(self.fields) if named == field]

    def cells(self, *columns: int) -> list[str]:
        return [row[column] for _, row in self.rows for column in columns if column < len(row) and row[column]]


def _words(cell: str) -> list[str]:
    spaced = re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?i:a\.\s?s\.\s?l)", " ", unicodedata.normalize("NFKC", cell.replace("º", "°"))
    )
    return [word for word in re.findall(r"[^\W_]+|°", spaced.lower()) if word not in _FILLERS]


def unit_of(text: str) -> str | None:
    """Of a cell that holds only a unit, such as `(m a.s.l.)` or `°N`."""
    units = [_UNIT_OF.get(word) for word in _words(text)]
    return None if not units or None in units else "reversed" if "reversed" in units else units[0]


def _heading(cell: str) -> tuple[str | None, str | None]:
    """The field that a heading names, and the unit that it states."""
    words = _words(cell)
    if len(words) > 1 and words[0] in ("site", "station", "ground", "surface") and words[1] in _FIELDS:
        words = words if "".join(words) in _FIELDS else words[1:]
    unit = None
    while len(words) > 1 and words[-1] in _UNIT_OF and "".join(words) not in _FIELDS:
        unit = "reversed" if "reversed" in (stated := _UNIT_OF[words.pop()], unit) else stated
    return _FIELDS.get("".join(words)), unit


def find_table(text: Text) -> Table | None:
    """The table under the first line that names both latitude and longitude."""
    for number, line in text.lines()[:50]:
        for delimiter in (*cells.DELIMITERS, "，", " "):
            header = cells.split(line, delimiter)
            fields = [_heading(cell)[0] for cell in header]
            if "lat" in fields and "lon" in fields and (delimiter != " " or None not in fields):  # or a sentence
                return _table(text, number, header, delimiter)
    return None


def _table(text: Text, line: int, header: list[str], delimiter: str) -> Table:
    fields, units = map(list, zip(*map(_heading, header), strict=True))
    rows = [(number, row) for number, row in _rows(text, line, delimiter) if row != header and row != ["```"]]
    if rows and not any(re.search(r"\d", cell) for cell in rows[0][1]) and any(map(unit_of, rows[0][1])):
        for place, cell in enumerate(rows.pop(0)[1][: len(header)]):
            units[place] = unit_of(cell) or units[place]
    if twice := [field for field in ("lat", "lon") if fields.count(field) > 1]:
        raise text.error(line, f"two columns could be {twice[0]}. Remove or rename one.")
    for place, (field, unit) in enumerate(zip(fields, units, strict=True)):
        if field in ("lat", "lon") and unit == "reversed":
            raise text.error(line, f"{header[place]!r} counts south or west. Give degrees north and east, with signs.")
        if field in ("altitude", "height", "elevation") and unit == "deg":
            fields[place] = "angle"
    return Table(line, header, delimiter, fields, units, rows)


def _rows(text: Text, header_line: int, delimiter: str) -> list[tuple[int, list[str]]]:
    body = "\n".join(text.content.split("\n")[header_line:])
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], header_line + 1
    try:
        for raw in reader:
            if row := cells.tidy(raw):
                rows.append((line, row))
            line = header_line + reader.line_num + 1
    except csv.Error as error:
        raise text.error(line, f"the row cannot be read ({error}). Check its quotes.") from None
    return rows
