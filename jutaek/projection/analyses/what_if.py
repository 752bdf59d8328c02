"""The cases among which the workbook's what-if sheet picks: the fund by year, before any cover.

Cash flows are in proportion to the number of loans. So a run with new business and its closed book
give every other volume of new business exactly, and only the accounts have to be closed again.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jutaek.messages import tr
from jutaek.projection.accounts.fiscal_years import value_before_cover
from jutaek.projection.accounts.statements import close_books
from jutaek.projection.analyses.mean_flows import MeanFlows
from jutaek.projection.analyses.reruns import Reruns, with_rate_rise
from jutaek.projection.analyses.sensitivities import POINT
from jutaek.projection.analyses.stress_tests import StressTests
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


def what_if_cases(
    reruns: Reruns, sensitivities: pd.DataFrame | None, stressed: StressTests | None
) -> tuple[WhatIfCase, ...]:
    """The review's own case comes first. Each other starts from the value in those two tables."""
    spec, reviewed = reruns.spec, MeanFlows.of(reruns.headline)
    volumes = VOLUMES if reruns.book.has_new_business else VOLUMES[:1]

    def case(kind: str, which: str | float, paths: int | None, means: MeanFlows) -> WhatIfCase:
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
    for name, means in stressed.means.items() if stressed else ():
        cases.append(case("stress", name, spec.stress_paths, means))
    return tuple(cases)


def _moved(reruns: Reruns, paths: int | None) -> Iterator[tuple[str, float, MeanFlows]]:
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

    stage = tr("what-if cases")
    runs = [Run(each, book, paths, headline.horizon, stage) for each in bases.values()]
    unchanged = MeanFlows.of(reruns.unchanged(paths, stage))
    for (name, step), rerun in zip(bases, reruns.engine.project_each(runs), strict=True):
        yield name, step, MeanFlows.of(rerun).corrected(unchanged, MeanFlows.of(headline))


def _before_cover(means: MeanFlows, volume: float) -> pd.DataFrame:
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
