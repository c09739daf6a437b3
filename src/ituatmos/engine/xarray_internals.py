"""The names that xarray documents for writers of backends, or not at all, but does not export."""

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
    "explicit_indexing_adapter",
]
