"""Studies of a projection, and those that rerun it."""
