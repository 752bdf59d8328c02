"""Rerunning the book on a changed basis, with the review's own random numbers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jutaek.models.assumptions.basis import Basis, RateShock
from jutaek.models.spec import ValuationSpec
from jutaek.models.units import Floats
from jutaek.projection.book import Book
from jutaek.projection.execution.engine import Engine
from jutaek.projection.execution.projection import Projection


@dataclass(frozen=True)
class Reruns:
    """A change is measured on a subset of the paths, and added to the headline on all of them."""

    engine: Engine
    spec: ValuationSpec
    book: Book  # the whole of it
    base: Projection
    headline: Projection

    @property
    def analysis_paths(self) -> int | None:
        return self.spec.first_paths(self.spec.analysis.paths)

    def book_for_means(self, paths: int | None) -> Book:
        """The loans on which to measure a change in the mean. The base case takes all of them."""
        sampling = self.headline.sampling
        return sampling.sample if sampling and paths else self.book

    @property
    def book_for_spread(self) -> Book:
        """The loans on which to measure a variance."""
        sampling = self.headline.sampling
        return sampling.pooled if sampling else self.book

    def unchanged(self, paths: int | None) -> Floats:
        """Economic value by path, of `book_for_means` on the review's own basis."""
        if paths is None:
            return self.base.economic_values
        values = self._sample_values if self.headline.sampling else self.headline.economic_values
        return values[:paths]

    @cached_property
    def _sample_values(self) -> Floats:
        stressed = self.spec.stress_paths if self.spec.stresses else None
        paths = max(self.analysis_paths or 1, stressed or 1)
        book = self.book_for_means(paths).closed()
        return self.engine.project(self.spec.basis, book, paths, stage="unstressed").economic_values

    def change(self, basis: Basis, stage: str) -> float:
        paths = self.analysis_paths
        rerun = self.engine.project(basis, self.book_for_means(paths).closed(), paths, stage=stage)
        return float(np.mean(rerun.economic_values - self.unchanged(paths)))


def with_house_fall(basis: Basis, fall: float) -> Basis:
    shock = (1 + basis.economy.house_price_shock) * (1 - fall) - 1
    return basis.changed("economy", house_price_shock=shock)


def with_rate_rise(basis: Basis, rise: float) -> Basis:
    """Loan rates rise. The discount curve and the fund's return stay where they were."""
    economy = basis.economy
    return basis.changed(
        "economy",
        rate_shock=RateShock(economy.rate_shock.size + rise),
        discount_rate=economy.discount_rate.shifted(economy.rate_shock.on_discounting),
    )
