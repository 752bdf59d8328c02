"""What became of each loan between two reviews' tapes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jutaek.models.columns import NO_MONTH
from jutaek.models.extract import happened, lives_left
from jutaek.models.spec import ValuationSpec
from jutaek.projection.analyses.expected_tape import scheduled_payments

CLOSED = ("closed_death", "closed_move_out", "closed_payoff", "closed_no_cause")
# vanished: in force last time, and now not in the file at all.
# appeared: it started by the previous valuation date, yet was not in force on that tape.
FATES = ("continued", *CLOSED, "vanished", "new", "appeared")
MARKS = ("changed_birth_date", "first_death", "changed_payment")  # of continued loans
_AMOUNTS = ("previous_loans", "loans", "previous_balance", "balance")
_ROUNDING = 0.01  # of a payment: a smaller gap is no sign that it has left its plan
_UNMATCHED_LIMIT = 0.1  # of the older loans now in force. One loan alone never passes it


@dataclass(frozen=True)
class Reconciliation:
    """`loans` has a row for each loan in force at either date, so no report shows it.

    Its columns are loan_id, fate, MARKS, each tape's number and balance, and `previous_position`
    and `position` in the two reviews' tables of loans, which are −1 where a table lacks the loan.
    """

    loans: pd.DataFrame

    @property
    def ids_match(self) -> bool:
        """Whether an id means the same loan on both tapes. Renumbered or regrouped ones fail."""
        older = self.loans[self.loans["fate"].isin(["continued", "appeared"])]
        unmatched = (older["fate"] == "appeared") | older["changed_birth_date"]
        allowed = min(max(_UNMATCHED_LIMIT * len(older), 1), len(older) / 2)
        return bool(unmatched.sum() <= allowed)

    def totals(self) -> pd.DataFrame:
        """By fate. Each column adds up to its tape's total."""
        return self._summed({name: self.loans["fate"] == name for name in FATES})

    def marked(self) -> pd.DataFrame:
        return self._summed({name: self.loans[name] for name in MARKS})

    def _summed(self, groups: dict[str, pd.Series]) -> pd.DataFrame:
        return pd.DataFrame(
            {"name": name, **self.loans.loc[chosen, list(_AMOUNTS)].sum()}
            for name, chosen in groups.items()
        )


def reconcile(old: ValuationSpec, new: ValuationSpec) -> Reconciliation:
    """Loans are matched by id. One that started since is new, even under an id used before."""
    before, after = _side(old.loans).add_prefix("previous_"), _side(new.loans)
    then, month = old.basis.valuation_month, new.basis.valuation_month
    before["due"], _ = scheduled_payments(old.loans, then, month - then)
    years = new.loans["payment_years"]
    term_over = (years > 0) & (month - new.loans["start_month"] >= 12 * years)
    after["payment"] = new.loans["monthly_payment"].mask(term_over)
    written = after["start_month"] > then
    matched = before.merge(
        after[~written], how="outer", left_on="previous_loan_id", right_on="loan_id"
    )
    loans = pd.concat([matched, after[written]], ignore_index=True)
    loans["loan_id"] = loans["loan_id"].fillna(loans["previous_loan_id"])
    was, now = loans["previous_position"].notna(), loans["position"].notna()

    closed = loans["loan_id"].map(_closures(new)).astype(object).fillna("vanished")
    added = np.where(loans["start_month"] > then, "new", "appeared")
    loans["fate"] = np.select([was & now, was], ["continued", closed], added)

    def known(birth: pd.Series) -> pd.Series:
        return (birth == loans["previous_birth_month"]) | (
            birth == loans["previous_spouse_birth_month"]
        )

    # A tape holds only the living, so a widow stands where the borrower stood.
    single = loans["spouse_birth_month"] == NO_MONTH
    same_lives = known(loans["birth_month"]) & (single | known(loans["spouse_birth_month"]))
    loans["changed_birth_date"] = was & now & ~same_lives
    loans["first_death"] = same_lives & single & (loans["previous_spouse_birth_month"] != NO_MONTH)
    loans["changed_payment"] = (loans["payment"] - loans["due"]).abs() > _ROUNDING * loans["due"]
    positions = loans[["previous_position", "position"]].fillna(-1).astype(np.int64)
    amounts = loans[list(_AMOUNTS)].fillna(0.0)
    return Reconciliation(loans[["loan_id", "fate", *MARKS]].join([amounts, positions]))


def _side(loans: pd.DataFrame) -> pd.DataFrame:
    return loans[["start_month", "birth_month", "spouse_birth_month"]].assign(
        loan_id=loans["loan_id"].astype(object),
        position=np.arange(len(loans)),
        loans=loans["count"].astype(float),
        balance=loans["count"] * loans["balance"],
    )


def _closures(spec: ValuationSpec) -> dict[str, str]:
    """The fate of each loan that the file lists as closed, by its id."""
    if spec.extract is None:
        return {}
    month, rows = spec.basis.valuation_month, spec.extract.rows
    rows = rows[rows["status"] == "closed"]
    _, spouse_alive = lives_left(rows, month)
    all_died = happened(rows["death_month"], month) & ~spouse_alive
    fates = "closed_" + rows["exit_cause"].astype(object).fillna("").astype(str)
    unstated = np.where(all_died, "closed_death", "closed_no_cause")
    return dict(zip(rows["loan_id"], fates.where(fates.isin(CLOSED), unstated), strict=True))
