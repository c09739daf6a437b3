"""The package's exceptions and its one warning."""

import inspect
import warnings


class ItuAtmosError(Exception):
    """Base of every error about data files and downloads."""


class FormatError(ItuAtmosError, ValueError):
    """A file is not what its format prescribes."""


class DataNotFoundError(ItuAtmosError, FileNotFoundError):
    """A file that a dataset needs is absent."""


class AbsentMapError(DataNotFoundError, ValueError):
    """A question needs a map that the Dataset was opened without."""


class DownloadError(ItuAtmosError):
    """No source delivered a dataset."""


class DataWarning(UserWarning):
    """Part of a result is masked or doubtful, and the message says why."""


def warn(message: str) -> None:
    """Issue a DataWarning that points at the user's line, however deep the call."""
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("ituatmos", "xarray"):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, DataWarning, stacklevel=depth)
