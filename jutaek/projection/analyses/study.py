"""One book's economic value on many bases, path by path, with as little work as will do."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.models.units import Floats
from jutaek.projection.book import Book
from jutaek.projection.execution.engine import Engine
from jutaek.projection.execution.projection import Projection
from jutaek.projection.execution.run import Run
from jutaek.projection.representative import CHECKED_PATHS, study_size, subsample

Case = tuple[Basis, str]  # and its name in the progress bar


@dataclass(frozen=True)
class Study:
    """Representative loans run on the checked paths alone, and a subsample of them on all."""

    engine: Engine
    reviewed: Projection  # the headline or the base case, whichever has these paths
    book: Book  # loans in force: all of them, or a sample
    paths: int | None

    def values(self, cases: Sequence[Case]) -> list[Floats]:
        if self._subsample is None:
            return self._run(cases, self.book, self.paths)
        checked = self._run(cases, self.book, CHECKED_PATHS)
        return list(map(matched, self._run(cases, self._subsample, self.paths), checked))

    def changes(self, cases: Sequence[Case]) -> list[Floats]:
        return [each - self.unchanged for each in self.values(cases)]

    @cached_property
    def unchanged(self) -> Floats:
        """`values` on the review's own basis."""
        if not self.book.is_sample:
            return self.reviewed.economic_values[: self.paths]
        return self.values([(self.reviewed.basis, tr("unstressed"))])[0]

    @cached_property
    def _subsample(self) -> Book | None:
        rows, basis = study_size(len(self.book.loans), self.paths), self.reviewed.basis
        if not self.book.is_sample or rows == len(self.book.loans):
            return None
        run = Run.for_value(basis, self.book, CHECKED_PATHS, tr("unstressed"))
        (checked,) = self.engine.project_each([run])
        return subsample(basis, self.book, checked.loan_values, rows)

    def _run(self, cases: Sequence[Case], book: Book, paths: int | None) -> list[Floats]:
        runs = [Run.for_value(basis, book, paths, stage) for basis, stage in cases]
        return [each.economic_values for each in self.engine.project_each(runs)]


def matched(rough: Floats, checked: Floats) -> Floats:
    """`rough`, shifted and stretched so that its first paths have `checked`'s mean and spread."""
    first = rough[: len(checked)]
    # With no risk at all, both spreads are rounding errors and their ratio means nothing.
    varies = first.std() > 1e-9 * abs(first).max()
    stretch = checked.std() / first.std() if varies else 1.0
    values: Floats = checked.mean() + stretch * (rough - first.mean())
    return values
