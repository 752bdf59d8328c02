"""Each driver's share of the variance of economic value, and its effect on the mean."""

from dataclasses import replace

import numpy as np
import pandas as pd

from jutaek.models.capital.shapley import coalitions, shapley_values
from jutaek.models.units import Floats
from jutaek.projection.accounts.measures import ratio
from jutaek.projection.analyses.reruns import Reruns
from jutaek.projection.book import Book


def risk_shares(reruns: Reruns) -> pd.DataFrame:
    """The book is rerun with every combination of the drivers random, and the rest held."""
    basis = reruns.spec.basis
    model = basis.stochastic
    assert model is not None
    paths, drivers = reruns.analysis_paths or model.paths, model.drivers
    for_means, for_spread = reruns.book_for_means(paths), reruns.book_for_spread

    def rerun(random: frozenset[str], book: Book) -> Floats:
        if book is reruns.book and len(random) == len(drivers):
            return reruns.headline.economic_values[:paths]
        changed = replace(basis, stochastic=model.only(*random))
        count = paths if random else None
        return reruns.engine.project(
            changed, book.closed(), count, stage="risk shares"
        ).economic_values

    means, variances = {}, {}
    for random in coalitions(drivers):
        values = rerun(random, for_means)
        means[random] = float(values.mean())
        if len(random) == len(drivers):
            values = reruns.headline.economic_values[:paths]
        elif "individual_house" in random and for_spread is not for_means:
            values = rerun(random, for_spread)
        variances[random] = float(values.var()) if random else 0.0

    total = variances[frozenset(drivers)]
    alone = {name: variances[frozenset([name])] for name in drivers}
    shares = {name: ratio(each, total) for name, each in shapley_values(drivers, variances).items()}
    effects = shapley_values(drivers, means)
    # The first paths' mean differs from the headline by their sampling error, which comes from
    # each driver as the variance does.
    left = reruns.headline.economic_value - reruns.base.economic_value - sum(effects.values())
    rows = [
        {
            "driver": name,
            "standard_deviation": np.sqrt(alone[name]),
            "share": ratio(alone[name], total),
            "shapley_share": shares[name],
            "effect_on_mean": effects[name] + left * (shares[name] or 0.0),
        }
        for name in drivers
    ]
    interaction = {
        "driver": "interaction",
        "standard_deviation": np.nan,
        "share": ratio(total - sum(alone.values()), total),
        "shapley_share": ratio(0.0, total),
        "effect_on_mean": 0.0,
    }
    return pd.DataFrame([*rows, interaction]).assign(paths=paths)
