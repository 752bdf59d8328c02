"""The commands that need no review file."""
