"""What a review expected to happen to its own value over some months, beyond interest on it."""

from dataclasses import dataclass

import numpy as np

from jutaek.projection.accounts.fund import (
    accumulation,
    cash_balance,
    opening_recoveries,
    recoveries_owed,
)
from jutaek.projection.accounts.ledger import Ledger


@dataclass(frozen=True)
class ExpectedChange:
    # Today's value discounts each recovery from when it comes in. A later review counts those
    # that are owed by then at their book value, which is more.
    recoveries_owed: float
    return_spread: float  # what the fund earns on its cash, less what the discount rate would give
    contributions: float  # by lenders. Economic value already counts them
    investment_income: float
    funds: float  # cash and recoveries owed, as the months end


def expected_change(existing: Ledger, months: int) -> ExpectedChange:
    """`existing` is the mean ledger of the review's loans in force."""
    basis, last = existing.basis, len(existing.flows) - 1
    discount, end = basis.discount(last)[:, None], min(months, last)
    recoverable, owed = existing["recoverable"][:, 0], 0.0
    for lag in basis.recovery.lags:
        for t in range(max(end - lag.months + 1, 1), min(end, last - lag.months) + 1):
            owed += (
                lag.share * recoverable[t] * (1 - discount[t + lag.months, 0] / discount[end, 0])
            )

    at_start = existing.net_cash(at_start=True)
    collected = opening_recoveries(basis, discount)
    at_end = existing.net_cash(at_start=False) + collected
    earned, discounted = (
        cash_balance(basis, growth, at_start, at_end)[end, 0]
        for growth in (accumulation(basis, discount), 1 / discount)
    )
    contributions = existing["contributions"][: end + 1].sum()
    without_return = cash_balance(basis, np.ones(discount.shape), at_start, at_end)[end, 0]
    still_owed = recoveries_owed(existing, collected, discount)[end, 0]
    return ExpectedChange(
        recoveries_owed=float(owed),
        return_spread=float(earned - discounted),
        contributions=float(contributions),
        investment_income=float(earned - without_return),
        funds=float(earned + still_owed),
    )
