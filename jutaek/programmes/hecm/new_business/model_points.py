"""Model points for HECM cohorts that have not yet closed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.demand import Segment, household_of
from jutaek.models.units import Floats, Ints
from jutaek.programmes.hecm.new_business.borrowers import Mix, close_loans, households, houses
from jutaek.programmes.hecm.pricing.payment_options import LIMITING_AGE
from jutaek.programmes.hecm.pricing.principal_limit_factors import Factors
from jutaek.programmes.hecm.pricing.terms import HecmSchedule


@dataclass(frozen=True)
class Lending:
    """How future loans are written."""

    schedule: HecmSchedule
    factors: Factors
    mix: Mix  # with houses at the prices of the valuation date
    grow_limits: bool = False  # the claim limit follows house prices once the known terms run out


def new_loans(
    lending: Lending, contracts: Mapping[int, float], basis: Basis, points: pd.DataFrame
) -> pd.DataFrame:
    """The same `points` in each fiscal year, priced on the base case of their months.

    `contracts` are by calendar year and fall evenly over its months, so a fiscal year takes a
    quarter of one year's and three quarters of the next's.
    """
    months = np.arange(basis.valuation_month + 1, 12 * (max(contracts) + 1))
    monthly = np.array([contracts[month // 12] / 12 for month in months.tolist()])
    years = np.array([basis.programme.fiscal_year(month) for month in months.tolist()])
    cohorts = [
        _cohort(points, year, months[years == year], monthly[years == year])
        for year in np.unique(years)
    ]
    uniforms = pd.concat(cohorts, ignore_index=True)
    start = uniforms["start_month"].to_numpy()
    elapsed = start - basis.valuation_month - 1
    index = basis.house_index(len(months))
    known = np.clip(lending.schedule.last_known_month - basis.valuation_month, 0, elapsed)

    schedule, mix = lending.schedule, lending.mix
    house_value = houses(mix, uniforms)
    minimum_age = schedule.on(basis.valuation_month + 1).minimum_age
    if not minimum_age < mix.mean_age < LIMITING_AGE:
        message = tr(
            "New borrowers' mean age is {mean_age:.1f}, and the least is {minimum_age}.",
            mean_age=mix.mean_age,
            minimum_age=minimum_age,
        )
        raise InputError(Problem(message, tr("Fit the mix to HECM's own loans."), key="demand"))
    applicants = households(mix, minimum_age, start, uniforms).assign(
        **uniforms[["loan_id", "count"]],
        house_value=house_value,
        initial_house_value=house_value * index[elapsed],
        short_rate=basis.short_rates(len(months))[elapsed],
        limit_growth=index[elapsed] / index[known] if lending.grow_limits else 1.0,
    )
    loans = close_loans(schedule, lending.factors, mix, applicants, uniforms)
    return loans[loans["count"] > 0].drop(columns="initial_house_value")


def _cohort(points: pd.DataFrame, year: int, months: Ints, monthly: Floats) -> pd.DataFrame:
    """Points fall on a fiscal year's months in proportion to their contracts."""
    edges = np.cumsum(monthly)
    return points.assign(
        loan_id=[f"NEW-{year}-{point + 1:04d}" for point in range(len(points))],
        start_month=months[np.searchsorted(edges, points["month"] * edges[-1])],
        count=edges[-1] / len(points),
    )


def mix_like(mix: Mix, segments: Sequence[Segment]) -> Mix:
    """`mix` with the segments' households, mean age and mean house."""
    shares = np.array([segment.share for segment in segments])
    kinds = np.array([household_of(segment) for segment in segments])
    return replace(
        mix,
        households={kind: float(shares[kinds == kind].sum()) for kind in mix.households},
        mean_age=float(shares @ [min(s.age, s.spouse_age or s.age) + 0.5 for s in segments]),
        mean_house_value=float(shares @ [segment.house_value for segment in segments]),
    )
