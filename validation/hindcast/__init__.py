"""The engine run over KHFC's own past, from an empty book in 2007, beside what was published."""

from validation.hindcast.page import section

__all__ = ["section"]
