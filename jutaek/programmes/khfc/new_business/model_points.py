"""Model points for cohorts that have not yet joined."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.bounds import Bounds, require
from jutaek.models.contract.borrower_sampling import stratified_uniforms
from jutaek.models.units import Floats
from jutaek.programmes.khfc.loans import RATE_INDICES
from jutaek.programmes.khfc.new_business.borrowers import (
    BorrowerMix,
    contracts,
    households,
    term_by_loan,
)
from jutaek.programmes.khfc.pricing.tariff import Tariff
from jutaek.programmes.khfc.pricing.terms import KhfcSchedule

COLUMNS = [
    *("loan_id", "start_month", "birth_month", "spouse_birth_month", "sex", "spouse_sex"),
    *("house_value", "monthly_payment", "payment_plan", "boost_years", "payment_years"),
    *("product", "preferential_uplift", "undrawn_line", "initial_draw", "upfront_fee_rate"),
    *("annual_fee_rate", "margin", "rate_index", "line_wait_years", "region", "count", "priced_on"),
]
BOUNDS = {
    "contracts_by_year": Bounds(),
    "house_index": Bounds(positive=True),
    "points_per_year": Bounds(1),
}


def new_loans(
    schedule: KhfcSchedule,
    mix: BorrowerMix,
    contracts_by_year: Mapping[int, float],
    valuation_month: int,
    house_index: Floats,
    points_per_year: int,
    seed: int,
    *,
    grow_limits: bool = False,
) -> pd.DataFrame:
    """Loans that start after the valuation month, each priced on the terms of its start.

    `house_index[m]` is the price level m months after the valuation date. The valuation year
    takes the share of its contracts that its remaining months stand for. With `grow_limits`, the
    loan cap and the house ceilings follow that index once the known terms run out. Every year
    has the same points, so that sampling adds no noise from one cohort to the next.
    """
    require(
        BOUNDS,
        contracts_by_year=list(contracts_by_year.values()),
        house_index=house_index,
        points_per_year=points_per_year,
    )
    points = stratified_uniforms(points_per_year, seed)
    cohorts = [
        _cohort(points, year, number, schedule.first_month, valuation_month)
        for year, number in sorted(contracts_by_year.items())
        if number > 0 and 12 * year + 11 >= max(valuation_month + 1, schedule.first_month)
    ]
    if not cohorts:
        return pd.DataFrame(columns=COLUMNS)
    points = pd.concat(cohorts, ignore_index=True)
    return priced_points(schedule, mix, points, valuation_month, house_index, grow_limits)


def priced_points(
    schedule: KhfcSchedule,
    mix: BorrowerMix,
    points: pd.DataFrame,
    valuation_month: int,
    house_index: Floats,
    grow_limits: bool,
) -> pd.DataFrame:
    """`points` has loan_id, start_month, count and the uniform numbers of each choice."""
    start_month = points["start_month"].to_numpy()
    elapsed = start_month - valuation_month - 1
    if elapsed.max() >= len(house_index):
        message = tr(
            "It has {count} months, and the last loan needs {needed}.",
            count=len(house_index),
            needed=elapsed.max() + 1,
        )
        raise InputError(Problem(message, tr("Extend it."), key="house_index"))

    known = np.minimum(elapsed, max(schedule.last_known_month - valuation_month, 0))
    price_level = house_index[elapsed]
    limit_growth = price_level / house_index[known] if grow_limits else np.ones(len(points))
    tariff = Tariff(schedule)
    lives = households(schedule, mix, start_month, points)
    loans = contracts(tariff, mix, lives, points, (price_level, limit_growth))
    methods = {month: _priced_on(tariff, month) for month in np.unique(start_month)}
    return loans.assign(
        **points[["loan_id", "count"]],
        house_value=loans["initial_house_value"] / price_level,
        priced_on=loans["start_month"].map(methods),
        **loans.select_dtypes("category").astype(str),
    )[COLUMNS]


def _priced_on(tariff: Tariff, month: int) -> str:
    """A proposed table is for its own year. After that it is carried forward like any other."""
    origin = tariff.origin(month)
    lapsed = origin.method == "proposed" and origin.table.months_from(month) > 0
    return "carried_forward" if lapsed else origin.method


def with_derived_columns(schedule: KhfcSchedule, loans: pd.DataFrame) -> pd.DataFrame:
    starts = loans["start_month"].clip(lower=schedule.first_month).to_numpy()
    on_cofix = (loans["rate_index"] == "cofix").to_numpy()
    cd, cofix = (term_by_loan(schedule, starts, f"{index}_reset_months") for index in RATE_INDICES)
    return loans.assign(
        on_cofix=on_cofix.astype(float),
        index_reset_months=np.where(on_cofix, cofix, cd),
        refund_years=term_by_loan(schedule, starts, "refund_years"),
        full_refund_months=term_by_loan(schedule, starts, "full_refund_months"),
        payment_uplift=loans["preferential_uplift"],
    )


def _cohort(
    points: pd.DataFrame, year: int, number: float, opening_month: int, valuation_month: int
) -> pd.DataFrame:
    """A year's contracts fall evenly over the months in which the programme was open."""
    end = 12 * (year + 1)
    first_open = max(12 * year, opening_month)
    first = max(first_open, valuation_month + 1)
    return points.assign(
        loan_id=[f"NEW-{year}-{point + 1:04d}" for point in range(len(points))],
        start_month=first + (points["month"] * (end - first)).astype(np.int64),
        count=number * (end - first) / (end - first_open) / len(points),
    )
