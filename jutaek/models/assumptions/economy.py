"""Short-rate and house-price processes, stepped monthly from standard normal shocks.

Shocks and results are arrays [month, path]. To simulate under parameter uncertainty, a process may
hold an array [path] in place of any parameter.
"""

from dataclasses import astuple, dataclass

import numpy as np

from jutaek.models.units import Floats

MONTH = 1 / 12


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
        for t in range(1, len(shocks)):
            rates[t] = self._step(rates[t - 1], shocks[t - 1])
        return rates

    def _step(self, rate: Floats, shock: Floats) -> Floats:
        raise NotImplementedError


@dataclass(frozen=True)
class Vasicek(_MeanReverting):
    """dr = speed (mean − r) dt + volatility dW, by its exact step. Rates may go below zero."""

    def _step(self, rate: Floats, shock: Floats) -> Floats:
        decay = np.exp(-self.speed * MONTH)
        deviation = self.volatility * np.sqrt((1 - decay**2) / (2 * self.speed))
        stepped: Floats = self.mean + (rate - self.mean) * decay + deviation * shock
        return stepped


@dataclass(frozen=True)
class Cir(_MeanReverting):
    """dr = speed (mean − r) dt + volatility √r dW, by Andersen's quadratic-exponential step.

    The step has the exact conditional mean and variance and is never negative, so nothing is
    floored. It takes one normal shock, which can be correlated and mirrored.
    """

    def _step(self, rate: Floats, shock: Floats) -> Floats:
        decay = np.exp(-self.speed * MONTH)
        mean: Floats = self.mean + (rate - self.mean) * decay
        if not np.any(self.volatility):
            return mean
        spread = self.volatility**2 * (1 - decay) / self.speed
        psi = spread * (rate * decay + self.mean * (1 - decay) / 2) / mean**2
        near_zero = psi > 1.5
        inverse = 2 / np.where(near_zero, 1.0, psi)
        b_squared = inverse - 1 + np.sqrt(inverse * (inverse - 1))
        stepped: Floats = mean * (np.sqrt(b_squared) + shock) ** 2 / (1 + b_squared)
        if near_zero.any():
            from scipy.special import log_ndtr

            above_zero = 2 / (psi[near_zero] + 1)  # the chance that the rate is not exactly zero
            exponential = np.log(above_zero) - log_ndtr(-shock[near_zero])
            stepped[near_zero] = mean[near_zero] / above_zero * np.maximum(exponential, 0)
        return stepped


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
