"""The memory that the kernel works on.

A field made by `_lanes` holds one value for each path of a block, side by side. The compiler
then knows every offset, and turns each `for p in range(lanes)` into vector instructions.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

LANES = 128  # paths in a block
_PADDING = 8  # without it, fields lie a power of two apart and crowd into a few cache sets

Record = Any  # one element of a structured array; numba gives it attributes
Records = NDArray[np.void]


def _lanes(*names: str) -> np.dtype[np.void]:
    return np.dtype([(name, np.float64, (LANES + _PADDING,)) for name in names], align=True)


def _scalars(floats: str, integers: str = "") -> np.dtype[np.void]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields, align=True)


# A loan as it enters the projection. Months are counted from the valuation date. A loan of a
# future cohort has `priced_index`, the house index at which its amounts were stated; else it is 0.
LOAN = _scalars(
    floats="count balance house_value first_payment undrawn_line margin fee_rate_monthly "
    "upfront_fee preferential_uplift log_growth priced_index "
    "max_claim assigned note_rate periodic_cap rate_ceiling rate_floor",
    integers="first_month last_month start birth spouse_birth sex spouse_sex couple "
    "schedule region key reset_months",
)

# By [schedule, k + 1], for policy month k. The first stands for the moment at which a loan starts.
POLICY_MONTH = _scalars(
    "payment draw refund payoff_odds depreciation_factor log_depreciation_factor"
)

# A block of paths.
MARKET = _lanes(
    *("short_rate", "rate_incentive", "opening_discount", "discount", "recovery_discount"),
    *("per_balance", "per_loan"),  # the value of a month's contributions less its expenses
)
INDEX = _lanes("level", "log")
SURVIVAL = _lanes("chance", "exit")

# By loan, summed over paths.
VALUES = ("pv_fees", "pv_net_claims", "expected_loss", "npv", "npv_within_cutoff")
LOAN_VALUES = _scalars(" ".join(VALUES))

# What a loan carries from month to month.
STATE = _lanes(
    *("balance", "in_force", "borrower_alive", "spouse_alive", "own_house", "log_own_house"),
    *("death_odds", "move_odds", "payoff_odds", "payoff", "scale", "undrawn_line"),
    *("note_rate", "assigned", "assignable"),
)

# This month's chance of exit. Only under a fitted model does barring payoffs change it.
DECREMENT_RATES = _lanes("exit", "exit_if_no_payoff", "payoffs")

# By month: sums over loans, weighted by the number in force.
PATH_FLOWS = (
    *("opening_count", "opening_balance", "shortfall", "fees", "claims", "recoverable"),
    *("entrants", "entrant_balance", "entrant_house_value", "upfront_fees", "refunds"),
    *("assignment_claims", "note_advances", "note_payoffs", "max_claim", "entrant_max_claim"),
)
FLOWS = _lanes(*PATH_FLOWS)

# Likewise, but summed over paths too.
MOVEMENTS = ("advances", "charges", "exits", "exit_balance", "payoffs", "payoff_balance")
MOVEMENT = _scalars(" ".join(MOVEMENTS))

# By [item, loan, month], for the base case alone.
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
    default_chance: float
    assignment_share: float
    fitted: bool
    no_payoff_under_water: bool
    first_calendar_month: int  # of month 1: 0 for January
    cutoff_months: int


class Scenario(NamedTuple):
    """Everything about one block of paths that does not depend on the loan."""

    lanes: int
    rules: Rules
    policy: Records  # POLICY_MONTH[schedule, k]
    market: Records  # MARKET[t]
    houses: Records  # INDEX[t, region], at the end of month t
    survival: Records  # SURVIVAL[calendar year from month 1's, sex, age]
    idiosyncratic_shocks: (
        Records  # INDEX[draw]: a year's move of one house around its index; may be empty
    )


class Workspace(NamedTuple):
    """What the kernel writes to."""

    opening: int  # the month before the first loan's first, with which the next two start
    flows: Records  # FLOWS[t − opening]
    movements: Records  # MOVEMENT[t − opening]
    states: Records  # STATE[loan within a tile]
    exits: Records  # one EXITS
    values: Records  # LOAN_VALUES[loan]
    history: NDArray[np.float64]  # may be empty


def blank(dtype: np.dtype[np.void], *shape: int) -> Records:
    """Zeroed records that start on a cache line, where vector loads are quickest."""
    size = int(np.prod(shape)) * dtype.itemsize
    raw = np.zeros(size + 64, np.uint8)
    skip = -raw.ctypes.data % 64
    return raw[skip : skip + size].view(dtype).reshape(shape)
