"""Each loan of a history, month by month, as the projection would have seen it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from jutaek.fitting.series import TimeSeries
from jutaek.messages import tr
from jutaek.models.assumptions.mortality import Mortality
from jutaek.models.assumptions.survival import CohortSurvival, last_survivor
from jutaek.models.assumptions.termination import AGE_CENTRE
from jutaek.models.contract.balance import accrue_month
from jutaek.models.contract.plans import payment_profile
from jutaek.models.units import Floats, Ints

LIMITING_AGE = 120
_COVER = tr("Give a series that covers every loan from its start, or an earlier --as-of.")


@dataclass(frozen=True)
class ExperienceBasis:
    """What the loans lived through. Equity takes both series; house growth only the prices."""

    mortality: Mortality
    prices: TimeSeries | None = None
    rates: TimeSeries | None = None
    no_payoff_under_water: bool = False


@dataclass(frozen=True)
class LoanMonth:
    """Every loan in one calendar month. A figure that the basis cannot give is NaN."""

    month: int
    covariates: dict[str, Floats]  # as the month opens, keyed as in COVARIATES
    death_odds: Floats  # the life table's, for the household
    may_pay_off: NDArray[np.bool_]


def loan_months(
    loans: pd.DataFrame, basis: ExperienceBasis, last_month: int
) -> Iterator[LoanMonth]:
    """Every month up to `last_month`, whether or not a loan has begun or ended.

    `loans` has a history's columns, with start_month, birth_month, spouse_birth_month (−1 for
    none), and alive_month, at whose start all its lives are known to be alive. It may have
    death_month and spouse_death_month, and a household then changes in the month after a death.
    """
    start = loans["start_month"].to_numpy()
    months = np.arange(start.min(), last_month + 1)
    births = loans[["birth_month", "spouse_birth_month"]].to_numpy().T
    deaths = _deaths(loans)
    index, rates = _economy(basis, months)
    # A house is valued as its loan's first month opens; index[i] is the level as month i opens.
    start_index = index[start - months[0]]
    house_per_index = loans["initial_house_value"].to_numpy(dtype=float) / start_index
    paths = zip(
        _death_odds(loans, basis.mortality, months), _balances(loans, rates, months), strict=True
    )
    for i, (death_odds, (opening, closing)) in enumerate(paths):
        living = (births >= 0) & ((deaths < 0) | (deaths >= months[i]))
        younger_birth = np.where(living, births, -1).max(axis=0)
        covariates = {
            "intercept": np.ones(len(loans)),
            "age": ((months[i] - younger_birth) // 12 - AGE_CENTRE) / 10,
            "couple": living.all(axis=0).astype(float),
            "duration": (months[i] - start) // 12 / 10,
            "house_growth": np.log(index[i] / start_index),
            "equity": np.maximum(1 - opening / (house_per_index * index[i]), 0),
            "short_rate": np.full(len(loans), rates[i]),
        }
        barred = basis.no_payoff_under_water & (closing > house_per_index * index[i + 1])
        yield LoanMonth(int(months[i]), covariates, death_odds, ~barred)


def _deaths(loans: pd.DataFrame) -> Ints:
    """[life, loan]: the month of death, or −1."""
    given = loans.reindex(columns=["death_month", "spouse_death_month"], fill_value=-1)
    deaths: Ints = given.to_numpy().T
    return deaths


def _economy(basis: ExperienceBasis, months: Ints) -> tuple[Floats, Floats]:
    """The index at the end of each month and of the one before them, and each month's rate."""
    ends = np.r_[months[0] - 1, months]
    index, rates = np.full(len(ends), np.nan), np.full(len(months), np.nan)
    if basis.prices is not None:
        # An index that begins in the first loan's own month stands in for the month before.
        ends[0] += ends[0] <= basis.prices.first - basis.prices.step
        index = basis.prices.at(ends, tr("house-price index"), _COVER)
    if basis.rates is not None:
        rates = basis.rates.at(months, tr("rate series"), _COVER)
    return index, rates


def _death_odds(loans: pd.DataFrame, mortality: Mortality, months: Ints) -> Iterator[Floats]:
    """Each month's odds that a household's last survivor dies; infinite past the limiting age.

    Where the history records a life's deaths, that life is known to be alive until its own.
    Otherwise it is alive with the life table's chance, until the other's death leaves it alone.
    """
    survival = CohortSurvival(mortality, months)
    births = loans[["birth_month", "spouse_birth_month"]].to_numpy().T
    sexes = np.array([loans["sex"] == "F", loans["spouse_sex"] == "F"], dtype=int)
    alive_month = loans["alive_month"].to_numpy()
    alive = (births >= 0).astype(float)
    deaths = _deaths(loans)
    recorded = (deaths[:, births[1] >= 0] >= 0).any(axis=1, keepdims=True)
    for month in months:
        dead = (deaths >= 0) & (deaths < month)
        alive = np.where(recorded | dead.any(axis=0), (births >= 0) & ~dead, alive)
        previous = last_survivor(alive[0], alive[1])
        at_risk = (month >= alive_month) & (births >= 0)
        alive *= np.where(at_risk, survival.through(month, births, sexes), 1.0)
        household = last_survivor(alive[0], alive[1])
        with np.errstate(divide="ignore", invalid="ignore"):
            odds = previous / household - 1
        yield odds


def _balances(loans: pd.DataFrame, rates: Floats, months: Ints) -> Iterator[tuple[Floats, Floats]]:
    """Each month's opening and closing balance, by the contract's recursion."""
    plans = loans.groupby(["payment_plan", "boost_years"], observed=True)
    plan = plans.ngroup().to_numpy()
    profiles = np.array([payment_profile(p, len(months), int(n)) for p, n in plans.size().index])
    amounts = ["initial_balance", "initial_payment", "margin", "annual_fee_rate"]
    balance, first_payment, margin, fee_rate = loans[amounts].to_numpy(dtype=float).T
    start = loans["start_month"].to_numpy()
    for month, rate in zip(months, rates, strict=True):
        payment = first_payment * profiles[plan, np.maximum(month - start, 0)]
        accrued = accrue_month(balance + payment, fee_rate, rate + margin)
        opening, balance = balance, np.where(month >= start, accrued, balance)
        yield opening, balance
