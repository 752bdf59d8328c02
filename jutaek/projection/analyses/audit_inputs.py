"""What a spreadsheet needs from the basis to rebuild the projection, month by month."""

import numpy as np
import pandas as pd

from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.mortality import scale_force
from jutaek.models.contract.new_loan import unexpired_share
from jutaek.models.contract.plans import payment_profile
from jutaek.models.units import Floats
from jutaek.projection.analyses.trace import Trace
from jutaek.projection.book import house_type_numbers
from jutaek.projection.scenarios.local_growth import local_growth


def spot_rates(basis: Basis, months: pd.Series) -> Floats:
    """The discount curve at each month's term, before any rate shock."""
    curve = basis.economy.discount_rate
    rates: Floats = np.interp(months.to_numpy() / 12, curve.terms, curve.rates)
    return rates


def local_steps(basis: Basis, loan: pd.Series, months: int) -> Floats:
    """One loan's `local_growth`, from month 0."""
    steps = local_growth(basis, (str(loan["region"]),), months)
    (house_type,) = house_type_numbers(loan.to_frame().T, basis.programme.loan_schema)
    return steps[:, 0, house_type] if len(steps) else np.zeros(months + 1)


def monthly_inputs(basis: Basis, traced: Trace) -> pd.DataFrame:
    """What the basis gives one loan of the tape in each month of its trace."""
    loan, months = traced.loan, traced.months
    k, count = months["policy_month"].to_numpy(), len(months)
    plan = (loan["payment_plan"], int(k[-1]) + 1, int(loan["boost_years"]))
    steps = payment_profile(*plan, float(loan["payment_years"]))[k] / payment_profile(*plan)[k - 1]
    years = (basis.valuation_month + months["month"].to_numpy()) // 12
    q = basis.mortality.death_rates(int(years[0]), int(years[-1] - years[0]) + 1)

    def death_rates(sex: str, ages: pd.Series) -> Floats:
        age, limit = ages.to_numpy(int), basis.mortality.limiting_age
        rates = q[years - years[0], int(sex == "F"), np.minimum(age, limit - 1)]
        rates = scale_force(rates, basis.mortality.factors.in_policy_months(k))
        return np.where((age < limit) & (not loan["no_survivor"]), rates, 1.0)

    growth = basis.economy.house_growth.monthly(basis.valuation_month, count)
    draw_rates = np.array(basis.servicing.draw_rate)
    refund_years = int(loan["refund_years"]) * basis.termination.upfront_fee_refund
    inputs = months[["month", "date", "policy_month", "age", "spouse_age"]].assign(
        payment_step=steps,
        draw_rate=draw_rates[np.minimum(k // 12, len(draw_rates) - 1)]
        * (k >= 12 * loan["line_wait_years"]),
        short_rate=basis.short_rates(count),
        house_growth=growth + (1 + growth) * np.expm1(12 * local_steps(basis, loan, count)[1:]),
        death_rate=death_rates(loan["sex"], months["age"]),
        exit_rate=months["exit_rate"].fillna(1.0),
        payoff_rate=months["payoff_rate"].fillna(0.0),
        refund_share=unexpired_share(k, refund_years, int(loan["full_refund_months"])),
        spot_rate=spot_rates(basis, months["month"]),
    )
    if loan["spouse_birth_month"] >= 0:
        inputs["spouse_death_rate"] = death_rates(loan["spouse_sex"], months["spouse_age"])
    return inputs
