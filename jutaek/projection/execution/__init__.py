"""Running the kernel over blocks of paths, on threads or on a Dask cluster."""
