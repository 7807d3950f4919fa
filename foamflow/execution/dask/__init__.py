"""The pool of Dask workers: local ones, a running scheduler's, or those of batch jobs."""
