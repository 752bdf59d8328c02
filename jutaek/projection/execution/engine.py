"""Running a projection: every loan on every path, or representative loans with a correction."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.projection.accounts.ledger import Ledger
from jutaek.projection.accounts.self_checks import Check, require
from jutaek.projection.book import Book
from jutaek.projection.execution.block import BlockResult, Observer, run_block
from jutaek.projection.execution.correction import corrected
from jutaek.projection.execution.outlook import FundOutlook
from jutaek.projection.execution.projection import Projection
from jutaek.projection.execution.run import Run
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
        checking = tr("{stage}: checked paths", stage=stage)
        whole = self.project_exactly(basis, book, checked, horizon, checking)
        sample = choose(basis, book, whole.loan_values)
        (trial,) = self.project_each([Run.for_value(basis, sample.pooled(), checked, checking)])
        pooled = sample.pooled(trial.loan_values)
        runs = [Run(basis, pooled, checked, horizon, checking)]
        runs += [Run(basis, pooled, paths, horizon, stage)] if paths > checked else []
        found = list(self.project_each(runs))
        return corrected(found[-1], found[0], whole, sample, pooled)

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
        run = self._as_kept(Run(basis, book, paths, horizon, stage))
        if paths is None:  # quicker to run here than to send to a cluster
            map_chunks, horizon = self.workers.map, run.horizon
            here = (run_block(basis, book, horizon, b, map_chunks, observer) for b in blocks(None))
            return self._gather(run, here)
        return self._gather(run, self.workers.run_blocks([run]))

    def project_each(self, runs: Sequence[Run]) -> Iterator[Projection]:
        """As `project` for each in turn. Runs of few paths share the cores, where one would not."""
        runs = [self._as_kept(run) for run in runs]
        queued = [bool(run.paths) and not is_sampled(run.basis, run.book) for run in runs]
        results = self.workers.run_blocks(compress(runs, queued))
        for run, is_queued in zip(runs, queued, strict=True):
            if is_queued:
                yield self._gather(run, results)
            else:
                yield self.project(run.basis, run.book, run.paths, run.horizon, run.stage)

    def _as_kept(self, run: Run) -> Run:
        by_path = self.keep_paths and run.horizon.with_fund
        return replace(run, horizon=replace(run.horizon, by_path=by_path))

    def _gather(self, run: Run, results: Iterator[BlockResult]) -> Projection:
        """Take the run's own blocks from `results`, add them up and check them."""
        basis, book, horizon, paths = run.basis, run.book, run.horizon, run.paths
        ends = year_ends(basis, horizon.months).tolist()
        closed = FundOutlook(basis, horizon)
        opened = FundOutlook(basis, horizon) if book.has_new_business else closed
        existing = Ledger.empty(basis, horizon.months, 1)
        projection = Projection(basis, horizon, paths, ends, existing, closed, opened)
        work = blocks(paths)
        self._report(run.stage, 0, len(work))
        for done, block in enumerate(work, start=1):
            projection.add(next(results))
            self.workload.done += effort(len(book.loans), paths and block.lanes)
            self._report(run.stage, done, len(work))
        require([Check(name, found) for name, found in projection.gaps.items()])
        return projection

    def _report(self, stage: str, done: int, total: int) -> None:
        self.progress(stage, done, total)
        if self.workload.planned and isinstance(self.progress, OverallProgress):
            self.progress.overall(self.workload.share_done)
