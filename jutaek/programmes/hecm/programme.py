"""The US HECM, as the core sees it."""

import pandas as pd

from jutaek.models import cash_flows as lines
from jutaek.models.cash_flows import INCOME, OUTGO, CashLine
from jutaek.models.units import Floats
from jutaek.programmes.hecm import review_keys as keys
from jutaek.programmes.hecm.audit_formulas import AUDIT_FORMULAS
from jutaek.programmes.hecm.fiscal_year import YEAR_END
from jutaek.programmes.hecm.kernel import KERNEL
from jutaek.programmes.hecm.loans import LOAN_SCHEMA
from jutaek.programmes.hecm.review_terms import HecmReviewTerms
from jutaek.programmes.hecm.tape_checks import TAPE_CHECKS
from jutaek.programmes.interface import Exposure, Programme
from jutaek.synthetic.sample import Sample

ASSIGNMENT_CLAIMS = CashLine("assignment_claims", OUTGO, "Assignment claims", "양도 보험금")
NOTE_ADVANCES = CashLine(
    "note_advances", OUTGO, "Advances on assigned notes", "양도 후 대출금 지급", at_start=True
)
NOTE_PAYOFFS = CashLine("note_payoffs", INCOME, "Payoffs of assigned notes", "양도채권 중도상환")


class Hecm(Programme):
    name = "hecm"
    currency = "USD"
    year_end = YEAR_END
    cash_lines = (
        *(lines.UPFRONT_FEES, lines.FEES, lines.CONTRIBUTIONS, lines.RECOVERIES, NOTE_PAYOFFS),
        *(lines.CLAIMS, ASSIGNMENT_CLAIMS, NOTE_ADVANCES, lines.EXPENSES),
    )
    loan_schema = LOAN_SCHEMA
    tape_checks = TAPE_CHECKS
    kernel = KERNEL
    audit_formulas = AUDIT_FORMULAS
    terms = HecmReviewTerms
    review_keys = (
        *(keys.DEFAULT_RATE, keys.ASSIGNMENT_SHARE, keys.DEBENTURE_RATE, keys.LIMIT_FACTORS),
        *keys.MIX_KEYS,
    )
    exposures = (
        Exposure("max_claim", lambda loans: loans["max_claim"]),
        Exposure("lender_held", lambda loans: loans["balance"] * (1 - loans["assigned"])),
    )
    notes = Exposure("notes", lambda loans: loans["balance"] * loans["assigned"])
    # It binds FHA's Mutual Mortgage Insurance Fund as a whole, so for HECM alone it is a benchmark.
    minimum_capital_ratio = 0.02

    def upfront_fee_base(self, future_loans: pd.DataFrame, house_at_entry: Floats) -> Floats:
        max_claim: Floats = future_loans["max_claim"].to_numpy()
        return max_claim

    def sample(self, loans: int, seed: int) -> Sample:
        from jutaek.programmes.hecm.synthetic.sample import sample  # a review never needs it

        return sample(loans, seed)


PROGRAMME = Hecm()
