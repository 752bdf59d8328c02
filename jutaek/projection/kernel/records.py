"""The memory that the kernel works on.

A field made by `lanes` holds one value for each path of a block, side by side. The compiler
then knows every offset, and turns each `for p in range(lanes)` into vector instructions.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

LANES = 128  # paths in a block
_PADDING = 8  # without it, fields lie a power of two apart and crowd into a few cache sets

Record = Any  # one element of a structured array; numba gives it attributes
Records = NDArray[np.void]


def lanes(*names: str) -> np.dtype[np.void]:
    return np.dtype([(name, np.float64, (LANES + _PADDING,)) for name in names], align=True)


def scalars(floats: Sequence[str], integers: Sequence[str] = ()) -> np.dtype[np.void]:
    fields = [(name, "f8") for name in floats] + [(name, "i8") for name in integers]
    return np.dtype(fields, align=True)


# A loan's record has these fields, and the loan schema's `in_kernel` columns. Months are counted
# from the valuation date.
LOAN_FLOATS = (
    "first_payment",  # in policy month 0, before the plan's steps
    "fee_rate_monthly",
    "log_growth",  # of the house, from the loan's start to the valuation date
    "priced_index",  # the house index at which a future loan's amounts are stated; otherwise 0
    "years_since_valued",  # for which its house has only been indexed
    "pooled_share",  # of the variance of its house's drift, which is the same on every path
)
LOAN_INTEGERS = (
    *("first_month", "last_month", "start", "birth", "spouse_birth", "sex", "spouse_sex", "couple"),
    *("schedule", "region", "house_type"),  # positions in `Scenario`'s tables
    "key",  # a hash of the loan id
)
# By [schedule, k + 1] for policy month k. Position 0 is the moment at which a loan starts.
POLICY_MONTH = scalars(
    (
        "payment",
        "draw",
        "refund",
        "unearned",
        "payoff_odds",
        "mortality_factor",
        "depreciation_factor",
        "log_depreciation_factor",
    )
)

# A block of paths.
MARKET = lanes(
    *("short_rate", "rate_incentive", "opening_discount", "discount", "recovery_discount"),
    *("per_balance", "per_loan"),  # the value of a month's contributions less its expenses
)
INDEX = lanes("level", "log")
SURVIVAL = lanes("chance", "exit")

# By loan, summed over paths.
VALUES = ("pv_fees", "pv_net_claims", "expected_loss", "npv", "npv_within_cutoff")
LOAN_VALUES = scalars(VALUES)

# What every loan carries from month to month. A programme may add more.
STATE_FIELDS = (
    *("balance", "in_force", "borrower_alive", "spouse_alive", "undrawn_line"),
    *("own_house", "log_own_house"),  # the house against its index, and ln of its growth so far
    *("death_odds", "move_odds", "payoff_odds", "payoff"),
    "scale",  # a future loan's amounts on this path, against those on the base case
)
# This month's chance of exit. Only under a fitted model does barring payoffs change it.
DECREMENT_RATES = lanes("exit", "exit_if_no_payoff", "payoffs")

# By month: sums over loans, weighted by the number in force. The cash lines follow these.
BOOK_FLOWS = (
    *("opening_count", "opening_balance", "shortfall", "recoverable"),
    *("entrants", "entrant_balance", "entrant_house_value"),
    *("unearned_fees", "collateral"),  # stocks: only in month 0 and as each fiscal year ends
)
# Likewise, but summed over paths too.
MOVEMENTS = ("advances", "charges", "exits", "exit_balance", "payoffs", "payoff_balance")
MOVEMENT = scalars(MOVEMENTS)

# By [loan, item, month], for the base case alone.
HISTORY = ("balance", "house_value", "alive", "exits")
FULL_HISTORY = (*HISTORY, "opening_balance", "advance", "fee", "exit_rate", "payoff_rate")


class Month(NamedTuple):
    """One loan's month on one path. The balance and the house are as it ends."""

    opening_balance: float
    advance: float
    fee: float
    balance: float
    house: float
    exit_rate: float
    payoff_rate: float


NO_MONTH = Month(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class Rules(NamedTuple):
    """Assumptions that hold for every loan, month and path. A tuple, so they stay in registers."""

    sale_ratio: float
    claim_accrual: float
    move_out_factor: float
    power_series: tuple[float, ...]
    coefficients: tuple[tuple[float, ...], ...]  # [CAUSES][COVARIATES]
    fitted: bool
    couple_means_both_alive: bool
    no_payoff_under_water: bool
    first_calendar_month: int  # of month 1: 0 for January
    first_year_end: int  # the first month, from 1, with which a fiscal year ends
    cutoff_months: int
    mean_log_shock: float  # of a house's yearly move; below zero, so that the move's mean is 1
    own: Any  # the programme's own assumptions, from `Kernel.own_rules`


class Scenario(NamedTuple):
    """Everything about one block of paths that does not depend on the loan."""

    lanes: int
    rules: Rules
    policy: Records  # POLICY_MONTH[schedule, k]
    market: Records  # MARKET[t]
    houses: Records  # INDEX[t, region], at the end of month t
    survival: Records  # SURVIVAL[calendar year from month 1's, sex, age]
    # A year's move of one house around its index. Both are empty where houses do not drift.
    idiosyncratic_shocks: Records  # INDEX[draw]
    pooled_shocks: NDArray[np.float64]  # [draw]: the same logs, in one order for every block
    local_growth: NDArray[np.float64]  # [t, region, house type]: log steps, or empty


class Workspace(NamedTuple):
    """What the kernel writes to."""

    opening: int  # the month before any loan is in force; `flows` and `movements` start with it
    flows: Records  # `Layout.flows`[t − opening]
    movements: Records  # MOVEMENT[t − opening]
    states: Records  # `Layout.state`[loan within a tile]
    rates: Records  # one DECREMENT_RATES
    lives: Records  # SURVIVAL of a borrower and a spouse, after a factor by duration
    values: Records  # LOAN_VALUES[loan]
    history: NDArray[np.float64]  # may be empty


def blank(dtype: np.dtype[np.void], *shape: int) -> Records:
    """Zeroed records that start on a cache line, where vector loads are quickest."""
    size = int(np.prod(shape)) * dtype.itemsize
    raw = np.zeros(size + 64, np.uint8)
    skip = -raw.ctypes.data % 64
    return raw[skip : skip + size].view(dtype).reshape(shape)
