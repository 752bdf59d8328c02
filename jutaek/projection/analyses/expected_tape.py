"""The tape that a review expected some months on, loan by loan, on its base case.

Only those months are projected, so this costs a small part of a rerun.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.curves import Curve
from jutaek.models.assumptions.termination import CAUSES, COVARIATES, CompetingRisks, Termination
from jutaek.models.contract.plans import payment_profile
from jutaek.models.units import Floats
from jutaek.projection.book import CHUNK, Book
from jutaek.projection.kernel import roll
from jutaek.projection.kernel.definition import layout_of
from jutaek.projection.kernel.records import FULL_HISTORY, VALUES, blank
from jutaek.projection.scenarios import tables as scenarios
from jutaek.projection.scenarios.draws import Block
from jutaek.projection.scenarios.horizon import Horizon

_NEVER, _RARELY = -100.0, -10.0  # monthly log-odds of a cause
_RATE_STEP = 0.01


@dataclass(frozen=True)
class ExpectedTape:
    """Both tables have the rows of the review's own tape. Amounts are for one loan.

    `months` has:
    - exits, payoffs: the chances of each within the months
    - only_borrower, only_spouse: the chances of each, if a couple's loan is still in force
    - advances, charges, draws: what is added to the balance, and the part that is from the line
    - exit_cash, payoff_cash: what the fund's cash and recoveries gain, by the last month, if the
      loan so ends at an even chance through the months instead of staying
    - line_per_interest: what the line gains for each 1 of extra interest on the balance
    - balance_per_draw: what the balance gains for each extra 1 by which draws lower the line
    """

    loans: pd.DataFrame  # each as it would stand if still in force, with all its borrowers alive
    months: pd.DataFrame


def expected_tape(basis: Basis, loans: pd.DataFrame, months: int) -> ExpectedTape:
    loans = loans.reset_index(drop=True).assign(count=1.0)
    book = Book.of(basis, loans)
    end = _closing(basis, book, months)
    columns = (each.key for each in basis.programme.loan_schema.columns if each.in_kernel)
    payment, paid = scheduled_payments(loans, basis.valuation_month, months)
    aged = loans.assign(**{key: end[key] for key in columns if key in end}, monthly_payment=payment)

    x, y = end["borrower_alive"], end["spouse_alive"]
    alive, couple = x + y - x * y, loans["spouse_birth_month"] >= 0
    figures = {
        "exits": end["exits"],
        "payoffs": 1 - end["in_force"] - end["exits"],
        "only_borrower": _quotient(x * (1 - y) * couple, alive),
        "only_spouse": _quotient(y * (1 - x) * couple, alive),
        "advances": end["advances"],
        "charges": end["balance"] - loans["balance"] - end["advances"],
        "draws": (end["advances"] - paid).clip(lower=0) * (loans["undrawn_line"] > 0),
        **_cash_of_ending(basis, book, months),
        **_responses(basis, book, months, end),
    }
    return ExpectedTape(aged, pd.DataFrame(figures))


def _closing(basis: Basis, book: Book, months: int) -> pd.DataFrame:
    """Each loan's state after `months`, and what it came to over them."""
    state = layout_of(basis.programme).state
    states = blank(state, CHUNK)
    scenario, _ = scenarios.build(
        basis, book, Horizon(months + basis.recovery.longest_lag), Block()
    )
    parts = []
    for chunk in book.chunks(basis.mortality.limiting_age):
        loans = chunk.loans
        loans["last_month"] = np.minimum(loans["last_month"], months)
        rolled = roll(basis.programme, loans, scenario, FULL_HISTORY, states)
        rows, history = np.arange(len(loans)), rolled.history
        figures = {name: states[name][rows, 0] for name in state.names or ()} | {
            "house_value": history["house_value"][rows, loans["last_month"]],
            "advances": history["advance"].sum(axis=1),
            "exits": history["exits"].sum(axis=1),
            "npv": rolled.values[:, VALUES.index("npv")],
        }
        parts.append(pd.DataFrame(figures, index=chunk.rows))
    return pd.concat(parts).sort_index()


def scheduled_payments(
    loans: pd.DataFrame, valuation_month: int, months: int
) -> tuple[Floats, Floats]:
    """The payment as a tape would state it after `months`, and all that is paid until then."""
    last, paid = np.zeros(len(loans)), np.zeros(len(loans))
    policy_month = valuation_month - loans["start_month"].to_numpy()
    plans = loans.groupby(["payment_plan", "boost_years", "payment_years"], observed=True)
    for (plan, boost_years, payment_years), rows in plans.indices.items():
        k = policy_month[rows]
        count = int(k.max()) + months + 1
        steps = payment_profile(plan, count, int(boost_years))
        so_far = np.cumsum(payment_profile(plan, count, int(boost_years), payment_years))
        first = loans["monthly_payment"].to_numpy(float)[rows] / steps[k]
        last[rows], paid[rows] = first * steps[k + months], first * (so_far[k + months] - so_far[k])
    return last, paid


def _cash_of_ending(basis: Basis, book: Book, months: int) -> dict[str, Floats]:
    """Found by letting a few loans end by one cause, against letting none.

    Nothing is discounted: recoveries owed count in full, and the return on cash is told apart.
    """
    shock = replace(basis.economy.rate_shock, moves_discounting=False)
    basis = basis.changed("economy", discount_rate=Curve((0.0,)), rate_shock=shock)

    def ending_by(cause: str | None) -> pd.DataFrame:
        coefficients = np.zeros((len(CAUSES), len(COVARIATES)))
        coefficients[:, 0] = [_RARELY if each == cause else _NEVER for each in CAUSES]
        only = Termination(
            fitted=CompetingRisks(coefficients),
            upfront_fee_refund=basis.termination.upfront_fee_refund,
        )
        return _closing(replace(basis, termination=only), book, months)

    staying, cash = ending_by(None), {}
    for name, cause in (("exit_cash", "move_out"), ("payoff_cash", "payoff")):
        more = ending_by(cause) - staying
        # A loan that was certain to end has no months of staying to set its end against.
        cash[name] = _quotient(more["npv"], -more["in_force"], otherwise=staying["npv"])
    return cash


def _responses(basis: Basis, book: Book, months: int, end: pd.DataFrame) -> dict[str, Floats]:
    """A line may grow with the loan's rate, and a draw bears interest from the day it is made."""
    shock = basis.economy.rate_shock
    dearer = basis.changed("economy", rate_shock=replace(shock, size=shock.size + _RATE_STEP))
    rates = basis.servicing.draw_rate
    other_draws = basis.changed("servicing", draw_rate=tuple(r / 2 if r else 0.1 for r in rates))
    by_rate, by_draws = (_closing(each, book, months) - end for each in (dearer, other_draws))
    return {
        "line_per_interest": _quotient(by_rate["undrawn_line"], by_rate["balance"]),
        "balance_per_draw": _quotient(by_draws["balance"], -by_draws["undrawn_line"], 1.0),
    }


def _quotient(top: pd.Series, bottom: pd.Series, otherwise: pd.Series | float = 0.0) -> Floats:
    quotient: Floats = (top / bottom.where(bottom != 0)).fillna(otherwise).to_numpy()
    return quotient
