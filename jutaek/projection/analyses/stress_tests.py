"""The review's own stresses, and the shocks that would take its economic value to zero."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.models.capital.risk_measures import standard_error
from jutaek.models.roots import first_root
from jutaek.models.spec import Stress
from jutaek.models.units import Floats
from jutaek.projection.accounts.fiscal_years import FundYears, fiscal_years_of
from jutaek.projection.accounts.measures import ratio
from jutaek.projection.analyses.mean_flows import MeanFlows
from jutaek.projection.analyses.milestones import first_years
from jutaek.projection.analyses.reruns import Reruns, with_house_fall, with_rate_rise
from jutaek.projection.execution.run import Run
from jutaek.projection.representative import with_new_business
from jutaek.projection.scenarios.horizon import Horizon

_BY_YEAR = (
    *("year", "guarantee_balance", "capital_resources", "operating_multiple", "economic_value"),
    *("capital_ratio", "cash", "provisions", "government_cover"),
)


@dataclass(frozen=True)
class StressTests:
    """Each table has a column `name`, which is the stress's."""

    values: pd.DataFrame  # of the loans in force, at the valuation date
    fiscal_years: pd.DataFrame  # over the long view, with new business
    milestones: pd.DataFrame  # event, year: likewise
    changes: dict[str, Floats]  # in economic value on each path, by the stress's name
    means: dict[str, MeanFlows]  # from which `fiscal_years` come; likewise


def stress_tests(reruns: Reruns) -> StressTests:
    spec, model = reruns.spec, reruns.spec.basis.stochastic
    paths = spec.stress_paths
    unchanged = reruns.unchanged(paths, tr("unstressed"))
    runs = [_run(reruns, stress, paths) for stress in spec.stresses]
    values, years, events, by_path, means = [], [], [], {}, {}
    for stress, rerun in zip(spec.stresses, reruns.engine.project_each(runs), strict=True):
        changes = by_path[stress.name] = rerun.economic_values - unchanged.economic_values
        value = reruns.headline.economic_value + float(changes.mean())
        out = fiscal_years_of(rerun)[FundYears.of(rerun, open_book=False).lowest_cash() < 0]
        flows = MeanFlows.of(rerun).corrected(*map(MeanFlows.of, (unchanged, reruns.headline)))
        means[stress.name] = flows
        fund = FundYears.of(rerun, open_book=True, mean=flows.open)
        values.append(
            {
                "name": stress.name,
                "economic_value": value,
                "change": float(changes.mean()),
                "standard_error": standard_error(changes, model.antithetic) if model else None,
                "capital_ratio": ratio(value, reruns.book.guarantee_balance),
                "runs_out_year": out[0] if out.size else None,
                "cover_present_value": fund.cover_present_value(spec.fiscal.years),
                "paths": paths,
                **_what_moves(spec.basis, stress.basis),
            }
        )
        table = fund.table().head(spec.fiscal.years + 1)
        years.append(table[list(_BY_YEAR)].assign(name=stress.name))
        events += [(stress.name, *each) for each in first_years(spec, fund).items()]
    return StressTests(
        pd.DataFrame(values).astype({"runs_out_year": "Int64"}),
        pd.concat(years, ignore_index=True),
        pd.DataFrame(events, columns=["name", "event", "year"]).astype({"year": "Int64"}),
        by_path,
        means,
    )


def _run(reruns: Reruns, stress: Stress, paths: int | None) -> Run:
    """New loans keep the prices of the unstressed base case, and follow the stressed houses."""
    spec, whole, book = reruns.spec, reruns.book, reruns.book_for_means(paths)
    if stress.new_loans is not None:
        whole = whole.with_new_loans(spec.basis, stress.new_loans)
        book = with_new_business(book, reruns.book, whole) if book.is_sample else whole
    fiscal = spec.fiscal
    horizon = Horizon.of(stress.basis, whole, fiscal.years, None, fiscal.slow_sales_months)
    return Run(stress.basis, book, paths, horizon, tr("stress {name}", name=stress.name))


def reverse_stress(reruns: Reruns) -> pd.DataFrame:
    """The shock at which economic value is zero. It is negative if the value already is."""
    basis = reruns.spec.basis
    searches = {
        "house_price_fall": (with_house_fall, (0.15, 0.4, 0.7, 0.99), (-0.15, -0.5, -2), 5e-4),
        "rate_rise": (with_rate_rise, (0.01, 0.03, 0.08, 0.2), (-0.01, -0.03, -0.06), 1e-5),
    }
    rows = []
    for name, (shocked, worse, better, tolerance) in searches.items():

        def value(size: float, shocked: Callable[[Basis, float], Basis] = shocked) -> float:
            change = (
                reruns.changes([(shocked(basis, size), tr("reverse stress"))])[0] if size else 0.0
            )
            return reruns.headline.economic_value + change

        trials = worse if reruns.headline.economic_value > 0 else better
        size = first_root(value, (0.0, *trials), tolerance)
        rows.append((name, size, trials[-1], reruns.analysis_paths))
    return pd.DataFrame(rows, columns=["name", "size", "searched_to", "paths"])


def _what_moves(base: Basis, stressed: Basis) -> dict[str, bool]:
    months = 1200
    discounting = not np.array_equal(base.discount(months), stressed.discount(months))
    returns = [
        None
        if b.fund.investment_return is None
        else b.fund.investment_return + b.economy.rate_shock.on_discounting
        for b in (base, stressed)
    ]
    return {
        "moves_rates": not np.array_equal(base.short_rates(months), stressed.short_rates(months)),
        "moves_discounting": discounting,
        "moves_fund_return": discounting if returns == [None, None] else returns[0] != returns[1],
    }
