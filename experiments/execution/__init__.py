"""Where the work runs: on blocks of items, in this process or on a Dask cluster."""
