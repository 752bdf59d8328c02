"""A loan's own terms and arithmetic: its payment plan, its balance and its dated terms."""
