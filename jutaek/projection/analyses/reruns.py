"""Rerunning the book on a changed basis, with the review's own random numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from jutaek.models.assumptions.basis import Basis, RateShock
from jutaek.models.spec import ValuationSpec
from jutaek.projection.analyses.study import Case, Study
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
    # By the book's id. Holding the book too keeps that id from being given to another.
    _studies: dict[tuple[int, int | None], tuple[Book, Study]] = field(
        default_factory=dict, init=False
    )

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

    def unchanged(self, paths: int | None, stage: str) -> Projection:
        """The review itself on `book_for_means` and so many paths, with new business."""
        if paths is None:
            return self.base
        book = self.book_for_means(paths)
        if paths == self.headline.paths and not book.is_sample:
            return self.headline
        return self.engine.project(self.spec.basis, book, paths, self.headline.horizon, stage)

    def study(self, book: Book, paths: int | None) -> Study:
        """Each is kept, so that its unchanged run and its subsample serve the next to ask."""
        if (key := (id(book), paths)) not in self._studies:
            reviewed = self.headline if paths else self.base
            self._studies[key] = book, Study(self.engine, reviewed, book.closed(), paths)
        return self._studies[key][1]

    def changes(self, cases: Sequence[Case]) -> list[float]:
        """In the mean economic value of the loans in force, on `analysis_paths`."""
        study = self.study(self.book_for_means(self.analysis_paths), self.analysis_paths)
        return [float(each.mean()) for each in study.changes(cases)]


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
