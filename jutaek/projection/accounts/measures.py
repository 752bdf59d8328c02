"""The measures of a review: economic value, the capital ratio and the two multiples."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jutaek.models.spec import Capital
from jutaek.models.units import Floats
from jutaek.programmes.interface import Programme
from jutaek.projection.execution.projection import Projection


@dataclass(frozen=True)
class Valuation:
    """Of the loans in force. A ratio is None if its denominator is not above zero."""

    basis: str  # "base": the base case; "mean": the mean over random paths
    guarantee_balance: float
    present_values: dict[str, float]  # by cash line; all are positive amounts
    npv: float
    capital_resources: float
    provisions: float
    unearned_fees: float
    assigned_notes: float  # their book value, within capital resources
    economic_value: float
    capital_ratio: float | None
    operating_multiple: float | None
    strict_multiple: float | None

    def __getattr__(self, name: str) -> float:
        """`pv_fees` and the like, as results.json names them."""
        if name.startswith("pv_") and name[3:] in self.present_values:
            return self.present_values[name[3:]]
        raise AttributeError(name)


def ratio(numerator: float, denominator: float) -> float | None:
    return numerator / denominator if denominator > 0 else None


def ratios(numerators: Floats, denominators: Floats) -> Floats:
    """As `ratio`, with NaN for None."""
    empty = np.full(np.shape(denominators), np.nan)
    quotients: Floats = np.divide(numerators, denominators, out=empty, where=denominators > 0)
    return quotients


def value(projection: Projection, guarantee_balance: float) -> Valuation:
    fund, lines = projection.basis.fund, projection.basis.programme.line_names
    return Valuation(
        basis="base" if projection.paths is None else "mean",
        guarantee_balance=guarantee_balance,
        present_values={name: float(projection.present_values[name].mean()) for name in lines},
        npv=float(projection.npv.mean()),
        capital_resources=fund.capital_resources,
        provisions=fund.provisions,
        unearned_fees=fund.unearned_fees,
        assigned_notes=fund.assigned_notes or 0.0,
        economic_value=projection.economic_value,
        capital_ratio=ratio(projection.economic_value, guarantee_balance),
        operating_multiple=ratio(guarantee_balance, fund.capital_resources),
        strict_multiple=ratio(guarantee_balance, fund.base_capital),
    )


def multiple_limits(programme: Programme, capital: Capital) -> dict[str, float]:
    """The levels that the operating multiple should not pass."""
    own = {"appropriate": capital.appropriate_multiple} if capital.appropriate_multiple else {}
    return own | dict(programme.legal_multiples)


def limit_names(programme: Programme, capital: Capital) -> list[str]:
    ratio_limit = ["capital_ratio"] if capital.minimum_capital_ratio else []
    return [*multiple_limits(programme, capital), *ratio_limit, "economic_value"]


def exceeds_limit(balance: Floats | float, capital: Floats | float, multiple: float) -> np.ndarray:
    """Whether the operating multiple is above a level. With no capital, it is above any."""
    return np.asarray((balance > multiple * capital) | (capital <= 0))


def judge_limits(headline: Valuation, programme: Programme, capital: Capital) -> pd.DataFrame:
    balance, economic_value = headline.guarantee_balance, headline.economic_value
    rows = [
        (
            name,
            "operating_multiple",
            level,
            headline.operating_multiple,
            bool(exceeds_limit(balance, headline.capital_resources, level)),
        )
        for name, level in multiple_limits(programme, capital).items()
    ]
    if minimum := capital.minimum_capital_ratio:
        short = economic_value < minimum * balance
        rows.append(("capital_ratio", "capital_ratio", minimum, headline.capital_ratio, short))
    rows.append(("economic_value", "economic_value", 0.0, economic_value, economic_value < 0))
    return pd.DataFrame(rows, columns=["name", "measure", "limit", "value", "breached"])
