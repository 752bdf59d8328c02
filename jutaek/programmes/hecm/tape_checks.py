"""Rules across a HECM tape's columns, and sense checks. A warning names rows, never a borrower."""

import numpy as np
import pandas as pd

from jutaek.errors import Problem
from jutaek.inputs.portfolio.tape_checks import TapeChecks
from jutaek.inputs.tabular.grid import Mask
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import tr
from jutaek.programmes.hecm.pricing.payment_options import options_with

# The bounds of the sense checks are assumed: wide for any real loan, narrow for a wrong unit.
HOUSE_DOLLARS = (5e3, 5e7)
TO_MAX_CLAIM = {"balance": 10, "undrawn_line": 10, "initial_draw": 1, "monthly_payment": 0.1}
TO_MAX_CLAIM |= {"set_aside": 10, "max_mortgage": 10}
MAX_CLAIM_TO_HOUSE = (0.01, 10)
EARLIEST_ASSIGNMENT = 0.9  # of the maximum claim amount
LOWEST_AGE = 62


def _among(loans: pd.DataFrame, column: str, *names: str) -> Mask:
    return np.asarray(loans[column].isin(names))


def rates(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    adjustable = _among(loans, "rate_type", "monthly", "annual")
    for name, applies, cure in (
        ("margin", adjustable, tr("Give its margin over the index.")),
        ("rate_ceiling", adjustable, tr("Give the highest note rate that it may ever bear.")),
        (
            "periodic_cap",
            _among(loans, "rate_type", "annual"),
            tr("Give the most that a reset moves."),
        ),
    ):
        table.refuse(
            applies & table.is_blank(name), name, tr("An adjustable loan needs this."), cure
        )
    cure = tr(
        "Give the bound as a note rate, such as 0.105, and not as a distance from the first one."
    )
    for name, beyond in (("rate_ceiling", np.greater), ("rate_floor", np.less)):
        outside = adjustable & beyond(loans["note_rate"], loans[name]).to_numpy()
        table.refuse(outside, name, tr("The note rate lies beyond this."), cure)


def options(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    known = loans["payment_option"].notna().to_numpy()
    for name, feature in (
        ("monthly_payment", "pays"),
        ("term_months", "for_a_term"),
        ("undrawn_line", "line"),
    ):
        having = options_with(feature)
        unexpected = (
            known & ~_among(loans, "payment_option", *having) & (loans[name] > 0).to_numpy()
        )
        cure: str = tr(
            "Write 0, or correct the option to one of: {options}.", options=", ".join(having)
        )
        if name == "undrawn_line":
            cure += " " + tr("Give a set-aside as set_aside.")
        table.refuse(unexpected, name, tr("The loan's payment option has no such thing."), cure)
    table.refuse(
        _among(loans, "payment_option", *options_with("for_a_term"))
        & (loans["term_months"] == 0).to_numpy(),
        "term_months",
        tr("A term loan needs the months for which it pays."),
        tr("Count them from the start date."),
    )
    table.refuse(
        _among(loans, "payment_option", *options_with("line"))
        & table.is_blank("undrawn_line")
        & table.is_blank("line_limit"),
        "undrawn_line",
        tr("A loan with a line of credit needs the amount that is still available."),
        tr("Give it, or 0 if the line is used up."),
    )


def limits_on_advances(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    table.refuse(
        (loans["set_aside"] > 0).to_numpy() & table.is_blank("set_aside_payment"),
        "set_aside_payment",
        tr("A loan with a set-aside needs the amount that is paid from it."),
        tr("Give a month's property charges and servicing fee, or 0 if it will not be drawn."),
    )
    table.refuse(
        (loans["first_year_payment"] > loans["monthly_payment"]).to_numpy()
        & (loans["start_month"] + 11 > valuation_month).to_numpy(),
        "first_year_payment",
        tr("This is more than the full payment."),
        tr("Give the payment that is due after the first year as monthly_payment."),
    )
    table.refuse(
        loans["non_borrowing_spouse"].to_numpy() & table.is_blank("spouse_birth_date"),
        "non_borrowing_spouse",
        tr("The loan has no spouse."),
        tr("Give the spouse's birth date and sex, or clear this."),
    )


def dollar_amounts(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    house, max_claim = loans["house_value"], loans["max_claim"]
    odd_house = ~house.between(*HOUSE_DOLLARS)
    odd_claim = ~(max_claim / house).between(*MAX_CLAIM_TO_HOUSE) & ~odd_house
    odd = {"house_value": odd_house, "max_claim": odd_claim}
    for name, most in TO_MAX_CLAIM.items():
        if name in loans:
            share = loans[name] / max_claim
            all_tiny = 0 < share.max() < most / 2_000  # one loan's may be, but not every loan's
            odd[name] = ((share > most) | (all_tiny & (share > 0))) & ~odd_claim & ~odd_house
    for name, where in odd.items():
        warning = Problem(
            tr("Amounts look far out of scale."),
            tr('Check the unit. Put it in the header, or set units = "thousand dollars".'),
            column=name,
        )
        table.warn(warning, where.to_numpy())


def eligibility(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    birth, spouse = loans["birth_month"], loans["spouse_birth_month"]
    elder = np.minimum(birth, spouse.where(spouse >= 0, birth))
    young = Problem(
        tr("Nobody in the household was {lowest_age} at the start.", lowest_age=LOWEST_AGE),
        tr("Check the dates."),
        column="birth_date",
    )
    table.warn(young, (loans["start_month"] - elder < 12 * LOWEST_AGE).to_numpy())
    spouse_too_young = Problem(
        tr(
            "One of a couple was under {lowest_age} at the start, and so cannot be a borrower. "
            "Yet payments and draws are projected for as long as either lives.",
            lowest_age=LOWEST_AGE,
        ),
        tr("List that person as the spouse, and set non_borrowing_spouse."),
        column="spouse_birth_date",
    )
    last_birth = loans["start_month"] - 12 * LOWEST_AGE
    unmarked = (birth > last_birth) | ((spouse > last_birth) & ~loans["non_borrowing_spouse"])
    table.warn(spouse_too_young, (unmarked & (elder <= last_birth)).to_numpy())


def assignments(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    early = Problem(
        tr(
            "Notes are marked as assigned at under {share:.0%} of the maximum claim.",
            share=EARLIEST_ASSIGNMENT,
        ),
        tr("Check the flag. A part repayment, or a lender's default, would also explain it."),
        column="assigned",
    )
    low = loans["balance"] < EARLIEST_ASSIGNMENT * loans["max_claim"]
    table.warn(early, (loans["assigned"] & low).to_numpy())


TAPE_CHECKS = TapeChecks(
    rules=(rates, options, limits_on_advances),
    sense_checks=(dollar_amounts, eligibility),
    in_force_sense_checks=(assignments,),
)
