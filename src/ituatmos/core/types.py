"""The names that signatures use."""

import os
from typing import TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]

Indices: TypeAlias = NDArray[np.intp]

Values: TypeAlias = ArrayLike | xr.DataArray


PathLike: TypeAlias = str | os.PathLike[str]
