"""The capital standards side by side, each with what it requires and the multiple it implies."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import ceil, floor, log10

import pandas as pd

from jutaek.errors import InputError
from jutaek.messages import tr
from jutaek.models.assumptions.basis import Fund
from jutaek.models.capital.basel import bis_multiple, k_function
from jutaek.models.capital.risk_measures import (
    FEWEST_PATHS,
    Interval,
    lower_quantile,
    mean_interval,
    quantile_interval,
    tail_mean,
    tail_mean_interval,
)
from jutaek.projection.accounts.measures import Valuation, multiple_limits, ratio
from jutaek.projection.analyses.loan_values import one_year_pd
from jutaek.projection.analyses.reruns import Reruns, with_house_fall

PRICED_AGES = range(55, 91)  # an entry age outside them takes the nearest one's multiple
SHOWN_AGES = (55, 60, 65, 70, 73, 75, 80, 85, 90)
# The other standards do not depend on the paths, so have no sampling error.
_ON_PATHS = ("capital_ratio", "lifetime_var", "lifetime_tail_mean")


@dataclass(frozen=True)
class OneYearView:
    """The K-function, and how much of the lifetime risk lies beyond its horizon."""

    pd: float
    lgd: float
    pd_stated: bool  # by the user; otherwise it comes from the projection
    downturn_house_fall: float | None  # None: the user stated the LGD
    k: float
    capital: float
    expected_loss: float  # PD × LGD × the guarantee balance
    lifetime_expected_loss: float
    lifetime_unexpected_loss: float | None  # the VaR at the review's lifetime level
    share_missed: float | None  # of the lifetime losses above, by the one-year ones


@dataclass(frozen=True)
class CapitalRequirements:
    table: pd.DataFrame
    actuarial_multiples: pd.DataFrame | None  # by age at entry
    one_year: OneYearView | None


def capital_requirements(
    reruns: Reruns, headline: Valuation, loans: pd.DataFrame
) -> CapitalRequirements:
    spec, balance = reruns.spec, headline.guarantee_balance
    multiples = _by_entry_age(spec.actuarial_multiple) if spec.actuarial_multiple else None
    one_year = _one_year_view(reruns, loans)
    rows = []
    for name, level, required, multiple in _requirements(reruns, loans, multiples, one_year):
        against, available = _held_against(name, spec.basis.fund, headline)
        multiple = multiple or ratio(balance, required)
        rows.append(
            {
                "name": name,
                "level": level,
                "against": against,
                "required": required,
                "available": available,
                "surplus": available - required,
                "multiple": multiple,
                "room_for_guarantees": multiple and max(available * multiple - balance, 0.0),
                **_judged(reruns, name, available, required),
            }
        )
    by_age = None
    if multiples:
        by_age = pd.DataFrame({"age": SHOWN_AGES, "multiple": [multiples[a] for a in SHOWN_AGES]})
    return CapitalRequirements(
        pd.DataFrame(rows).astype({"paths_to_decide": "Int64"}), by_age, one_year
    )


def _judged(reruns: Reruns, standard: str, available: float, required: float) -> dict[str, object]:
    """A standard is undecided while zero lies within the sampling interval of its surplus."""
    spec, surplus = reruns.spec, available - required
    verdict, interval, paths = "short" if surplus < 0 else "met", None, None
    if spec.paths and standard in _ON_PATHS:
        interval = _surplus_interval(reruns, standard, available, required)
        if interval is None or interval[0] < 0 <= interval[1]:
            verdict, paths = "undecided", _paths_to_decide(surplus, interval, spec.paths)
    return {"verdict": verdict, "surplus_interval": interval, "paths_to_decide": paths}


def _surplus_interval(
    reruns: Reruns, standard: str, available: float, required: float
) -> Interval | None:
    npv, paired = reruns.spec.basis.fund.npv_over_book(reruns.headline.npv), reruns.spec.antithetic
    if standard == "capital_ratio":
        return mean_interval(reruns.headline.economic_values - required, paired)
    level = reruns.spec.capital.lifetime_level
    if standard == "lifetime_var":
        found = quantile_interval(npv, 1 - level, paired)
    else:
        found = tail_mean_interval(npv, level, paired)
    return found and (available + min(found[0], 0.0), available + min(found[1], 0.0))


def _paths_to_decide(surplus: float, interval: Interval | None, paths: int) -> int | None:
    """Those at which the interval, which narrows with their square root, would stop at zero.

    That is if the estimate stays where it is. The answer is rounded up to two digits.
    """
    if interval is None:
        return FEWEST_PATHS
    reach = (interval[1] if surplus < 0 else interval[0]) - surplus
    if abs(surplus) < 1e-6 * abs(reach) or surplus == 0:  # no number of paths would
        return None
    needed = max(paths * (reach / surplus) ** 2, paths + 1)
    step: int = 10 ** max(floor(log10(needed)) - 1, 0)
    return step * ceil(needed / step)


def _held_against(standard: str, fund: Fund, headline: Valuation) -> tuple[str, float]:
    """The name and amount of what a standard's requirement is set against."""
    if standard == "capital_ratio":
        return "economic_value", headline.economic_value
    # A lifetime requirement counts every future loss, so what is set aside for losses meets it too.
    if standard.startswith("lifetime_") and (set_aside := fund.provisions + fund.unearned_fees):
        return "funds_held", fund.capital_resources + set_aside
    return "capital_resources", headline.capital_resources


def _requirements(
    reruns: Reruns,
    loans: pd.DataFrame,
    multiples: dict[int, float] | None,
    one_year: OneYearView | None,
) -> Iterator[tuple[str, float | None, float, float | None]]:
    """Each standard's name, its level, the capital required, and its multiple if it sets one."""
    spec, balance = reruns.spec, reruns.book.guarantee_balance
    capital = spec.capital
    for name, multiple in multiple_limits(spec.basis.programme, capital).items():
        yield name, multiple, balance / multiple, multiple
    if multiples:
        ages = loans["entry_age"].clip(PRICED_AGES[0], PRICED_AGES[-1])
        yield (
            "actuarial",
            None,
            float((loans["guarantee_balance"] / ages.map(multiples)).sum()),
            None,
        )
    for level in capital.bis_ratios:
        multiple = bis_multiple(level, capital.risk_weight, capital.conversion_factor)
        yield "bis", level, balance / multiple, multiple
    if one_year:
        yield "k_function", one_year.k, one_year.capital, None
    if minimum := capital.minimum_capital_ratio:
        yield "capital_ratio", minimum, minimum * balance, 1 / minimum
    if spec.paths:
        level, npv = capital.lifetime_level, spec.basis.fund.npv_over_book(reruns.headline.npv)
        yield "lifetime_var", level, max(-lower_quantile(npv, level), 0.0), None
        yield "lifetime_tail_mean", level, max(-tail_mean(npv, level), 0.0), None


def _by_entry_age(actuarial_multiple: Callable[[int], float]) -> dict[int, float] | None:
    """None where no payment is fair."""
    try:
        return {age: actuarial_multiple(age) for age in PRICED_AGES}
    except InputError:
        return None


def _one_year_view(reruns: Reruns, loans: pd.DataFrame) -> OneYearView | None:
    spec, capital, balance = reruns.spec, reruns.spec.capital, reruns.book.guarantee_balance
    lgd = capital.lgd
    if capital.downturn_house_fall is not None:
        downturn = with_house_fall(spec.basis, capital.downturn_house_fall)
        year = reruns.engine.project(downturn, reruns.book.closed(), stage=tr("downturn")).existing
        lgd = ratio(year["shortfall"][1:13].sum(), year["exit_balance"][1:13].sum()) or 0.0
    if lgd is None:
        return None
    chance = one_year_pd(loans) if capital.pd is None else capital.pd
    irb = k_function(chance, min(float(lgd), 1.0), "mortgage")
    expected = float(loans["mean_expected_loss" if spec.paths else "expected_loss"].sum())
    npv = reruns.headline.npv
    unexpected = float(npv.mean()) - lower_quantile(npv, capital.lifetime_level)
    seen = ratio((irb.expected_loss + irb.k) * balance, expected + unexpected)
    return OneYearView(
        pd=chance,
        lgd=float(lgd),
        pd_stated=capital.pd is not None,
        downturn_house_fall=capital.downturn_house_fall,
        k=irb.k,
        capital=irb.k * balance,
        expected_loss=irb.expected_loss * balance,
        lifetime_expected_loss=expected,
        lifetime_unexpected_loss=unexpected if spec.paths else None,
        share_missed=None if seen is None else 1 - seen,
    )
