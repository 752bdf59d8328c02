"""The book's average loan, which is nobody's, and how its options move with their inputs."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from jutaek.models.assumptions.basis import Basis
from jutaek.models.contract.balance import balance_path
from jutaek.models.options.sensitivity import OptionBasis, Sensitivity, sensitivities
from jutaek.models.spec import OptionMarket
from jutaek.projection.analyses.loan_values import risk_neutral
from jutaek.projection.analyses.trace import trace

_LIVES = ["birth_month", "sex", "spouse_birth_month", "spouse_sex"]


@dataclass(frozen=True)
class AverageLoan:
    """A level loan with the book's mean duration, house, balance and payment, on the base case.

    It is nobody's loan, so a report may show it.
    """

    loan: pd.Series
    months: pd.DataFrame  # month, loan_rate, balance, house_value, alive, in_force


def average_loan(basis: Basis, loans: pd.DataFrame) -> AverageLoan:
    """It lasts as the book's mix of men, women and couples does, each at its own mean ages."""
    loans = loans[loans["count"] > 0] if loans["count"].any() else loans.assign(count=1.0)
    terms = _mean_terms(basis, loans)
    households = _households(loans)
    traces = [
        trace(basis, pd.DataFrame([terms | household])).months.dropna(subset="balance")
        for household in households[_LIVES].to_dict("records")
    ]
    months = max(traces, key=len)[["month", "loan_rate", "balance", "house_value"]]
    for name in ("alive", "in_force"):
        each_kind = pd.concat([each[name] for each in traces], axis=1).fillna(0.0)
        months = months.assign(**{name: each_kind.to_numpy() @ households["share"].to_numpy()})
    return AverageLoan(pd.Series(terms), months)


def _mean_terms(basis: Basis, loans: pd.DataFrame) -> dict[Hashable, object]:
    def mean(name: str) -> float:
        return float(np.average(loans[name], weights=loans["count"]))

    terms: dict[Hashable, object] = {}
    for column in basis.programme.loan_schema.columns:
        if not column.is_in("in_force"):
            continue
        if (own := column.in_average_loan) is not None:
            terms[column.key] = own(loans) if callable(own) else own
        elif column.kind in ("money", "rate"):
            terms[column.key] = mean(column.key)
    return terms | {"loan_id": "average", "start_month": round(mean("start_month"))}


def _households(loans: pd.DataFrame) -> pd.DataFrame:
    """One row for each pairing of sexes, with its share of the loans and its mean birth months."""
    births = ["birth_month", "spouse_birth_month"]
    spouse_sex = loans["spouse_sex"].astype(object).where(loans["spouse_birth_month"] >= 0, "")
    weighted = loans[births].mul(loans["count"], axis=0).assign(count=loans["count"])
    sums = weighted.groupby([loans["sex"].astype(object), spouse_sex]).sum()
    means = sums[births].div(sums["count"], axis=0).round().astype(np.int64)
    return means.assign(share=sums["count"] / sums["count"].sum()).reset_index()


def average_loan_sensitivities(
    basis: Basis, loans: pd.DataFrame, market: OptionMarket
) -> tuple[Sensitivity, ...]:
    """At its life expectancy, with a level payment and its mean risk-neutral rate until then."""
    average = average_loan(risk_neutral(basis, market), loans)
    loan, months = average.loan, average.months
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
