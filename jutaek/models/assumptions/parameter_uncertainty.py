"""The sampling distributions of fitted parameters, from which each path may draw its own.

A parameter is named as in the review file, less its section: "house_price.reversion". Each is a
rising function of one standard normal score, and equals its estimate at a score of zero.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import ndtr, ndtri

from jutaek.models.assumptions.economy import Cir, HousePrices, Vasicek
from jutaek.models.units import Floats

GROWTH = "house_price.growth"  # of the trend in log prices, added to the review's own growth
DRIFT = "mortality.drift"
MORTALITY_VOLATILITY = "mortality.volatility"
# A parameter's place here picks its random numbers, so add new ones at the end.
PARAMETERS = (
    GROWTH,
    *("house_price.volatility", "house_price.momentum", "house_price.reversion"),
    *("short_rate.speed", "short_rate.mean", "short_rate.volatility"),
    DRIFT,
    MORTALITY_VOLATILITY,
)
INTERVAL_SCORE = float(ndtri(0.975))  # a parameter's interval is the usual 95% one
NEXT_TO_ZERO = 1e-6  # the floor of CIR's mean, which must be above zero
_NODES = 32  # of a quadrature, in each dimension
_STABLE = 0.999  # of the reversion at which prices would swing without bound

Shape = Literal["normal", "lognormal", "fisher"]
Process = TypeVar("Process", HousePrices, Cir, Vasicek, Cir | Vasicek)


@dataclass(frozen=True)
class Uncertain:
    """One estimate. A lognormal one stays above zero, and a Fisher one between −1 and 1."""

    estimate: float
    standard_error: float
    shape: Shape = "normal"
    floor: float = -np.inf  # of a normal one. A draw below it is put on it, as an estimate would be

    def at(self, scores: Floats | float) -> Floats:
        steps = self.standard_error * np.asarray(scores)
        if self.shape == "lognormal":
            values: Floats = self.estimate * np.exp(steps / self.estimate)
        elif self.shape == "fisher":
            values = np.tanh(np.arctanh(self.estimate) + steps / (1 - self.estimate**2))
        else:
            values = np.maximum(self.estimate + steps, self.floor)
        return values

    @property
    def share_at_floor(self) -> float:
        return float(ndtr((self.floor - self.estimate) / self.standard_error))


@dataclass(frozen=True)
class TrendFit:
    """The process with which the trend's standard error was estimated, and on how many months."""

    process: HousePrices
    months: int


@dataclass(frozen=True)
class ParameterErrors:
    """Every parameter of a review that is fitted, has a standard error and is not overridden."""

    # Mortality's have an estimate for each of SEXES, which share a score. The others have one.
    estimates: Mapping[str, tuple[Uncertain, ...]] = field(default_factory=dict)
    correlations: Mapping[tuple[str, str], float] = field(default_factory=dict)  # of the scores
    trend_fit: TrendFit | None = None  # None: the trend's error is the same on every path
    house_rate: Uncertain | None = None  # the shocks' correlation, which paths do not draw

    def __hash__(self) -> int:
        return hash((frozenset(self.estimates.items()), frozenset(self.correlations.items())))

    def without(self, names: Collection[str]) -> "ParameterErrors":
        kept = {name: each for name, each in self.estimates.items() if name not in names}
        return replace(self, estimates=kept)

    def of_drivers(self, drivers: Collection[str]) -> "ParameterErrors":
        return self.without([name for name in PARAMETERS if driver_of(name) not in drivers])

    @property
    def matrix(self) -> Floats:
        """The scores' correlations, in the order of PARAMETERS."""
        matrix = np.eye(len(PARAMETERS))
        for pair, correlation in self.correlations.items():
            a, b = map(PARAMETERS.index, pair)
            matrix[a, b] = matrix[b, a] = correlation
        return matrix

    def draw(self, normals: Floats) -> "DrawnParameters":
        """From independent standard normals [PARAMETERS, path]."""
        scores = dict(zip(PARAMETERS, np.linalg.cholesky(self.matrix) @ normals, strict=True))
        values = {
            name: np.stack([each.at(scores[name]) for each in estimates])
            for name, estimates in self.estimates.items()
        }
        return DrawnParameters(self, values)

    def growth_error(self, prices: HousePrices | None) -> Any:
        """The trend's standard error where prices follow `prices`, which may differ by path."""
        (growth,), fit = self.estimates[GROWTH], self.trend_fit
        if fit is None or prices is None:
            return growth.standard_error
        scale = prices.trend_error(fit.months) / fit.process.trend_error(fit.months)
        return growth.standard_error * scale

    def mean_short_rate(self, stated: Cir | Vasicek, start: float, months: int) -> Floats:
        """The mean rate over shocks and parameters together, by Gauss-Hermite quadrature."""
        nodes, weights = hermegauss(_NODES)
        normals = np.zeros((len(PARAMETERS), _NODES**2))
        rows = [PARAMETERS.index(f"short_rate.{name}") for name in ("speed", "mean")]
        normals[rows] = np.repeat(nodes, _NODES), np.tile(nodes, _NODES)
        rates = self.draw(normals).short_rate(stated).expected(start, months)
        if rates.ndim > 1:
            rates = np.average(rates, axis=1, weights=np.outer(weights, weights).ravel())
        return rates


@dataclass(frozen=True)
class DrawnParameters:
    errors: ParameterErrors
    values: Mapping[str, Floats]  # [estimate, path]

    def house_prices(self, stated: HousePrices) -> HousePrices:
        drawn = self._process("house_price", stated)
        stable: Any = np.minimum(drawn.reversion, _STABLE * 2 * (1 + drawn.momentum))
        return replace(drawn, reversion=stable)

    def short_rate(self, stated: Cir | Vasicek) -> Cir | Vasicek:
        return self._process("short_rate", stated)

    def log_trend(self, prices: HousePrices | None, months: int) -> Floats:
        """What its own trend adds to each path's log prices, [month from 1, path].

        `prices` is the drawn process. Half the variance is taken off, so that the mean price stays
        the base case's.
        """
        if GROWTH not in self.values:
            return np.zeros((months, 1))
        scores = self.departure(GROWTH) / self.errors.estimates[GROWTH][0].standard_error
        deviation = self.errors.growth_error(prices) * np.arange(1, months + 1)[:, None] / 12
        added: Floats = scores * deviation - deviation**2 / 2
        return added

    def departure(self, name: str) -> Floats:
        """The drawn value less the estimate, [estimate, path]. Zero if it is not drawn."""
        return (
            self.values[name] - self._estimates(name) if name in self.values else np.zeros((1, 1))
        )

    def multiple(self, name: str) -> Floats:
        """The drawn value ÷ the estimate, [estimate, path]. One if it is not drawn."""
        return self.values[name] / self._estimates(name) if name in self.values else np.ones((1, 1))

    def _estimates(self, name: str) -> Floats:
        return np.array([[each.estimate] for each in self.errors.estimates[name]])

    def _process(self, driver: str, stated: Process) -> Process:
        """Draws move with the stated process, which a sensitivity may have moved off the fit."""
        changes: dict[str, Any] = {}
        for key, value in vars(stated).items():
            if (name := f"{driver}.{key}") in self.values:
                scaled = self.errors.estimates[name][0].shape == "lognormal"
                changes[key] = value * self.multiple(name)[0] if scaled else self.values[name][0]
        return replace(stated, **changes)


def driver_of(parameter: str) -> str:
    return parameter.partition(".")[0]
