"""One loan month by month on the base case, from the same kernel as the review."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem, suggest
from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.models.cash_flows import net_of
from jutaek.models.spec import ValuationSpec
from jutaek.models.units import month_label
from jutaek.projection.accounts.ledger import Ledger
from jutaek.projection.book import Book
from jutaek.projection.kernel import roll
from jutaek.projection.kernel.records import FULL_HISTORY
from jutaek.projection.scenarios import tables as scenarios
from jutaek.projection.scenarios.draws import Block
from jutaek.projection.scenarios.horizon import Horizon


@dataclass(frozen=True)
class Trace:
    """Balances and rates are for one loan. Cash lines are expected amounts for the whole row."""

    loan: pd.Series  # its row of the tape
    months: pd.DataFrame
    present_values: dict[str, float]
    npv: float


def trace_by_id(spec: ValuationSpec, loan_id: str) -> Trace:
    tables = [table for table in (spec.loans, spec.new_loans) if table is not None]
    for table in tables:
        if (table["loan_id"] == loan_id).any():
            return trace(spec.basis, table[table["loan_id"] == loan_id])
    near = suggest(loan_id, spec.loans["loan_id"].head(10_000))
    first = spec.loans["loan_id"].iloc[0]
    cure = (
        near
        if near.startswith("Did")
        else tr("Write it as the tape does, such as {first}.", first=first)
    )
    raise InputError(
        Problem(tr("No loan has the id {loan_id}.", loan_id=loan_id), cure, key="LOAN_ID")
    )


def trace(basis: Basis, row: pd.DataFrame) -> Trace:
    loan = row.iloc[0]
    is_new = loan["start_month"] > basis.valuation_month
    book = Book.of(basis, None, row) if is_new else Book.of(basis, row)
    horizon = Horizon.of(basis, book)
    scenario, market = scenarios.build(basis, book, horizon, Block())
    (chunk,) = book.chunks(basis.mortality.limiting_age)
    rolled = roll(basis.programme, chunk.loans, scenario, FULL_HISTORY)
    ledger = Ledger.empty(basis, horizon.months, 1)
    ledger.add(rolled.flows, rolled.movements, rolled.months)

    first, last = int(chunk.loans["first_month"][0]), int(chunk.loans["last_month"][0])
    t = np.arange(first, last + basis.recovery.longest_lag + 1)
    calendar = basis.valuation_month + t
    own = pd.DataFrame({name: values[0] for name, values in rolled.history.items()}).reindex(t)
    accruing = own["opening_balance"] + own["advance"] + own["fee"]
    spouse_age = (calendar - loan["spouse_birth_month"]) // 12
    months = pd.DataFrame(
        {
            "month": t,
            "date": [month_label(month) for month in calendar.tolist()],
            "policy_month": calendar - loan["start_month"],
            "age": (calendar - loan["birth_month"]) // 12,
            "spouse_age": spouse_age if loan["spouse_birth_month"] >= 0 else None,
            **own[["opening_balance", "advance", "fee"]],
            "loan_rate": (own["balance"] / accruing.where(accruing > 0) - 1) * 12,
            **own[["balance", "house_value", "alive", "exit_rate", "payoff_rate"]],
            "in_force": ledger.in_force("count")[t, 0],
            **{name: ledger[name][t, 0] for name in basis.programme.line_names},
            "discount": market.discount[t, 0],
        }
    ).reset_index(drop=True)
    values = ledger.present_values(market)
    by_line = {name: float(values[name][0]) for name in basis.programme.line_names}
    return Trace(loan, months, by_line, float(net_of(basis.programme.cash_lines, values)[0]))
