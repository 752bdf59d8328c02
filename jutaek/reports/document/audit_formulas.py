"""One loan's month as spreadsheet formulas, for an auditor to lay beside docs/method/model.md.

A column has a name, a kind, a formula, and another formula for the valuation date. One with no
formula is an input. Names that start with loan_ are the loan's constants.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from jutaek.reports.document.elements import Kind


@dataclass(frozen=True)
class AuditColumn:
    name: str
    kind: Kind
    formula: str = ""
    opening: str = ""


@dataclass(frozen=True)
class Case:
    """What sets the sample loan's formulas apart."""

    couple: bool
    exits_given: bool  # by a fitted model
    payoffs_given: bool  # by anything but a flat rate


@dataclass(frozen=True)
class AuditFormulas:
    """What a programme's `run_month` does, as spreadsheet formulas."""

    loan_rate: AuditColumn
    flows: tuple[AuditColumn, ...]  # `recoverable`, and each cash line of the kernel's
    line_growth: str = ""  # follows the formula of the undrawn line
    advances: tuple[AuditColumn, ...] = ()  # the last stands for the payment plus the draw
    survives_other_exits: str = ""  # follows the chance of neither dying nor moving
    # The programme's own loan columns that these read: each one's kind, and its value if blank.
    loan_constants: Mapping[str, tuple[Kind, float]] = field(default_factory=dict)


MEAN_LAG_YEARS = "(SUMPRODUCT(loan_lags,loan_lag_shares)/12)"
CLAIM_ACCRUAL = f"(1+loan_claim_interest)^{MEAN_LAG_YEARS}"
OPENING_IN_FORCE = "{above[in_force]}"
RECOVERED = "MIN({balance}*loan_claim_accrual,loan_sale_ratio*{house_value})"


def audit_columns(case: Case, own: AuditFormulas) -> list[AuditColumn]:
    lagged = "SUMPRODUCT(loan_lag_shares,SUMIF(audit_month,{month}-loan_lags,audit_recoverable))"
    return [
        *_balance(own),
        *_house(),
        *_lives(case, own),
        *own.flows,
        AuditColumn("recoveries", Kind.AMOUNT, lagged),
        AuditColumn(
            "contributions",
            Kind.AMOUNT,
            OPENING_IN_FORCE + "*{above[balance]}*loan_lender_contribution_rate/12",
        ),
        AuditColumn(
            "expenses",
            Kind.AMOUNT,
            OPENING_IN_FORCE + "*({above[balance]}*loan_expense_rate+loan_expense_per_loan)/12",
        ),
        AuditColumn("spot_rate", Kind.RATE),
        AuditColumn("opening_discount", Kind.FACTOR, "{above[discount]}"),
        AuditColumn(
            "discount", Kind.FACTOR, "(1+{spot_rate}+loan_discount_shift)^(-{month}/12)", "1"
        ),
    ]


def _balance(own: AuditFormulas) -> Iterator[AuditColumn]:
    yield AuditColumn("payment_step", Kind.NUMBER)
    yield AuditColumn(
        "payment", Kind.AMOUNT, "{above[payment]}*{payment_step}", "loan_monthly_payment"
    )
    yield AuditColumn("short_rate", Kind.RATE)
    yield own.loan_rate
    yield AuditColumn("draw_rate", Kind.PERCENT)
    yield AuditColumn("draw", Kind.AMOUNT, "{above[undrawn_line]}*(1-(1-{draw_rate})^(1/12))")
    line = "({above[undrawn_line]}-{draw})" + own.line_growth
    yield AuditColumn("undrawn_line", Kind.AMOUNT, line, "loan_undrawn_line")
    yield from own.advances
    advance = f"{{{own.advances[-1].name}}}" if own.advances else "{payment}+{draw}"
    advanced = "{above[balance]}+" + advance
    yield AuditColumn("fee", Kind.AMOUNT, f"({advanced})*loan_annual_fee_rate/12")
    yield AuditColumn(
        "balance", Kind.AMOUNT, f"({advanced}+{{fee}})*(1+{{loan_rate}}/12)", "loan_balance"
    )


def _house() -> Iterator[AuditColumn]:
    yield AuditColumn("house_growth", Kind.RATE)
    upkeep = "IF({policy_month}>=12*loan_depreciation_after_years,1-loan_depreciation,1)"
    yield AuditColumn(
        "house_value",
        Kind.AMOUNT,
        f"{{above[house_value]}}*((1+{{house_growth}})*{upkeep})^(1/12)",
        "loan_house_value*(1+loan_house_price_shock)",
    )


def _lives(case: Case, own: AuditFormulas) -> Iterator[AuditColumn]:
    for life in ("", "spouse_")[: 1 + case.couple]:
        yield AuditColumn(f"{life}death_rate", Kind.FACTOR)
        survival = f"{{above[{life}survival]}}*(1-{{{life}death_rate}})^(1/12)"
        yield AuditColumn(f"{life}survival", Kind.FACTOR, survival, "1")
    either = "{survival}+{spouse_survival}-{survival}*{spouse_survival}"
    yield AuditColumn("alive", Kind.FACTOR, either if case.couple else "{survival}", "1")
    stays = "IF({above[alive]}>0,({alive}/{above[alive]})^loan_move_out_factor,0)"
    yield AuditColumn(
        "exit_rate", Kind.FACTOR, "" if case.exits_given else f"1-{stays}{own.survives_other_exits}"
    )
    barred = "loan_no_payoff_under_water*IF({balance}>{house_value},1,0)"
    flat = f"(1-{barred})*(1-(1-loan_voluntary_rate)^(1/12))"
    yield AuditColumn("payoff_rate", Kind.FACTOR, "" if case.payoffs_given else flat)
    yield AuditColumn("exits", Kind.FACTOR, OPENING_IN_FORCE + "*{exit_rate}")
    yield AuditColumn("payoffs", Kind.FACTOR, f"({OPENING_IN_FORCE}-{{exits}})*{{payoff_rate}}")
    remaining = OPENING_IN_FORCE + "*(1-{exit_rate})*(1-{payoff_rate})"
    yield AuditColumn("in_force", Kind.FACTOR, remaining, "loan_count")
