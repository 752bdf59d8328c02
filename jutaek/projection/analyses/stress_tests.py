"""The review's own stresses, and the shocks that would take its economic value to zero."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from jutaek.models.assumptions.basis import Basis
from jutaek.models.capital.risk_measures import standard_error
from jutaek.models.roots import first_root
from jutaek.projection.accounts.fiscal_years import fiscal_years_of, lowest_cash
from jutaek.projection.accounts.measures import ratio
from jutaek.projection.analyses.reruns import Reruns, with_house_fall, with_rate_rise


def stress_tests(reruns: Reruns) -> pd.DataFrame:
    paths = reruns.subset(reruns.spec.analysis.stress_paths or reruns.spec.paths)
    model = reruns.spec.basis.stochastic
    rows = []
    for stress in reruns.spec.stresses:
        stage = f"stress {stress.name}"
        rerun = reruns.engine.project(stress.basis, reruns.book.closed(), paths, stage=stage)
        changes = rerun.economic_values - reruns.unchanged(paths)
        value = reruns.headline.economic_value + float(changes.mean())
        lowest = lowest_cash(rerun, rerun.closed.mean["monthly_cash"])
        out = fiscal_years_of(rerun)[lowest < 0]
        rows.append(
            {
                "name": stress.name,
                "economic_value": value,
                "change": float(changes.mean()),
                "standard_error": standard_error(changes, model.antithetic) if model else None,
                "capital_ratio": ratio(value, reruns.book.guarantee_balance),
                "runs_out_year": out[0] if out.size else None,
                "paths": paths,
                **_what_moves(reruns.spec.basis, stress.basis),
            }
        )
    return pd.DataFrame(rows).astype({"runs_out_year": "Int64"})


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
            change = reruns.change(shocked(basis, size), "reverse stress") if size else 0.0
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
