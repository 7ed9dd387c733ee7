"""Many instances, on a local pool or a Dask cluster, with results that can be resumed."""
