"""Life tables, their extension to old ages, and their trend over calendar years."""

from dataclasses import dataclass

import numpy as np

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.units import Floats, Ints

SEXES = ("male", "female")  # the order of every array's sex axis; tapes write M and F
SEX_NAMES = {"male": tr("male"), "female": tr("female")}  # as a message calls them
KANNISTO_AGES = np.arange(80, 100)


@dataclass(frozen=True)
class LifeTable:
    """Yearly death probabilities q[sex, age], from age 0. A rate that is not known is NaN."""

    q: Floats

    def extended(self, limiting_age: int) -> "LifeTable":
        """The table for ages below `limiting_age`; Kannisto fills those past its last age."""
        q = np.full((len(SEXES), limiting_age), np.nan)
        for sex, observed in enumerate(self.q):
            known = np.flatnonzero(~np.isnan(observed))
            if known.size == 0:
                continue
            end = min(int(known[-1]) + 1, limiting_age)
            q[sex, :end] = observed[:end]
            if end < limiting_age:
                q[sex, end:] = kannisto(observed, np.arange(end, limiting_age, dtype=float))
        return LifeTable(q)

    def filled(self, other: "LifeTable") -> "LifeTable":
        """This table, with `other`'s rates where it has none; past `other`'s end, its last."""
        ages = np.minimum(np.arange(self.q.shape[1]), other.q.shape[1] - 1)
        return LifeTable(np.where(np.isnan(self.q), other.q[:, ages], self.q))

    def life_expectancy(self, sex: str, age: int) -> float:
        """Years left at an exact age, with deaths at mid-year and none alive past the table."""
        return float(np.cumprod(1 - self.q[SEXES.index(sex), age:]).sum() + 0.5)


def force_of_mortality(q: Floats) -> Floats:
    """The constant force under which the probability of dying within the period is q."""
    return -np.log1p(-q)


def death_probability(force: Floats) -> Floats:
    """The inverse of `force_of_mortality`."""
    return -np.expm1(-force)


def kannisto(q: Floats, ages: Floats) -> Floats:
    """Death probabilities at `ages`, from a line through logit(force of mortality) at 80–99."""
    fitted = KANNISTO_AGES
    observed = q[fitted] if len(q) > fitted[-1] else np.array([np.nan])
    if not np.all((observed > 0) & (observed < 1 - np.exp(-1))):
        raise InputError(
            Problem(
                tr(
                    "The life table stops before the limiting age, and extending it takes a rate "
                    "between 0 and 0.63 at every age from 80 to 99."
                ),
                tr(
                    "Supply those ages, or lower the limiting age to the table's last age plus one."
                ),
            )
        )
    force = force_of_mortality(observed)
    slope, intercept = np.polyfit(fitted, np.log(force / (1 - force)), 1)
    return death_probability(1 / (1 + np.exp(-(intercept + slope * ages))))


@dataclass(frozen=True)
class LeeCarter:
    """One sex's trend: the log force of mortality at age x moves by b[x] × the change in k.

    k is a random walk with a yearly `drift` and `volatility`.
    """

    first_age: int
    b: tuple[float, ...]
    drift: float
    volatility: float

    def sensitivity(self, ages: int) -> Floats:
        """b at ages 0 … ages − 1. An age outside the fit takes the nearest fitted age's."""
        return np.interp(np.arange(ages), self.first_age + np.arange(len(self.b)), self.b)


def scale_force(q: Floats, multiplier: Floats | float) -> Floats:
    """Death probabilities after the force of mortality is multiplied."""
    scaled: Floats = 1 - (1 - q) ** multiplier
    return scaled


AgeBands = tuple[tuple[int, float], ...]  # each band's first age, rising, and its factor


@dataclass(frozen=True)
class MortalityFactors:
    """What multiplies the table's force of mortality, because borrowers are not the population."""

    by_age: tuple[AgeBands, ...] = (((0, 1.0),),) * len(SEXES)  # one for each of SEXES
    by_duration: tuple[float, ...] = (1.0,)  # by policy year; the last holds

    def at_ages(self, ages: int) -> Floats:
        """[sex, age from 0]. The first band also covers the ages below it."""
        factors = np.empty((len(SEXES), ages))
        for sex, bands in enumerate(self.by_age):
            factors[sex] = bands[0][1]
            for first_age, factor in bands:
                factors[sex, first_age:] = factor
        return factors

    def in_policy_months(self, months: Ints) -> Floats:
        factors: Floats = np.take(self.by_duration, months // 12, mode="clip")
        return factors


@dataclass(frozen=True)
class Mortality:
    """A life table, extended to the limiting age, and how it moves from its own year."""

    table: LifeTable
    table_year: int
    improvement: float = 0.0
    trend: tuple[LeeCarter, ...] = ()  # one for each of SEXES, in place of `improvement`
    force_multiplier: float = 1.0  # 0.8: lives are 20% less likely to die at any moment
    factors: MortalityFactors = MortalityFactors()

    @property
    def limiting_age(self) -> int:
        return int(self.table.q.shape[1])

    def death_rates(self, first_year: int, years: int) -> Floats:
        """Cohort tables q[year, sex, age] for `years` calendar years from `first_year`.

        They leave out the factors by duration, which belong to a loan.
        """
        elapsed = (first_year - self.table_year + np.arange(years))[:, None, None]
        q = np.minimum(self.table.q * (1 - self.improvement) ** elapsed, 1.0)
        log_change = np.zeros(self.table.q.shape)
        for sex, trend in enumerate(self.trend):
            log_change[sex] = trend.sensitivity(self.limiting_age) * trend.drift
        multiplier = self.force_multiplier * self.factors.at_ages(self.limiting_age)
        return scale_force(q, multiplier * np.exp(log_change * elapsed))
