"""Which of the programme's past contracts are still in force at a valuation date."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jutaek.models.assumptions.curves import by_month
from jutaek.models.assumptions.survival import monthly_survival, survival_curve, survival_to_end
from jutaek.models.units import Floats, Ints
from jutaek.programmes.khfc.new_business.book_history import BookHistory
from jutaek.programmes.khfc.new_business.borrowers import households
from jutaek.programmes.khfc.pricing.terms import KhfcSchedule
from jutaek.synthetic.borrowers import Originations, require_within_history

TABLE_YEAR = 2024  # of the built-in life table


@dataclass(frozen=True)
class PastContracts(Originations):
    """Every contract written up to the end of the valuation month."""

    schedule: KhfcSchedule
    history: BookHistory
    valuation_month: int
    oversampling = 2

    def __post_init__(self) -> None:
        first, last = self.schedule.first_month, 12 * max(self.history.new_contracts) + 11
        require_within_history(self.valuation_month, first, last)

    @property
    def months(self) -> Ints:
        return np.arange(self.schedule.first_month, self.valuation_month + 1)

    @property
    def monthly_volumes(self) -> Floats:
        """A year's contracts fall evenly over the months in which the programme was open."""
        months = self.months
        open_months = np.minimum(12 * (months // 12 + 1) - self.schedule.first_month, 12)
        monthly: Floats = by_month(self.history.new_contracts, months) / open_months
        return monthly

    def households(self, start_month: Ints, uniforms: pd.DataFrame) -> pd.DataFrame:
        return households(self.schedule, self.history.mix, start_month, uniforms)

    def survival(self, lives: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
        start = lives["start_month"].to_numpy() - self.schedule.first_month
        couple = (lives["spouse_birth_month"] >= 0).to_numpy()
        spouse = np.zeros(len(lives))
        spouse[couple] = self._alive(lives[couple], "spouse_birth_month", "spouse_sex")
        not_paid_off = monthly_survival(by_month(self.history.voluntary_rate, self.months))
        persistency = survival_to_end(not_paid_off)[start]
        return self._alive(lives, "birth_month", "sex"), spouse, persistency

    def _alive(self, lives: pd.DataFrame, birth_column: str, sex_column: str) -> Floats:
        """Survival from entry to the valuation date; 0 past the life table's last age.

        An approximation: the force of mortality is improved once, to the middle of that period,
        where the projection improves the rates year by year.
        """
        # By [sex, age in months]. The table has no rates under 40, and no borrower is so young.
        curve = survival_curve(np.nan_to_num(self.schedule.life_table.q))
        start, end = lives["start_month"].to_numpy(), self.valuation_month + 1
        born, sex = lives[birth_column].to_numpy(), (lives[sex_column] == "F").to_numpy(dtype=int)
        oldest = curve.shape[1] - 1
        unimproved = curve[sex, np.minimum(end - born, oldest)] / curve[sex, start - born]
        years_of_improvement = (start + end) / 24 - (TABLE_YEAR + 0.5)
        force_multiplier = (1 - self.history.improvement) ** years_of_improvement
        return np.where(end - born < oldest, unimproved**force_multiplier, 0.0)
