"""The new loans on which a table is priced: the review's mix of borrowers, at each entry age."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from jutaek.models.assumptions.basis import Basis
from jutaek.models.contract.borrower_sampling import POINTS_SEED, stratified_uniforms
from jutaek.models.contract.eras import Provenance
from jutaek.models.units import Floats, Ints, month_label
from jutaek.programmes.khfc.new_business.borrowers import BorrowerMix
from jutaek.programmes.khfc.new_business.model_points import priced_points, with_derived_columns
from jutaek.programmes.khfc.pricing.terms import KhfcSchedule, PaymentTable
from jutaek.projection.analyses.break_even import profit_margins, solve_scales, value_new_loans
from jutaek.projection.execution.engine import Engine

HOUSE_VALUE = 100_000_000  # won: payments are stated for this house, as in KHFC's first column
SOLVED_EVERY = 5  # years of age


def proposed_table(
    first_month: int, house_type: str, ages: Ints, payments: Floats, source: str = ""
) -> PaymentTable:
    """A year's table of level payments, on a house of HOUSE_VALUE."""
    return PaymentTable(
        name=f"{month_label(first_month)} {house_type}",
        product="tenure",
        first_month=first_month,
        last_month=first_month + 11,
        ages=ages,
        house_values=np.array([HOUSE_VALUE], dtype=float),
        payments=payments[:, None],
        provenance=Provenance("assumed", source),
        house_type=house_type,
    )


@dataclass(frozen=True)
class Cohort:
    """Loans of one house type that start evenly over the year from `first_month`."""

    engine: Engine
    basis: Basis
    schedule: KhfcSchedule
    mix: BorrowerMix
    grow_limits: bool
    first_month: int
    house_type: str = "general"
    points: int = 512  # at each age; so many give a margin to about half a percentage point

    def margins(self, ages: Ints, payments: Floats, stage: str) -> Floats:
        """The profit margin at each of the rising `ages`, were these its payments."""
        loans = self._loans(ages, payments)
        values = value_new_loans(self.engine, self.basis, loans, stage)
        return profit_margins(values, np.arange(len(loans)) // self.points)

    def required_payments(self, ages: Ints, start: Floats, margin: float, stage: str) -> Floats:
        """The payments that earn `margin`. NaN where none near `start` does.

        They are solved at every fifth age, and more closely at the oldest, where the curve bends
        most. A cubic spline in their logarithms lies between. The ages beside one that has no
        solution have none either.
        """
        knots = np.unique(
            [*range(0, len(ages), SOLVED_EVERY), max(len(ages) - 3, 0), len(ages) - 1]
        )

        def margins(scales: Floats, numbers: Ints) -> Floats:
            return self.margins(ages[knots[numbers]], start[knots[numbers]] * scales, stage)

        logs = np.log(start[knots] * solve_scales(margins, len(knots), margin))
        solved = np.isfinite(logs)
        between = np.interp(ages, ages[knots], np.where(solved, logs, np.nan))
        if solved.sum() > 1:
            smooth = CubicSpline(ages[knots[solved]], logs[solved])(ages)
            between = np.where(np.isnan(between), np.nan, smooth)
        return np.exp(between)

    def _loans(self, ages: Ints, payments: Floats) -> pd.DataFrame:
        """Every age has the same points and ids, so that chance adds no noise along the table."""
        uniforms = stratified_uniforms(self.points, POINTS_SEED)
        points = uniforms.assign(
            loan_id=[f"POINT-{number}" for number in range(self.points)],
            start_month=self.first_month + (12 * uniforms["month"]).astype(np.int64),
            count=1.0,
        )
        points = pd.concat(
            [points.assign(entry_age=age + uniforms["age"]) for age in ages], ignore_index=True
        )
        table = proposed_table(self.first_month, "general", ages, payments)
        schedule, valuation_month = (
            replace(self.schedule, proposals=(table,)),
            self.basis.valuation_month,
        )
        index = self.basis.house_index(self.first_month + 12 - valuation_month)
        loans = priced_points(schedule, self.mix, points, valuation_month, index, self.grow_limits)
        loans = with_derived_columns(
            schedule, loans.drop(columns="priced_on").assign(synthetic=False)
        )
        loans = self.basis.programme.loan_schema.conform(loans, "future")
        return loans.assign(house_type=self.house_type)  # priced as general, and growing as its own
