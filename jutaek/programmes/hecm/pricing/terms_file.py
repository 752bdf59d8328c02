"""What a user's file of HECM terms may hold."""

from typing import Annotated

from jutaek.inputs.config.fields import Filled, Flag, Number, Section, Whole, fraction, within
from jutaek.inputs.terms_file import DatedEntry, headed

Premium = Annotated[Number, fraction(0, 0.05)]
Cap = Annotated[Number, fraction(0, 0.2, positive=True)]
Part = Annotated[Number, fraction(0.1, 1)]


class HecmEra(DatedEntry):
    claim_limit: Annotated[Number, within(1e4, 1e9)] | None = None
    upfront_fee_rate: Premium | None = None
    high_draw_fee_rate: Premium | None = None
    annual_fee_rate: Premium | None = None
    first_year_share: Part | None = None
    minimum_age: Annotated[Whole, within(50, 90)] | None = None
    largest_solved_factor: Part | None = None
    annual_periodic_cap: Cap | None = None
    annual_lifetime_cap: Cap | None = None
    monthly_lifetime_cap: Cap | None = None
    saver_fee_rate: Premium | None = None
    refinance_credit: Flag | None = None
    refinance_increase_rate: Premium | None = None
    interest_within_claim_cap: Flag | None = None


class HecmTermsFile(Section):
    era: Annotated[list[HecmEra], Filled, headed("era")]
