"""KHFC's month as the auditor's spreadsheet formulas. They restate kernel.py."""

from collections.abc import Iterator

from jutaek.reports.document.audit_formulas import (
    OPENING_IN_FORCE,
    RECOVERED,
    AuditColumn,
    AuditFormulas,
)
from jutaek.reports.document.elements import Kind


def _flows() -> Iterator[AuditColumn]:
    yield AuditColumn("fees", Kind.AMOUNT, OPENING_IN_FORCE + "*{fee}")
    yield AuditColumn("refund_share", Kind.PERCENT)
    yield AuditColumn("refunds", Kind.AMOUNT, "{payoffs}*{refund_share}*loan_upfront_fee")
    direct = "IF({balance}<=loan_sale_ratio*{house_value},loan_direct_repayment_share,0)"
    yield AuditColumn("claimed_exits", Kind.FACTOR, f"{{exits}}*(1-{direct})")
    yield AuditColumn("claims", Kind.AMOUNT, "{claimed_exits}*{balance}")
    yield AuditColumn("recoverable", Kind.AMOUNT, "{claimed_exits}*" + RECOVERED)


_BETWEEN_RESETS = "loan_rate_resets*MOD({policy_month},loan_index_reset_months)*({month}-1)>0"
_RESET = "{short_rate}+loan_margin+loan_cofix_spread*loan_on_cofix"

AUDIT_FORMULAS = AuditFormulas(
    AuditColumn("loan_rate", Kind.RATE, f"IF({_BETWEEN_RESETS},{{above[loan_rate]}},{_RESET})"),
    tuple(_flows()),
    loan_constants={"on_cofix": (Kind.NUMBER, 0.0), "index_reset_months": (Kind.NUMBER, 1.0)},
)
