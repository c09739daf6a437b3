"""A variable computed from others, without reading them before its values are asked for."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray

from ituatmos.engine import xarray_internals


def lazily(formula: Callable[..., Any], *inputs: xr.Variable) -> xr.Variable:
    """An elementwise formula of floats. The result has the dimensions of the first input, which has them all."""
    if any(variable.chunks is not None for variable in inputs):
        as_floats = (variable.astype(np.float64) for variable in inputs)
        return xr.apply_ufunc(formula, *as_floats, dask="parallelized", output_dtypes=[np.float64], keep_attrs=False)
    return xr.Variable(inputs[0].dims, xarray_internals.LazilyIndexedArray(_Computed(formula, inputs)))


class _Computed(BackendArray):
    def __init__(self, formula: Callable[..., Any], inputs: tuple[xr.Variable, ...]) -> None:
        self._formula, self._inputs = formula, inputs
        self.shape, self.dtype = inputs[0].shape, np.dtype(np.float64)

    def __getitem__(self, key: xarray_internals.ExplicitIndexer) -> Any:
        return xarray_internals.explicit_indexing_adapter(
            key, self.shape, xarray_internals.IndexingSupport.OUTER, self._box
        )

    def _box(self, key: tuple[Any, ...]) -> Any:
        wanted = dict(zip(self._inputs[0].dims, key, strict=True))
        parts = [variable.isel(wanted, missing_dims="ignore").compute().astype(np.float64) for variable in self._inputs]
        return np.asarray(self._formula(*(part.set_dims(parts[0].sizes).values for part in parts)))
