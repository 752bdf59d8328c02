"""Array types, calendar months and rate conversions that every model shares."""

from datetime import date
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Number = TypeVar("Number", float, Floats)
Month = TypeVar("Month", int, Ints)


def month_of(day: date) -> int:
    """A date's calendar month as one number, 12 × year + (month − 1), so months subtract."""
    return 12 * day.year + day.month - 1


def month_label(month: int) -> str:
    """A calendar month as YYYY-MM."""
    return f"{month // 12:04d}-{month % 12 + 1:02d}"


def fiscal_year(month: Month, year_end: int) -> Month:
    """Named for the calendar year in which it ends. `year_end` is 12 for December."""
    return (month + 12 - year_end) // 12


def three_digits(amount: float) -> float:
    """Rounded to three significant digits."""
    return float(f"{amount:.3g}")


def monthly_probability(yearly: Number) -> Number:
    """The monthly chance that compounds to a yearly one."""
    monthly: Number = 1 - (1 - yearly) ** (1 / 12)
    return monthly
