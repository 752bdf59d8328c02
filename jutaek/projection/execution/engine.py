"""A whole projection: the base case, or many paths, gathered block by block."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from jutaek.models.assumptions.basis import Basis
from jutaek.models.cash_flows import net_of
from jutaek.models.units import Floats
from jutaek.projection.accounts.ledger import Ledger
from jutaek.projection.accounts.self_checks import Check, require
from jutaek.projection.book import Book
from jutaek.projection.execution.block import BlockResult
from jutaek.projection.execution.outlook import FundOutlook
from jutaek.projection.execution.workers import Workers
from jutaek.projection.scenarios.draws import blocks
from jutaek.projection.scenarios.horizon import Horizon, year_ends

Progress = Callable[[str, int, int], None]  # a stage's name, the work done, and the work in all


def no_progress(stage: str, done: int, total: int) -> None:
    """Report nothing."""


@dataclass
class Projection:
    """Arrays by path have one path in the base case. All else is the mean over paths."""

    basis: Basis
    horizon: Horizon
    paths: int | None  # None: the base case
    year_ends: list[int]
    existing: Ledger  # the existing book's mean monthly flows, as one path
    closed: FundOutlook
    open: FundOutlook  # the same object as `closed`, where there is no new business
    present_values: dict[str, Floats] = field(default_factory=dict)  # existing book, by path
    new_business_npv: Floats = field(default_factory=lambda: np.zeros(0))  # by path
    loan_values: Floats = field(default_factory=lambda: np.zeros(()))  # [loan, VALUES]
    cohort_values: dict[int, float] = field(default_factory=dict)  # new loans' NPV, by year
    gaps: dict[str, float] = field(default_factory=dict)

    @property
    def npv(self) -> Floats:
        return net_of(self.basis.programme.cash_lines, self.present_values)

    @property
    def economic_values(self) -> Floats:
        values: Floats = self.basis.fund.economic_value(self.npv)
        return values

    @property
    def economic_value(self) -> float:
        return float(self.economic_values.mean())

    def add(self, block: BlockResult) -> None:
        paths, done = self.paths or 1, len(self.new_business_npv)
        lanes = slice(done, done + len(block.new_business_npv))
        for name, values in block.present_values.items():
            self.present_values.setdefault(name, np.zeros(paths))[lanes] = values
        self.new_business_npv = np.append(self.new_business_npv, block.new_business_npv)
        self.loan_values = self.loan_values + block.loan_values / paths
        share = len(block.new_business_npv) / paths
        self.existing.add(share * block.existing.flows, share * block.existing.movements)
        for year, value in block.cohort_values.items():
            self.cohort_values[year] = self.cohort_values.get(year, 0.0) + value / paths
        self.closed.add(block.closed, block.risk_factors, lanes, paths)
        if self.open is not self.closed:
            self.open.add(block.open, block.risk_factors, lanes, paths)
        for name, found in block.gaps.items():
            self.gaps[name] = float(np.maximum(self.gaps.get(name, 0.0), found))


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
        """Project the first `paths` of the basis's paths, or its base case, and check it."""
        horizon = horizon or Horizon.of(basis, book)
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
