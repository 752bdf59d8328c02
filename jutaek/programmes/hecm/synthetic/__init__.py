"""Synthetic HECM loans, for the sample review. None is a real borrower."""
