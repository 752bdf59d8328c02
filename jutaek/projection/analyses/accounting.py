"""The opening close by the rules, the multiple under other policies, and government cover."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from jutaek.models.capital.risk_measures import quantile_interval
from jutaek.models.spec import ValuationSpec
from jutaek.projection.accounts.fiscal_years import BookOutlook, value_before_cover
from jutaek.projection.accounts.measures import ratios
from jutaek.projection.accounts.statements import BalanceSheet, close_books


@dataclass(frozen=True)
class AccountsReview:
    """Its fields are the keys of `accounts` in results.json."""

    policy: str  # as `Accounts.name`
    opening: pd.DataFrame  # name, stated, by_rule: the two liabilities, and the capital they leave
    multiples: pd.DataFrame  # year, and a column for each policy
    government_cover: pd.DataFrame | None  # a row for each book
    cover_by_year: pd.DataFrame | None  # book, year, chance, mean: over the paths


def review_accounts(spec: ValuationSpec, books: Sequence[BookOutlook]) -> AccountsReview:
    own, table, mean = spec.basis.accounts, books[0].table, books[0].on_mean.mean
    # With no opening figures, each policy applies from the valuation date, to the same cash.
    sheets = {
        policy.name: close_books(policy, mean, value_before_cover(mean), None)
        for policy in own.alternatives()
    }
    multiples = {
        name: ratios(mean["guarantee_balance"], sheet.capital_resources)[: len(table)]
        for name, sheet in sheets.items()
    }
    covered = own.government_covers_losses
    return AccountsReview(
        policy=own.name,
        opening=_opening(table, sheets[own.name]),
        multiples=table[["year"]].assign(**multiples),
        government_cover=pd.DataFrame([_calls(spec, book) for book in books]).astype(
            {"first_year": "Int64"}
        )
        if covered
        else None,
        cover_by_year=pd.concat(map(_calls_by_year, books), ignore_index=True)
        if covered and spec.paths
        else None,
    )


def _opening(table: pd.DataFrame, by_rule: BalanceSheet) -> pd.DataFrame:
    names = ("unearned_fees", "provisions", "capital_resources")
    rows = [(name, table[name][0], getattr(by_rule, name)[0]) for name in names]
    return pd.DataFrame(rows, columns=["name", "stated", "by_rule"])


def _calls(spec: ValuationSpec, book: BookOutlook) -> dict[str, object]:
    """Within the long view: first on the mean flows, and then over the paths."""
    cover = book.table["government_cover"]
    calls = book.table[cover > 0]
    by_path = (book.by_path["government_cover"] * book.by_path["discount"]).sum(axis=0)
    over_paths = {
        "chance": (by_path > 0).mean(),
        "mean_present_value": by_path.mean(),
        "present_value_95": np.quantile(by_path, 0.95),
        "present_value_95_interval": quantile_interval(by_path, 0.95, spec.antithetic),
    }
    return {
        "book": book.name,
        "first_year": next(iter(calls["year"]), None),
        "first_call": next(iter(calls["government_cover"]), 0.0),
        "total": cover.sum(),
        "present_value": book.on_mean.cover_present_value(spec.fiscal.years),
        **(over_paths if spec.paths else dict.fromkeys(over_paths, np.nan)),
    }


def _calls_by_year(book: BookOutlook) -> pd.DataFrame:
    cover = book.by_path["government_cover"]
    by_year = {
        "year": book.table["year"],
        "chance": (cover > 0).mean(axis=1),
        "mean": cover.mean(axis=1),
    }
    return pd.DataFrame({"book": book.name, **by_year}).iloc[1:]
