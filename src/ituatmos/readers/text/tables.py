"""Tables whose header names the columns, in their usual spellings."""

import csv
import io
import re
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
    "altitude": "alt altitude height ele высота высотанадуровнемморя высотанадуровнеморя 海拔 海拔高度 高度",
    "elevation": "elev elevation",
}
_FIELDS = {spelling: field for field, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_UNITS = {
    "km": "km kilometres kilometers км",
    "m": "m metres meters masl м 米",
    "ft": "ft feet",
    "reversed": "s w south west degs degw",
    "deg": "deg degree degrees decimal dd n e north east degn dege градусы 度",
}
_UNIT_OF = {spelling: unit for unit, spellings in _UNITS.items() for spelling in spellings.split()}
_FILLERS = {"asl", "amsl", "msl", "above", "mean", "sea", "level", "in"}
UNITS_PER_KM = {"km": 1.0, "m": 1000.0, "ft": 1000 / 0.3048}


@dataclass(frozen=True)
class Table:
    header_line: int
    header: list[str]
    delimiter: str
    columns: dict[str, int]
    units: dict[str, str]
    rows: list[tuple[int, list[str]]]


def _heading(cell: str) -> tuple[str | None, str | None]:
    """The field that a heading names, and the unit that it states."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?i:a\.\s?s\.\s?l)", " ", cell)
    words = [word for word in re.findall(r"[^\W_]+", spaced.lower()) if word not in _FILLERS]
    if len(words) > 1 and words[0] in ("site", "station", "ground", "surface") and words[1] in _FIELDS:
        words = words if "".join(words) in _FIELDS else words[1:]
    unit = None
    while len(words) > 1 and words[-1] in _UNIT_OF and "".join(words) not in _FIELDS:
        unit = "reversed" if "reversed" in (stated := _UNIT_OF[words.pop()], unit) else stated
    field = _FIELDS.get("".join(words))
    if field in ("altitude", "elevation") and unit == "deg":
        return "angle", unit
    return ("altitude" if field == "elevation" and unit else field), unit


def find_table(text: Text) -> Table | None:
    """The table under the first line that names both latitude and longitude."""
    for number, line in text.lines()[:50]:
        for delimiter in (*cells.DELIMITERS, " "):
            header = cells.split(line, delimiter)
            headings = [_heading(cell) for cell in header]
            fields = [field for field, _ in headings]
            if "lat" not in fields or "lon" not in fields:
                continue
            if delimiter == " " and None in fields:
                continue  # a sentence, or headings with blanks in them
            if twice := [field for field in ("lat", "lon", "altitude") if fields.count(field) > 1]:
                raise text.error(number, f"two columns could be {twice[0]}. Remove or rename one.")
            for cell, (field, unit) in zip(header, headings, strict=True):
                if field and unit == "reversed":
                    raise text.error(number, f"{cell!r} counts south or west. Give degrees north and east, with signs.")
            columns = {field: fields.index(field) for field in fields if field}
            units = {field: unit for field, unit in headings if field and unit}
            return Table(number, header, delimiter, columns, units, _rows(text, number, delimiter))
    return None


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
