"""All that the package uses of xarray's private names.

Writers of backends are told to use the imported ones. The functions are quick ways to what xarray does slowly in
public, and matter where one place is looked up at a time.
"""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import xarray as xr
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK
from xarray.core.indexing import (
    ExplicitIndexer,
    IndexingSupport,
    LazilyIndexedArray,
    VectorizedIndexer,
    explicit_indexing_adapter,
)

__all__ = [
    "NETCDF4_PYTHON_LOCK",
    "ExplicitIndexer",
    "IndexingSupport",
    "LazilyIndexedArray",
    "VectorizedIndexer",
    "assembled",
    "explicit_indexing_adapter",
    "is_chunked",
    "is_in_memory",
]


def is_in_memory(variable: xr.Variable) -> bool:
    return variable._in_memory


def is_chunked(variable: xr.Variable) -> bool:
    """Whether it is on dask, as `variable.chunks is not None` tells."""
    return hasattr(variable._data, "chunks")


def assembled(
    data: Mapping[Any, xr.Variable],
    coords: Mapping[Any, xr.Variable],
    attrs: Mapping[Any, Any],
    unindexed: Iterable[Hashable] = (),
) -> xr.Dataset:
    """`xr.Dataset(data, coords, attrs)`. Where no variable is an index, there is nothing to align or merge.

    The coordinates in `unindexed` need not become indexes, as in a Dataset that the user never sees.
    """
    variables = {**data, **coords}
    dims = {dim for variable in variables.values() for dim in variable.dims}.difference(unindexed)
    if len(variables) < len(data) + len(coords) or not dims.isdisjoint(variables):
        return xr.Dataset(data, coords, attrs)
    own = {name: variable.to_base_variable() for name, variable in variables.items()}
    return xr.Dataset._construct_direct(own, set(coords), attrs=dict(attrs), indexes={})
