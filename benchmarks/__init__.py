"""Timings and memory, on synthetic loans. docs/reference/performance.md gives the figures."""
