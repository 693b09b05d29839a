"""Other processes that work for us: the one pool, and Dask."""
