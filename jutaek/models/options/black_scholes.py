"""The borrower's options on the house, struck at the loan balance.

The put is the right to hand over the house in full settlement; the call is the right to repay and
keep it. Rates and yields are continuously compounded, and volatility is yearly.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from jutaek.models.bounds import Bounds, require
from jutaek.models.options.black import put_and_call, ratio
from jutaek.models.ranges import AMOUNT, PRICE
from jutaek.models.units import Floats

# The upper bounds are assumed: wide for any market, yet narrow enough to catch a percentage.
BOUNDS = {
    "house_value": PRICE,
    "strike": Bounds(0, 1e40),  # far past any debt, and short of overflow
    "years": Bounds(0, 100),
    "rate": Bounds(-0.1, 0.3, fraction=True),
    "volatility": Bounds(0, 1, fraction=True),
    "rental_yield": Bounds(0, 0.3, fraction=True),
    "payment": AMOUNT,
    "loan_rate": Bounds(0, 0.3, fraction=True),
    "upfront_fee_rate": Bounds(0, 0.1, fraction=True),
    "annual_fee_rate": Bounds(0, 0.1, fraction=True),
}
_LOANS_AT_ONCE = 64  # few enough that their months stay in the processor's cache


@dataclass(frozen=True)
class OptionValues:
    """A figure for each option, shaped like the inputs that gave it."""

    put: Floats
    call: Floats

    @property
    def straddle(self) -> Floats:
        return self.put + self.call


@dataclass(frozen=True)
class Greeks:
    """Derivatives of value, each per whole unit of its input, with the strike held fixed."""

    delta: OptionValues  # by house value
    gamma: OptionValues  # of delta, by house value
    vega: OptionValues  # by volatility
    theta: OptionValues  # by the passing of a year
    rho: OptionValues  # by the risk-free rate


def black_scholes(
    house_value: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    rate: ArrayLike,
    volatility: ArrayLike,
    rental_yield: ArrayLike = 0.0,
) -> OptionValues:
    """European options at a fixed term. Arrays broadcast against each other.

    Zero volatility, term or strike gives the limiting value.
    """
    s, k, t, r, sigma, q = _checked(house_value, strike, years, rate, volatility, rental_yield)
    return OptionValues(*put_and_call(s * np.exp(-q * t), k * np.exp(-r * t), sigma * np.sqrt(t)))


def greeks(
    house_value: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    rate: ArrayLike,
    volatility: ArrayLike,
    rental_yield: ArrayLike = 0.0,
) -> Greeks:
    """The derivatives of `black_scholes`.

    With no uncertainty left and exactly at the money, value has a kink: gamma is infinite there,
    and so is theta at a term of zero.
    """
    s, k, t, r, sigma, q = _checked(house_value, strike, years, rate, volatility, rental_yield)
    house, debt, deviation = s * np.exp(-q * t), k * np.exp(-r * t), sigma * np.sqrt(t)
    with np.errstate(divide="ignore", over="ignore"):
        d1 = ratio(np.log(house / debt), deviation) + deviation / 2
        density = house * np.exp(-(d1**2) / 2) / np.sqrt(2 * np.pi)
    d2 = d1 - deviation
    # Each option is a holding of the house less a borrowing; the put's are both negative.
    put_house, put_debt = -house * ndtr(-d1), -debt * ndtr(-d2)
    call_house, call_debt = house * ndtr(d1), debt * ndtr(d2)
    gamma = ratio(density, s**2 * deviation)
    vega = density * np.sqrt(t)
    decay = ratio(density * sigma, 2 * np.sqrt(t))
    return Greeks(
        delta=OptionValues(put_house / s, call_house / s),
        gamma=OptionValues(gamma, gamma),
        vega=OptionValues(vega, vega),
        theta=OptionValues(
            q * put_house - r * put_debt - decay, q * call_house - r * call_debt - decay
        ),
        rho=OptionValues(t * put_debt, t * call_debt),
    )


def lifetime_options(
    house_value: Floats,
    strikes: Floats,
    weights: Floats,
    rate: float,
    volatility: float,
    deferment_rate: float,
) -> OptionValues:
    """Each loan's options, weighted over the months in which it may end.

    `strikes` and `weights` are [loan, month], and month j ends (j + 1) / 12 years from now. The
    put is the no-negative-equity guarantee by Black-76, on the forward price
    house_value × exp((rate − deferment_rate) × years). A strike with no weight is never read.
    """
    require(
        BOUNDS | {"deferment_rate": BOUNDS["rental_yield"]},
        rate=rate,
        volatility=volatility,
        deferment_rate=deferment_rate,
    )
    years = np.arange(1, strikes.shape[1] + 1) / 12
    deferment, discount = np.exp(-deferment_rate * years), np.exp(-rate * years)
    deviation = volatility * np.sqrt(years)
    put, call = np.zeros(len(house_value)), np.zeros(len(house_value))
    for first in range(0, len(house_value), _LOANS_AT_ONCE):
        loans = slice(first, first + _LOANS_AT_ONCE)
        live = weights[loans] != 0
        values = put_and_call(
            np.outer(house_value[loans], deferment)[live],
            (strikes[loans] * discount)[live],
            np.broadcast_to(deviation, live.shape)[live],
        )
        by_month = np.zeros(live.shape)
        for total, value in zip((put, call), values, strict=True):
            by_month[live] = value
            total[loans] = np.einsum("lm,lm->l", by_month, weights[loans])
    return OptionValues(put, call)


def _checked(*inputs: ArrayLike) -> list[Floats]:
    names = ("house_value", "strike", "years", "rate", "volatility", "rental_yield")
    require(BOUNDS, **dict(zip(names, inputs, strict=True)))
    # Adding zero turns −0.0 into 0.0, which would otherwise flip the sign of a limit.
    return [np.asarray(value, dtype=float) + 0.0 for value in inputs]
