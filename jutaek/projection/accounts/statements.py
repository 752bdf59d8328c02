"""Closing the fund's books at each year's end. docs/method/accounts.md states the same rules.

Every array is by year, the first row being the valuation date. It may have a path axis after that.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from jutaek.models.assumptions.accounts import Accounts
from jutaek.models.assumptions.basis import Fund
from jutaek.models.cash_flows import CONTRIBUTIONS, RECOVERIES, UPFRONT_FEES, CashLine
from jutaek.models.units import Floats
from jutaek.programmes.interface import Programme
from jutaek.projection.accounts.self_checks import gap

Yearly = Mapping[str, Floats]  # as `FundPaths.yearly`


@dataclass(frozen=True)
class BalanceSheet:
    unearned_fees: Floats
    provisions: Floats
    capital_resources: Floats
    cover_held: Floats  # what the government has paid in so far, with the return on it
    government_cover: Floats  # what it pays in as the year ends


def close_books(
    policy: Accounts, yearly: Yearly, economic_value: Floats, opening: Fund | None
) -> BalanceSheet:
    """`economic_value` is before any cover, and is read only for a net-outflow provision.

    The first row has `opening`'s liabilities as they are stated; with None, it follows the rules.
    """
    assets = yearly["cash"] + yearly["recoveries_owed"] + yearly["assigned_notes"]
    unearned = yearly["unearned_fees"] * bool(policy.deferral_years)
    if policy.provision_method == "net_outflow":
        provisions = np.maximum(assets - unearned - economic_value, 0.0)
    elif policy.provision_method == "rate":
        provisions = policy.provision_rate * yearly["guarantee_balance"]
    else:
        provisions = yearly["provisions"].copy()
    if opening:
        unearned[0], provisions[0] = opening.unearned_fees, opening.provisions
    capital = assets - provisions - unearned

    held, paid = np.zeros((2, *capital.shape))
    if policy.government_covers_losses:
        # Money paid in earns the fund's return, so losses are compared in today's money.
        growth = yearly["accumulation"]
        deficit = (yearly["base_capital"] - capital) / growth
        deficit[0] = 0.0  # nothing is called at the valuation date itself
        covered = np.maximum.accumulate(deficit)
        held, paid = covered * growth, _change(covered) * growth
    return BalanceSheet(unearned, provisions, capital + held, held, paid)


def lines_in_income(programme: Programme) -> list[CashLine]:
    """The cash lines that are income or expense as they are paid.

    Upfront fees are earned later, recoveries were earned when they arose, and lenders'
    contributions go to base capital.
    """
    return [
        line
        for line in programme.cash_lines
        if line not in (UPFRONT_FEES, RECOVERIES, CONTRIBUTIONS)
    ]


def income_statement(
    programme: Programme, yearly: Yearly, sheet: BalanceSheet
) -> dict[str, Floats]:
    """The lines that are not plain cash lines, and `net_income`."""
    by_rule = sheet.unearned_fees.copy()
    by_rule[0] = yearly["unearned_fees"][0]
    adjustment = np.zeros(by_rule.shape)
    adjustment[1] = sheet.unearned_fees[0] - by_rule[0]
    return_on_cover = _change(sheet.cover_held) - sheet.government_cover
    gains = {
        "earned_fees": yearly["upfront_fees"] - _change(by_rule),
        "unearned_fees_adjustment": adjustment,
        "recoveries_arising": yearly["recoveries_arising"],
        "change_in_notes": _change(yearly["assigned_notes"]),
        "investment_income": yearly["investment_income"] + return_on_cover,
    }
    charge = _change(sheet.provisions)
    in_cash = sum(line.sign * yearly[line.name] for line in lines_in_income(programme))
    return gains | {
        "provision_charge": charge,
        "net_income": sum(gains.values()) + in_cash - charge,
    }


def statement_gaps(table: Yearly) -> dict[str, float]:
    """How far the statements are from tying to each other. Each movement starts from a flow."""
    size = sum(
        np.abs(table[name]).max() for name in ("cash", "income", "outgo", "guarantee_balance")
    )
    paid_in = table["injections"] + table["government_cover"]
    released = table["earned_fees"] + table["unearned_fees_adjustment"]
    movements = {
        "cash_flows_tie_to_cash": (
            "cash",
            table["income"] - table["outgo"] + table["investment_income"] + paid_in,
        ),
        "income_ties_to_capital": (
            "capital_resources",
            table["net_income"] + table["contributions"] + paid_in,
        ),
        "unearned_fees_roll_forward": ("unearned_fees", table["upfront_fees"] - released),
        "provisions_roll_forward": ("provisions", table["provision_charge"]),
        "recoveries_roll_forward": (
            "recoveries_owed",
            table["recoveries_arising"] - table["recoveries"],
        ),
    }
    return {
        name: gap(_change(np.asarray(table[stock])), np.asarray(flow), size)
        for name, (stock, flow) in movements.items()
    }


def _change(stock: Floats) -> Floats:
    return np.diff(stock, axis=0, prepend=stock[:1])
