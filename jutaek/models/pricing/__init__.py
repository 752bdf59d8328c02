"""The fair price of a new loan."""
