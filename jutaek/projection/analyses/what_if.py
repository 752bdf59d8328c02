"""The cases among which the workbook's what-if sheet picks: the fund by year, before any cover.

Cash flows are in proportion to the number of loans. So a run with new business and its closed book
give every other volume of new business exactly, and only the accounts have to be closed again.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.models.spec import Stress
from jutaek.projection.accounts.fiscal_years import value_before_cover
from jutaek.projection.accounts.statements import Yearly, close_books
from jutaek.projection.analyses.reruns import Reruns, with_rate_rise
from jutaek.projection.analyses.sensitivities import POINT
from jutaek.projection.analyses.stress_tests import StressTests
from jutaek.projection.execution.engine import Engine
from jutaek.projection.execution.projection import Projection
from jutaek.projection.execution.run import Run

VOLUMES = (1.0, 1.5, 0.5, 0.0)  # of new business, against the case's own
_MOST_PATHS = 32  # for a step. Unlike a sensitivity it runs new business and the fund too


@dataclass(frozen=True)
class WhatIfCase:
    kind: str  # "reviewed", "house_growth", "short_rate" or "stress"
    which: str | float  # a stress's name, or the step in the assumption
    paths: int | None  # on which it was run; None: the base case
    government_covers_losses: bool
    has_random_return: bool  # the fund's return differs by path, so `accumulation` is a mean
    years: dict[float, pd.DataFrame]  # by volume of new business; see `_before_cover`


@dataclass(frozen=True)
class _Means:
    """A projection's mean figures, without new business and with it."""

    basis: Basis
    year_ends: list[int]
    closed: Yearly
    open: Yearly

    @classmethod
    def of(cls, run: Projection) -> "_Means":
        return cls(run.basis, run.year_ends, run.closed.mean, run.open.mean)

    def plus_change(self, before: "_Means", after: "_Means") -> "_Means":
        closed = {n: own + (after.closed[n] - before.closed[n]) for n, own in self.closed.items()}
        opened = {n: own + (after.open[n] - before.open[n]) for n, own in self.open.items()}
        return replace(after, closed=closed, open=opened)

    def starting_from(self, economic_value: float) -> "_Means":
        """As in a stress, what that differs by runs off with the loans now in force."""
        in_force, name = self.closed["loans_in_force"], "discounted_future_value"
        gap = (economic_value - value_before_cover(self.closed)[0]) * in_force / (in_force[0] or 1)
        closed, opened = ({**book, name: book[name] + gap} for book in (self.closed, self.open))
        return replace(self, closed=closed, open=opened)

    def at_volume(self, volume: float) -> Yearly:
        return {n: (1 - volume) * own + volume * self.open[n] for n, own in self.closed.items()}


@dataclass(frozen=True)
class StressRecorder(Engine):
    """An engine that keeps the means of the stresses that it runs, so that none is run twice."""

    stresses: Sequence[Stress] = ()
    means: dict[str, _Means] = field(default_factory=dict)  # by the stress's name

    def project_each(self, runs: Sequence[Run]) -> Iterator[Projection]:
        for run, projection in zip(runs, super().project_each(runs), strict=True):
            for stress in self.stresses:
                if stress.basis is run.basis:
                    self.means[stress.name] = _Means.of(projection)
            yield projection


def what_if_cases(
    reruns: Reruns,
    sensitivities: pd.DataFrame | None,
    stressed: StressTests | None,
    recorder: StressRecorder,
) -> tuple[WhatIfCase, ...]:
    """The review's own case comes first. Each other starts from the value in those two tables."""
    spec, reviewed = reruns.spec, _Means.of(reruns.headline)
    volumes = VOLUMES if reruns.book.has_new_business else VOLUMES[:1]

    def case(kind: str, which: str | float, paths: int | None, means: _Means) -> WhatIfCase:
        basis = means.basis
        pathwise = bool(paths and basis.stochastic and basis.stochastic.pathwise_discounting)
        return WhatIfCase(
            kind,
            which,
            paths,
            basis.accounts.government_covers_losses,
            pathwise and basis.fund.investment_return is None,
            {each: _before_cover(means, each).head(spec.fiscal.years + 1) for each in volumes},
        )

    cases = [case("reviewed", "", spec.paths, reviewed)]
    if sensitivities is not None:
        changes = sensitivities.set_index("name")
        paths = reruns.analysis_paths and min(reruns.analysis_paths, _MOST_PATHS)
        for name, step, moved in _moved(reruns, paths):
            value = reruns.headline.economic_value + changes["up" if step > 0 else "down"][name]
            found = case(name, step, paths, moved.starting_from(value))
            cases.append(replace(found, has_random_return=cases[0].has_random_return))
    for stress in stressed.values.itertuples() if stressed else ():
        means = recorder.means[stress.name].starting_from(stress.economic_value)
        cases.append(case("stress", stress.name, spec.stress_paths, means))
    return tuple(cases)


def _moved(reruns: Reruns, paths: int | None) -> Iterator[tuple[str, float, _Means]]:
    """The headline, plus what a step in house growth or in loan rates changes on fewer paths."""
    basis, headline = reruns.spec.basis, reruns.headline
    growth, book = basis.economy.house_growth, reruns.book_for_means(paths)
    steps = (-POINT, POINT)
    bases = {
        **{
            ("house_growth", step): basis.changed("economy", house_growth=growth.shifted(step))
            for step in steps
        },
        **{("short_rate", step): with_rate_rise(basis, step) for step in steps},
    }

    def project(each: Sequence[Basis]) -> Iterator[_Means]:
        runs = [Run(one, book, paths, headline.horizon, tr("what-if cases")) for one in each]
        return map(_Means.of, reruns.engine.project_each(runs))

    if paths is None:
        before = _Means.of(reruns.base)
    elif paths == headline.paths and not book.is_sample:
        before = _Means.of(headline)
    else:
        (before,) = project([basis])
    for (name, step), after in zip(bases, project(list(bases.values())), strict=True):
        yield name, step, _Means.of(headline).plus_change(before, after)


def _before_cover(means: _Means, volume: float) -> pd.DataFrame:
    """The first row stands at the valuation date, and each other at a fiscal year's end.

    Provisions are taken off already: money paid in adds alike to the assets and to economic value,
    so it moves none. `lowest_cash` is the least from the year's opening to its last month but one,
    divided by that month's accumulation, so that money paid in earlier adds a constant to it.
    """
    basis, mean, ends = means.basis, means.at_volume(volume), np.array(means.year_ends)
    value = value_before_cover(mean)
    policy = replace(basis.accounts, government_covers_losses=False)
    deflated = mean["monthly_cash"] / mean["monthly_accumulation"]
    return pd.DataFrame(
        {
            "guarantee_balance": mean["guarantee_balance"],
            "cash": mean["cash"],
            "lowest_cash": [deflated[0], *np.minimum.reduceat(deflated[: ends[-1]], ends[:-1])],
            "capital_resources": close_books(policy, mean, value, basis.fund).capital_resources,
            "base_capital": mean["base_capital"],
            "economic_value": value,
            "accumulation": mean["accumulation"],
        }
    )
