"""Random draws, and the kernel's look-up tables."""
