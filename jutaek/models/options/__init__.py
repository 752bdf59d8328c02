"""The borrower's options on the house."""
