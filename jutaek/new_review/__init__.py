"""Starting a real review: the first of a tape, or the one that follows a result."""
