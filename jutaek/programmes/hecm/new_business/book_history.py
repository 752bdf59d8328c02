"""HECM's past: HUD's endorsements, and the assumed economy that they have lived through."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from jutaek.models.assumptions.curves import by_month
from jutaek.models.pricing.equivalence import expected_crossover_loss
from jutaek.models.roots import find_root
from jutaek.models.units import Floats, Ints
from jutaek.programmes.hecm.fiscal_year import YEAR_END, fiscal_year_of
from jutaek.programmes.hecm.new_business.borrowers import Mix
from jutaek.programmes.hecm.pricing.terms import HecmSchedule


@dataclass(frozen=True)
class Vintage:
    """One fiscal year's endorsements."""

    endorsements: float
    mean_max_claim: float
    mix: Mix  # its mean house is left for `History.mix_of` to find


def months_of(fiscal_year: int) -> Ints:
    return 12 * fiscal_year + YEAR_END + np.arange(-12, 0)


@dataclass(frozen=True)
class History:
    """Rates are by calendar year, and each holds until the next year given."""

    schedule: HecmSchedule
    vintages: Mapping[int, Vintage]  # by fiscal year
    short_rate: Mapping[int, float]
    house_growth: Mapping[int, float]
    leaving_rate: Mapping[int, float]
    improvement: float
    draw_rate: tuple[float, ...]
    assignment_share: float

    def growth(self, start: Ints, last_month: int) -> Floats:
        """House prices at the end of `last_month`, against the start of each month of `start`."""
        first = min(int(start.min()), last_month + 1)
        span = np.arange(first, max(int(start.max()), last_month + 1))
        log_index = np.append(0.0, np.cumsum(np.log1p(by_month(self.house_growth, span)) / 12))
        growth: Floats = np.exp(log_index[last_month + 1 - first] - log_index[start - first])
        return growth

    def mix_of(self, fiscal_year: int) -> Mix:
        """That year's mix, with the houses that give its published mean maximum claim."""
        vintage = self.vintages[fiscal_year]
        limits = np.array([self.schedule.on(m).claim_limit for m in months_of(fiscal_year)])
        deviation = np.full(len(limits), vintage.mix.house_log_deviation)

        def excess(mean_house: float) -> float:
            below = expected_crossover_loss(limits, np.full(len(limits), mean_house), deviation)
            return float(np.mean(limits - below)) - vintage.mean_max_claim

        low, high = vintage.mean_max_claim / 2, 10 * vintage.mean_max_claim
        house = find_root(excess, low, high, tolerance=2e-12)
        return replace(vintage.mix, mean_house_value=house)

    def mix_at(self, valuation_month: int) -> Mix:
        """The nearest published year's mix, with its houses at the prices of that date."""
        wanted = fiscal_year_of(valuation_month)
        year = min(self.vintages, key=lambda year: abs(year - wanted))
        mix, growth = self.mix_of(year), self.growth(months_of(year), valuation_month).mean()
        return replace(mix, mean_house_value=mix.mean_house_value * growth)
