"""The loan limit (대출한도), its cap, and how a plan or a draw shares it out."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from jutaek.models.contract.plans import payment_profile
from jutaek.models.pricing.annuity import annuity_due
from jutaek.models.units import Number
from jutaek.programmes.khfc.pricing.terms import LIMIT_AGE, KhfcTerms


@lru_cache(maxsize=8192)  # a book asks for the same few many thousands of times
def _plan_annuity(rate: float, age: int, plan: str, boost_years: int, payment_years: int) -> float:
    profile = payment_profile(plan, 12 * (LIMIT_AGE - age), boost_years, payment_years)
    return annuity_due(profile, rate)


@dataclass(frozen=True)
class LoanLimit:
    """The limit at one age: the upfront fee plus the present value of the level payments."""

    terms: KhfcTerms
    age: int
    rate: float  # the level payment per won of house
    house_type: str = "general"

    def annuity(self, plan: str = "level", boost_years: int = 0, payment_years: int = 0) -> float:
        """The present value, over the limit's term, of a plan whose first payment is 1."""
        rate = self.terms.pricing_rate + self.terms.annual_fee_rate
        return _plan_annuity(rate, self.age, plan, boost_years, payment_years)

    @property
    def net_share(self) -> float:
        """The limit less the upfront fee, per won of house."""
        return self.rate * self.annuity()

    @property
    def share(self) -> float:
        """The limit per won of house."""
        return self.terms.upfront_fee_rate + self.net_share

    @property
    def dearest_house(self) -> float:
        """A house counts, for the fee too, up to the ceiling or until the limit meets its cap."""
        return min(self.terms.house_ceiling, self.terms.loan_cap / self.share)

    def counted(self, house_value: Number) -> Number:
        counted: Number = np.minimum(house_value, self.dearest_house)
        return counted

    def plan_ratio(self, plan: str, boost_years: int = 0, payment_years: int = 0) -> float:
        """A plan's first payment over the level one, where both have one present value."""
        return self.annuity() / self.annuity(plan, boost_years, payment_years)

    @property
    def compulsory_share(self) -> float:
        """A fixed-term loan's compulsory line, as a share of the limit less the upfront fee."""
        return self.terms.compulsory_line_share * self.share / self.net_share
