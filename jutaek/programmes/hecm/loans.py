"""The columns of a HECM loan, under the names that HUD and servicers use."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
import pandas as pd

from jutaek.models import loans as core
from jutaek.models.columns import NO_MONTH, Kind
from jutaek.models.loans import LoanColumn, LoanSchema, also_called, column, derived, optional
from jutaek.programmes.hecm.pricing.payment_options import RESET_MONTHS, options_with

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


def _rate_limit(name: str, korean: str, meaning: str, none: float, **more: Any) -> LoanColumn:
    """A limit on an adjustable rate. `none` stands for it in a loan that has no such limit."""
    more = {"maximum": 0.3, "in_kernel": True, "kernel_blank": none, "in_average_loan": none} | more
    return optional(name, "rate", korean, meaning, **more)


def _adjustable(loans: pd.DataFrame) -> pd.Series:
    """How many of each row's loans have a rate that resets."""
    return loans["count"] * (loans["reset_months"] > 0)


def _mean_margin(loans: pd.DataFrame) -> float:
    """A fixed-rate loan has no margin, so it is no part of the mean."""
    weights = _adjustable(loans)
    return float(np.average(loans["margin"], weights=weights)) if weights.any() else 0.0


def _on_advances(name: str, kind: Kind, korean: str, meaning: str, **more: Any) -> LoanColumn:
    return optional(name, kind, korean, meaning, in_kernel=True, newly_read=True, **more)


def _most(name: str, korean: str, meaning: str, **more: Any) -> LoanColumn:
    """An amount that holds advances down. A blank is no limit."""
    more |= {"kernel_blank": inf, "in_average_loan": inf}
    return _on_advances(name, "money", korean, meaning, **more)


def _paperwork_date(stem: str, korean: str, meaning: str, **more: Any) -> LoanColumn:
    more |= {"output": f"{stem}_month", "descriptive": True, "in_average_loan": NO_MONTH}
    return optional(f"{stem}_date", "month", korean, meaning, only="in_force", **more)


LOAN_SCHEMA = LoanSchema(
    (
        also_called(core.LOAN_ID, "fha_case_number", "case_number"),
        also_called(core.START, "closing_date", "origination_date"),
        also_called(core.BIRTH, "borrower_birth_date", "borrower_dob"),
        also_called(core.SEX, "borrower_gender"),
        also_called(core.SPOUSE_BIRTH, "co_borrower_birth_date", "co_borrower_dob"),
        also_called(core.SPOUSE_SEX, "co_borrower_gender"),
        _on_advances(
            "non_borrowing_spouse",
            "flag",
            "배우자비차주여부",
            "The spouse defers repayment, but nothing is advanced once the borrower has died",
            in_average_loan=0,
        ),
        also_called(core.HOUSE_VALUE, "current_property_value"),
        column(
            "max_claim",
            "money",
            "최대청구액",
            also_called=("maximum_claim_amount", "max_claim_amount", "mca"),
            positive=True,
            in_kernel=True,
        ),
        column(
            "payment_option",
            "choice",
            "지급방식",
            "LOC and the like are read too",
            also_called=("payment_plan", "pay_plan"),
            choices=OPTION_SPELLINGS,
            broad_groups=True,
        ),
        also_called(core.PAYMENT, "scheduled_payment"),
        optional(
            "term_months",
            "integer",
            "지급개월수",
            "Counted from the start date; needed for a term plan",
            also_called=("payment_term_months",),
            default=0,
            maximum=720,
        ),
        also_called(
            core.UNDRAWN_LINE,
            "available_line_of_credit",
            "net_line_of_credit",
            default=None,
            meaning="Needed for a plan with a line",
        ),
        _most(
            "first_year_payment",
            "첫해월지급금",
            "Where the first year's limit reduces it. `monthly_payment` is then the full one",
        ),
        _on_advances(
            "set_aside",
            "money",
            "유보금잔액",
            "What is left for property charges and servicing fees. It is no part of `undrawn_line`",
            default=0,
        ),
        _on_advances(
            "set_aside_payment",
            "money",
            "유보금월지출액",
            "Paid from it in a month; needed with `set_aside`",
            default=0,
        ),
        _most(
            "max_mortgage",
            "저당권최고액",
            "The mortgage's stated maximum. No advance takes the balance past it",
            positive=True,
        ),
        column(
            "rate_type",
            "choice",
            "금리유형",
            also_called=("interest_rate_type",),
            choices=RATE_SPELLINGS,
            broad_groups=True,
        ),
        column(
            "note_rate",
            "rate",
            "현재대출금리",
            "Without the premium",
            also_called=("interest_rate", "current_rate"),
            positive=True,
            maximum=0.3,
            in_kernel=True,
        ),
        also_called(
            core.MARGIN,
            "arm_margin",
            required=False,
            blank=True,
            meaning="Needed for an adjustable loan",
            in_average_loan=_mean_margin,
        ),
        _rate_limit(
            "periodic_cap",
            "금리조정한도",
            "The most that one reset may move the rate; needed for an annual loan",
            inf,
            maximum=0.1,
        ),
        _rate_limit(
            "rate_ceiling",
            "금리상한",
            "A note rate, not a distance from the first one; needed for an adjustable loan",
            inf,
            also_called=("maximum_rate", "lifetime_maximum_rate"),
        ),
        _rate_limit(
            "rate_floor",
            "금리하한",
            "A note rate. The index counts as zero at least in any case",
            -inf,
            also_called=("minimum_rate",),
        ),
        also_called(core.ANNUAL_FEE_RATE, "annual_mip_rate", "mip_rate"),
        core.COUNT,
        also_called(core.REGION, "property_state", "state"),
        core.SYNTHETIC,
        also_called(core.BALANCE, "unpaid_principal_balance", "upb", "loan_balance"),
        column(
            "assigned",
            "flag",
            "양도여부",
            "Whether FHA holds the note",
            also_called=("assigned_to_hud", "secretary_held"),
            only="in_force",
            in_kernel=True,
            in_average_loan=0,
            broad_groups=True,
        ),
        also_called(core.INITIAL_HOUSE_VALUE, "appraised_value", "original_appraised_value"),
        also_called(core.UPFRONT_FEE, "initial_mip", "upfront_mip"),
        also_called(core.UPFRONT_FEE_RATE, "initial_mip_rate", meaning="On `max_claim`"),
        also_called(
            core.INITIAL_DRAW, "initial_disbursement", required=True, blank=False, default=None
        ),
        optional(
            "saver",
            "flag",
            "세이버여부",
            "A Saver loan, for `fill_from_terms`",
            also_called=("hecm_saver_flag",),
            only="in_force",
            descriptive=True,
            in_average_loan=0,
        ),
        _paperwork_date(
            "case_number", "접수번호부여일", "Whose terms the loan has; left out, the start date's"
        ),
        _paperwork_date(
            "endorsement", "보험승인일", "Which fund insures it; left out, as at the start date"
        ),
        also_called(core.HOUSE_VALUE_DATE, "appraisal_date"),
        also_called(
            core.STATUS,
            "case_status",
            choices={
                **core.STATUS.choices,
                "active": (*core.STATUS.choices["active"], "endorsed", "assigned"),
            },
        ),
        also_called(core.DEATH, "borrower_death_date", "borrower_date_of_death"),
        also_called(core.SPOUSE_DEATH, "co_borrower_death_date", "co_borrower_date_of_death"),
        replace(core.LINE_LIMIT, meaning="With its growth to date. " + core.LINE_LIMIT.meaning),
        replace(core.LINE_DRAWN, meaning="With the interest and premium accrued on it"),
        replace(core.PAYMENT_YEARS, derived=True),
        derived(
            "interest_within_claim_cap",
            "integer",
            "1 if interest on a claim counts towards the maximum claim amount",
            in_kernel=True,
            in_average_loan=0,
        ),
        derived("high_draw_premium", "flag", "Priced at the higher upfront premium", only="future"),
        derived(
            "reset_months",
            "integer",
            "Between resets of the rate; 0 if it is fixed",
            in_kernel=True,
            in_average_loan=lambda loans: int(_adjustable(loans).any()),
        ),
    )
)


def with_derived_columns(loans: pd.DataFrame) -> pd.DataFrame:
    """Every HECM payment is level, so an option comes down to its amounts and its term."""
    for_a_term = loans["payment_option"].isin(options_with("for_a_term"))
    return loans.assign(
        payment_years=loans["term_months"] / 12 * for_a_term,
        reset_months=loans["rate_type"].map(RESET_MONTHS).astype(np.int64),
        **loans[["margin", "undrawn_line"]].fillna(0.0),
    )
