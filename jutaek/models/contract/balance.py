"""The loan balance: each month's advance is paid first, then the fee is charged, then interest.

    B_t = (B_{t−1} + advance_t) × (1 + annual_fee_rate / 12) × (1 + loan_rate_t / 12)

Both rates are nominal and yearly.
"""

import numpy as np

from jutaek.models.units import Floats


def accrue_month(
    balance: Floats, annual_fee_rate: float | Floats, loan_rate: float | Floats
) -> Floats:
    """The month-end balance, from one that already includes the month's advance."""
    return balance * (1 + annual_fee_rate / 12) * (1 + loan_rate / 12)


def balance_path(
    opening_balance: float, advances: Floats, annual_fee_rate: float, loan_rate: float | Floats
) -> Floats:
    """One loan's month-end balances B_1 … B_n. `loan_rate` is one rate, or one for each month."""
    growth = accrue_month(np.ones(len(advances)), annual_fee_rate, loan_rate)
    accumulated = np.cumprod(growth)
    balances: Floats = accumulated * (opening_balance + np.cumsum(advances * growth / accumulated))
    return balances
