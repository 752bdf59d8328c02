"""Figures that are wanted only as sums over a block's paths, and so can stay in registers.

Storing a figure for each path is what limits the kernel's speed. Only those that the fund's
distribution needs are stored so; they are the kernel's `flows`.
"""

from typing import NamedTuple

from jutaek.projection.kernel.arithmetic import add, step
from jutaek.projection.kernel.records import Month, Record


class Tally(NamedTuple):
    advances: float
    charges: float
    exits: float
    exit_balance: float
    payoffs: float
    payoff_balance: float
    pv_fees: float
    pv_net_claims: float
    pv_running: float  # contributions less expenses
    expected_loss: float


EMPTY_TALLY = Tally(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@step
def count(
    tally: Tally,
    month: Month,
    decrements: tuple[float, float, float, float],
    market: Record,
    p: int,
    pv_fees: float,
    pv_net_claims: float,
) -> Tally:
    """Add one path's month. `decrements` is what `apply_decrements` returned for it."""
    in_force, exits, payoffs, shortfall = decrements
    running = month.opening_balance * market.per_balance[p] + market.per_loan[p]
    return Tally(
        add(tally.advances, in_force * month.advance),
        add(tally.charges, in_force * (month.balance - month.opening_balance - month.advance)),
        add(tally.exits, exits),
        add(tally.exit_balance, exits * month.balance),
        add(tally.payoffs, payoffs),
        add(tally.payoff_balance, payoffs * month.balance),
        add(tally.pv_fees, pv_fees),
        add(tally.pv_net_claims, pv_net_claims),
        add(tally.pv_running, in_force * running),
        add(tally.expected_loss, shortfall * market.discount[p]),
    )


@step
def less_refunds(tally: Tally, pv_refunds: float) -> Tally:
    return Tally(*tally[:6], tally.pv_fees - pv_refunds, *tally[7:])


@step
def post(tally: Tally, movement: Record, values: Record, within_cutoff: bool) -> None:
    """Add a loan's month to that month's totals, and to the loan's own values."""
    movement.advances += tally.advances
    movement.charges += tally.charges
    movement.exits += tally.exits
    movement.exit_balance += tally.exit_balance
    movement.payoffs += tally.payoffs
    movement.payoff_balance += tally.payoff_balance
    values.pv_net_claims += tally.pv_net_claims
    values.expected_loss += tally.expected_loss
    values.npv += tally.pv_running - tally.pv_net_claims
    post_fees(values, tally.pv_fees, within_cutoff)


@step
def post_fees(values: Record, pv_fees: float, within_cutoff: bool) -> None:
    values.pv_fees += pv_fees
    values.npv += pv_fees
    if within_cutoff:
        values.npv_within_cutoff = values.npv
