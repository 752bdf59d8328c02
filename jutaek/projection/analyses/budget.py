"""The least that, paid in at each year's end, holds a target in that year."""

import numpy as np
import pandas as pd

from jutaek.models.units import Floats
from jutaek.projection.accounts.fiscal_years import BookOutlook, value_before_cover
from jutaek.projection.accounts.statements import close_books

_MARGIN = 1.0  # a won or a dollar, so that rounding cannot leave a target just missed


def yearly_injections(book: BookOutlook, limits: pd.DataFrame) -> pd.DataFrame:
    """target, year, injection and discount, on the mean flows. `limits` is `judge_limits`'s."""
    years = book.table[["year"]].assign(discount=book.on_mean.mean["discount"][: len(book.table)])
    tables = (
        years.assign(target=each.name, injection=_holding(book, each.measure, each.limit))[1:]
        for each in limits.itertuples()
    )
    return pd.concat(tables, ignore_index=True)[["target", "year", "injection", "discount"]]


def _holding(book: BookOutlook, measure: str, limit: float) -> Floats:
    """Each year's need allows for the injections before it, and for the cover still paid.

    An injection adds as much to base capital as to capital, so it leaves its own year's cover
    alone. Its return lowers later cover, which is why the books are closed again each time.
    """
    basis, mean = book.on_mean.projection.basis, dict(book.on_mean.mean)
    value, growth = value_before_cover(mean), mean["accumulation"]
    paid = np.zeros(len(book.table))
    for year in range(1, len(paid)):
        sheet = close_books(basis.accounts, mean, value, basis.fund)
        balance = mean["guarantee_balance"][year]
        if measure == "operating_multiple":
            lacking = balance / limit - sheet.capital_resources[year]
        else:  # the limit on economic value itself is a ratio of zero
            lacking = limit * balance - value[year] - sheet.cover_held[year]
        if lacking > 0:
            paid[year] = lacking + _MARGIN
            added = paid[year] * (np.arange(len(growth)) >= year)
            held = added * growth / growth[year]
            mean |= {"cash": mean["cash"] + held, "base_capital": mean["base_capital"] + added}
            value = value + held
    return paid
