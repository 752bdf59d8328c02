"""Borrowers' mortality against a life table, by sex, age and duration, weighted by credibility."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.fitting.experience import credibility_of
from jutaek.fitting.exposure import Observation, assumed_end, observed_loans
from jutaek.fitting.notes import caution
from jutaek.messages import tr
from jutaek.models.assumptions.fits import Cell, Estimate, Fit, FitTable, Note, baseline_table
from jutaek.models.assumptions.mortality import SEXES, Mortality
from jutaek.models.assumptions.survival import CohortSurvival
from jutaek.models.assumptions.termination import CAUSES
from jutaek.models.units import Floats, month_label

_COLUMNS = ("life_years", "actual", "expected", "ratio", "credibility", "factor")
_SWEEPS = 500  # of iterative proportional fitting, far more than it needs


@dataclass(frozen=True)
class _Experience:
    """Each is [sex and age band, duration]."""

    years: Floats
    actual: Floats
    expected: Floats


def fit_mortality_factors(
    history: pd.DataFrame,
    mortality: Mortality,
    observation: Observation,
    band_starts: Sequence[int],
    select_years: int,
) -> Fit:
    """An age band opens at each of `band_starts`. Durations from `select_years` on are pooled."""
    loans = observed_loans(history, observation)
    lives, unobserved = _lives(loans)
    ages = (0, *band_starts)
    found = _experience(lives, mortality, ages, select_years)
    deaths, expected = float(found.actual.sum()), float(found.expected.sum())
    if deaths == 0:
        cure = tr("Check exit_cause and --as-of, or state the factors in the review.")
        raise InputError(Problem(tr("No death was observed."), cure))
    ratio = deaths / expected
    level = float(1 + credibility_of(deaths) * (ratio - 1))
    by_age, by_duration = _poisson_factors(found)
    labels = [(sex, age) for sex in SEXES for age in ages]
    durations = [(year,) for year in range(select_years + 1)]
    first, last = int(lives["first"].min()), int(lives["last"].max())
    tables = (
        FitTable(
            "factors_by_age", ("sex", "age", *_COLUMNS), _rows(labels, found, 1, by_age, level)
        ),
        FitTable(
            "factors_by_duration",
            ("duration", *_COLUMNS),
            _rows(durations, found, 0, by_duration, 1.0),
        ),
        baseline_table(mortality, last // 12),
    )
    return Fit(
        "mortality-factors",
        "credibility",
        (
            Estimate("overall_ratio", ratio, deaths**0.5 / expected),
            Estimate("overall_factor", level),
        ),
        {
            "lives": len(lives),
            "deaths": int(deaths),
            "first": month_label(first),
            "last": month_label(last),
        },
        notes=tuple(_notes(unobserved, select_years, observation, last)),
        tables=tables,
    )


def _lives(loans: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """One row for each life whose death would have been seen, and how many lives are left out.

    In a couple that takes a history which records the first deaths of that one of the two.
    """
    couple = loans["spouse_birth_month"] >= 0
    ended_by_death = loans["cause"] == CAUSES.index("death")
    parts, unobserved = [], 0
    for life in ("", "spouse_"):
        dated = loans[f"{life}death_month"]
        death = dated.where(dated >= 0, loans["last_month"].where(ended_by_death, np.inf))
        recorded = bool((couple & (dated >= 0) & (dated < loans["last_month"])).any())
        unobserved += 0 if recorded else int(couple.sum())
        columns = {
            **{name: loans[name] for name in ("row", "start_month")},
            "birth": loans[f"{life}birth_month"],
            "sex": (loans[f"{life}sex"] == "F").astype(int),
            "first": loans["first_month"],
            "last": np.minimum(death, loans["last_month"]).astype(int),
            "died": death <= loans["last_month"],
        }
        parts.append(pd.DataFrame(columns)[(couple & recorded) | (~couple & (not life))])
    lives = pd.concat(parts).query("first <= last")
    if lives.empty:
        cure = tr("Check --as-of. For couples, give death_date and spouse_death_date.")
        raise InputError(Problem(tr("No life was observed for a whole month."), cure))
    return lives, unobserved


def _experience(
    lives: pd.DataFrame, mortality: Mortality, ages: Sequence[int], select_years: int
) -> _Experience:
    """A life is exposed for the whole of its first month, and of the month in which it dies."""
    row, start, birth, sex, first, last, died = (lives[name].to_numpy() for name in lives)
    months = np.arange(first.min(), last.max() + 1)
    survival = CohortSurvival(mortality, months)
    shape = (len(SEXES) * len(ages), select_years + 1)
    sums = np.zeros((3, shape[0] * shape[1]))
    for month in months:
        at = np.flatnonzero((first <= month) & (month <= last))
        chances = 1 - survival.through(month, birth[at], sex[at])
        if (unknown := ~((chances > 0) & (chances < 1))).any():
            message = tr(
                "In {month} the life table has no rate for this loan's lives.",
                month=month_label(month),
            )
            cure = tr(
                "Check the birth dates and for a missing exit, or give a table with these ages."
            )
            raise InputError(Problem(message, cure, row=int(row[at][unknown][0])))
        band = np.searchsorted(ages, (month - birth[at]) // 12, side="right") - 1
        duration = np.minimum((month - start[at]) // 12, select_years)
        cell = np.ravel_multi_index((sex[at] * len(ages) + band, duration), shape)
        amounts = (np.full(len(at), 1 / 12), died[at] & (last[at] == month), chances)
        sums += [np.bincount(cell, each, sums.shape[1]) for each in amounts]
    return _Experience(*sums.reshape(3, *shape))


def _poisson_factors(found: _Experience) -> tuple[Floats, Floats]:
    """The maximum-likelihood factors of each row and column, whose product scales `expected`.

    Older lives have mostly held their loans longer, so neither margin can be read off alone. The
    durations' factors have a mean of 1, which leaves the level with sex and age.
    """

    def ratios(actual: Floats, expected: Floats) -> Floats:
        quotient: Floats = np.divide(actual, expected, np.zeros(len(actual)), where=expected > 0)
        return quotient

    by_duration: Floats = np.ones(found.actual.shape[1])
    for _ in range(_SWEEPS):
        by_age = ratios(found.actual.sum(axis=1), found.expected @ by_duration)
        by_duration = ratios(found.actual.sum(axis=0), by_age @ found.expected)
    mean = float(np.average(by_duration, weights=found.expected.sum(axis=0)))
    return by_age * mean, by_duration / mean


def _rows(
    labels: Sequence[tuple[Cell, ...]], found: _Experience, axis: int, ratios: Floats, prior: float
) -> tuple[tuple[Cell, ...], ...]:
    """Rows of _COLUMNS. A factor moves from `prior` to its ratio as far as its deaths warrant."""
    years, actual, expected = (
        each.sum(axis) for each in (found.years, found.actual, found.expected)
    )
    weights = credibility_of(actual)
    factors = prior + weights * (ratios - prior)
    return tuple(
        (
            *(*label, round(float(years[at]), 1), int(actual[at]), round(float(expected[at]), 2)),
            round(float(ratios[at]), 4) if expected[at] else None,
            *(round(float(each[at]), 4) for each in (weights, factors)),
        )
        for at, label in enumerate(labels)
    )


def _notes(
    unobserved: int, select_years: int, observation: Observation, last: int
) -> Iterator[Note]:
    yield caution(
        tr(
            "A projection keeps the factors of the oldest band, and of {select_years} years' "
            "duration, for life. Borrowers' advantage over the table may in fact wear off.",
            select_years=select_years,
        )
    )
    if unobserved:
        yield caution(
            tr(
                "{unobserved:,} lives in couples are left out, as the history does not record "
                "their first deaths. Couples may outlive the single borrowers on whom the "
                "factors then rest.",
                unobserved=unobserved,
            )
        )
    if observation.as_of is None:
        yield assumed_end(last)
