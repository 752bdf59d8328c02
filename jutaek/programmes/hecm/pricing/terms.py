"""HECM's terms, by closing date."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from jutaek.models.assumptions.mortality import LifeTable
from jutaek.models.contract.eras import Provenance, era_on
from jutaek.models.units import Floats, Ints

Amounts = Floats | float  # of one loan, or of many
CENT = 0.005  # amounts that differ by less round to the same cent

# Shares of the principal limit, from Mortgagee Letter 2013-27.
HIGH_DRAW_SHARE = 0.6  # a first year's advances above this pay the higher upfront premium
BEYOND_OBLIGATIONS = 0.1  # what may always be drawn on top of the mandatory obligations


@dataclass(frozen=True)
class HecmTerms:
    """What a loan gets, from `first_month` until the next era."""

    first_month: int
    claim_limit: float  # the national limit on the maximum claim amount
    upfront_fee_rate: float  # the initial premium, on the maximum claim amount
    high_draw_fee_rate: float  # the same, where the first year's advances are high
    annual_fee_rate: float  # the annual premium, on the balance
    first_year_share: float  # of the principal limit, that may be advanced in the first year
    minimum_age: int
    largest_solved_factor: float  # at low rates the equivalence principle alone would pass 1
    provenance: Mapping[str, Provenance]  # for each field above but the first

    def first_year_limit(self, principal_limit: Amounts, obligations: Amounts) -> Floats:
        """The most that the first twelve months may advance, the obligations included."""
        beyond = obligations + BEYOND_OBLIGATIONS * principal_limit
        return np.asarray(np.clip(beyond, self.first_year_share * principal_limit, principal_limit))

    def upfront_rate(self, principal_limit: Amounts, first_year_advances: Amounts) -> Floats:
        high = first_year_advances > HIGH_DRAW_SHARE * principal_limit + CENT
        return np.where(high, self.high_draw_fee_rate, self.upfront_fee_rate)


@dataclass(frozen=True, eq=False)
class HecmSchedule:
    eras: tuple[HecmTerms, ...]  # in order of their first months
    life_table: LifeTable  # that of 1979–81, on which factors are solved

    @property
    def last_known_month(self) -> int:
        """Limits are set for a calendar year. After this month, the latest is carried forward."""
        return self.eras[-1].first_month // 12 * 12 + 11

    def eras_begun(self, months: Ints) -> Ints:
        """How many eras had begun by each month."""
        return np.searchsorted([era.first_month for era in self.eras], months, "right")

    def on(self, month: int) -> HecmTerms:
        return era_on(self.eras, month)
