"""The book's average loan, which is nobody's, and how its options move with their inputs."""

import numpy as np
import pandas as pd

from jutaek.models.assumptions.basis import Basis
from jutaek.models.contract.balance import balance_path
from jutaek.models.options.sensitivity import OptionBasis, Sensitivity, sensitivities
from jutaek.models.spec import OptionMarket
from jutaek.projection.analyses.trace import Trace


def average_loan(basis: Basis, loans: pd.DataFrame) -> pd.DataFrame:
    """A woman's level loan with the book's mean age, duration, house, balance and payment.

    It is nobody's loan, so a report may show it.
    """
    weights = loans["count"] if loans["count"].any() else None
    youngest_birth = loans[["birth_month", "spouse_birth_month"]].max(axis=1)

    def mean(values: pd.Series) -> float:
        return float(np.average(values, weights=weights))

    columns = [each for each in basis.programme.loan_schema.columns if each.is_in("in_force")]
    loan: dict[str, object] = {
        each.key: mean(loans[each.key]) for each in columns if each.kind in ("money", "rate")
    }
    loan |= {each.key: each.in_average_loan for each in columns if each.in_average_loan is not None}
    loan |= {
        "loan_id": "average",
        "start_month": round(mean(loans["start_month"])),
        "birth_month": round(mean(youngest_birth)),
        "sex": "F" if np.isfinite(basis.mortality.table.q[1, -1]) else "M",
    }
    return pd.DataFrame([loan])


def average_loan_sensitivities(average: Trace, market: OptionMarket) -> tuple[Sensitivity, ...]:
    """At its life expectancy, with a level payment and its mean loan rate until then."""
    loan, months = average.loan, average.months.dropna(subset="alive")
    term = max(round(months["alive"].sum() + 0.5), 1)
    loan_rate = float(np.nan_to_num(months["loan_rate"].head(term).mean()))

    def strike(loan_rate: float, months: int) -> float:
        payments = np.full(months, loan["monthly_payment"])
        balances = balance_path(loan["balance"], payments, loan["annual_fee_rate"], loan_rate)
        return float(balances[-1] if months else loan["balance"])

    conditions = (market.rate, market.volatility, market.deferment_rate)
    return sensitivities(
        OptionBasis(loan["house_value"], term / 12, *conditions, loan_rate), strike
    )
