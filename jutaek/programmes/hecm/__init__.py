"""The terms, factors, payment options and borrowers of the US HECM programme."""
