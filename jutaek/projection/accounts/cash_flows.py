"""The expected cash flows of the loans in force, by month and by fiscal year."""

import numpy as np
import pandas as pd

from jutaek.models.assumptions.basis import Basis
from jutaek.models.units import month_label
from jutaek.projection.execution.projection import Projection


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
