"""The fund year by year: its long view, its need for cash, and when limits are passed."""

import numpy as np
import pandas as pd

from jutaek.models.assumptions.basis import Basis
from jutaek.models.cash_flows import INCOME, OUTGO
from jutaek.models.spec import ValuationSpec
from jutaek.models.units import Floats, month_label
from jutaek.projection.accounts.fund import still_to_come
from jutaek.projection.accounts.measures import exceeds_limit, multiple_limits, ratios
from jutaek.projection.book import EXISTING
from jutaek.projection.execution.engine import FundOutlook, Projection

_RENAMED = {"entrants": "new_loans", "entrant_house_value": "new_house_value"}
_BOOK = ("loans_in_force", "exits", "payoffs", "advances", "shortfall")
_FUND = ("investment_income", "injections", "cash", "recoveries_owed", "provisions")


def fiscal_years_of(projection: Projection) -> np.ndarray:
    basis = projection.basis
    return np.array(
        [basis.programme.fiscal_year(basis.valuation_month + t) for t in projection.year_ends]
    )


def fiscal_table(projection: Projection, open_book: bool) -> pd.DataFrame:
    """The first row stands at the valuation date. Each other is a fiscal year and its end."""
    basis, ends = projection.basis, np.array(projection.year_ends)
    mean = (projection.open if open_book else projection.closed).mean
    years, lines = fiscal_years_of(projection), basis.programme.cash_lines
    future_value, new_book_value = np.zeros((2, len(ends)))
    for segment, by_month in projection.segment_values.items():
        written = (ends > 0) & (years >= segment) if open_book else np.zeros(len(ends), bool)
        future_value += still_to_come(by_month)[ends] * (written | (segment == EXISTING))
        new_book_value += by_month.sum() * (written & (years == segment))
    economic_value = (mean["discounted_assets"] + future_value) / mean["discount"]
    balance = mean["guarantee_balance"]
    exposures = (each.column for each in basis.programme.exposures)
    return pd.DataFrame(
        {
            "year": years,
            "date": [month_label(basis.valuation_month + t) for t in ends],
            "months": np.diff(ends, prepend=0),
            "guarantee_balance": balance,
            "capital_resources": mean["capital_resources"],
            "economic_value": economic_value,
            "new_book_value": new_book_value / mean["discount"],
            "capital_ratio": ratios(economic_value, balance),
            "operating_multiple": ratios(balance, mean["capital_resources"]),
            "strict_multiple": ratios(balance, mean["base_capital"]),
            "base_capital": mean["base_capital"],
            **{new_name: mean[name] for name, new_name in _RENAMED.items()},
            **{name: mean[name] for name in (*exposures, *_BOOK, *basis.programme.line_names)},
            "income": sum(mean[line.name] for line in lines if line.sign == INCOME),
            "outgo": sum(mean[line.name] for line in lines if line.sign == OUTGO),
            **{name: mean[name] for name in _FUND},
        }
    )


def monthly_cash_flows(base: Projection) -> pd.DataFrame:
    """The existing book's expected flows, from which its NPV can be worked out again."""
    basis, ledger = base.basis, base.existing
    last = int(max(np.flatnonzero(ledger["opening_count"] + ledger["recoveries"]), default=1))
    t = np.arange(1, last + 1)
    return pd.DataFrame(
        {
            "month": t,
            "date": [month_label(basis.valuation_month + month) for month in t.tolist()],
            "year": basis.programme.fiscal_year(basis.valuation_month + t),
            **{name: ledger[name][t, 0] for name in basis.programme.line_names},
            "loans_in_force": ledger.in_force("count")[t, 0],
            "guarantee_balance": ledger.in_force("balance")[t, 0],
            "discount": basis.discount(last)[t],
        }
    )


def yearly_cash_flows(basis: Basis, monthly: pd.DataFrame) -> pd.DataFrame:
    lines = list(basis.programme.line_names)
    by_year = monthly.groupby("year")
    flows = by_year[lines].sum()
    flows["net_cash_flow"] = flows @ np.array([line.sign for line in basis.programme.cash_lines])
    return flows.join(by_year[["loans_in_force", "guarantee_balance"]].last()).reset_index()


def milestones(spec: ValuationSpec, projection: Projection) -> pd.DataFrame:
    """Each event's first fiscal year on the mean flows, and its chance within the long view."""
    rows, years = [], fiscal_years_of(projection)[: spec.fiscal.years + 1]
    for book, outlook in _outlooks(projection):
        mean, paths = outlook.mean, outlook.by_path
        events = {
            name: tuple(
                exceeds_limit(f["guarantee_balance"], f["capital_resources"], level)
                for f in (mean, paths)
            )
            for name, level in multiple_limits(spec.basis.programme, spec.capital).items()
        }
        for name, suffix in _cash_cases(projection).items():
            lowest = lowest_cash(projection, mean[f"monthly_cash{suffix}"])
            events[name] = (lowest < 0, paths[f"lowest_cash{suffix}"] < 0)
        for name, (on_mean, on_paths) in events.items():
            when = years[on_mean[: len(years)]]
            chance = on_paths[: len(years)].any(axis=0).mean() if projection.paths else np.nan
            rows.append((book, name, when[0] if when.size else None, chance))
    table = pd.DataFrame(rows, columns=["book", "event", "year", "chance"])
    return table.astype({"year": "Int64"})


def cash_needs(spec: ValuationSpec, projection: Projection) -> pd.DataFrame:
    """The deepest that the fund's cash goes below zero within the long view."""
    rows, last = [], spec.fiscal.years
    for book, outlook in _outlooks(projection):
        for suffix in _cash_cases(projection).values():
            cash = outlook.mean[f"monthly_cash{suffix}"][: projection.year_ends[last] + 1]
            month = projection.basis.valuation_month + int(cash.argmin())
            needs = np.maximum(-outlook.by_path[f"lowest_cash{suffix}"][last], 0.0)
            rows.append(
                {
                    "book": book,
                    "delay_months": projection.horizon.slow_sales_months if suffix else 0,
                    "peak_need": max(-cash.min(), 0.0),
                    "year": spec.basis.programme.fiscal_year(month) if cash.min() < 0 else None,
                    "chance": (needs > 0).mean() if projection.paths else np.nan,
                    "peak_need_95": np.quantile(needs, 0.95) if projection.paths else np.nan,
                }
            )
    return pd.DataFrame(rows).astype({"year": "Int64"})


def lowest_cash(projection: Projection, monthly_cash: Floats) -> Floats:
    """The lowest cash so far, at each year's end."""
    lowest: Floats = np.minimum.accumulate(monthly_cash)[projection.year_ends]
    return lowest


def _outlooks(projection: Projection) -> list[tuple[str, FundOutlook]]:
    opened = [] if projection.open is projection.closed else [("open", projection.open)]
    return [*opened, ("closed", projection.closed)]


def _cash_cases(projection: Projection) -> dict[str, str]:
    slow = (
        {"runs_out_if_sales_slow": "_if_sales_slow"} if projection.horizon.slow_sales_months else {}
    )
    return {"runs_out": ""} | slow
