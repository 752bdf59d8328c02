"""Short-rate and house-price processes, stepped monthly from standard normal shocks.

Shocks and results are arrays [month, path]. To simulate under parameter uncertainty, a process may
hold an array [path] in place of any parameter.
"""

from collections.abc import Callable
from dataclasses import astuple, dataclass

import numpy as np

from jutaek.models.units import Floats

MONTH = 1 / 12

_NEAR_ZERO = 1.5  # Andersen's switch, in the next rate's variance ÷ its squared mean

_Step = Callable[[Floats, Floats], Floats]  # next month's rate, from this one's and its shock


@dataclass(frozen=True)
class _MeanReverting:
    speed: float
    mean: float
    volatility: float

    def expected(self, start: float, months: int) -> Floats:
        """The mean rate at the start of each month, which is also the path without shocks."""
        by_path = [1] * np.broadcast(self.speed, self.mean).ndim
        decay: Floats = np.exp(-self.speed * MONTH * np.arange(months).reshape(-1, *by_path))
        return self.mean + (start - self.mean) * decay

    def simulate(self, start: float, shocks: Floats) -> Floats:
        """The rate at the start of each month. A month's shock moves the next month's rate."""
        rates = np.empty_like(shocks)
        rates[0] = start
        step = self.stepper()
        for t in range(1, len(shocks)):
            rates[t] = step(rates[t - 1], shocks[t - 1])
        return rates

    def stepper(self) -> _Step:
        """The month's step, with all that is the same in every month worked out once."""
        raise NotImplementedError


@dataclass(frozen=True)
class Vasicek(_MeanReverting):
    """dr = speed (mean − r) dt + volatility dW, by its exact step. Rates may go below zero."""

    def stepper(self) -> _Step:
        decay = np.exp(-self.speed * MONTH)
        deviation = self.volatility * np.sqrt((1 - decay**2) / (2 * self.speed))
        return lambda rate, shock: self.mean + (rate - self.mean) * decay + deviation * shock


@dataclass(frozen=True)
class Cir(_MeanReverting):
    """dr = speed (mean − r) dt + volatility √r dW, by Andersen's quadratic-exponential step.

    The step has the exact conditional mean and variance and is never negative, so nothing is
    floored. It takes one normal shock, which can be correlated and mirrored.
    """

    def stepper(self) -> _Step:
        decay = np.exp(-self.speed * MONTH)
        spread = self.volatility**2 * (1 - decay) / self.speed
        from_the_mean, is_random = self.mean * (1 - decay) / 2, np.any(self.volatility)

        def step(rate: Floats, shock: Floats) -> Floats:
            mean: Floats = self.mean + (rate - self.mean) * decay
            if not is_random:
                return mean
            psi = spread * (rate * decay + from_the_mean) / mean**2
            inverse = 2 / np.minimum(psi, _NEAR_ZERO)
            less_one = inverse - 1
            b_squared = less_one + np.sqrt(inverse * less_one)
            stepped: Floats = mean * (np.sqrt(b_squared) + shock) ** 2 / (1 + b_squared)
            (near_zero,) = (psi > _NEAR_ZERO).nonzero()
            if near_zero.size:
                from scipy.special import log_ndtr

                above_zero = 2 / (psi[near_zero] + 1)  # the chance that the rate is not exactly 0
                exponential = np.log(above_zero) - log_ndtr(-shock[near_zero])
                stepped[near_zero] = mean[near_zero] / above_zero * np.maximum(exponential, 0)
            return stepped

        return step


@dataclass(frozen=True)
class HousePrices:
    """The gap x between log prices and their trend, month by month:

        Δx_t = momentum × Δx_{t−1} − reversion × x_{t−1} + volatility / √12 × shock_t

    With no momentum and no reversion this is geometric Brownian motion.
    """

    volatility: float
    momentum: float = 0.0
    reversion: float = 0.0

    @property
    def explosive(self) -> bool:
        """Whether a shock's effect grows without bound."""
        return not (abs(self.momentum) < 1 and 0 <= self.reversion < 2 * (1 + self.momentum))

    def gap(self, shocks: Floats) -> Floats:
        """x at the end of each month, starting on trend."""
        if not (np.any(self.momentum) or np.any(self.reversion)):
            return np.cumsum(shocks * (self.volatility * MONTH**0.5), axis=0)
        gaps = np.empty_like(shocks)
        gap = change = np.zeros(shocks.shape[1:])
        for t, shock in enumerate(shocks * (self.volatility * MONTH**0.5)):
            change = self.momentum * change - self.reversion * gap + shock
            gaps[t] = gap = gap + change
        return gaps

    def variance(self, months: int) -> Floats:
        """The variance of x at the end of each month."""
        impulse = np.zeros((months, *np.broadcast(*astuple(self)).shape))
        impulse[0] = 1.0
        return np.cumsum(self.gap(impulse) ** 2, axis=0)

    def log_factor(self, shocks: Floats) -> Floats:
        """ln(path ÷ base case) at the end of each month. The ratio itself has a mean of 1."""
        half_variance = self.variance(len(shocks)) / 2
        by_path = tuple(range(half_variance.ndim, shocks.ndim))
        return self.gap(shocks) - np.expand_dims(half_variance, by_path)

    def trend_error(self, months: int) -> float | Floats:
        """The standard error of the yearly trend in log prices, if it is fitted to `months`.

        It is that of an Ornstein-Uhlenbeck gap with the same long-run behaviour. The more slowly
        prices revert, the less a history says of their trend.
        """
        pull = months * self.reversion / (1 - self.momentum)
        information = months * MONTH * (1 + pull / 2 + pull**2 / 12)
        error: float | Floats = self.volatility / (1 - self.momentum) / np.sqrt(information)
        return error
