"""What a HECM tape holds, under the names that HUD and servicers use."""

from dataclasses import replace

import numpy as np
import pandas as pd

from jutaek.inputs.portfolio import tape_checks as shared
from jutaek.inputs.portfolio import tape_layouts as common
from jutaek.inputs.portfolio.tape_layouts import TapeLayout, optional
from jutaek.inputs.tabular.columns import Column
from jutaek.programmes.hecm import tape_checks as checks
from jutaek.programmes.hecm.pricing.payment_options import RESET_MONTHS, options_with


def _also(column: Column, *aliases: str) -> Column:
    """A column that both programmes have, with its US names first."""
    return replace(column, aliases=(*aliases, *column.aliases))


def _rate(name: str, *aliases: str, maximum: float = 0.3) -> Column:
    return replace(optional(name, "rate", *aliases), maximum=maximum)


OPTION_SPELLINGS = {
    "tenure": ("TEN",),
    "term": (),
    "line_of_credit": ("LOC", "credit line"),
    "modified_tenure": ("tenure and line of credit", "tenure + LOC", "mod tenure"),
    "modified_term": ("term and line of credit", "term + LOC", "mod term"),
    "lump_sum": ("single disbursement lump sum", "single lump sum"),
}
RATE_SPELLINGS = {
    "fixed": ("fixed rate", "FRM"),
    "monthly": ("monthly adjustable", "monthly ARM", "adjustable monthly"),
    "annual": ("annual adjustable", "annual ARM", "adjustable annual", "annually", "yearly"),
}

LOAN = (
    _also(common.LOAN_ID, "fha_case_number", "case_number"),
    _also(common.START, "closing_date", "origination_date"),
    _also(common.BIRTH, "borrower_birth_date", "borrower_dob"),
    _also(common.SEX, "borrower_gender"),
    _also(common.SPOUSE_BIRTH, "co_borrower_birth_date", "co_borrower_dob"),
    _also(common.SPOUSE_SEX, "co_borrower_gender"),
    _also(common.HOUSE_VALUE, "current_property_value"),
    Column(
        "max_claim", "money", ("maximum_claim_amount", "max_claim_amount", "mca"), positive=True
    ),
    Column("payment_option", "choice", ("payment_plan", "pay_plan"), choices=OPTION_SPELLINGS),
    _also(common.PAYMENT, "scheduled_payment"),
    replace(optional("term_months", "integer", "payment_term_months", default=0), maximum=720),
    replace(
        _also(common.UNDRAWN_LINE, "available_line_of_credit", "net_line_of_credit"), default=None
    ),
    Column("rate_type", "choice", ("interest_rate_type",), choices=RATE_SPELLINGS),
    Column("note_rate", "rate", ("interest_rate", "current_rate"), positive=True, maximum=0.3),
    _rate("margin", "arm_margin", maximum=0.1),
    _rate("periodic_cap", maximum=0.1),
    _rate("rate_ceiling", "maximum_rate", "lifetime_maximum_rate"),
    _rate("rate_floor", "minimum_rate"),
    _also(common.ANNUAL_FEE, "annual_mip_rate", "mip_rate"),
    common.COUNT,
    _also(common.REGION, "property_state", "state"),
    common.SYNTHETIC,
)
RULES = (shared.born_before_start, shared.whole_spouse, checks.rates, checks.options)
SENSE = (
    checks.dollar_amounts,
    shared.small_rates,
    checks.eligibility,
    checks.claim_limits,
)

HECM_TAPE = TapeLayout(
    "A HECM tape",
    (
        *LOAN,
        _also(common.BALANCE, "unpaid_principal_balance", "upb", "loan_balance"),
        Column("assigned", "flag", ("assigned_to_hud", "secretary_held")),
        _also(common.INITIAL_HOUSE_VALUE, "appraised_value", "original_appraised_value"),
        optional("upfront_fee", "money", "initial_mip", "upfront_mip"),
    ),
    rules=(shared.already_started, *RULES),
    sense_checks=(*SENSE, checks.assignments),
    currency="dollars",
)
HECM_NEW_LOANS = TapeLayout(
    "A file of new HECM loans",
    (
        *LOAN,
        Column("upfront_fee_rate", "rate", ("initial_mip_rate",), minimum=0, maximum=0.1),
        Column("initial_draw", "money", ("initial_disbursement",), minimum=0),
    ),
    rules=(shared.not_yet_started, *RULES),
    sense_checks=SENSE,
    currency="dollars",
)


def for_projection(loans: pd.DataFrame) -> pd.DataFrame:
    """Every HECM payment is level, so an option comes down to its amounts and its term."""
    for_a_term = loans["payment_option"].isin(options_with("for_a_term"))
    return loans.assign(
        payment_plan="level",
        boost_years=0,
        payment_years=loans["term_months"] / 12 * for_a_term,
        reset_months=loans["rate_type"].map(RESET_MONTHS).astype(np.int64),
        **loans[["margin", "undrawn_line"]].fillna(0.0),
    )
