"""HECM's month as the auditor's spreadsheet formulas. They restate kernel.py."""

from collections.abc import Iterator

from jutaek.programmes.hecm.kernel import ASSIGNABLE_AT
from jutaek.reports.document.audit_formulas import (
    OPENING_IN_FORCE,
    RECOVERED,
    AuditColumn,
    AuditFormulas,
)
from jutaek.reports.document.elements import Kind


def _flows() -> Iterator[AuditColumn]:
    held = "{above[assigned]}"
    reached = f"IF({{balance}}>={ASSIGNABLE_AT}*loan_max_claim,1,0)"
    yield AuditColumn(
        "assignable", Kind.FACTOR, f"{{above[assignable]}}*(1-{reached})", "1-loan_assigned"
    )
    assigning = "({above[assignable]}-{assignable})*loan_assignment_share"
    yield AuditColumn("assigned", Kind.FACTOR, f"{held}+{assigning}", "loan_assigned")
    yield AuditColumn("fees", Kind.AMOUNT, f"{OPENING_IN_FORCE}*(1-{held})*{{fee}}")
    shortfall = "MIN(MAX({balance}-loan_sale_ratio*{house_value},0),loan_max_claim)"
    yield AuditColumn("claims", Kind.AMOUNT, f"{{exits}}*(1-{held})*{shortfall}")
    claimed = f"{{in_force}}*{assigning}*MIN({{balance}},loan_max_claim)"
    yield AuditColumn("assignment_claims", Kind.AMOUNT, claimed)
    yield AuditColumn(
        "note_advances", Kind.AMOUNT, f"{OPENING_IN_FORCE}*{held}*({{payment}}+{{draw}})"
    )
    yield AuditColumn("note_payoffs", Kind.AMOUNT, f"{{payoffs}}*{held}*{{balance}}")
    yield AuditColumn("recoverable", Kind.AMOUNT, f"{{exits}}*{held}*{RECOVERED}")


_RESET = (
    "IF(loan_reset_months*IF(MOD({policy_month},MAX(loan_reset_months,1))>0,0,1)>0,"
    "MAX(MIN({short_rate}+loan_margin,{above[loan_rate]}+loan_periodic_cap,loan_rate_ceiling),"
    "{above[loan_rate]}-loan_periodic_cap,loan_rate_floor),{above[loan_rate]})"
)

AUDIT_FORMULAS = AuditFormulas(
    loan_rate=AuditColumn("loan_rate", Kind.RATE, _RESET, "loan_note_rate"),
    flows=tuple(_flows()),
    line_growth="*(1+({loan_rate}+loan_annual_fee_rate)/12)",
    survives_other_exits="*(1-loan_default_rate)^(1/12)",
    loan_constants={
        "max_claim": (Kind.AMOUNT, 0.0),
        "note_rate": (Kind.RATE, 0.0),
        **dict.fromkeys(("reset_months", "assigned"), (Kind.NUMBER, 0.0)),
        **dict.fromkeys(("periodic_cap", "rate_ceiling"), (Kind.RATE, 1.0)),
        "rate_floor": (Kind.RATE, -1.0),
    },
)
