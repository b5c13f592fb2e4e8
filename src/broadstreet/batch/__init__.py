"""Many outbreaks on one network, on local processes or a Dask cluster."""
