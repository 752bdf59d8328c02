"""One loan's month as spreadsheet formulas, for an auditor to lay beside docs/model.md.

A rule is a column: its name, its kind, its formula, and its formula at the valuation date. One
with no formula is an input. Names that start with loan_ are the loan's constants.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from jutaek.programmes.hecm.kernel import ASSIGNABLE_AT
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

    programme: str
    couple: bool
    exits_given: bool  # by a fitted model
    payoffs_given: bool  # by anything but a flat rate


@dataclass(frozen=True)
class _Programme:
    loan_rate: AuditColumn
    line_growth: str
    exit: str  # around the chance of exit by death or a move
    flows: Callable[[], Iterator[AuditColumn]]


CLAIM_ACCRUAL = "(1+loan_claim_interest)^(SUMPRODUCT(loan_lags,loan_lag_shares)/12)"
_IN_FORCE = "{above[in_force]}"
_RECOVERED = "MIN({balance}*loan_claim_accrual,loan_sale_ratio*{house_value})"


def rules(case: Case) -> list[AuditColumn]:
    own = _PROGRAMMES[case.programme]
    lagged = "SUMPRODUCT(loan_lag_shares,SUMIF(audit_month,{month}-loan_lags,audit_recoverable))"
    return [
        *_balance(own),
        *_house(),
        *_lives(case, own),
        *own.flows(),
        AuditColumn("recoveries", Kind.AMOUNT, lagged),
        AuditColumn(
            "contributions",
            Kind.AMOUNT,
            _IN_FORCE + "*{above[balance]}*loan_lender_contribution_rate/12",
        ),
        AuditColumn(
            "expenses",
            Kind.AMOUNT,
            _IN_FORCE + "*({above[balance]}*loan_expense_rate+loan_expense_per_loan)/12",
        ),
        AuditColumn("spot_rate", Kind.RATE),
        AuditColumn("opening_discount", Kind.FACTOR, "{above[discount]}"),
        AuditColumn(
            "discount", Kind.FACTOR, "(1+{spot_rate}+loan_discount_shift)^(-{month}/12)", "1"
        ),
    ]


def _balance(own: _Programme) -> Iterator[AuditColumn]:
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
    advanced = "{above[balance]}+{payment}+{draw}"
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


def _lives(case: Case, own: _Programme) -> Iterator[AuditColumn]:
    for life in ("", "spouse_")[: 1 + case.couple]:
        yield AuditColumn(f"{life}death_rate", Kind.FACTOR)
        survival = f"{{above[{life}survival]}}*(1-{{{life}death_rate}})^(1/12)"
        yield AuditColumn(f"{life}survival", Kind.FACTOR, survival, "1")
    either = "{survival}+{spouse_survival}-{survival}*{spouse_survival}"
    yield AuditColumn("alive", Kind.FACTOR, either if case.couple else "{survival}", "1")
    stays = "IF({above[alive]}>0,({alive}/{above[alive]})^loan_move_out_factor,0)"
    yield AuditColumn(
        "exit_rate", Kind.FACTOR, "" if case.exits_given else own.exit.replace("#", stays)
    )
    barred = "loan_no_payoff_under_water*IF({balance}>{house_value},1,0)"
    flat = f"(1-{barred})*(1-(1-loan_voluntary_rate)^(1/12))"
    yield AuditColumn("payoff_rate", Kind.FACTOR, "" if case.payoffs_given else flat)
    yield AuditColumn("exits", Kind.FACTOR, _IN_FORCE + "*{exit_rate}")
    yield AuditColumn("payoffs", Kind.FACTOR, f"({_IN_FORCE}-{{exits}})*{{payoff_rate}}")
    remaining = _IN_FORCE + "*(1-{exit_rate})*(1-{payoff_rate})"
    yield AuditColumn("in_force", Kind.FACTOR, remaining, "loan_count")


def _khfc_flows() -> Iterator[AuditColumn]:
    yield AuditColumn("fees", Kind.AMOUNT, _IN_FORCE + "*{fee}")
    yield AuditColumn("refund_share", Kind.PERCENT)
    yield AuditColumn("refunds", Kind.AMOUNT, "{payoffs}*{refund_share}*loan_upfront_fee")
    yield AuditColumn("claims", Kind.AMOUNT, "{exits}*{balance}")
    yield AuditColumn("recoverable", Kind.AMOUNT, "{exits}*" + _RECOVERED)


def _hecm_flows() -> Iterator[AuditColumn]:
    held = "{above[assigned]}"
    reached = f"IF({{balance}}>={ASSIGNABLE_AT}*loan_max_claim,1,0)"
    yield AuditColumn(
        "assignable", Kind.FACTOR, f"{{above[assignable]}}*(1-{reached})", "1-loan_assigned"
    )
    assigning = "({above[assignable]}-{assignable})*loan_assignment_share"
    yield AuditColumn("assigned", Kind.FACTOR, f"{held}+{assigning}", "loan_assigned")
    yield AuditColumn("fees", Kind.AMOUNT, f"{_IN_FORCE}*(1-{held})*{{fee}}")
    shortfall = "MIN(MAX({balance}-loan_sale_ratio*{house_value},0),loan_max_claim)"
    yield AuditColumn("claims", Kind.AMOUNT, f"{{exits}}*(1-{held})*{shortfall}")
    claimed = f"{{in_force}}*{assigning}*MIN({{balance}},loan_max_claim)"
    yield AuditColumn("assignment_claims", Kind.AMOUNT, claimed)
    yield AuditColumn("note_advances", Kind.AMOUNT, f"{_IN_FORCE}*{held}*({{payment}}+{{draw}})")
    yield AuditColumn("note_payoffs", Kind.AMOUNT, f"{{payoffs}}*{held}*{{balance}}")
    yield AuditColumn("recoverable", Kind.AMOUNT, f"{{exits}}*{held}*{_RECOVERED}")


_RESET = (
    "IF(loan_reset_months*IF(MOD({policy_month},MAX(loan_reset_months,1))>0,0,1)>0,"
    "MAX(MIN({short_rate}+loan_margin,{above[loan_rate]}+loan_periodic_cap,loan_rate_ceiling),"
    "{above[loan_rate]}-loan_periodic_cap,loan_rate_floor),{above[loan_rate]})"
)
_PROGRAMMES = {
    "khfc": _Programme(
        AuditColumn("loan_rate", Kind.RATE, "{short_rate}+loan_margin"), "", "1-#", _khfc_flows
    ),
    "hecm": _Programme(
        AuditColumn("loan_rate", Kind.RATE, _RESET, "loan_note_rate"),
        "*(1+({loan_rate}+loan_annual_fee_rate)/12)",
        "1-#*(1-loan_default_rate)^(1/12)",
        _hecm_flows,
    ),
}
