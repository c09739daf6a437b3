"""Broadcasting a NumPy formula over DataArrays."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec

import numpy as np
import xarray as xr

from ituatmos.core.checks import as_floats

P = ParamSpec("P")


def elementwise(formula: Callable[P, Any]) -> Callable[P, Any]:
    """Let a NumPy formula take DataArrays, which broadcast by name and stay lazy on dask."""

    @functools.wraps(formula)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> Any:
        given: dict[Any, Any] = dict(enumerate(args)) | kwargs
        if not any(isinstance(value, xr.DataArray) for value in given.values()):
            return np.asarray(formula(*args, **kwargs))[()]
        keys = [key for key, value in given.items() if isinstance(value, xr.DataArray) or np.ndim(value)]

        def on_arrays(*arrays: Any) -> Any:
            filled = given | dict(zip(keys, arrays, strict=True))
            return formula(*(filled[i] for i in range(len(args))), **{key: filled[key] for key in kwargs})

        result = xr.apply_ufunc(
            on_arrays,
            *(
                given[key] if isinstance(given[key], xr.DataArray) else as_floats(given[key], "an argument")
                for key in keys
            ),
            dask="parallelized",
            output_dtypes=[np.float64],
            keep_attrs=True,
        )
        result.name, result.attrs = None, {}
        return result

    return wrapper
