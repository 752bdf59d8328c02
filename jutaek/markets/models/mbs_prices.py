"""A deal's prices on random paths, and the spread or prepayment adjustment that a price implies.

Prices are per 100 of face, on the day on which interest starts to accrue.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from jutaek.errors import InputError, Problem
from jutaek.markets.models.deal import Deal
from jutaek.markets.models.pool import collect
from jutaek.markets.models.prepayment import Shocks
from jutaek.markets.models.sampling import antithetic_normals
from jutaek.markets.models.waterfall import Payments, distribute
from jutaek.messages import tr
from jutaek.models.assumptions.economy import MONTH
from jutaek.models.roots import find_root
from jutaek.models.units import Floats

SPREADS = (-0.2, 1.0)  # the range searched
ADJUSTMENTS = (0.25, 0.5, 1.0, 2.0, 3.0, 5.0)  # searched outwards from 0, in both directions


@dataclass(frozen=True)
class Paths:
    rates: Floats  # [month, path], at the start of each month
    shocks: Shocks

    @classmethod
    def draw(cls, deal: Deal) -> "Paths":
        market = deal.market
        rate, baseline, gdp = (
            antithetic_normals(market.seed, stream, deal.months, market.paths)
            for stream in range(3)
        )
        flat = np.full(rate.shape, market.short_rate)
        rates = market.model.simulate(market.short_rate, rate) if market.model else flat
        return cls(rates, Shocks(baseline, gdp))

    def shifted(self, by: float) -> "Paths":
        return Paths(self.rates + by, self.shocks)


@dataclass(frozen=True)
class Holding:
    """One tranche's payments, or several tranches' together."""

    face: float
    cash: Floats  # [month, path]
    discount: Floats  # at the short rate alone

    @cached_property
    def _years(self) -> Floats:
        return np.arange(1.0, len(self.cash) + 1) / 12

    @cached_property
    def _discounted(self) -> Floats:
        return 100 * self.cash * self.discount / self.face

    def prices(self, spread: float) -> Floats:
        """On each path."""
        prices: Floats = np.exp(-spread * self._years) @ self._discounted
        return prices

    def price(self, spread: float) -> float:
        return float(self.prices(spread).mean())

    def spread_at(self, price: float) -> float:
        """The option-adjusted spread, continuously compounded."""
        highest, lowest = map(self.price, SPREADS)
        if not lowest < price < highest:
            message = tr(
                "No spread from {lowest:.0%} to {highest:.0%} gives a price of {price:g}.",
                lowest=SPREADS[0],
                highest=SPREADS[1],
                price=price,
            )
            raise InputError(Problem(message, tr("Give the price per 100 of face."), key="price"))
        return find_root(lambda spread: self.price(spread) - price, *SPREADS, tolerance=1e-14)

    def price_at_yield(self, rate: float, payment_months: int) -> float:
        """Of the mean payments, at a flat yield that compounds on each payment date."""
        period = payment_months * MONTH
        discount = (1 + rate * period) ** (-self._years / period)
        return float(100 * discount @ self.cash.mean(axis=1) / self.face)


@dataclass(frozen=True)
class DealProjection:
    deal: Deal
    payments: Payments
    discount: Floats

    @classmethod
    def of(cls, deal: Deal, paths: Paths) -> "DealProjection":
        pool = collect(deal.pool, deal.prepayment, paths.rates, paths.shocks)
        discount = np.exp(-np.cumsum(paths.rates, axis=0) * MONTH)
        return cls(deal, distribute(deal, pool, paths.rates), discount)

    def holding(self, name: str) -> Holding:
        places, paid = self.deal.members(name), self.payments
        cash = np.sum([paid.interest[i] + paid.principal[i] for i in places], axis=0)
        return Holding(sum(self.deal.tranches[i].face for i in places), cash, self.discount)


@dataclass(frozen=True)
class Adjustment:
    value: float | None  # None: nothing in the range searched gives the price
    lowest_price: float  # of those met in the search
    highest_price: float


def implied_adjustment(deal: Deal, paths: Paths, name: str, price: float) -> Adjustment:
    """The prepayment adjustment that gives a price, at the market's stated spread.

    A price need not move one way with prepayment, so the search starts from no adjustment.
    """
    met = []

    @cache
    def excess(adjustment: float) -> float:
        met.append(
            DealProjection.of(deal.adjusted(adjustment), paths)
            .holding(name)
            .price(deal.market.spread)
        )
        return met[-1] - price

    for inner, outer in zip((0.0, *ADJUSTMENTS), ADJUSTMENTS, strict=False):
        for a, b in ((inner, outer), (-inner, -outer)):
            moves = abs(excess(a) - excess(b)) > 1e-9  # a bullet's price says nothing of prepayment
            if moves and excess(a) * excess(b) <= 0:
                return Adjustment(find_root(excess, a, b, tolerance=1e-8), min(met), max(met))
    return Adjustment(None, min(met), max(met))
