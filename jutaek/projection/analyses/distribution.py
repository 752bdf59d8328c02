"""The distribution of economic value over random paths, and the fans of the fund's future."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from jutaek.models.assumptions.stochastic import Stochastic
from jutaek.models.capital.risk_measures import (
    Interval,
    lower_quantile,
    mean_interval,
    quantile_interval,
    standard_error,
    tail_mean,
    tail_mean_interval,
)
from jutaek.models.units import Floats
from jutaek.projection.accounts.fiscal_years import BookOutlook
from jutaek.projection.analyses.settling import UnsettledMean, unsettled_mean
from jutaek.projection.execution.projection import Projection

PERCENTILES = (0.5, 1, 5, 10, 25, 50, 75, 90, 95, 99, 99.5)
FAN_PERCENTILES = (5, 25, 50, 75, 95)
TAIL_LEVELS = (0.95, 0.99, 0.995)
_FANS = ("guarantee_balance", "claims", "shortfall", "cash", "capital_resources")


@dataclass(frozen=True)
class Distribution:
    """Of the economic value of the loans in force."""

    seed: int
    antithetic: bool
    mean: float
    standard_error: float | None  # None: too few paths to tell
    standard_deviation: float
    percentiles: dict[str, float]
    mean_interval: Interval | None  # each is a 90% sampling interval. None: too few paths
    percentile_intervals: dict[str, Interval | None]
    unsettled: UnsettledMean | None
    chance_negative: float
    tails: pd.DataFrame  # VaR and the tail's loss are measured down from the mean
    fans: pd.DataFrame  # by book, measure and year
    paths: pd.DataFrame  # each path's own results
    year_ends: tuple[int, ...]  # months from the valuation date, the first being 0
    yearly_losses: (
        Floats  # [year, path]: the shortfalls of the loans in force, until all have ended
    )
    yearly_discount: Floats  # [year, path], at each year's end


def describe(
    projection: Projection, model: Stochastic, books: Sequence[BookOutlook]
) -> Distribution:
    values, paired = projection.economic_values, model.antithetic
    mean = float(values.mean())
    tails = pd.DataFrame({"level": TAIL_LEVELS})
    tails["percentile"] = [lower_quantile(values, level) for level in TAIL_LEVELS]
    tails["value_at_risk"] = mean - tails["percentile"]
    tails["tail_mean"] = [tail_mean(values, level) for level in TAIL_LEVELS]
    tails["tail_loss"] = mean - tails["tail_mean"]
    tails["paths_in_tail"] = (len(values) * (1 - tails["level"])).round(6)
    tails["interval"] = [quantile_interval(values, 1 - level, paired) for level in TAIL_LEVELS]
    tails["tail_mean_interval"] = [tail_mean_interval(values, each, paired) for each in TAIL_LEVELS]
    return Distribution(
        seed=model.seed,
        antithetic=model.antithetic,
        mean=mean,
        standard_error=standard_error(values, model.antithetic),
        standard_deviation=float(values.std()),
        percentiles={f"{p:g}": float(np.percentile(values, p)) for p in PERCENTILES},
        mean_interval=mean_interval(values, paired),
        percentile_intervals={
            f"{p:g}": quantile_interval(values, p / 100, paired) for p in PERCENTILES
        },
        unsettled=unsettled_mean(values, float(books[0].table["guarantee_balance"][0])),
        chance_negative=float((values < 0).mean()),
        tails=tails,
        fans=_fans(books, paired),
        paths=_paths(projection, books[0]),
        year_ends=tuple(projection.year_ends),
        yearly_losses=projection.closed.by_path["shortfall"],
        yearly_discount=projection.closed.by_path["discount"],
    )


def _fans(books: Sequence[BookOutlook], antithetic: bool) -> pd.DataFrame:
    fans = []
    for book in books:
        for measure in _FANS:
            values = book.by_path[measure]
            bands = np.percentile(values, FAN_PERCENTILES, axis=1)
            fan = {
                "book": book.name,
                "measure": measure,
                "year": book.table["year"],
                "mean": values.mean(axis=1),
            }
            fan |= {f"p{p}": band for p, band in zip(FAN_PERCENTILES, bands, strict=True)}
            for p in FAN_PERCENTILES:
                fan[f"p{p}_interval"] = [quantile_interval(v, p / 100, antithetic) for v in values]
            fans.append(pd.DataFrame(fan))
    return pd.concat(fans, ignore_index=True)


def _paths(projection: Projection, book: BookOutlook) -> pd.DataFrame:
    lines = projection.basis.programme.line_names
    return pd.DataFrame(
        {
            "path": np.arange(1, len(projection.npv) + 1),
            "economic_value": projection.economic_values,
            "npv": projection.npv,
            **{f"pv_{name}": projection.present_values[name] for name in lines},
            "new_business_npv": projection.new_business_npv,
            "lowest_cash": book.by_path["lowest_cash"][-1],
        }
    )
