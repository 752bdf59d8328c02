"""KHFC's 주택연금: its dated terms, its quotes, and its new borrowers."""
