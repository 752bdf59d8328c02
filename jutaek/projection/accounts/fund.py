"""The fund month by month on each path: its cash and what it is owed, before its accounts close.

Nothing here depends on the provision method or on the government; statements.py adds those.
"""

from dataclasses import dataclass

import numpy as np

from jutaek.models.assumptions.accounts import CASH_BASIS
from jutaek.models.assumptions.basis import Basis
from jutaek.models.units import Floats, Ints
from jutaek.projection.accounts.ledger import Ledger, after_lags, next_month
from jutaek.projection.accounts.running_total import running_total
from jutaek.projection.scenarios.horizon import Horizon, year_ends
from jutaek.projection.scenarios.tables import MarketPaths

_SUMMED = ("advances", "exits", "payoffs", "shortfall", "entrants", "entrant_house_value")


@dataclass(frozen=True)
class FundPaths:
    """`yearly` holds flows over, and stocks at the end of, each of `year_ends`: [year, path]."""

    yearly: dict[str, Floats]
    monthly: dict[str, Floats]  # [month, path]: cash, cash_if_sales_slow and accumulation


def project_fund(
    basis: Basis, ledger: Ledger, market: MarketPaths, horizon: Horizon, existing: Ledger
) -> FundPaths:
    """Run the fund on a ledger. `existing` is its part for the loans in force at the start."""
    ends, programme = year_ends(basis, horizon.months), basis.programme
    growth = accumulation(basis, market.discount)
    injections = np.zeros(growth.shape)
    fiscal_years = programme.fiscal_year(basis.valuation_month + ends)
    for year, amount in basis.fund.injections:
        injections[ends[1:][fiscal_years[1:] == year]] += amount
    collected = opening_recoveries(basis, market.discount)
    recoveries = ledger["recoveries"] + collected

    at_start = ledger.net_cash(at_start=True)
    at_end = ledger.net_cash(at_start=False, but="recoveries") + injections
    cash = cash_balance(basis, growth, at_start, at_end + recoveries)
    slow = after_lags(ledger["recoverable"], basis.recovery.delayed(horizon.slow_sales_months))
    slow[horizon.slow_sales_months :] += collected[: len(slow) - horizon.slow_sales_months]
    earned = np.zeros(cash.shape)
    earned[1:] = (cash[:-1] + at_start[1:]) * (growth[1:] / growth[:-1] - 1)

    opening_owed = still_to_come(collected * market.discount) / market.discount
    owed = recoveries_owed(ledger, collected, market.discount)
    accrued = np.zeros(cash.shape)
    accrued[1:] = opening_owed[:-1] * (market.discount[:-1] / market.discount[1:] - 1)
    paid_in = running_total(ledger["contributions"] + injections)

    flows = {name: ledger[name] for name in (*programme.line_names, *_SUMMED)}
    flows |= {"recoveries": recoveries, "investment_income": earned, "injections": injections}
    flows["recoveries_arising"] = ledger["recoverable"] + accrued
    stocks = {
        "loans_in_force": ledger.in_force("count"),
        "guarantee_balance": ledger.in_force("balance"),
        **{each.column: ledger[each.column] for each in programme.exposures},
        "collateral": ledger["collateral"],
        "cash": cash,
        "recoveries_owed": owed,
        "assigned_notes": _notes_carried(basis, ledger),
        "unearned_fees": ledger["unearned_fees"],
        "provisions": _provisions_run_off(basis, existing),
        "base_capital": basis.fund.base_capital + paid_in,
        "discount": market.discount,
        "accumulation": growth,
        "discounted_accumulation": growth * market.discount,
        "discounted_funds": (cash + owed) * market.discount,
    }
    yearly = {name: _by_year(flow, ends) for name, flow in flows.items()}
    yearly |= {name: stock[ends] for name, stock in stocks.items()}
    if_slow = cash_balance(basis, growth, at_start, at_end + slow)
    return FundPaths(yearly, {"cash": cash, "cash_if_sales_slow": if_slow, "accumulation": growth})


def recoveries_owed(ledger: Ledger, collected: Floats, discount: Floats) -> Floats:
    """What past exits will still fetch, at each month's end. `collected` are the opening ones."""
    opening = still_to_come(collected * discount) / discount
    return opening + still_to_come(ledger["recoveries"] - ledger["recoverable"])


def _notes_carried(basis: Basis, ledger: Ledger) -> Floats:
    """Notes keep the share of their balance at which they opened; with none then, all of it.

    A review with neither their book value nor an accounting policy does not carry them at all.
    """
    notes, book_value = basis.programme.notes, basis.fund.assigned_notes
    if notes is None or (book_value is None and basis.accounts == CASH_BASIS):
        return np.zeros(ledger["collateral"].shape)
    balance = ledger[notes.column]
    return balance * ((book_value or 0.0) / balance[0] if balance[0].all() else 1.0)


def _provisions_run_off(basis: Basis, existing: Ledger) -> Floats:
    """The opening provision, released in step with the number of today's loans still in force."""
    in_force = existing.in_force("count")
    if not in_force[0].all():
        return np.full(in_force.shape, basis.fund.provisions)
    held: Floats = basis.fund.provisions * in_force / in_force[0]
    return held


def still_to_come(by_month: Floats) -> Floats:
    """At each month's end, the sum over all later months."""
    return next_month(running_total(by_month[::-1])[::-1])


def _by_year(by_month: Floats, ends: Ints) -> Floats:
    """Month 0 stands alone, and the first fiscal year may be short."""
    first, later = by_month[1 : ends[1] + 1], by_month[ends[1] + 1 :]
    whole_years = later.reshape(-1, 12, by_month.shape[1]).sum(axis=1)
    return np.vstack([by_month[0], first.sum(axis=0), whole_years])


def accumulation(basis: Basis, discount: Floats) -> Floats:
    """What 1 in the fund at the valuation date has grown to. A deficit accrues at the same rate."""
    if basis.fund.investment_return is None:
        return 1 / discount
    rate = basis.fund.investment_return + basis.economy.rate_shock.on_discounting
    years = np.arange(len(discount))[:, None] / 12
    return np.broadcast_to((1 + rate) ** years, discount.shape)


def cash_balance(basis: Basis, growth: Floats, at_start: Floats, at_end: Floats) -> Floats:
    fund = basis.fund
    deflated = at_end / growth
    deflated[0] = fund.funds_held - fund.recoveries_outstanding
    deflated[1:] += at_start[1:] / growth[:-1]
    return growth * running_total(deflated)


def opening_recoveries(basis: Basis, discount: Floats) -> Floats:
    """How the recoveries owed at the valuation date come in.

    They arrive as if past exits had been steady. Their book value counts in full towards economic
    value, so it accrues at the discount rate until then.
    """
    pattern = np.zeros((len(discount), 1))
    for lag in basis.recovery.lags:
        pattern[1 : lag.months + 1] += lag.share
    if not pattern.any():
        pattern[1] = 1.0
    collected: Floats = pattern / pattern.sum() / discount
    return basis.fund.recoveries_outstanding * collected
