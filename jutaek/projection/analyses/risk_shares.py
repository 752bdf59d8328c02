"""Each driver's share of the variance of economic value, and its effect on the mean."""

from dataclasses import replace

import numpy as np
import pandas as pd

from jutaek.messages import tr
from jutaek.models.capital.shapley import coalitions, shapley_values
from jutaek.models.units import Floats
from jutaek.projection.accounts.measures import ratio
from jutaek.projection.analyses.reruns import Reruns
from jutaek.projection.book import Book

Drivers = frozenset[str]


def risk_shares(reruns: Reruns) -> pd.DataFrame:
    """The book is rerun with every combination of the drivers random, and the rest held."""
    basis = reruns.spec.basis
    model = basis.stochastic
    assert model is not None
    paths, drivers = reruns.analysis_paths or model.paths, model.drivers
    for_means, for_spread = reruns.book_for_means(paths), reruns.book_for_spread

    def values(book: Book, count: int | None, chosen: list[Drivers]) -> dict[Drivers, Floats]:
        study = reruns.study(book, count)
        others = [random for random in chosen if random != every]
        cases = [
            (replace(basis, stochastic=model.only(*each)), tr("risk shares")) for each in others
        ]
        found = dict(zip(others, study.values(cases), strict=True))
        return found | ({every: study.unchanged} if every in chosen else {})

    every, none = frozenset(drivers), Drivers()
    random = [each for each in coalitions(drivers) if each]
    by_path = values(for_means, paths, random) | values(for_means, None, [none])
    means = {each: float(found.mean()) for each, found in by_path.items()}
    if for_spread is not for_means:
        by_path |= values(
            for_spread, paths, [each for each in random if "individual_house" in each]
        )
    variances = {each: float(found.var()) for each, found in by_path.items()}

    total = variances[every]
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
