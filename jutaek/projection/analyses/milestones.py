"""When the fund passes each limit, runs short of cash or calls on the government."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from jutaek.models.capital.risk_measures import quantile_interval
from jutaek.models.spec import ValuationSpec
from jutaek.models.units import Floats
from jutaek.projection.accounts.fiscal_years import BookOutlook, FundYears
from jutaek.projection.accounts.measures import exceeds_limit, multiple_limits
from jutaek.projection.accounts.statements import Yearly

_RUNS_OUT = {"cash": "runs_out", "cash_if_sales_slow": "runs_out_if_sales_slow"}


def _cash_cases(spec: ValuationSpec) -> list[str]:
    return list(_RUNS_OUT)[: 2 if spec.fiscal.slow_sales_months else 1]


def _events(spec: ValuationSpec, yearly: Yearly, covered: bool) -> dict[str, np.ndarray]:
    """Whether each event holds in each year."""
    events = {
        name: exceeds_limit(yearly["guarantee_balance"], yearly["capital_resources"], level)
        for name, level in multiple_limits(spec.basis.programme, spec.capital).items()
    }
    events |= {_RUNS_OUT[case]: yearly[f"lowest_{case}"] < 0 for case in _cash_cases(spec)}
    return events | ({"government_cover": yearly["government_cover"] > 0} if covered else {})


def first_years(spec: ValuationSpec, fund: FundYears) -> dict[str, int | None]:
    """Each event's first fiscal year on the mean flows, if that is within the long view."""
    table = fund.table().head(spec.fiscal.years + 1)
    yearly: Mapping[str, Floats] = {name: table[name].to_numpy() for name in table} | {
        f"lowest_{case}": fund.lowest_cash(case)[: len(table)] for case in _cash_cases(spec)
    }
    events = _events(spec, yearly, fund.projection.basis.accounts.government_covers_losses)
    return {name: next(iter(table["year"][holds]), None) for name, holds in events.items()}


def milestones(spec: ValuationSpec, books: Sequence[BookOutlook]) -> pd.DataFrame:
    """Each event's first year, and the share of the paths that meet it within the long view."""
    rows = []
    for book in books:
        on_paths = _events(spec, book.by_path, spec.basis.accounts.government_covers_losses)
        for name, year in first_years(spec, book.on_mean).items():
            chance = on_paths[name].any(axis=0).mean() if spec.paths else np.nan
            rows.append((book.name, name, year, chance))
    return pd.DataFrame(rows, columns=["book", "event", "year", "chance"]).astype({"year": "Int64"})


def cash_needs(spec: ValuationSpec, books: Sequence[BookOutlook]) -> pd.DataFrame:
    """The deepest that the fund's cash goes below zero within the long view."""
    rows, basis = [], spec.basis
    for book in books:
        for case in _cash_cases(spec):
            cash = book.on_mean.monthly_cash(case)[: book.table["months"].sum() + 1]
            month = basis.valuation_month + int(cash.argmin())
            needs = np.maximum(-book.by_path[f"lowest_{case}"][-1], 0.0)
            rows.append(
                {
                    "book": book.name,
                    "delay_months": 0 if case == "cash" else spec.fiscal.slow_sales_months,
                    "peak_need": max(-cash.min(), 0.0),
                    "year": basis.programme.fiscal_year(month) if cash.min() < 0 else None,
                    "chance": (needs > 0).mean() if spec.paths else np.nan,
                    "peak_need_95": np.quantile(needs, 0.95) if spec.paths else np.nan,
                    "peak_need_95_interval": quantile_interval(needs, 0.95, spec.antithetic),
                }
            )
    return pd.DataFrame(rows).astype({"year": "Int64"})
