"""A review's yearly losses on each path, and what passing some of them on does to the fund."""

from dataclasses import dataclass, replace

import numpy as np

from jutaek.models.capital.risk_measures import (
    Interval,
    lower_quantile,
    quantile_interval,
    standard_error,
    tail_mean,
    tail_mean_interval,
)
from jutaek.models.units import Floats, Ints


@dataclass(frozen=True)
class Losses:
    """By fiscal year from the valuation date. A year's losses are settled at its end."""

    years: Ints
    lengths: Floats  # in years: the first may be part of one
    amounts: Floats  # [year, path]
    discount: Floats  # [year, path]
    antithetic: bool

    def first(self, years: int | None) -> "Losses":
        arrays = ("years", "lengths", "amounts", "discount")
        return replace(self, **{name: getattr(self, name)[:years] for name in arrays})

    def present_value(self, flows: Floats) -> Floats:
        """Of [year, path] amounts, on each path."""
        values: Floats = (flows * self.discount).sum(axis=0)
        return values

    def annuity(self, principal: Floats | float) -> Floats:
        """The present value of a rate of 1 a year on that principal, on each path."""
        return self.present_value(self.lengths[:, None] * principal)


def layer(amounts: Floats, bottom: Floats | float, top: Floats | float) -> Floats:
    """The part of each amount that lies between two levels."""
    return np.maximum(np.minimum(amounts, top) - bottom, 0)


@dataclass(frozen=True)
class Position:
    """The fund's value and risk. VaR and the tail loss are measured down from the mean."""

    economic_value: float
    standard_error: float | None
    value_at_risk: float
    tail_loss: float
    chance_negative: float
    lifetime_capital: float  # max(0, −NPV) at the percentile, net of any notes' book value
    lifetime_tail_capital: float  # the same at the tail's mean
    percentile_interval: Interval | None  # the sampling intervals, in economic value, of those two
    tail_mean_interval: Interval | None


@dataclass(frozen=True)
class FundDistribution:
    economic_values: Floats  # on each path
    npv: Floats
    level: float
    antithetic: bool

    def position(self, gain: Floats | float = 0.0) -> Position:
        """`gain` is the present value, on each path, of what a deal pays less what it costs."""
        values, npv = self.economic_values + gain, self.npv + gain
        mean = float(values.mean())
        return Position(
            economic_value=mean,
            standard_error=standard_error(values, self.antithetic),
            value_at_risk=mean - lower_quantile(values, self.level),
            tail_loss=mean - tail_mean(values, self.level),
            chance_negative=float((values < 0).mean()),
            lifetime_capital=max(-lower_quantile(npv, self.level), 0.0),
            lifetime_tail_capital=max(-tail_mean(npv, self.level), 0.0),
            percentile_interval=quantile_interval(values, 1 - self.level, self.antithetic),
            tail_mean_interval=tail_mean_interval(values, self.level, self.antithetic),
        )
