"""How does it run? NumPy kernels over many columns: in blocks, in threads, or lazily on dask."""
