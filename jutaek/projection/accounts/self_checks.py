"""Self-checks: identities that every projection must meet, in every block of paths."""

from dataclasses import dataclass

import numpy as np

from jutaek.errors import SelfCheckError
from jutaek.messages import joined, tr
from jutaek.models.units import Floats
from jutaek.projection.accounts.ledger import Ledger

TOLERANCE = 1e-9


@dataclass(frozen=True)
class Check:
    name: str
    gap: float  # the largest difference found, relative to the size of what was compared
    tolerance: float = TOLERANCE

    @property
    def passed(self) -> bool:
        return self.gap <= self.tolerance  # False for NaN


def gap(a: Floats | float, b: Floats | float, size: Floats | float) -> float:
    return float(np.max(np.abs(a - b))) / (float(np.max(np.abs(size))) or 1.0)


def roll_forward_gaps(ledger: Ledger, count: float, balance: float) -> dict[str, float]:
    """Each month must close with what the next opens with, from the tape's totals down to zero."""
    counts, balances = ledger.closing_count(), ledger.closing_balance()
    counts[0], balances[0] = count, balance
    entered = count + ledger["entrants"].sum(axis=0)
    ended = (ledger["exits"] + ledger["payoffs"]).sum(axis=0)
    recoverable = ledger["recoverable"].sum(axis=0)
    # Loans that end in the month in which they enter close with nothing but rounding error.
    most_owed = np.maximum(balances, ledger["exit_balance"])
    most_loans = np.maximum(counts, ledger["exits"])
    return {
        "balances_roll_forward": gap(balances, ledger.in_force("balance"), most_owed),
        "counts_roll_forward": gap(counts, ledger.in_force("count"), most_loans),
        "every_loan_ends": gap(ended, entered, entered),
        "every_recovery_is_in": gap(ledger["recoveries"].sum(axis=0), recoverable, recoverable),
    }


def require(checks: list[Check]) -> None:
    failed = [
        tr("{name} (off by {gap:.3g})", name=check.name, gap=check.gap)
        for check in checks
        if not check.passed
    ]
    if failed:
        raise SelfCheckError(
            tr(
                "The projection failed its own checks: {failed}. No result was written. This is a "
                "fault in jutaek; please report it, with the review file.",
                failed=joined(", ", failed),
            )
        )
