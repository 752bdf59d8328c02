"""HECM's dated terms, and what they offer one borrower."""
