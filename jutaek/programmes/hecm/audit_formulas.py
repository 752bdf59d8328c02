"""HECM's month as the auditor's spreadsheet formulas. They restate kernel.py."""

from collections.abc import Iterator

from jutaek.programmes.hecm.kernel import ASSIGNABLE_AT
from jutaek.reports.document.audit_formulas import (
    MEAN_LAG_YEARS,
    OPENING_IN_FORCE,
    RECOVERED,
    AuditColumn,
    AuditFormulas,
)
from jutaek.reports.document.elements import Kind

_GROWTH = "*(1+({loan_rate}+loan_annual_fee_rate)/12)"


def _advances() -> Iterator[AuditColumn]:
    charges = "MIN(loan_set_aside_payment,{above[set_aside]})"
    yield AuditColumn("set_aside_payment", Kind.AMOUNT, charges)
    left = "({above[set_aside]}-{set_aside_payment})" + _GROWTH
    yield AuditColumn("set_aside", Kind.AMOUNT, left, "loan_set_aside")
    alive = "IF(loan_non_borrowing_spouse*{above[alive]}>0,{above[survival]}/{above[alive]},1)"
    yield AuditColumn("advancing", Kind.FACTOR, alive)
    reduced = "IF(loan_first_year_payment<0,{payment},MIN({payment},loan_first_year_payment))"
    payment = f"IF({{policy_month}}<12,{reduced},{{payment}})"
    due = f"({payment}+{{draw}}+{{set_aside_payment}})*{{advancing}}"
    yield AuditColumn("advance_due", Kind.AMOUNT, due)
    within = "MIN({advance_due},MAX(loan_max_mortgage-{above[balance]},0))"
    yield AuditColumn("advance", Kind.AMOUNT, f"IF(loan_max_mortgage>0,{within},{{advance_due}})")


def _claims() -> Iterator[AuditColumn]:
    accrual = f"(1+loan_debenture_rate)^{MEAN_LAG_YEARS}"
    shortfall = "MAX({balance}-loan_sale_ratio*{house_value},0)"
    cap = f"loan_max_claim*IF(loan_interest_within_claim_cap>0,1,{accrual})"
    yield AuditColumn("claim", Kind.AMOUNT, f"MIN({shortfall}*{accrual},{cap})")
    paid = "({month}+loan_lags)"
    later = f"(1+SUMIF(audit_month,{paid},audit_spot_rate)+loan_discount_shift)^(-{paid}/12)"
    now = "(1+{spot_rate}+loan_discount_shift)^(-{month}/12)"
    delay = f"IF(loan_debenture_rate>0,SUMPRODUCT(loan_lag_shares,{later})/{now},1)"
    yield AuditColumn("claim_delay", Kind.FACTOR, delay)
    yield AuditColumn("claims", Kind.AMOUNT, "{exits}*(1-{above[assigned]})*{claim}*{claim_delay}")


def _flows() -> Iterator[AuditColumn]:
    held = "{above[assigned]}"
    reached = f"IF({{balance}}>={ASSIGNABLE_AT}*loan_max_claim,1,0)"
    undecided = "IF(loan_balance>loan_max_claim,0,1-loan_assigned)"
    yield AuditColumn("assignable", Kind.FACTOR, f"{{above[assignable]}}*(1-{reached})", undecided)
    assigning = "({above[assignable]}-{assignable})*loan_assignment_share"
    yield AuditColumn("assigned", Kind.FACTOR, f"{held}+{assigning}", "loan_assigned")
    yield AuditColumn("fees", Kind.AMOUNT, f"{OPENING_IN_FORCE}*(1-{held})*{{fee}}")
    yield from _claims()
    claimed = f"{{in_force}}*{assigning}*MIN({{balance}},loan_max_claim)"
    yield AuditColumn("assignment_claims", Kind.AMOUNT, claimed)
    yield AuditColumn("note_advances", Kind.AMOUNT, f"{OPENING_IN_FORCE}*{held}*{{advance}}")
    yield AuditColumn("note_payoffs", Kind.AMOUNT, f"{{payoffs}}*{held}*{{balance}}")
    yield AuditColumn("recoverable", Kind.AMOUNT, f"{{exits}}*{held}*{RECOVERED}")


_RESET = (
    "IF(loan_reset_months*IF(MOD({policy_month},MAX(loan_reset_months,1))>0,0,1)>0,"
    "MAX(MIN(MAX({short_rate},0)+loan_margin,{above[loan_rate]}+loan_periodic_cap,loan_rate_ceiling),"
    "{above[loan_rate]}-loan_periodic_cap,loan_rate_floor),{above[loan_rate]})"
)

AUDIT_FORMULAS = AuditFormulas(
    loan_rate=AuditColumn("loan_rate", Kind.RATE, _RESET, "loan_note_rate"),
    flows=tuple(_flows()),
    line_growth=_GROWTH,
    advances=tuple(_advances()),
    survives_other_exits="*(1-loan_default_rate)^(1/12)",
    loan_constants={
        **dict.fromkeys(("max_claim", "max_mortgage"), (Kind.AMOUNT, 0.0)),
        **dict.fromkeys(("set_aside", "set_aside_payment"), (Kind.AMOUNT, 0.0)),
        "first_year_payment": (Kind.AMOUNT, -1.0),
        **dict.fromkeys(("non_borrowing_spouse", "interest_within_claim_cap"), (Kind.NUMBER, 0.0)),
        "note_rate": (Kind.RATE, 0.0),
        **dict.fromkeys(("reset_months", "assigned"), (Kind.NUMBER, 0.0)),
        **dict.fromkeys(("periodic_cap", "rate_ceiling"), (Kind.RATE, 1.0)),
        "rate_floor": (Kind.RATE, -1.0),
    },
)
