"""Deals that pass some of the fund's losses to investors."""
