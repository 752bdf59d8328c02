"""Which of the programme's past contracts are still in force at a valuation date."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.models.assumptions.curves import by_month
from jutaek.models.contract.borrower_sampling import CHOICES, stratified_uniforms
from jutaek.models.units import Floats, Ints, month_label
from jutaek.programmes.khfc.new_business.book_history import BookHistory
from jutaek.programmes.khfc.new_business.borrowers import households
from jutaek.programmes.khfc.pricing.terms import KhfcSchedule

TABLE_YEAR = 2024  # of the built-in life table
BATCH = 200_000  # contracts tried at a time, which bounds the memory
POINTS_PER_MONTH = 512


@dataclass(frozen=True)
class PastContracts:
    """Every contract written up to the end of the valuation month."""

    schedule: KhfcSchedule
    history: BookHistory
    valuation_month: int

    def __post_init__(self) -> None:
        first, last = self.schedule.first_month, 12 * max(self.history.new_contracts) + 11
        if not first <= self.valuation_month <= last:
            message = f"There is no synthetic book at {month_label(self.valuation_month)}."
            cure = f"Give a date from {month_label(first)} to {month_label(last)}."
            raise InputError(Problem(message, cure, key="valuation_date"))

    @property
    def months(self) -> Ints:
        return np.arange(self.schedule.first_month, self.valuation_month + 1)

    @property
    def monthly_contracts(self) -> Floats:
        """A year's contracts fall evenly over the months in which the programme was open."""
        months = self.months
        open_months = np.minimum(12 * (months // 12 + 1) - self.schedule.first_month, 12)
        monthly: Floats = by_month(self.history.new_contracts, months) / open_months
        return monthly

    def expected_in_force(self) -> float:
        points = stratified_uniforms(POINTS_PER_MONTH, seed=0)
        start_month = np.repeat(self.months, len(points))
        uniforms = pd.concat([points] * len(self.months))
        lives = households(self.schedule, self.history.mix, start_month, uniforms)
        borrower, spouse, kept = self._chances(lives)
        in_force = (1 - (1 - borrower) * (1 - spouse)) * kept
        return float(in_force.reshape(-1, len(points)).mean(axis=1) @ self.monthly_contracts)

    def sample(self, loans: int, random: np.random.Generator) -> pd.DataFrame:
        """Households in force, as they were at entry, and who in each is still alive."""
        batches: list[pd.DataFrame] = []
        while sum(map(len, batches)) < loans:
            batches.append(self._survivors(min(BATCH, 2 * loans), random))
        sample = pd.concat(batches, ignore_index=True).iloc[:loans]
        return sample.sort_values("start_month", kind="stable", ignore_index=True)

    def _survivors(self, tried: int, random: np.random.Generator) -> pd.DataFrame:
        weights = self.monthly_contracts
        start_month = random.choice(self.months, tried, p=weights / weights.sum())
        lives = households(self.schedule, self.history.mix, start_month, uniforms(tried, random))
        borrower, spouse, kept = (random.random(tried) < chance for chance in self._chances(lives))
        return lives.assign(borrower_alive=borrower, spouse_alive=spouse)[
            (borrower | spouse) & kept
        ]

    def _chances(self, lives: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
        """That the borrower is alive, that a spouse is, and that the loan was not paid off."""
        start_month = lives["start_month"].to_numpy()
        couple = (lives["spouse_birth_month"] >= 0).to_numpy()
        spouse = np.zeros(len(lives))
        spouse[couple] = self._alive(lives[couple], "spouse_birth_month", "spouse_sex")
        staying = (1 - by_month(self.history.voluntary_rate, self.months)) ** (1 / 12)
        kept = np.cumprod(staying[::-1])[::-1][start_month - self.schedule.first_month]
        return self._alive(lives, "birth_month", "sex"), spouse, kept

    def _alive(self, lives: pd.DataFrame, birth: str, sex: str) -> Floats:
        """Survival on the life table, improved to the middle of the period. None outlives it."""
        force = -np.log1p(-np.nan_to_num(self.schedule.life_table.q))  # no borrower is under 40
        hazard = np.pad(np.cumsum(np.repeat(force / 12, 12, axis=1), axis=1), ((0, 0), (1, 0)))
        start, end = lives["start_month"].to_numpy(), self.valuation_month + 1
        born, row = lives[birth].to_numpy(), (lives[sex] == "F").to_numpy(dtype=int)
        last = hazard.shape[1] - 1
        endured = hazard[row, np.minimum(end - born, last)] - hazard[row, start - born]
        level = (1 - self.history.improvement) ** ((start + end) / 24 - (TABLE_YEAR + 0.5))
        return np.where(end - born < last, np.exp(-endured * level), 0.0)


def uniforms(loans: int, random: np.random.Generator) -> pd.DataFrame:
    """Random numbers for each choice, kept off 0, where a normal quantile is infinite."""
    return pd.DataFrame(random.uniform(1e-9, 1 - 1e-9, (loans, len(CHOICES))), columns=CHOICES)
