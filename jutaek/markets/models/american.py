"""A Bermudan option, exercised on any of several dates, by least-squares Monte Carlo.

This is Longstaff and Schwartz's method. The rule is fitted on one set of paths and followed on
another, so it has no foresight, and its value errs low.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from jutaek.models.units import Floats, Ints

DEGREE = 3
FEWEST_PATHS = 50  # in the money, for a regression. With fewer, their mean stands in for it
NEVER = -1


@dataclass(frozen=True)
class ExercisePaths:
    """Arrays are [date, path]. Date 0 is today."""

    payoff: Floats  # of exercising then
    discount: Floats  # to today
    states: tuple[Floats, ...]  # what the holder knows then


@dataclass(frozen=True)
class Exercise:
    """What following the rule gives on each path."""

    dates: Ints  # or NEVER
    values: Floats  # discounted to today


@dataclass(frozen=True)
class _ContinuationValue:
    """The value of waiting on one date: a polynomial in the states, plus a part of the payoff."""

    centre: Floats
    scale: Floats
    coefficients: Floats

    @classmethod
    def fit(cls, regressors: Floats, realised: Floats) -> "_ContinuationValue":
        centre, deviation = (
            regressors.mean(axis=1, keepdims=True),
            regressors.std(axis=1, keepdims=True),
        )
        varies = (deviation > 1e-9 * np.abs(centre)) & (len(realised) >= FEWEST_PATHS)
        scale = np.where(varies, deviation, np.inf)
        terms = _basis_functions((regressors - centre) / scale)
        coefficients, *_ = np.linalg.lstsq(terms @ terms.T, terms @ realised, rcond=1e-12)
        return cls(centre, scale, coefficients.astype(float))

    def value(self, regressors: Floats) -> Floats:
        return self.coefficients @ _basis_functions((regressors - self.centre) / self.scale)


def exercise(training: ExercisePaths, pricing: ExercisePaths) -> Exercise:
    """Work back from the last date, fitting on `training` and deciding on both sets of paths."""
    sets = (training, pricing)
    outcomes = [
        Exercise(np.full(each.payoff.shape[1], NEVER), np.zeros(each.payoff.shape[1]))
        for each in sets
    ]
    for date in reversed(range(len(training.payoff))):
        in_the_money, regressors = _in_the_money(training, date)
        if not in_the_money.size:
            continue
        continuation = _ContinuationValue.fit(
            regressors, outcomes[0].values[in_the_money] / training.discount[date, in_the_money]
        )
        for chances, outcome in zip(sets, outcomes, strict=True):
            in_the_money, regressors = _in_the_money(chances, date)
            exercised = in_the_money[
                chances.payoff[date, in_the_money] >= continuation.value(regressors)
            ]
            outcome.dates[exercised] = date
            outcome.values[exercised] = (
                chances.payoff[date, exercised] * chances.discount[date, exercised]
            )
    return outcomes[1]


def _in_the_money(chances: ExercisePaths, date: int) -> tuple[Ints, Floats]:
    """The paths in the money, and their regressors [each state and then the payoff, path]."""
    in_the_money = np.flatnonzero((chances.payoff[date] > 0) & (chances.discount[date] > 0))
    return in_the_money, np.array(
        [each[date, in_the_money] for each in (*chances.states, chances.payoff)]
    )


def _basis_functions(regressors: Floats) -> Floats:
    *states, payoff = regressors
    products = [
        np.prod(factors, axis=0)
        for degree in range(1, DEGREE + 1)
        for factors in combinations_with_replacement(states, degree)
    ]
    return np.array([np.ones(len(payoff)), payoff, *products])
