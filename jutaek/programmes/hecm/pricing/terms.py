"""HECM's terms, by the date of a loan's case number."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.assumptions.mortality import LifeTable
from jutaek.models.contract.eras import Provenance, era_on
from jutaek.models.units import Floats, Ints

Amounts = Floats | float  # of one loan, or of many
CENT = 0.005  # amounts that differ by less round to the same cent

# Shares of the principal limit, from Mortgagee Letter 2013-27.
HIGH_DRAW_SHARE = (
    0.6  # funds made available in the first year above this pay the higher upfront premium
)
BEYOND_OBLIGATIONS = 0.1  # what may always be drawn on top of the mandatory obligations


@dataclass(frozen=True)
class HecmTerms:
    """What a loan gets, from `first_month` until the next era."""

    first_month: int
    claim_limit: float  # the national limit on the maximum claim amount
    upfront_fee_rate: float  # the initial premium, on the maximum claim amount
    high_draw_fee_rate: float  # the same, where the first year's funds are high
    annual_fee_rate: float  # the annual premium, on the balance
    first_year_share: float  # of the principal limit, that may be advanced in the first year
    minimum_age: int
    largest_solved_factor: float  # at low rates the equivalence principle alone would pass 1
    provenance: Mapping[str, Provenance]  # for each field that the terms state
    # The terms in a result of release 0.1.0 state none of these, so they default to what it did.
    annual_periodic_cap: float = 0.02  # on one reset of an annual loan, either way
    annual_lifetime_cap: float = 0.05  # from the first note rate, either way
    monthly_lifetime_cap: float = 0.10
    saver_fee_rate: float = 0.0  # the initial premium of a Saver loan; 0 where none is offered
    refinance_credit: bool = False  # a refinanced loan's initial premium is credited
    refinance_increase_rate: float = 0.0  # above 0, it is charged on the rise in maximum claim
    in_mutual_fund: bool = True  # otherwise an obligation of the General Insurance Fund
    interest_within_claim_cap: bool = False  # otherwise it is paid on top of the maximum claim

    def as_saver(self) -> "HecmTerms":
        if not (rate := self.saver_fee_rate):
            cure = tr("They were offered from 2010-10-04 to 2013-09.")
            raise InputError(Problem(tr("These terms have no Saver loans."), cure, key="saver"))
        return replace(self, upfront_fee_rate=rate, high_draw_fee_rate=rate)

    def first_year_limit(self, principal_limit: Amounts, obligations: Amounts) -> Floats:
        """The most that the first twelve months may advance, the obligations included."""
        beyond = obligations + BEYOND_OBLIGATIONS * principal_limit
        return np.asarray(np.clip(beyond, self.first_year_share * principal_limit, principal_limit))

    def upfront_rate(self, principal_limit: Amounts, first_year_funds: Amounts) -> Floats:
        """By the funds made available in the first year, drawn or not: 24 CFR 206.105(c)."""
        high = first_year_funds > HIGH_DRAW_SHARE * principal_limit + CENT
        return np.where(high, self.high_draw_fee_rate, self.upfront_fee_rate)

    def refinanced_fee(
        self, full_fee: Amounts, max_claim: Amounts, old_claim: Amounts, old_fee: Amounts
    ) -> Floats:
        """The initial premium of a loan that refinances a HECM. Nothing is ever refunded."""
        if not self.refinance_credit:
            message = tr("The terms of this date hold no rule for a refinanced loan's premium.")
            cure = tr("Give a date from 2014-11-10, or add refinance_credit in a file of terms.")
            raise InputError(Problem(message, cure, key="refinanced_claim"))
        rate = self.refinance_increase_rate
        before_credit = rate * (max_claim - old_claim) if rate else full_fee
        return np.asarray(np.clip(before_credit - old_fee, 0.0, full_fee))


@dataclass(frozen=True, eq=False)
class HecmSchedule:
    eras: tuple[HecmTerms, ...]  # in order of their first months
    life_table: LifeTable  # that of 1979–81, on which factors are solved
    first_days: Mapping[int, int] = field(default_factory=dict)  # by an era's first month

    @property
    def last_known_month(self) -> int:
        """Limits are set for a calendar year. After this month, the latest is carried forward."""
        return self.eras[-1].first_month // 12 * 12 + 11

    def eras_begun(self, months: Ints) -> Ints:
        """How many eras had begun by each month."""
        return np.searchsorted([era.first_month for era in self.eras], months, "right")

    def on(self, month: int, day: int | None = None) -> HecmTerms:
        """With no day, an era holds for the whole of its first month."""
        too_early = day is not None and day < self.first_days.get(month, 1)
        return era_on(self.eras, month - too_early)
