"""Rules across a KHFC tape's columns, and sense checks. A warning names rows, never a borrower."""

import numpy as np
import pandas as pd

from jutaek.errors import Problem
from jutaek.inputs.portfolio.tape_checks import TapeChecks, boost_period
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import tr
from jutaek.models.columns import NO_MONTH
from jutaek.models.units import month_label
from jutaek.programmes.khfc.pricing.products import PREFERENTIAL

# The bounds of the sense checks are assumed: wide for any real loan, narrow for a wrong unit.
HOUSE_WON = (1e7, 5e10)
PAYMENT_TO_HOUSE = (5e-5, 0.05)
HIGHEST_ACCRUAL = 0.09  # loan rate plus annual fee, on average since the start
FIRST_MONTH = 12 * 2007 + 6
LOWEST_AGE = 55
UNIT_CURE = tr('Check the unit. Put it in the header, as 주택가격(만원), or set units = "천원".')


def products(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    table.refuse(
        ((loans["product"] == "fixed_term") & (loans["payment_years"] == 0)).to_numpy(),
        "payment_years",
        tr("A fixed_term (확정기간) loan needs the years for which it pays."),
        tr("Give payment_years (지급기간)."),
    )
    table.refuse(
        (loans["product"].isin(PREFERENTIAL) & (loans["preferential_uplift"] == 0)).to_numpy(),
        "preferential_uplift",
        tr("A preferential (우대형) loan needs the share by which its payment is raised."),
        tr(
            "Give preferential_uplift (우대율): 0.12 for a payment 12% above the ordinary one. Or "
            "list it in portfolio.fill_from_terms."
        ),
    )


def won_amounts(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    house = loans["house_value"].to_numpy()
    odd_house = (house < HOUSE_WON[0]) | (house > HOUSE_WON[1])
    ratio = loans["monthly_payment"].to_numpy() / house
    odd = {
        "house_value": odd_house,
        "monthly_payment": (ratio > 0)
        & ((ratio < PAYMENT_TO_HOUSE[0]) | (ratio > PAYMENT_TO_HOUSE[1]))
        & ~odd_house,
    }
    for name in ("undrawn_line", "upfront_fee", "initial_draw", "initial_house_value"):
        if name in loans:
            share = loans[name].to_numpy() / house
            least = 0.02 if name == "initial_house_value" else 1e-4
            odd[name] = (share > 0) & ((share < least) | (share > 5)) & ~odd_house
    for name, where in odd.items():
        warning = Problem(
            tr("Amounts look a thousand times off, or more."),
            UNIT_CURE,
            column=name,
        )
        table.warn(warning, where)


def eligibility(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    start, birth, spouse = (
        loans[f"{n}_month"].to_numpy() for n in ("start", "birth", "spouse_birth")
    )
    elder = np.where(spouse == NO_MONTH, birth, np.minimum(birth, spouse))
    early = Problem(
        tr("Loans start before the programme did, in {month}.", month=month_label(FIRST_MONTH)),
        tr("Check the dates."),
        column="start_date",
    )
    young = Problem(
        tr("Nobody in the household was {lowest_age} at the start.", lowest_age=LOWEST_AGE),
        tr("Check the dates."),
        column="birth_date",
    )
    table.warn(early, start < FIRST_MONTH)
    table.warn(young, start - elder < 12 * LOWEST_AGE)


def balance_follows_payments(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    """At least half of today's payment each month; at most 1.5 times it, with draws, accrued."""
    months = valuation_month - loans["start_month"].to_numpy()
    payment, balance = loans["monthly_payment"].to_numpy(), loans["balance"].to_numpy()
    term = 12 * loans["payment_years"].to_numpy()
    least = 0.5 * payment * np.where(term > 0, np.minimum(months, term), months)
    growth = (1 + HIGHEST_ACCRUAL / 12) ** (months + 1)
    fee_only = ((loans["product"] == "tenure") & (loans["undrawn_line"] == 0)).to_numpy()
    drawn = np.where(fee_only & (payment > 0), 0.05, 1.0) * loans["house_value"].to_numpy()
    most = 1.5 * payment * (growth - 1) / (HIGHEST_ACCRUAL / 12) + drawn * growth
    for where, message in (
        (balance < least, tr("The balance is too low for the start date and payment to explain.")),
        (balance > most, tr("The balance is too high for the start date and payment to explain.")),
    ):
        warning = Problem(
            message,
            tr(
                "Check the unit and the dates. A part repayment or a lump sum would also explain "
                "it."
            ),
            column="balance",
        )
        table.warn(warning, where)


TAPE_CHECKS = TapeChecks(
    rules=(boost_period, products),
    sense_checks=(won_amounts, eligibility),
    in_force_sense_checks=(balance_follows_payments,),
)
