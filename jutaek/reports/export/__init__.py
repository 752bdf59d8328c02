"""A result as it may leave the fund: no loan, and no amount of a small group."""
