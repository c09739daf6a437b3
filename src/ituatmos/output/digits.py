"""Numbers for people to read: what the user gave as it was given, and results to the digits that mean something."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ituatmos.core import schema


class Digits(NamedTuple):
    decimals: int
    least: int = 2
    """A small value gets more decimals, until it has this many significant digits."""
    most: int = 7
    """A large value gets fewer decimals, until it has this many."""
    as_given: int = 0
    """A value that is exact with up to this many decimals is taken for the user's own, and is not padded or cut."""


_INPUT = Digits(4, least=3, as_given=10)
_HEIGHT = Digits(3, least=0, as_given=4)
_NOISE_TEMPERATURE = Digits(1)
_OTHER = Digits(9, least=6, most=6, as_given=6)

_BY_UNIT = {
    "dB": Digits(3, most=4),
    "dB/km": Digits(3, least=3, most=4),
    "hPa": Digits(3, least=3),
    "K": Digits(2),
    "K/km": Digits(2),
    "g/m³": Digits(3, least=3),
    "kg/m²": Digits(1, least=3),
    "%": Digits(1),
    "N-units": Digits(1, least=3),
    "M-units": Digits(1),
    "N-units/km": Digits(1),
    "m": Digits(3),
    "km": Digits(3, least=0),
    "°": Digits(3),
}
_BY_NAME = {
    **dict.fromkeys(("frequency", "elevation", "percent", "availability", "length", "month", "hour"), _INPUT),
    **dict.fromkeys(("lat", "lon", "site_lat", "site_lon"), Digits(4, least=0, as_given=8)),
    **dict.fromkeys(("altitude", "surface_altitude", "start", "end", "suspect_above"), _HEIGHT),
    "brightness_temperature": _NOISE_TEMPERATURE,
    "mean_radiating_temperature": _NOISE_TEMPERATURE,
    "distance": Digits(0, least=0),
    "path_length": Digits(1),
    "k_factor": Digits(3),
    "weibull_shape": Digits(2),
    "ascent_share": Digits(2),
    "mean_free_path": _OTHER,
}
_SMALLEST_PLAIN, _LARGEST_PLAIN = 1e-4, 1e7


def writer(name: str, *, is_axis: bool = False) -> Callable[[float], str]:
    """How to write the values of this variable. The values along an axis were all asked for."""
    kind, _, summarised = name.partition("_")
    if kind in ("mean", "least", "greatest", "worst") and name not in _BY_NAME:
        name = summarised
    digits = _BY_NAME.get(name) or _BY_UNIT.get(schema.unit_label(name), _OTHER)
    if is_axis:
        digits = digits._replace(as_given=_INPUT.as_given)
    return lambda value: written(value, digits)


def written(value: float, digits: Digits) -> str:
    if math.isnan(value):
        return "-"
    if math.isinf(value):
        return str(value)
    if value == 0:
        return "0"
    size = abs(value)
    if digits.as_given and size < _LARGEST_PLAIN and abs(round(size, digits.as_given) - size) <= 1e-13 * size:
        return f"{value:.{digits.as_given}f}".rstrip("0").rstrip(".")
    if not digits.least:
        return f"{value:z.{digits.decimals}f}"
    if not _SMALLEST_PLAIN <= size < _LARGEST_PLAIN:
        return f"{value:.{digits.least - 1}e}"
    whole_digits = math.floor(math.log10(size)) + 1
    decimals = min(max(digits.decimals, digits.least - whole_digits), digits.most - whole_digits)
    return f"{value:.{max(decimals, 0)}f}"
