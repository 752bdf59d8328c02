"""The programme's past, as far as a synthetic book needs it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from jutaek.models.assumptions.curves import by_month
from jutaek.models.contract.eras import Provenance
from jutaek.models.units import Floats, Ints
from jutaek.programmes.khfc.new_business.borrowers import BorrowerMix


@dataclass(frozen=True)
class BookHistory:
    """Rates are by calendar year, and each holds until the next year given."""

    new_contracts: Mapping[int, float]
    contract_sources: Mapping[int, Provenance]
    mix: BorrowerMix  # with houses at the prices of `mix_month`
    mix_month: int
    short_rate: Mapping[int, float]
    house_growth: Mapping[int, float]
    voluntary_rate: Mapping[int, float]
    improvement: float
    draw_rate: float

    def house_prices(self, months: Ints, base_month: int) -> Floats:
        """Prices at the end of those months, against the end of `base_month`."""
        first = min(int(months.min()), base_month)
        span = np.arange(first, max(int(months.max()), base_month) + 1)
        log_index = np.cumsum(np.log1p(by_month(self.house_growth, span)) / 12)
        prices: Floats = np.exp(log_index[months - first] - log_index[base_month - first])
        return prices

    def mix_at(self, valuation_month: int) -> BorrowerMix:
        """The mix, with its houses at the prices of that valuation date."""
        level = float(self.house_prices(np.array([valuation_month]), self.mix_month)[0])
        return replace(self.mix, mean_house_value=self.mix.mean_house_value * level)
