"""The commands that write, run and examine a review."""
