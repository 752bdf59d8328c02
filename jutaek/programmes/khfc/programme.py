"""KHFC's 주택연금, as the core sees it."""

from collections.abc import Mapping
from typing import ClassVar

from jutaek.models import cash_flows as lines
from jutaek.programmes.interface import Programme
from jutaek.programmes.khfc.audit_formulas import AUDIT_FORMULAS
from jutaek.programmes.khfc.kernel import KERNEL
from jutaek.programmes.khfc.loans import LOAN_SCHEMA
from jutaek.programmes.khfc.pricing.terms import FEE_CEILING
from jutaek.programmes.khfc.review_keys import REVIEW_KEYS
from jutaek.programmes.khfc.review_terms import KhfcReviewTerms
from jutaek.programmes.khfc.tape_checks import TAPE_CHECKS
from jutaek.synthetic.sample import Sample


class Khfc(Programme):
    name = "khfc"
    currency = "KRW"
    year_end = 12
    cash_lines = (
        *(lines.UPFRONT_FEES, lines.FEES, lines.CONTRIBUTIONS, lines.RECOVERIES),
        *(lines.CLAIMS, lines.REFUNDS, lines.EXPENSES),
    )
    loan_schema = LOAN_SCHEMA
    tape_checks = TAPE_CHECKS
    kernel = KERNEL
    audit_formulas = AUDIT_FORMULAS
    terms = KhfcReviewTerms
    review_keys = REVIEW_KEYS
    # The decree's Article 28-8, within the KHFC Act's Article 43-9, whose 40 is from Song (KHFC).
    legal_multiples: ClassVar[Mapping[str, float]] = {"decree": 30.0, "law": 40.0}
    fee_ceiling = FEE_CEILING

    def sample(self, loans: int, seed: int) -> Sample:
        from jutaek.programmes.khfc.synthetic.sample import sample  # a review never needs it

        return sample(loans, seed)


PROGRAMME = Khfc()
