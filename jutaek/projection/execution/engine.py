"""Running a projection: every loan on every path, or representative loans with a correction."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from jutaek.models.assumptions.basis import Basis
from jutaek.projection.accounts.ledger import Ledger
from jutaek.projection.accounts.self_checks import Check, require
from jutaek.projection.book import Book
from jutaek.projection.execution.correction import corrected
from jutaek.projection.execution.outlook import FundOutlook
from jutaek.projection.execution.projection import Projection
from jutaek.projection.execution.workers import Workers
from jutaek.projection.representative import CHECKED_PATHS, choose, is_sampled
from jutaek.projection.scenarios.draws import blocks
from jutaek.projection.scenarios.horizon import Horizon, year_ends

Progress = Callable[[str, int, int], None]  # a stage's name, the work done, and the work in all


def no_progress(stage: str, done: int, total: int) -> None:
    """Report nothing."""


@dataclass(frozen=True)
class Engine:
    workers: Workers
    progress: Progress = no_progress
    keep_paths: bool = True

    @property
    def for_reruns(self) -> "Engine":
        """An engine that keeps only means by year, so a rerun takes little memory of its own."""
        return replace(self, keep_paths=False)

    def project(
        self,
        basis: Basis,
        book: Book,
        paths: int | None = None,
        horizon: Horizon | None = None,
        stage: str = "",
    ) -> Projection:
        """Project the first `paths` of the basis's paths, or its base case, and check it.

        Where the basis asks for representative loans, the result is an estimate of the whole
        book's, with a `sampling`. A book that is itself a sample runs as it is.
        """
        horizon = horizon or Horizon.of(basis, book)
        if paths is None or not is_sampled(basis, book):
            return self.project_exactly(basis, book, paths, horizon, stage)

        def run(loans: Book, count: int) -> Projection:
            return self.project_exactly(basis, loans, count, horizon, stage)

        checked = min(paths, CHECKED_PATHS)
        whole = run(book, checked)
        sample = choose(basis, book, whole.loan_values)
        pooled = sample.pooled(run(sample.pooled(), checked).loan_values)
        on_checked = run(pooled, checked)
        on_all = run(pooled, paths) if paths > checked else on_checked
        return corrected(on_all, on_checked, whole, sample, pooled)

    def project_exactly(
        self, basis: Basis, book: Book, paths: int | None, horizon: Horizon, stage: str
    ) -> Projection:
        """Every row of `book` on every path."""
        ends = year_ends(basis, horizon.months).tolist()
        closed = FundOutlook(basis, horizon, self.keep_paths)
        opened = FundOutlook(basis, horizon, self.keep_paths) if book.has_new_business else closed
        existing = Ledger.empty(basis, horizon.months, 1)
        projection = Projection(basis, horizon, paths, ends, existing, closed, opened)
        work = blocks(paths)
        self.progress(stage, 0, len(work))
        for done, block in enumerate(self.workers.run_blocks(basis, book, horizon, work), start=1):
            projection.add(block)
            self.progress(stage, done, len(work))
        require([Check(name, found) for name, found in projection.gaps.items()])
        return projection
