"""The fund year by year under its accounting policy: on the mean flows, and on each path."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jutaek.models.assumptions.accounts import Accounts
from jutaek.models.cash_flows import INCOME, OUTGO
from jutaek.models.units import Floats, Ints, month_label
from jutaek.projection.accounts.measures import ratios
from jutaek.projection.accounts.path_values import expected_future_values
from jutaek.projection.accounts.statements import (
    BalanceSheet,
    Yearly,
    close_books,
    income_statement,
)
from jutaek.projection.execution.outlook import CASH_CASES, FundOutlook, lowest_so_far
from jutaek.projection.execution.projection import Projection

_RENAMED = {"entrants": "new_loans", "entrant_house_value": "new_house_value"}
_BOOK = ("loans_in_force", "exits", "payoffs", "advances", "shortfall")


def fiscal_years_of(projection: Projection) -> Ints:
    basis = projection.basis
    months: Ints = basis.valuation_month + np.array(projection.year_ends)
    return basis.programme.fiscal_year(months)


def value_before_cover(mean: Yearly) -> Floats:
    """Economic value at each year's end. Recoveries then owed count at their book value."""
    return (mean["discounted_funds"] + mean["discounted_future_value"]) / mean["discount"]


@dataclass(frozen=True)
class FundYears:
    """One book's accounts on its mean flows, until every loan has ended."""

    projection: Projection
    open_book: bool
    mean: Yearly
    sheet: BalanceSheet

    @classmethod
    def of(
        cls,
        projection: Projection,
        open_book: bool,
        policy: Accounts | None = None,
        mean: Yearly | None = None,
    ) -> "FundYears":
        """`policy` and `mean` take the place of the projection's own."""
        mean = mean or (projection.open if open_book else projection.closed).mean
        basis = projection.basis
        sheet = close_books(policy or basis.accounts, mean, value_before_cover(mean), basis.fund)
        return cls(projection, open_book, mean, sheet)

    def monthly_cash(self, case: str = "cash") -> Floats:
        cash, growth = self.mean[f"monthly_{case}"], self.mean["monthly_accumulation"]
        return _with_cover(cash, growth, self.sheet.cover_held, np.array(self.projection.year_ends))

    def lowest_cash(self, case: str = "cash") -> Floats:
        return lowest_so_far(self.monthly_cash(case), np.array(self.projection.year_ends))

    def cover_present_value(self, years: int) -> float:
        """Of what the government pays in over so many fiscal years."""
        return float((self.sheet.government_cover * self.mean["discount"])[: years + 1].sum())

    def table(self) -> pd.DataFrame:
        """The first row stands at the valuation date. Each other is a fiscal year and its end."""
        projection, mean, sheet = self.projection, self.mean, self.sheet
        basis, ends = projection.basis, np.array(projection.year_ends)
        programme, years = basis.programme, fiscal_years_of(projection)
        cohorts = projection.cohort_values if self.open_book else {}
        new_book_value = np.array([cohorts.get(year, 0.0) for year in years.tolist()]) * (ends > 0)
        economic_value = value_before_cover(mean) + sheet.cover_held
        balance, lines = mean["guarantee_balance"], programme.cash_lines
        exposures = (each.column for each in programme.exposures)
        return pd.DataFrame(
            {
                "year": years,
                "date": [month_label(basis.valuation_month + t) for t in ends],
                "months": np.diff(ends, prepend=0),
                "guarantee_balance": balance,
                "capital_resources": sheet.capital_resources,
                "economic_value": economic_value,
                "new_book_value": new_book_value / mean["discount"],
                "capital_ratio": ratios(economic_value, balance),
                "operating_multiple": ratios(balance, sheet.capital_resources),
                "strict_multiple": ratios(balance, mean["base_capital"]),
                "base_capital": mean["base_capital"],
                "retained_earnings": sheet.capital_resources - mean["base_capital"],
                **{new_name: mean[name] for name, new_name in _RENAMED.items()},
                **{name: mean[name] for name in (*exposures, *_BOOK, *programme.line_names)},
                "income": sum(mean[line.name] for line in lines if line.sign == INCOME),
                "outgo": sum(mean[line.name] for line in lines if line.sign == OUTGO),
                "injections": mean["injections"],
                "government_cover": sheet.government_cover,
                "cash": mean["cash"] + sheet.cover_held,
                "recoveries_owed": mean["recoveries_owed"],
                "assigned_notes": mean["assigned_notes"],
                "provisions": sheet.provisions,
                "unearned_fees": sheet.unearned_fees,
                **income_statement(programme, mean, sheet),
            }
        )


def fiscal_table(projection: Projection, open_book: bool) -> pd.DataFrame:
    return FundYears.of(projection, open_book).table()


def table_without_cover(projection: Projection) -> pd.DataFrame:
    """The open book, for judging a target that the fund is to meet by itself."""
    policy = replace(projection.basis.accounts, government_covers_losses=False)
    return FundYears.of(projection, True, policy).table()


@dataclass(frozen=True)
class BookOutlook:
    """One book over the long view."""

    name: str  # "open" or "closed"
    on_mean: FundYears
    table: pd.DataFrame
    by_path: Yearly  # [year, path]. Each path closes its own books


def outlooks(headline: Projection, base: Projection) -> list[BookOutlook]:
    """The open book first, if there is new business, and then the closed one."""
    found = []
    for name in ("closed",) if headline.open is headline.closed else ("open", "closed"):
        on_mean, outlook = FundYears.of(headline, name == "open"), getattr(headline, name)
        table = on_mean.table().head(len(outlook.long_view_ends))
        found.append(BookOutlook(name, on_mean, table, _on_paths(outlook, getattr(base, name))))
    return found


def _on_paths(outlook: FundOutlook, base_case: FundOutlook) -> Yearly:
    basis, ends, paths = outlook.basis, outlook.long_view_ends, outlook.by_path
    value = paths["cash"] + paths["recoveries_owed"]
    if basis.accounts.provision_method == "net_outflow":
        value += expected_future_values(paths, base_case.mean)
    sheet = close_books(basis.accounts, paths, value, basis.fund)
    closed = {
        name: paths[name][: len(ends)]
        for name in ("guarantee_balance", "claims", "shortfall", "discount")
    }
    closed |= {
        "cash": paths["cash"] + sheet.cover_held,
        "capital_resources": sheet.capital_resources,
        "government_cover": sheet.government_cover,
    }
    if not basis.accounts.government_covers_losses:
        return closed | {f"lowest_{case}": paths[f"lowest_{case}"] for case in CASH_CASES}
    growth = paths.get(
        "monthly_accumulation", outlook.mean["monthly_accumulation"][: ends[-1] + 1, None]
    )
    for case in CASH_CASES:
        cash = _with_cover(paths[f"monthly_{case}"], growth, sheet.cover_held, ends)
        closed[f"lowest_{case}"] = lowest_so_far(cash, ends)
    return closed


def _with_cover(monthly_cash: Floats, growth: Floats, cover_held: Floats, ends: Ints) -> Floats:
    """Cash by month, with the cover that was held at the last year's end and its return since."""
    last_close = np.searchsorted(ends, np.arange(len(monthly_cash)), "right") - 1
    cash: Floats = monthly_cash + (cover_held / growth[ends])[last_close] * growth
    return cash
