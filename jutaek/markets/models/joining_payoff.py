"""What a household gains on the day it joins 주택연금. The source gives no payoff: this is assumed.

    payoff = PV of the payments for life − PV of min(balance, house) at death

The loan accrues at that day's forward rates plus the margin. The household discounts at the same
forward rates plus its liquidity premium, which is what ready money is worth to it.
"""

from dataclasses import dataclass

import numpy as np

from jutaek.models.assumptions.economy import Cir
from jutaek.models.contract.balance import balance_path
from jutaek.models.pricing.equivalence import expected_crossover_loss
from jutaek.models.units import Floats
from jutaek.programmes.khfc.pricing.tariff import Tariff
from jutaek.programmes.khfc.pricing.terms import KhfcTerms


@dataclass(frozen=True)
class Outlook:
    """The household's view. The short rate and the premium are continuously compounded."""

    short_rate: float
    rate_model: Cir
    house_growth: float  # of the mean price
    house_volatility: float
    correlation: float  # between the shocks to house prices and rates
    liquidity_premium: float


def cir_discount(model: Cir, rate: float, years: Floats) -> Floats:
    """The price of 1 paid after `years`, by Cox, Ingersoll and Ross's closed form."""
    speed, variance = model.speed, model.volatility**2
    if variance < 1e-10:
        weight = -np.expm1(-speed * years) / speed
        certain: Floats = np.exp(-model.mean * (years - weight) - rate * weight)
        return certain
    gamma = np.sqrt(speed**2 + 2 * variance)
    faded = -np.expm1(-gamma * years)
    shrunk = (speed - gamma) * faded / (2 * gamma)
    log_level = 2 * speed * model.mean / variance * ((speed - gamma) * years / 2 - np.log1p(shrunk))
    price: Floats = np.exp(log_level - rate * faded / (gamma * (1 + shrunk)))
    return price


@dataclass(frozen=True)
class Offer:
    """One month's level payments, fees and caps, which are taken to last."""

    tariff: Tariff
    month: int
    margin: float

    @property
    def terms(self) -> KhfcTerms:
        return self.tariff.schedule.on(self.month)

    def payments(self, age: int, houses: Floats) -> Floats:
        return self.tariff.level_payments(self.month, self.tariff.limit(self.month, age), houses)

    def open_to(self, age: int, houses: Floats) -> Floats:
        """1 where the household may join."""
        terms = self.terms
        too_dear = terms.ceiling_on_market_value & (houses > terms.house_ceiling)
        return (~too_dear & (age >= terms.minimum_age)).astype(float)


def payoffs(
    offer: Offer, outlook: Outlook, age: int, alive: Floats, rates: Floats, houses: Floats
) -> Floats:
    """[rate, house]. `alive` is survival from that day, month by month, from 1 down to 0."""
    limit = offer.tariff.limit(offer.month, age)
    payment = offer.payments(age, houses)[:, None]
    upfront_fee = limit.terms.upfront_fee_rate * limit.counted(houses)[:, None]
    fee_rate, months = limit.terms.annual_fee_rate, len(alive) - 1
    years = np.arange(months + 1) / 12
    mean_house = houses[:, None] * (1 + outlook.house_growth) ** years[1:]
    deviation = outlook.house_volatility * np.sqrt(years[1:])

    values = []
    for rate in rates:
        curve = cir_discount(outlook.rate_model, rate, years)
        loan_rate = 12 * (curve[:-1] / curve[1:] - 1) + offer.margin
        balance = payment * balance_path(0.0, np.ones(months), fee_rate, loan_rate)
        balance += upfront_fee * balance_path(1.0, np.zeros(months), fee_rate, loan_rate)
        repaid = balance - expected_crossover_loss(balance, mean_house, deviation)
        discount = curve * np.exp(-outlook.liquidity_premium * years)
        received = payment[:, 0] * (alive[:-1] @ discount[:-1])
        values.append(received - repaid @ (-np.diff(alive) * discount[1:]))
    return np.array(values)
