"""What every synthetic book shares: who borrowed and when, and whose loan is still in force."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.assumptions.survival import last_survivor
from jutaek.models.contract.borrower_sampling import CHOICES, stratified_uniforms
from jutaek.models.units import Floats, Ints, month_label

BATCH_SIZE = 200_000  # loans drawn at a time, which bounds the memory
POINTS_PER_MONTH = 512  # households that stand for one month's new loans in an expectation


class Originations(ABC):
    """Every loan that a programme wrote up to the end of the valuation month."""

    # Loans drawn in a batch for each one wanted, since many have ended.
    # Changing it changes the tape that a seed gives.
    oversampling: ClassVar[int]

    @property
    @abstractmethod
    def months(self) -> Ints:
        """The calendar months from the first loan's to the valuation month."""

    @property
    @abstractmethod
    def monthly_volumes(self) -> Floats:
        """The national number of new loans in each of `months`."""

    @abstractmethod
    def households(self, start_month: Ints, uniforms: pd.DataFrame) -> pd.DataFrame:
        """The borrowers of loans that began in those months, one for each row of `uniforms`."""

    @abstractmethod
    def survival(self, lives: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
        """Three probabilities at the valuation date: that the borrower is alive, that a spouse is,
        and that nothing but death has ended the loan."""

    def expected_in_force(self) -> float:
        """The national number of loans in force that the volumes imply."""
        points = stratified_uniforms(POINTS_PER_MONTH, seed=0)
        start_month = np.repeat(self.months, len(points))
        uniforms = pd.concat([points] * len(self.months), ignore_index=True)
        borrower, spouse, persistency = self.survival(self.households(start_month, uniforms))
        in_force = last_survivor(borrower, spouse) * persistency
        return float(in_force.reshape(-1, len(points)).mean(axis=1) @ self.monthly_volumes)

    def sample_start_months(self, loans: int, random: np.random.Generator) -> Ints:
        volumes = self.monthly_volumes
        return random.choice(self.months, loans, p=volumes / volumes.sum())

    def sample_written(self, loans: int, random: np.random.Generator) -> pd.DataFrame:
        """Households as they were at entry, whatever became of them."""
        start_month = self.sample_start_months(loans, random)
        return self.households(start_month, random_uniforms(loans, random))

    def sample_in_force(self, loans: int, random: np.random.Generator) -> pd.DataFrame:
        """Households still in force, as they were at entry, and who in each is alive."""
        batches: list[pd.DataFrame] = []
        while sum(map(len, batches)) < loans:
            lives = self.sample_written(min(BATCH_SIZE, self.oversampling * loans), random)
            borrower, spouse, persists = (
                random.random(len(lives)) < p for p in self.survival(lives)
            )
            lives = lives.assign(borrower_alive=borrower, spouse_alive=spouse)
            batches.append(lives[(borrower | spouse) & persists])
        sample = pd.concat(batches).iloc[:loans]
        return sample.sort_values("start_month", kind="stable", ignore_index=True)


def require_within_history(valuation_month: int, first_month: int, last_month: int) -> None:
    if not first_month <= valuation_month <= last_month:
        message = tr("There is no synthetic book at {month}.", month=month_label(valuation_month))
        cure = tr(
            "Give a date from {first} to {last}.",
            first=month_label(first_month),
            last=month_label(last_month),
        )
        raise InputError(Problem(message, cure, key="valuation_date"))


def random_uniforms(loans: int, random: np.random.Generator) -> pd.DataFrame:
    """A column for each of CHOICES, kept off 0 and 1, where a normal quantile is infinite."""
    return pd.DataFrame(random.uniform(1e-9, 1 - 1e-9, (loans, len(CHOICES))), columns=CHOICES)


def borrower_columns(book: pd.DataFrame, id_prefix: str = "SYN-") -> dict[str, object]:
    """The columns with which every synthetic file begins."""
    return {
        "loan_id": [f"{id_prefix}{number:07d}" for number in range(1, len(book) + 1)],
        "start_date": iso_dates(book["start_month"], day=15),
        "birth_date": iso_dates(book["birth_month"], day=1),
        "sex": book["sex"],
        "spouse_birth_date": iso_dates(book["spouse_birth_month"], day=1),
        "spouse_sex": book["spouse_sex"],
    }


def as_survivors(book: pd.DataFrame) -> pd.DataFrame:
    """A tape lists the living: a widow takes the loan over, as a single borrower."""
    widowed = ~book["borrower_alive"]
    couple = book["borrower_alive"] & book["spouse_alive"]
    return book.assign(
        birth_month=book["birth_month"].mask(widowed, book["spouse_birth_month"]),
        sex=book["sex"].mask(widowed, "F"),
        spouse_birth_month=book["spouse_birth_month"].where(couple, -1),
        spouse_sex=book["spouse_sex"].where(couple, ""),
    )


def iso_dates(months: pd.Series, day: int) -> pd.Categorical:
    """ISO dates, with a blank for −1."""
    codes, distinct = pd.factorize(months, sort=True)
    labels = [f"{month_label(month)}-{day:02d}" if month >= 0 else "" for month in distinct]
    return pd.Categorical.from_codes(codes, labels)
