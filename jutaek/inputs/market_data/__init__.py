"""Public data: life tables, populations, curves and time series."""
