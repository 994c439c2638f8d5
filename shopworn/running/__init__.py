"""Running replications in chunks: on threads, processes or Dask, with a journal from which to resume."""
