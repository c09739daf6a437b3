"""Users' text in a picture, which must be neither typeset as a formula nor taken for a hidden label."""

import functools
from typing import Any

import matplotlib
from matplotlib import font_manager

_WIDE_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Microsoft YaHei",
    "Yu Gothic",
    "Malgun Gothic",
    "PingFang SC",
    "Hiragino Sans",
    "Arial Unicode MS",
    "WenQuanYi Zen Hei",
)
"""Matplotlib's own font has no Chinese, Japanese or Korean."""


def literal() -> dict[str, Any]:
    """The properties of a text that is drawn as it is written."""
    return {"parse_math": False, "usetex": False, "fontfamily": [*matplotlib.rcParams["font.family"], *_fallbacks()]}


@functools.cache
def _fallbacks() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [name for name in _WIDE_FONTS if name in installed]
