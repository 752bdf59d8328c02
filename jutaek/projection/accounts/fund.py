"""The fund month by month: its cash, what it is still owed, and its capital, on each path."""

from dataclasses import dataclass

import numpy as np

from jutaek.models.assumptions.basis import Basis
from jutaek.models.units import Floats, Ints
from jutaek.projection.accounts.ledger import Ledger, after_lags, next_month
from jutaek.projection.scenarios.horizon import Horizon
from jutaek.projection.scenarios.tables import DiscountFactors

_SUMMED = ("advances", "exits", "payoffs", "shortfall", "entrants", "entrant_house_value")


def year_ends(basis: Basis, months: int) -> Ints:
    """Month 0, which is the valuation date, and each later month that ends a fiscal year."""
    first = (basis.programme.year_end - 2 - basis.valuation_month) % 12 + 1
    return np.concatenate([[0], np.arange(first, months + 1, 12)])


@dataclass(frozen=True)
class FundPaths:
    """`yearly` holds flows over, and stocks at the end of, each of `year_ends`: [year, path]."""

    yearly: dict[str, Floats]
    cash: Floats  # [month, path]
    cash_if_sales_slow: Floats


def project_fund(
    basis: Basis, ledger: Ledger, market: DiscountFactors, horizon: Horizon, provisions: Floats
) -> FundPaths:
    """Run the fund on a ledger. `provisions` is the liability still held, [month, path]."""
    ends = year_ends(basis, horizon.months)
    growth = _accumulation(basis, market)
    injections = np.zeros(growth.shape)
    fiscal_years = basis.programme.fiscal_year(basis.valuation_month + ends)
    for year, amount in basis.fund.injections:
        injections[ends[1:][fiscal_years[1:] == year]] += amount

    collected = _opening_recoveries(basis, market)
    recoveries = ledger["recoveries"] + collected
    at_start = ledger.net_cash(at_start=True)
    at_end = ledger.net_cash(at_start=False, but="recoveries") + injections
    cash = _cash(basis, growth, at_start, at_end + recoveries)
    slow = after_lags(ledger["recoverable"], basis.recovery.delayed(horizon.slow_sales_months))
    slow[horizon.slow_sales_months :] += collected[: len(slow) - horizon.slow_sales_months]

    earned = np.zeros(cash.shape)
    earned[1:] = (cash[:-1] + at_start[1:]) * (growth[1:] / growth[:-1] - 1)
    opening_owed = still_to_come(collected * market.discount)
    owed = still_to_come(ledger["recoveries"] - ledger["recoverable"])
    owed += opening_owed / market.discount
    owed_value = opening_owed + still_to_come(
        ledger["recoveries"] * market.discount - ledger["recoverable"] * market.recovery_discount
    )
    paid_in = np.cumsum(ledger["contributions"] + injections, axis=0)

    flows = {name: ledger[name] for name in (*basis.programme.line_names, *_SUMMED)}
    flows |= {"recoveries": recoveries, "investment_income": earned, "injections": injections}
    stocks = {
        "loans_in_force": ledger.in_force("count"),
        "guarantee_balance": ledger.in_force("balance"),
        **{each.column: ledger.in_force(each.name) for each in basis.programme.exposures},
        "cash": cash,
        "recoveries_owed": owed,
        "provisions": provisions,
        "capital_resources": cash + owed - provisions,
        "base_capital": basis.fund.base_capital + paid_in,
        "discount": market.discount,
        "accumulation": growth,
        "discounted_accumulation": growth * market.discount,
        "discounted_assets": cash * market.discount + owed_value,
    }
    yearly = {name: _by_year(flow, ends) for name, flow in flows.items()}
    yearly |= {name: stock[ends] for name, stock in stocks.items()}
    return FundPaths(yearly, cash, _cash(basis, growth, at_start, at_end + slow))


def provisions_held(basis: Basis, existing: Ledger) -> Floats:
    """Provisions are released in step with the number of the valuation date's loans in force."""
    in_force = existing.in_force("count")
    if not in_force[0].all():
        return np.full(in_force.shape, basis.fund.provisions)
    held: Floats = basis.fund.provisions * in_force / in_force[0]
    return held


def still_to_come(by_month: Floats) -> Floats:
    """At each month's end, the sum over all later months."""
    return next_month(np.cumsum(by_month[::-1], axis=0)[::-1])


def _by_year(by_month: Floats, ends: Ints) -> Floats:
    return np.add.reduceat(by_month, np.concatenate([[0], ends[:-1] + 1]), axis=0)


def _accumulation(basis: Basis, market: DiscountFactors) -> Floats:
    """What 1 in the fund at the valuation date has grown to. A deficit accrues at the same rate."""
    if basis.fund.investment_return is None:
        return 1 / market.discount
    rate = basis.fund.investment_return + basis.economy.rate_shock.on_discounting
    years = np.arange(len(market.discount))[:, None] / 12
    return np.broadcast_to((1 + rate) ** years, market.discount.shape)


def _cash(basis: Basis, growth: Floats, at_start: Floats, at_end: Floats) -> Floats:
    fund = basis.fund
    deflated = at_end / growth
    deflated[0] = fund.capital_resources + fund.provisions - fund.recoveries_outstanding
    deflated[1:] += at_start[1:] / growth[:-1]
    return growth * np.cumsum(deflated, axis=0)


def _opening_recoveries(basis: Basis, market: DiscountFactors) -> Floats:
    """How the recoveries owed at the valuation date come in.

    They arrive as if past exits had been steady. Their book value counts in full towards economic
    value, so it accrues at the discount rate until then.
    """
    pattern = np.zeros((len(market.discount), 1))
    for lag in basis.recovery.lags:
        pattern[1 : lag.months + 1] += lag.share
    if not pattern.any():
        pattern[1] = 1.0
    collected: Floats = pattern / pattern.sum() / market.discount
    return basis.fund.recoveries_outstanding * collected
