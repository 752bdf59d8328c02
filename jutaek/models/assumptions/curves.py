"""Rates that vary with time: forecasts by calendar year, and discount curves by term."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from jutaek.models.units import Floats, Ints


@dataclass(frozen=True)
class Forecast:
    """A yearly rate for each calendar year from `first_year`. The last one holds from then on."""

    rates: tuple[float, ...]
    first_year: int | None = None  # None: one flat rate, and no forecast

    def monthly(self, valuation_month: int, months: int) -> Floats:
        """The rate that applies in months 1 … `months` after the valuation date."""
        years = (valuation_month + 1 + np.arange(months)) // 12 - (self.first_year or 0)
        return np.interp(years, np.arange(len(self.rates)), self.rates)

    def shifted(self, by: float) -> "Forecast":
        return replace(self, rates=tuple(rate + by for rate in self.rates))


@dataclass(frozen=True)
class Curve:
    """Spot rates, compounded yearly, by term in years. They are linear between terms and flat
    outside them, so a flat rate is a curve of one point.
    """

    rates: tuple[float, ...]
    terms: tuple[float, ...] = (1.0,)
    elapsed_months: int = 0  # since the curve's date; it is then read forward from that point

    def discount(self, months: int) -> Floats:
        """The value now of 1 paid at months 0 … `months`."""
        years = (self.elapsed_months + np.arange(months + 1)) / 12
        factors: Floats = (1 + np.interp(years, self.terms, self.rates)) ** -years
        return factors / float(factors[0])

    def shifted(self, by: float) -> "Curve":
        return replace(self, rates=tuple(rate + by for rate in self.rates))


def by_month(by_year: Mapping[int, float], months: Ints) -> Floats:
    """The yearly rate in each calendar month. The first rate also holds before its year."""
    years = sorted(by_year)
    latest = np.maximum(np.searchsorted(years, months // 12, "right") - 1, 0)
    return np.array([by_year[year] for year in years])[latest]
