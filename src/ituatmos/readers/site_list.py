"""A user's list of sites: name, latitude, longitude and, if given, altitude."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from ituatmos.core import schema
from ituatmos.readers.text import cells, tables
from ituatmos.readers.text.decoding import Text, read_text

_ANGLE = re.compile(
    r"(?P<before>[NSEW])?\s*(?P<degrees>[-+0-9.,]+)\s*(?:[°º]\s*"
    r"(?:(?P<minutes>[0-9.,]+)\s*['′’]\s*(?:(?P<seconds>[0-9.,]+)\s*(?:\"|″|''))?)?)?\s*(?P<after>[NSEW])?",
    re.IGNORECASE,
)
_HEIGHT_WORDS = re.compile(r"(?i)altitude|(?<![a-z])alt(?![a-z])|height|elev|level|a?msl|asl")
_LIMITS = {"lat": (-90, 90, "NS"), "lon": (-180, 360, "EW")}
_HIGHEST_GROUND = 9.0


def read_sites(path: Path) -> xr.Dataset:
    """`lat`, `lon` and `altitude` (km; NaN where not given) along `site`."""
    text = read_text(path)
    table = tables.find_table(text)
    if table is None:
        raise text.error(None, "found no header that names latitude and longitude. Start with: name,lat,lon")
    _refuse_doubtful_columns(text, table)
    rows = [(line, row) for line, row in table.rows if row != table.header]
    if not rows:
        raise text.error(table.header_line, "there are no sites under this header. Add one row per site.")

    numeric = [table.columns[field] for field in ("lat", "lon", "altitude") if field in table.columns]
    numbers = (row[column] for _, row in rows for column in numeric if column < len(row))
    mark = cells.decimal_mark(numbers, "," if table.delimiter == ";" else ".")
    sites: list[tuple[str, float, float, float]] = []
    for line, row in rows:
        try:
            sites.append(_site(row, table, mark, default_name=str(len(sites) + 1)))
        except ValueError as error:
            raise text.error(line, f"{error}.") from None

    names, *values = zip(*sites, strict=True)
    text.warn_of_guessed_names(list(names))
    columns = zip(("lat", "lon", "altitude"), values, strict=True)
    return xr.Dataset(
        {name: schema.variable(name, "site", np.array(column)) for name, column in columns},
        coords={"site": schema.variable("site", "site", np.array(names))},
    )


def _refuse_doubtful_columns(text: Text, table: tables.Table) -> None:
    """Other columns are ignored, unless that could put a site at the wrong height or in the wrong hemisphere."""
    understood = {place for field, place in table.columns.items() if field != "elevation"}
    altitude = table.header[table.columns["altitude"]] if "altitude" in table.columns else ""
    for place, heading in enumerate(table.header):
        if place in understood:
            continue
        if _HEIGHT_WORDS.search(heading) and "alt" not in altitude.lower():
            raise text.error(
                table.header_line,
                f"{heading!r} is ambiguous: it may or may not be the altitude above sea level, in m or km. Call "
                "the altitude altitude_m or altitude_km, and an angle elevation_deg.",
            )
        letters = {row[place].upper() for _, row in table.rows if place < len(row)}
        if letters & {"S", "W"} and letters <= {"N", "S", "E", "W", ""}:
            raise text.error(
                table.header_line, f"{heading!r} holds hemispheres. Put them in the coordinates, as -33.9 or 33.9 S."
            )


def _site(row: list[str], table: tables.Table, mark: str, default_name: str) -> tuple[str, float, float, float]:
    if len(row) > len(table.header):
        raise ValueError(
            f"expected {len(table.header)} cells, found {len(row)}. "
            f"Put quotes around a name or number that holds {table.delimiter!r}"
        )
    given = {field: row[column] for field, column in table.columns.items() if row[column:] and row[column]}
    name = given.get("name") or given.get("id") or given.get("code") or default_name
    lat, lon = (_angle(given.get(field, ""), field, mark) for field in ("lat", "lon"))
    return name, lat, lon, _altitude(given.get("altitude", "nan"), table.units.get("altitude"), mark)


def _angle(cell: str, field: str, mark: str) -> float:
    low, high, sides = _LIMITS[field]
    parts = _ANGLE.fullmatch(cells.plain(cell)) if not cells.is_number(cell) else None
    try:
        value = _sexagesimal(parts, sides, mark) if parts else cells.to_number(cell, mark)
    except ValueError as error:
        raise ValueError(f"{field}: {error}") from None
    if not low <= value <= high:
        raise ValueError(f"{field} must be from {low} to {high} degrees, found {cell!r}. Correct the row")
    return value


def _sexagesimal(parts: re.Match[str], sides: str, mark: str) -> float:
    degrees, minutes, seconds = (
        cells.to_number(parts[name] or "0", mark) for name in ("degrees", "minutes", "seconds")
    )
    side, negative = ((parts["before"] or "") + (parts["after"] or "")).upper(), "-" in parts["degrees"]
    if side not in ("", *sides) or (side and negative) or max(minutes, seconds) >= 60:
        raise ValueError(f"expected degrees with a sign or with {' or '.join(sides)}, found {parts[0]!r}")
    return (abs(degrees) + minutes / 60 + seconds / 3600) * (-1 if negative or side == sides[1] else 1)


def _altitude(cell: str, unit: str | None, mark: str) -> float:
    try:
        altitude = cells.to_number(cell, mark) / tables.UNITS_PER_KM[unit or "km"]
    except ValueError as error:
        raise ValueError(f"altitude: {error}") from None
    highest = 100 if unit else _HIGHEST_GROUND
    if altitude < -0.5 or altitude > highest:
        raise ValueError(
            f"altitude must be from -0.5 to {highest:g} km, found {cell!r}. "
            "State the unit in the header: altitude_m for metres, altitude_km for km"
        )
    return altitude
