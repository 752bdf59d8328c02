"""Running a projection: every loan on every path, or representative loans with a correction."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from jutaek.models.assumptions.basis import Basis
from jutaek.projection.accounts.ledger import Ledger
from jutaek.projection.accounts.self_checks import Check, require
from jutaek.projection.book import Book
from jutaek.projection.execution.block import BlockResult, Observer, run_block
from jutaek.projection.execution.correction import corrected
from jutaek.projection.execution.outlook import FundOutlook
from jutaek.projection.execution.projection import Projection
from jutaek.projection.execution.workers import Workers
from jutaek.projection.execution.workload import OverallProgress, Workload, effort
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
    workload: Workload = field(default_factory=Workload)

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

        checked = min(paths, CHECKED_PATHS)

        def check(loans: Book) -> Projection:
            return self.project_exactly(basis, loans, checked, horizon, f"{stage}: checked paths")

        whole = check(book)
        sample = choose(basis, book, whole.loan_values)
        pooled = sample.pooled(check(sample.pooled()).loan_values)
        on_all = on_checked = check(pooled)
        if paths > checked:
            on_all = self.project_exactly(basis, pooled, paths, horizon, stage)
        return corrected(on_all, on_checked, whole, sample, pooled)

    def project_exactly(
        self,
        basis: Basis,
        book: Book,
        paths: int | None,
        horizon: Horizon,
        stage: str,
        observer: Observer | None = None,
    ) -> Projection:
        """Every row of `book` on every path. `observer` sees the base case month by month."""
        ends = year_ends(basis, horizon.months).tolist()
        closed = FundOutlook(basis, horizon, self.keep_paths)
        opened = FundOutlook(basis, horizon, self.keep_paths) if book.has_new_business else closed
        existing = Ledger.empty(basis, horizon.months, 1)
        projection = Projection(basis, horizon, paths, ends, existing, closed, opened)
        work = blocks(paths)
        self._report(stage, 0, len(work))
        results: Iterable[BlockResult]
        if paths is None:  # quicker to run here than to send to a cluster
            map_chunks = self.workers.map
            results = [run_block(basis, book, horizon, work[0], map_chunks, observer)]
        else:
            results = self.workers.run_blocks(basis, book, horizon, work)
        for done, (block, result) in enumerate(zip(work, results, strict=True), start=1):
            projection.add(result)
            self.workload.done += effort(len(book.loans), paths and block.lanes)
            self._report(stage, done, len(work))
        require([Check(name, found) for name, found in projection.gaps.items()])
        return projection

    def _report(self, stage: str, done: int, total: int) -> None:
        self.progress(stage, done, total)
        if self.workload.planned and isinstance(self.progress, OverallProgress):
            self.progress.overall(self.workload.share_done)
