"""What the loans written so far are worth on one path, from what is known on it at the time.

A provision must not look into its path's future, and a simulation within each path would cost too
much. So this is least-squares Monte Carlo: at each year's end, the value that came true on the
other paths is regressed on where they stood, and read off where this path stands.
"""

import numpy as np

from jutaek.models.units import Floats
from jutaek.projection.accounts.measures import ratios
from jutaek.projection.accounts.statements import Yearly

FOLDS = 10  # a path's value is fitted to the other nine
PATHS_PER_TERM = 20  # with fewer paths, the later terms are left out


def expected_future_values(paths: Yearly, base_case: Yearly) -> Floats:
    """[year, path], in the money of that year's end. `base_case` is by [year] alone."""
    balance = paths["guarantee_balance"]
    years = len(balance)

    def per_balance(yearly: Yearly) -> Floats:
        value = yearly["discounted_future_value"][:years] / yearly["discount"][:years]
        return np.nan_to_num(ratios(value, yearly["guarantee_balance"][:years]))

    centre = per_balance(base_case)[:, None]
    departures = per_balance(paths) - centre
    leverage = np.log(np.nan_to_num(ratios(balance, paths["collateral"]), nan=1.0).clip(1e-9))
    leverage -= leverage.mean(axis=1, keepdims=True)
    rate, mortality, momentum = np.moveaxis(paths["risk_factors"], -1, 0)
    terms = (leverage, leverage**2, momentum, rate, mortality, leverage**3, leverage * momentum)
    fitted = [
        out_of_sample(departures[year], np.column_stack([term[year] for term in terms]))
        for year in range(years)
    ]
    values: Floats = balance * (centre + np.array(fitted))
    return values


def out_of_sample(outcomes: Floats, terms: Floats) -> Floats:
    """Each path's least-squares prediction, from a fit to neither it nor its mirror image.

    `terms` is [path, term], the most telling first. With no other path, the prediction is 0.
    """
    fold = np.arange(len(outcomes)) // 2 % FOLDS
    terms = terms[:, : len(outcomes) // PATHS_PER_TERM]
    spread = terms.std(axis=0)
    varying = spread > 1e-9  # the others are the same on every path, but for rounding
    design = np.column_stack([np.ones(len(outcomes)), terms[:, varying] / spread[varying]])
    predicted = np.zeros(len(outcomes))
    for each in np.unique(fold) if fold.any() else ():
        own = fold == each
        predicted[own] = design[own] @ np.linalg.lstsq(design[~own], outcomes[~own])[0]
    return predicted
