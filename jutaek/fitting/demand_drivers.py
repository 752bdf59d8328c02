"""What demand depends on, in the past and as assumed for the future."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.fitting.series import TimeSeries
from jutaek.messages import tr
from jutaek.models.assumptions.demand import Period
from jutaek.models.assumptions.fits import Cell
from jutaek.models.units import Floats, month_label

_COVER = tr("Give a longer series, or fit fewer years with --years.")


@dataclass(frozen=True)
class Eligible:
    """The eligible population at some dates, in years. It grows steadily between them."""

    dates: Floats
    people: Floats


def eligible_population(population: pd.DataFrame, minimum_age: int) -> Eligible:
    """Mid-year counts of everyone who has reached `minimum_age`."""
    if minimum_age not in set(population["age_from"]):
        starts = ", ".join(str(int(age)) for age in sorted(set(population["age_from"])))
        message = tr(
            "No age band of the population starts at {minimum_age}.", minimum_age=minimum_age
        )
        cure = tr("Choose from: {names}.", names=starts)
        raise InputError(Problem(message, cure, key="--minimum-age"))
    people = population[population["age_from"] >= minimum_age].groupby("year")["people"].sum()
    return Eligible(people.index.to_numpy(dtype=float) + 0.5, people.to_numpy(dtype=float))


@dataclass(frozen=True)
class Drivers:
    """Methods take `past`, the periods that are fitted, and the `periods` to describe."""

    population: Eligible | None = None
    prices: TimeSeries | None = None
    rates: TimeSeries | None = None
    steps: tuple[int, ...] = ()  # the calendar months in which policy changed
    trend: bool = True
    future_house_growth: float | None = None  # None: the mean of the fitted periods
    future_short_rate: float | None = None

    @property
    def census_year(self) -> int | None:
        """The year of a population that is given for one year alone, and stands for them all."""
        population = self.population
        return int(population.dates[0]) if population and len(population.dates) == 1 else None

    def eligible(self, past: Sequence[Period]) -> Eligible | None:
        if self.population is not None or past[0].eligible is None:
            return self.population
        dates, people = np.array([(period.middle, period.eligible) for period in past]).T
        return Eligible(dates, people)

    def last_year(self, past: Sequence[Period]) -> int:
        eligible = self.eligible(past)
        return int(past[-1].middle if eligible is None else eligible.dates[-1])

    def require_population(self, past: Sequence[Period]) -> None:
        if self.population is None or self.census_year is not None:
            return
        first, last = (int(date) for date in self.population.dates[[0, -1]])
        if int(past[0].middle) < first or int(past[-1].middle) > last:
            message = tr(
                "The population runs from {first} to {last}, and the counts from {first_count} "
                "to {last_count}.",
                first=first,
                last=last,
                first_count=past[0].label,
                last_count=past[-1].label,
            )
            raise InputError(Problem(message, _COVER, key="--population"))

    def exposure(self, past: Sequence[Period], periods: Sequence[Period]) -> Floats:
        """Eligible person-years, or plain years where no population is known."""
        years: Floats = np.array([period.years for period in periods])
        eligible = self.eligible(past)
        if eligible is None:
            return years
        middles = [period.middle for period in periods]
        people: Floats = np.exp(np.interp(middles, eligible.dates, np.log(eligible.people)))
        return years * people

    def terms(
        self, past: Sequence[Period], periods: Sequence[Period], assumed: bool
    ) -> dict[str, Floats]:
        terms = {"intercept": np.ones(len(periods))}
        if self.trend:
            # The trend flattens with time and is held at the last fitted period's level.
            middles = np.clip(
                [period.middle for period in periods], past[0].middle, past[-1].middle
            )
            terms["trend"] = np.log1p(middles - past[0].middle)
        if assumed:
            terms |= {name: np.full(len(periods), x) for name, x in self._future(past).items()}
        else:
            terms |= self._economy(periods)
        for step in self.steps:
            share = [(each.last + 1 - step) / (12 * each.years) for each in periods]
            terms[f"step_{month_label(step)}"] = np.clip(share, 0, 1)
        return terms

    def settings(self, past: Sequence[Period]) -> dict[str, Cell]:
        return {f"future_{name}": value for name, value in self._future(past).items()}

    def _economy(self, periods: Sequence[Period]) -> dict[str, Floats]:
        """Price growth in the 12 months before each period, and the mean rate during it."""
        economy = {}
        if self.prices is not None:
            eve = np.array([period.first - 1 for period in periods])
            before, after = self.prices.at(
                np.array([eve - 12, eve]), tr("house-price index"), _COVER
            )
            economy["house_growth"] = after / before - 1
        if self.rates is not None:
            months = [np.arange(period.first, period.last + 1) for period in periods]
            means = [self.rates.at(each, tr("rate series"), _COVER).mean() for each in months]
            economy["short_rate"] = np.array(means)
        return economy

    def _future(self, past: Sequence[Period]) -> dict[str, float]:
        chosen = {"house_growth": self.future_house_growth, "short_rate": self.future_short_rate}
        future = {}
        for name, seen in self._economy(past).items():
            value = chosen[name]
            if value is not None and not seen.min() <= value <= seen.max():
                raise InputError(
                    Problem(
                        tr("{value:g} is outside what the fitted years saw.", value=value),
                        tr(
                            "Give a yearly fraction from {lowest:.4f} to {highest:.4f}.",
                            lowest=seen.min(),
                            highest=seen.max(),
                        ),
                        key=f"--future-{name.replace('_', '-')}",
                    )
                )
            future[name] = float(seen.mean()) if value is None else value
        return future
