"""A user's list of sites: name, latitude, longitude and, if given, altitude and look angle."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import xarray as xr

from ituatmos.core import schema
from ituatmos.core.errors import warn
from ituatmos.readers.text import cells, tables
from ituatmos.readers.text.decoding import Text, read_text

_ANGLE = re.compile(
    r"(?P<before>[NSEW])?\s*(?P<degrees>[-+0-9.,]+)\s*(?:(?:[°º]|deg)\s*"
    r"(?:(?P<minutes>[0-9.,]+)\s*['′’]\s*(?:(?P<seconds>[0-9.,]+)\s*(?:\"|″|''))?)?)?\s*(?P<after>[NSEW])?",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"(.*[0-9.,])\s*([^0-9]+)")
_ABSENT = re.compile(r"(?i)|-+|n/?a|#n/a|nan|null|none|-999+([.,][09]*)?")
_HEIGHT_WORDS = re.compile(r"(?i)altitude|(?<![a-z])alt(?![a-z])|height|hgt|elev|level|a?msl|asl")
_OTHER_MEASURES = re.compile(r"(?i)angle|mask|azimuth|freq|(?<![a-z])([gmk]?hz|db[iwm]?|deg)(?![a-z])|°")
_LIMITS = {"lat": (-90, 90, "NS"), "lon": (-180, 360, "EW"), "elevation": (-90, 90, "")}
_HIGHEST_GROUND = 9.0


def read_sites(path: Path, *, altitude: bool = True, elevation: bool = False) -> xr.Dataset:
    """`lat`, `lon`, `altitude` (km) and `elevation` along `site`. The last two are NaN unless given and asked for."""
    text = read_text(path)
    table = tables.find_table(text)
    if table is None:
        raise text.error(None, "found no header that names latitude and longitude. Start with: name,lat,lon")
    if not table.rows:
        raise text.error(table.header_line, "there are no sites under this header. Add one row per site.")
    _refuse_hemispheres(text, table)
    (lat,), (lon,), angles = table.columns("lat"), table.columns("lon"), table.columns("angle") * elevation
    if len(angles) > 1:
        raise text.error(table.header_line, "two columns could be the look angle. Remove or rename one.")
    height = _altitude_column(text, table) if altitude else None
    usual = "," if table.delimiter == ";" else "."
    mark = cells.angles_decimal_mark(table.cells(lat, lon), [] if height is None else table.cells(height), usual)

    readers: dict[str, tuple[int | None, Callable[[str], float]]] = {
        "lat": (lat, lambda cell: _angle(cell, "lat", mark)),
        "lon": (lon, lambda cell: _angle(cell, "lon", mark)),
        "altitude": (height, lambda cell: _altitude(cell, table.units[height or 0], mark)),
        "elevation": (next(iter(angles), None), lambda cell: _angle(cell, "elevation", mark) if cell else np.nan),
    }
    names: list[str] = []
    values = []
    for line, row in table.rows:
        if len(row) > len(table.header):
            advice = f"Put quotes around a name or number that holds {table.delimiter!r}."
            raise text.error(line, f"expected {len(table.header)} cells, found {len(row)}. {advice}")
        row = row + [""] * (len(table.header) - len(row))
        try:
            values.append([np.nan if place is None else read(row[place]) for place, read in readers.values()])
        except ValueError as error:
            raise text.error(line, f"{error}.") from None
        names.append(next(filter(None, (row[n] for n in table.columns("name", "id", "code"))), str(len(names) + 1)))
    text.warn_of_guessed_names(names)
    data = {
        name: schema.variable(name, "site", column) for name, column in zip(readers, np.transpose(values), strict=True)
    }
    if height is not None and table.units[height] is None:
        _doubt_bare_heights(text, table.cells(height), mark)
    return xr.Dataset(data, coords={"site": schema.variable("site", "site", np.array(names))})


def _doubt_bare_heights(text: Text, heights: list[str], mark: str) -> None:
    """Few stations stand at 5 to 9 km, and many at 5 to 9 m."""
    bare = (cell for cell in heights if cells.is_number(cells.plain(cell)))
    if high := next((cell for cell in bare if _altitude(cell, None, mark) >= 5), None):
        warn(f"{text.path}: the altitude {high} has no unit, and is read as km. For metres, write altitude_m.")


def _refuse_hemispheres(text: Text, table: tables.Table) -> None:
    for place, heading in enumerate(table.header):
        letters = {cell.upper() for cell in table.cells(place)}
        if table.fields[place] is None and letters & {"S", "W"} and letters <= {"N", "S", "E", "W"}:
            raise text.error(
                table.header_line, f"{heading!r} holds hemispheres. Put them in the coordinates, as -33.9 or 33.9 S."
            )


def _altitude_column(text: Text, table: tables.Table) -> int | None:
    """Every other column that could be it is named: in an error if it is as likely, and else in a warning."""

    def is_length(place: int) -> bool:
        stated = [_WITH_UNIT.fullmatch(cells.plain(cell)) for cell in table.cells(place)]
        return any(
            unit in tables.UNITS_PER_KM for unit in (table.units[place], *(m and tables.unit_of(m[2]) for m in stated))
        )

    sure = table.columns("altitude") or list(filter(is_length, table.columns("elevation")))
    candidates = sure or table.columns("height")
    if len(candidates) > 1:
        raise text.error(table.header_line, "two columns could be altitude. Remove or rename one.")
    for place, heading in enumerate(table.header):
        other_measure = table.units[place] == "deg" or _OTHER_MEASURES.search(heading)
        if place in candidates or table.fields[place] not in (None, "height", "elevation") or other_measure:
            continue
        named = _HEIGHT_WORDS.search(heading)
        if named and not sure:
            raise text.error(
                table.header_line,
                f"{heading!r} is ambiguous: it may or may not be the altitude above sea level, in m or km. Call "
                "the altitude altitude_m or altitude_km, and an angle elevation_deg.",
            )
        numeric = any(cells.is_number(cells.plain(cell)) for cell in table.cells(place))
        if named or (not sure and (numeric or is_length(place))):
            used = (
                f"{table.header[candidates[0]]!r} is" if candidates else "if it is, call it altitude_m or altitude_km"
            )
            warn(f"{text.path}: the column {heading!r} is not used as the sites' altitude; {used}.")
    return next(iter(candidates), None)


def _angle(cell: str, field: str, mark: str) -> float:
    low, high, sides = _LIMITS[field]
    parts = _ANGLE.fullmatch(cells.plain(cell)) if not cells.is_number(cell) else None
    try:
        value = _sexagesimal(parts, sides, mark) if parts else cells.to_number_within(cell, mark, low, high)
    except ValueError as error:
        raise ValueError(f"{field}: {error}") from None
    if not low <= value <= high:
        raise ValueError(f"{field} must be from {low} to {high} degrees, found {cell!r}. Correct the row")
    return value


def _sexagesimal(parts: re.Match[str], sides: str, mark: str) -> float:
    degrees, minutes, seconds = (
        cells.to_number_within(parts[name] or "0", mark, -360, 360) for name in ("degrees", "minutes", "seconds")
    )
    side, negative = ((parts["before"] or "") + (parts["after"] or "")).upper(), "-" in parts["degrees"]
    if side not in ("", *sides) or (side and negative) or max(minutes, seconds) >= 60:
        raise ValueError(
            f"expected degrees with a sign{' or with ' * bool(sides)}{' or '.join(sides)}, found {parts[0]!r}"
        )
    return (abs(degrees) + minutes / 60 + seconds / 3600) * (-1 if negative or side in ("S", "W") else 1)


def _altitude(cell: str, unit: str | None, mark: str) -> float:
    number = cells.plain(cell)
    if (parts := _WITH_UNIT.fullmatch(number)) and (own := tables.unit_of(parts[2])) in tables.UNITS_PER_KM:
        if unit not in (None, own):
            raise ValueError(f"altitude: the header says {unit}, but the cell is {cell!r}. Correct one")
        number, unit = parts[1], own
    if _ABSENT.fullmatch(number):
        return np.nan
    per_km, highest = tables.UNITS_PER_KM.get(unit or "km", 1), 100 if unit else _HIGHEST_GROUND
    try:
        altitude = cells.to_number_within(number, mark, -0.5 * per_km, highest * per_km) / per_km
    except ValueError as error:
        raise ValueError(f"altitude: {error}") from None
    if altitude < -0.5 or altitude > highest:
        raise ValueError(
            f"altitude must be from -0.5 to {highest:g} km, found {cell!r}. "
            "State the unit in the header: altitude_m for metres, altitude_km for km"
        )
    return altitude
