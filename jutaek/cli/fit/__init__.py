"""`jutaek fit`: estimating models from data."""
