"""A workbook's cell as its user sees it. A number format can add a hemisphere, a sign or a unit to what is stored."""

import datetime
import functools
import operator
import re
from dataclasses import dataclass

import numpy as np

from ituatmos.readers.site_list.angles import side_of
from ituatmos.readers.text import cells

_TOKEN = re.compile(
    r"""(?P<field>(?i:general)|\.?[0#?][0#?,.]*(?:[Ee][-+]0+)?|@|(?i:\[(?:h+|m+|s+)\]|h+|m+|s+)(?:\.0+)?)"""
    r"""|\[(?P<comparison><=|>=|<>|<|>|=)(?P<bound>-?[0-9]+(?:\.[0-9]+)?)\]|(?P<end>;)"""
    r"""|"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^-\]]*)[^\]]*\]"""
    r"""|\[[^\]]*\]|[_*].|(?i:AM/PM|A/P)|(?P<bare>.)"""
)
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_SAYS_NOTHING = re.compile(r"(?i)[-+()°º˚⁰度\s]|\b(deg(rees?)?|grad)\b\.?")
_LAST_MARK = re.compile(r"""^\s*['"°′″’”´]+""")
_LAST_UNIT = re.compile(r"^\s*(sec|min|s|m)")


@dataclass(frozen=True)
class _Section:
    """The part of a format that applies to some values, such as the negative ones."""

    fields: list[str]
    """The places for digits, or for hours, minutes and seconds."""
    texts: list[str]
    """What stands before, between and after the fields."""
    condition: tuple[str, float] | None


def shown(value: object, number_format: str) -> str:
    """With all the digits that are stored, however few the format shows."""
    sections = _sections(number_format)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return _shown_duration(value, sections, number_format)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _shown_number(value, sections, number_format)
    if isinstance(value, str) and sections[-1].fields == ["@"]:
        return value.join(sections[-1].texts)
    return str(value)


@functools.lru_cache(maxsize=256)
def _sections(number_format: str) -> list[_Section]:
    sections = []
    fields: list[str] = []
    texts, condition = [""], None
    for token in _TOKEN.finditer(number_format):
        if token["field"]:
            fields.append(token["field"])
            texts.append("")
        elif token["comparison"]:
            condition = token["comparison"], float(token["bound"])
        elif token["end"]:
            sections.append(_Section(fields, texts, condition))
            fields, texts, condition = [], [""], None
        else:
            texts[-1] += cells.plain(token["quoted"] or token["escaped"] or token["currency"] or token["bare"] or "")
    return [*sections, _Section(fields, texts, condition)]


def _section_for(value: float, sections: list[_Section]) -> _Section:
    """Unless they state conditions, the sections are for positive numbers, negative ones, zero and text."""
    *earlier, last = [section for section in sections[:3] if section.fields != ["@"]] or sections
    usual = [(">=", 0.0)] if len(earlier) == 1 else [(">", 0.0), ("<", 0.0)]
    for section, by_position in zip(earlier, usual, strict=False):
        comparison, bound = section.condition or by_position
        if _COMPARE[comparison](value, bound):
            return section
    return last


def _shown_number(value: float, sections: list[_Section], number_format: str) -> str:
    section = _section_for(value, sections)
    fields, (before, *between_and_after) = section.fields, section.texts
    stored = cells.unambiguous(value)
    is_fraction = any(text.strip().startswith("/") for text in between_and_after[:-1])
    is_dash_for_zero = value == 0 and section.texts[0].strip() == "-" and "0" not in "".join(fields)
    if not fields or is_fraction or is_dash_for_zero:
        return stored
    if any("." in field for field in fields[:-1]):
        return _unreadable(stored, number_format)

    size = abs(value) / 1000 ** (len(fields[-1]) - len(fields[-1].rstrip(",")))  # A last comma means thousands.
    *between, after = between_and_after
    if "%" in after:
        size *= 100
    digits = cells.unambiguous(size)
    if between or _SAYS_NOTHING.sub("", before + after):
        digits = _in_fields(size, fields, between)
    return _with_texts(digits, before, after, value, sections)


def _in_fields(size: float, fields: list[str], between: list[str]) -> str:
    """The digits fill the fields from the right, so that 335730 can show as 33°57'30."""
    whole, point, decimals = np.format_float_positional(size, trim="-").partition(".")
    written = point + decimals
    if len(decimals) == 3:
        written += "0"  # or the point could mark thousands
    for field, text in zip(reversed(fields[1:]), reversed(between), strict=True):
        width = max(len(field.partition(".")[0].replace(",", "")), 1)
        whole, written = whole[:-width], text + whole[-width:].zfill(width) + written
    return (whole or "0").zfill(fields[0].partition(".")[0].count("0")) + written


def _shown_duration(value: datetime.timedelta, sections: list[_Section], number_format: str) -> str:
    """A spreadsheet takes 33:57:30 for hours, and 33:57.5 for minutes, so they are written that way again."""
    days = value / datetime.timedelta(days=1)
    section = _section_for(days, sections)
    units = [field.strip("[").lower()[0] for field in section.fields]
    minutes, seconds = divmod(round(abs(value.total_seconds()), 4), 60)
    if units[:1] == ["h"]:
        digits = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:07.4f}"
    elif units == ["m", "s"] and (minutes < 60 or section.fields[0].startswith("[")):
        digits = f"{minutes:.0f}:{seconds:07.4f}"
    else:
        return _unreadable(str(value), number_format)
    before, *between, after = section.texts
    is_lettered = any(map(str.isalpha, "".join(between)))  # In 33d57m30s, the s is no hemisphere.
    after = _LAST_MARK.sub("", _LAST_UNIT.sub("", after) if is_lettered else after)
    return _with_texts(digits, before, after, days, sections)


def _with_texts(digits: str, before: str, after: str, value: float, sections: list[_Section]) -> str:
    """A negative number stays negative, even in red or in brackets, unless a hemisphere takes its sign's place."""
    words = _SAYS_NOTHING.sub("", before + after)
    side = side_of(words.strip("'\"′″’”."))
    has_minus = before.strip() == "-"
    if side and value < 0:
        has_own_section = _section_for(value, sections) is not _section_for(-value, sections)
        if has_minus or not has_own_section:
            return f"-{digits}"  # -16.5° N is south, and in -16.5° S the letter only repeats the sign.
        return f"{before}{digits}{after}"
    sign = "-" if has_minus or value < 0 else ""
    if not words:
        return sign + digits
    if before.strip() in ("-", "+", "("):
        before, after = "", after.removesuffix(")")
    return f"{before}{sign}{digits}{after}"


def _unreadable(stored: str, number_format: str) -> str:
    """Text that is refused where a number is needed, and does no harm in a column that is not used."""
    return f"{stored} shown as {number_format}"
