"""Survival month by month, from yearly rates. The force of decrement is constant within a year."""

import numpy as np

from jutaek.models.assumptions.mortality import Mortality
from jutaek.models.units import Floats, Ints, monthly_probability


def monthly_survival(yearly_rate: Floats) -> Floats:
    """The probability of surviving one month of a yearly rate of death, or of any other exit."""
    return 1 - monthly_probability(yearly_rate)


def survival_curve(q: Floats) -> Floats:
    """The probability of surviving 0, 1, 2, … months, from yearly rates along the last axis."""
    survived = np.cumprod(np.repeat(monthly_survival(q), 12, axis=-1), axis=-1)
    return np.insert(survived, 0, 1.0, axis=-1)


def survival_to_end(monthly: Floats) -> Floats:
    """From the start of each month to the end of the last. Months lie along the first axis."""
    return np.asarray(np.cumprod(monthly[::-1], axis=0)[::-1], dtype=float)


def last_survivor(first: Floats, second: Floats) -> Floats:
    """The probability that at least one of two independent lives is alive."""
    return first + second - first * second


class CohortSurvival:
    """One-month survival in consecutive calendar months, on mortality that moves year by year."""

    def __init__(self, mortality: Mortality, months: Ints) -> None:
        self._first_year = int(months[0]) // 12
        q = mortality.death_rates(self._first_year, int(months[-1]) // 12 - self._first_year + 1)
        # One more age, the limiting age, at which nobody survives.
        self._table = np.pad(monthly_survival(q), ((0, 0), (0, 0), (0, 1)))
        self._limiting_age = mortality.limiting_age

    def through(self, month: int | Ints, birth_month: Ints, sex: Ints) -> Floats:
        """The probability of living through `month`. `sex` is a position in SEXES.

        The arguments broadcast. A month before birth is read at age 0.
        """
        age = np.clip((month - birth_month) // 12, 0, self._limiting_age)
        survival: Floats = self._table[month // 12 - self._first_year, sex, age]
        return survival
