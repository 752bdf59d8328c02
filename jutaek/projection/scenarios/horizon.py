"""How far a projection looks."""

from dataclasses import dataclass

import numpy as np

from jutaek.models.assumptions.basis import Basis
from jutaek.models.units import Ints
from jutaek.projection.book import Book


@dataclass(frozen=True)
class Horizon:
    """How far a projection looks, in months from the valuation date."""

    months: int  # until every loan has ended, every recovery is in, and a fiscal year ends
    cutoff_years: int | None = None  # policy years, for the value within a cut-off
    slow_sales_months: int = 0  # the further delay under which the need for cash is measured
    long_view_years: int = 0  # the fiscal years for which the accounts are wanted; 0: all
    with_fund: bool = True  # False: the fund is not projected, as only values are wanted
    by_path: bool = True  # False: the fund's figures need be right only as means over the paths

    @classmethod
    def of(
        cls,
        basis: Basis,
        book: Book,
        fiscal_years: int = 0,
        cutoff_years: int | None = None,
        slow_sales_months: int = 0,
    ) -> "Horizon":
        last = book.last_month(basis.mortality.limiting_age)
        last += basis.recovery.longest_lag + slow_sales_months
        last = max(last, 12 * fiscal_years)
        to_year_end = (basis.programme.year_end - 1 - basis.valuation_month - last) % 12
        return cls(last + to_year_end, cutoff_years, slow_sales_months, fiscal_years)


def year_ends(basis: Basis, months: int) -> Ints:
    """Month 0, which is the valuation date, and each later month that ends a fiscal year."""
    first = (basis.programme.year_end - 2 - basis.valuation_month) % 12 + 1
    return np.concatenate([[0], np.arange(first, months + 1, 12)])
