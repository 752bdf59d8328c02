"""Valuations beside the review: a household's, and MBS. The core never imports this package."""
