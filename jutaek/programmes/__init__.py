"""The guarantee programmes."""
