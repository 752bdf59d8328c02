"""House-price indices by region, fitted together."""

from dataclasses import dataclass, replace

import numpy as np

from jutaek.models.assumptions.economy import HousePrices
from jutaek.models.region_names import matching_series
from jutaek.models.units import Floats


@dataclass(frozen=True)
class RegionalIndex:
    name: str
    relative_volatility: float  # ÷ the mean over the fitted regions
    loading: float  # the correlation of its shocks with the factor that all regions share
    last_month: int  # of its data
    last_change: float  # in the log price, a month


@dataclass(frozen=True)
class RegionalPrices:
    """Regions share momentum and reversion. Two correlate by the product of their loadings."""

    indices: tuple[RegionalIndex, ...]
    series: tuple[tuple[str, str], ...] = ()  # a region, and the index that it is to follow
    # How current momentum fades in the base case. None: every region starts at its trend's pace.
    fading: HousePrices | None = None

    def find(self, region: str) -> RegionalIndex | None:
        by_name = {each.name: each for each in self.indices}
        name = matching_series(dict(self.series).get(region, region), by_name)
        return by_name[name] if name else None

    @property
    def mean_loading(self) -> float:
        return float(np.mean([each.loading for each in self.indices]))

    def momentum_gap(
        self, regions: tuple[str, ...], valuation_month: int, growth: float, months: int
    ) -> Floats:
        """What the last observed change adds to log prices without shocks, [month from 1, region].

        It counts by how far it exceeds `growth`, the review's own. Where the data end before the
        valuation date, it has been fading since.
        """
        pushes = np.zeros((months, len(regions)))
        if self.fading is None:
            return pushes
        for place, index in enumerate(map(self.find, regions)):
            if index:
                excess = index.last_change - np.log1p(growth) / 12
                months_on = valuation_month + 1 - index.last_month
                pushes[0, place] = excess * self.fading.momentum**months_on
        return replace(self.fading, volatility=12**0.5).gap(pushes)  # a monthly deviation of 1
