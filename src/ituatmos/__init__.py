"""ITU-R's atmospheric profiles, refractivity maps and gaseous attenuation, in xarray.

Importing the package gives every Dataset the `itu` accessor.
"""

from . import accessor as _accessor  # noqa: F401
from ._version import __version__
from .errors import DataNotFoundError, DataWarning, DownloadError, FormatError, ItuAtmosError
from .profiles import profile
from .query.attenuation import slant_path
from .query.models import reference_atmosphere, standard_atmosphere
from .query.refractivity import refractivity_profile
from .query.soundings import sounding
from .readers.maps import open_map
from .readers.opening import datasets, fetch, open_dataset
from .standards import gjb1655, iso2533, p453, p676, p835
from .verification import verify

__all__ = [
    "DataNotFoundError",
    "DataWarning",
    "DownloadError",
    "FormatError",
    "ItuAtmosError",
    "__version__",
    "datasets",
    "fetch",
    "gjb1655",
    "iso2533",
    "open_dataset",
    "open_map",
    "p453",
    "p676",
    "p835",
    "profile",
    "reference_atmosphere",
    "refractivity_profile",
    "slant_path",
    "sounding",
    "standard_atmosphere",
    "verify",
]
