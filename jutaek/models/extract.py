"""Every row of a loan system's extract, as it stood at the valuation date."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from jutaek.models.columns import NO_MONTH

STATUSES = ("active", "suspended", "closed")
EXTRACT_COLUMNS = (
    *("row", "loan_id", "count", "status", "start_month", "exit_month", "exit_cause"),
    *("birth_month", "spouse_birth_month", "death_month", "spouse_death_month"),
    *("balance", "line_drawn", "undrawn_line"),
)


def happened(months: pd.Series, valuation_month: int) -> pd.Series:
    """Whether an event is dated in or before the valuation month."""
    return (months != NO_MONTH) & (months <= valuation_month)


def lives_left(loans: pd.DataFrame, valuation_month: int) -> tuple[pd.Series, pd.Series]:
    """Whether the borrower, and whether a spouse, was alive at the valuation date."""
    spouse_died = happened(loans["spouse_death_month"], valuation_month)
    return (
        ~happened(loans["death_month"], valuation_month),
        (loans["spouse_birth_month"] != NO_MONTH) & ~spouse_died,
    )


@dataclass(frozen=True)
class Extract:
    """The rows read, closed loans among them. It holds borrowers' details, so no report shows it.

    `rows` has EXTRACT_COLUMNS. `status` is that at the valuation date, so a loan that closed later
    is active. Lives and dates are the file's, even those after that date. A month that is not
    given is NO_MONTH, and an amount NaN. Nothing but its id, status and exit is demanded of a
    closed loan.
    """

    rows: pd.DataFrame
    valuation_month: int
    filled: Mapping[str, float] = field(default_factory=dict)  # from the terms: column -> loans
    suspended_payments: str | None = None  # "resume" or "stop"

    @property
    def in_force(self) -> pd.DataFrame:
        """The rows that are valued, in the order of the review's loans."""
        return self.rows[self.rows["status"] != "closed"]

    def by_status(self) -> pd.DataFrame:
        """Active, suspended and closed loans, which add up to the rows read."""
        return self._totals({name: self.rows["status"] == name for name in STATUSES})

    def valued(self) -> pd.DataFrame:
        """The loans in force, and then those of them that a death or a later exit marks out."""
        rows, in_force = self.rows, self.rows["status"] != "closed"
        borrower, spouse = lives_left(rows, self.valuation_month)
        died = ~borrower | happened(rows["spouse_death_month"], self.valuation_month)
        return self._totals(
            {
                "in_force": in_force,
                "one_survivor": in_force & died & (borrower | spouse),
                "no_survivor": in_force & ~borrower & ~spouse,
                "closed_later": in_force & (rows["exit_month"] != NO_MONTH),
            }
        )

    def totals(self) -> dict[str, Any]:
        """The reconciliation, as results.json and `check` give it."""
        return {
            "rows_read": len(self.rows),
            "by_status": self.by_status().to_dict("records"),
            "valued": self.valued().to_dict("records"),
            "suspended_payments": self.suspended_payments,
            "filled": [{"name": name, "loans": loans} for name, loans in self.filled.items()],
        }

    def _totals(self, groups: Mapping[str, pd.Series]) -> pd.DataFrame:
        count = self.rows["count"].to_numpy()
        amounts = {"loans": count} | {
            name: count * self.rows[name].to_numpy() for name in ("balance", "undrawn_line")
        }
        return pd.DataFrame(
            {"name": name, "rows": int(chosen.sum())}
            | {key: float(np.nansum(each[chosen.to_numpy()])) for key, each in amounts.items()}
            for name, chosen in groups.items()
        )
