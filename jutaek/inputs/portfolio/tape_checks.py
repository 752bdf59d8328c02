"""Rules across a tape's columns, and sense checks. A warning names rows, never a borrower."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from jutaek.errors import Problem
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import tr
from jutaek.models.columns import NO_MONTH
from jutaek.models.contract.plans import BOOST_YEARS
from jutaek.models.loans import BookKind
from jutaek.models.units import month_label

SMALLEST_RATE = 0.0005  # assumed: below any real margin or fee, and above one divided by 100

# Given the table, its loans and the valuation month; records errors or warnings on the table.
TapeCheck = Callable[[RawTable, pd.DataFrame, int], None]


@dataclass(frozen=True)
class TapeChecks:
    """A programme's own, which follow those that every tape gets."""

    rules: tuple[TapeCheck, ...] = ()  # errors across columns
    sense_checks: tuple[TapeCheck, ...] = ()  # warnings, on a file that has no errors
    in_force_sense_checks: tuple[TapeCheck, ...] = ()  # likewise, but not for future loans

    def rules_for(self, book: BookKind) -> tuple[TapeCheck, ...]:
        dated = already_started if book == "in_force" else not_yet_started
        return (dated, born_before_start, whole_spouse, *self.rules)

    def sense_checks_for(self, book: BookKind) -> tuple[TapeCheck, ...]:
        in_force = self.in_force_sense_checks if book == "in_force" else ()
        return (*self.sense_checks, small_rates, *in_force)


def already_started(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    table.refuse(
        loans["start_month"].to_numpy() > valuation_month,
        "start_date",
        tr(
            "The loan starts after the valuation date ({month}).",
            month=month_label(valuation_month),
        ),
        tr("Correct the date, or move the loan to the file of new loans."),
    )


def not_yet_started(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    start = loans["start_month"].to_numpy()
    table.refuse(
        (start != NO_MONTH) & (start <= valuation_month),
        "start_date",
        tr(
            "A new loan must start after the valuation month ({month}).",
            month=month_label(valuation_month),
        ),
        tr("Correct the date, or move the loan to the tape."),
    )


def born_before_start(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    start = loans["start_month"].to_numpy()
    for life in ("birth", "spouse_birth"):
        late = (start != NO_MONTH) & (loans[f"{life}_month"].to_numpy() >= start)
        message = tr("The birth is after the start of the loan, or in the same month.")
        table.refuse(late, f"{life}_date", message, tr("Correct one of the two dates."))


def whole_spouse(table: RawTable, loans: pd.DataFrame, valuation_month: int = 0) -> None:
    cure = tr("Give both, or leave both blank for a single borrower.")
    table.refuse_half("spouse_birth_date", "spouse_sex", cure)


def boost_period(table: RawTable, loans: pd.DataFrame, valuation_month: int = 0) -> None:
    table.refuse(
        (
            (loans["payment_plan"] == "initial_boost") & ~loans["boost_years"].isin(BOOST_YEARS)
        ).to_numpy(),
        "boost_years",
        tr("An initial_boost (초기증액형) loan needs the years of its higher payment."),
        tr(
            "Give boost_years (초기증액기간) as one of {choices}.",
            choices=", ".join(map(str, BOOST_YEARS)),
        ),
    )


def small_rates(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    for name in filter(
        table.mapping.__contains__, ("margin", "annual_fee_rate", "upfront_fee_rate")
    ):
        warning = Problem(
            tr(
                "Rates below {smallest:.2%} look like fractions that were read as percent.",
                smallest=SMALLEST_RATE,
            ),
            tr('If they are, set units = {{ {name} = "fraction" }}.', name=name),
            column=name,
        )
        table.warn(warning, loans[name].between(0, SMALLEST_RATE, "neither").to_numpy())
