"""Progress bars and notes, always on standard error."""

import sys
from typing import Any


def progress_bar(description: str, total: float | None, unit: str, *, show: bool = True) -> Any:
    """A tqdm bar that appears only once the work has taken half a second."""
    from tqdm import tqdm

    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    return tqdm(
        desc=description,
        total=total,
        unit=unit,
        unit_scale=True,
        delay=0.5,
        mininterval=0.1 if on_terminal else 1.0,
        disable=not show or sys.stderr is None,
    )


def note(message: str) -> None:
    if sys.stderr is not None:  # as under pythonw, where print would fall back to standard output
        print(message, file=sys.stderr, flush=True)
