"""HECM's payment options (24 CFR 206.19), and the level payment that a sum of money buys."""

from dataclasses import dataclass

import numpy as np

from jutaek.models.units import Floats, Ints
from jutaek.programmes.hecm.pricing.terms import Amounts

LIMITING_AGE = 100
OLDEST_PRICED_AGE = 95  # anyone older is priced as at this age
RESET_MONTHS = {"fixed": 0, "monthly": 1, "annual": 12}  # by type of rate


@dataclass(frozen=True)
class Option:
    pays: bool = False  # a level monthly payment
    for_a_term: bool = False  # otherwise for as long as the loan lasts
    line: bool = False


OPTIONS = {
    "tenure": Option(pays=True),
    "term": Option(pays=True, for_a_term=True),
    "line_of_credit": Option(line=True),
    "modified_tenure": Option(pays=True, line=True),
    "modified_term": Option(pays=True, for_a_term=True, line=True),
    "lump_sum": Option(),
}


def options_with(feature: str) -> list[str]:
    return [name for name, option in OPTIONS.items() if getattr(option, feature)]


def payment_months(age: Ints | int, term_years: Ints | int) -> Ints:
    """The months over which a payment is worked out. A tenure payment goes on after them.

    The age is the youngest borrower's, never a non-borrowing spouse's: 24 CFR 206.25(f)(1).
    """
    to_limiting_age = LIMITING_AGE - np.minimum(age, OLDEST_PRICED_AGE)
    return 12 * np.where(term_years, term_years, to_limiting_age)


def level_payment(amount: Amounts, months: Ints | int, compounding_rate: float) -> Floats:
    """Paid in advance. The rate is the expected rate plus the annual premium."""
    monthly = compounding_rate / 12
    return np.asarray(amount * monthly / (1 + monthly) / (1 - (1 + monthly) ** -months))


def first_year_payment(payment: Amounts, room: Amounts) -> Floats:
    """The payment as reduced to fit the first year's limit: 24 CFR 206.25(e)(3) and (f)(2)."""
    return np.asarray(np.minimum(payment, np.maximum(room, 0.0) / 12))
