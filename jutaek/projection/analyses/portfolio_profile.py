"""The loans in force at a glance: their totals and means, and when they pass their houses."""

from dataclasses import dataclass

import pandas as pd

from jutaek.models.spec import ValuationSpec
from jutaek.projection.accounts.measures import ratio

CROSSOVER_YEARS = (0, 5, 10, 15, 20, 30)


@dataclass(frozen=True)
class Profile:
    """The loans in force. Means are by loan, and None for a book that counts none."""

    collateral: float
    loan_to_value: float | None
    monthly_payments: float
    mean_age: float | None  # of the younger borrower
    mean_entry_age: float | None
    mean_life_expectancy_years: float | None
    couples: float | None  # their share
    under_water: float  # loans


def profile(spec: ValuationSpec, loans: pd.DataFrame) -> Profile:
    count = loans["count"].to_numpy()

    def summed(values: pd.Series) -> float:
        return float(count @ values.to_numpy(float))

    def mean(values: pd.Series) -> float | None:
        return ratio(summed(values), float(count.sum()))

    collateral = float(loans["collateral"].sum())
    return Profile(
        collateral=collateral,
        loan_to_value=ratio(float(loans["guarantee_balance"].sum()), collateral),
        monthly_payments=summed(spec.loans["monthly_payment"]),
        mean_age=mean(loans["age"]),
        mean_entry_age=mean(loans["entry_age"]),
        mean_life_expectancy_years=mean(loans["life_expectancy_years"]),
        couples=mean(spec.loans["spouse_birth_month"] >= 0),
        under_water=summed(loans["crossover_month"].eq(0).fillna(False)),
    )


def crossovers(loans: pd.DataFrame) -> pd.DataFrame:
    """The loans whose balance has passed their house within so many years, if they last."""
    rows = []
    for years in CROSSOVER_YEARS:
        passed = loans["crossover_month"].le(12 * years).fillna(False).to_numpy(bool)
        count, balance = (float(loans[n][passed].sum()) for n in ("count", "guarantee_balance"))
        rows.append((years, count, ratio(count, float(loans["count"].sum())), balance))
    return pd.DataFrame(rows, columns=["years", "count", "share", "guarantee_balance"])
