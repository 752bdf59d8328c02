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


def spot_rates(par_yields: Mapping[float, float]) -> dict[float, float]:
    """Term → spot rate, compounded yearly, bootstrapped from the par yields of half-yearly bonds.

    Par yields are linear between their terms and flat below the first, and are solved at every
    half year. Under half a year there is no coupon, so only the compounding changes. A rate is
    NaN where no positive discount factor prices the bond at par.
    """
    terms = sorted(par_yields)
    spots = {term: (1 + par_yields[term] / 2) ** 2 - 1 for term in terms if term < 0.5}
    annuity = 0.0  # the sum of the discount factors of the coupon dates so far
    for term in np.arange(1, np.ceil(2 * terms[-1]) + 1) / 2:
        coupon = float(np.interp(term, terms, [par_yields[each] for each in terms])) / 2
        factor = (1 - coupon * annuity) / (1 + coupon)
        annuity += factor
        spots[float(term)] = float(factor ** (-1 / term) - 1) if factor > 0 else np.nan
    return spots


def by_month(by_year: Mapping[int, float], months: Ints) -> Floats:
    """The yearly rate in each calendar month. The first rate also holds before its year."""
    years = sorted(by_year)
    latest = np.maximum(np.searchsorted(years, months // 12, "right") - 1, 0)
    return np.array([by_year[year] for year in years])[latest]
