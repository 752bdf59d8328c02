"""One projection that is asked for."""

from dataclasses import dataclass, replace

from jutaek.models.assumptions.basis import Basis
from jutaek.projection.book import Book
from jutaek.projection.scenarios.horizon import Horizon


@dataclass(frozen=True)
class Run:
    basis: Basis
    book: Book
    paths: int | None  # the first so many of the basis's; None is its base case
    horizon: Horizon
    stage: str  # its name in the progress bar

    @classmethod
    def for_value(cls, basis: Basis, book: Book, paths: int | None, stage: str) -> "Run":
        """A run that gives present values and the book's own flows, and leaves out the fund."""
        return cls(basis, book, paths, replace(Horizon.of(basis, book), with_fund=False), stage)
