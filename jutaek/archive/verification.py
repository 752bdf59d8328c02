"""Whether a result folder is whole, and whether a rerun of its snapshot gives its figures."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from jutaek.archive import corrections
from jutaek.archive.atomic_folder import recover_interrupted_write
from jutaek.archive.differences import Difference, differences
from jutaek.archive.layout import MANIFEST, RESULTS, SNAPSHOT, read_stored
from jutaek.archive.manifest import require_unaltered, writer_version
from jutaek.archive.restatement import StoredResult
from jutaek.archive.snapshot import Snapshot, read_snapshot
from jutaek.errors import InputError, Problem
from jutaek.inputs.config.load import LoadedReview
from jutaek.messages import joined, tr
from jutaek.reports.results import Results


@dataclass(frozen=True)
class Restatement:
    """A correction made since the result was stored, and the figures that have moved under it."""

    name: str
    version: str
    direction: str
    figures: tuple[Difference, ...]


@dataclass(frozen=True)
class Verified:
    files: int
    identical: bool  # every stored figure, to the last digit
    restated: tuple[Restatement, ...] = ()  # all other figures agree, to rounding at least


def verify(folder: Path, project: Callable[[LoadedReview, Snapshot | None], Results]) -> Verified:
    """An altered file is refused, and so is a difference that no correction accounts for."""
    recover_interrupted_write(folder, MANIFEST)
    files = require_unaltered(folder)
    figures, snapshot = read_stored(folder / RESULTS), read_snapshot(folder / SNAPSHOT)
    previous = snapshot.previous()
    stored = StoredResult(
        writer_version(folder), figures, snapshot.review, previous.review if previous else None
    )
    rerun = project(snapshot.review, previous).to_dict()

    found = differences(figures, rerun)
    restated = _restatements(stored, found)
    explained = {figure.path for each in restated for figure in each.figures}
    if unexplained := [each.describe() for each in found if each.path not in explained]:
        message = tr(
            "A rerun differs in {count:,} figure(s): {figures}.",
            count=len(unexplained),
            figures=joined("; ", unexplained[:5]),
        )
        cure = tr(
            "jutaek {version} wrote it. Verify it with that version, or run it again.",
            version=stored.version,
        )
        raise InputError(Problem(message, cure, file=str(folder / RESULTS)))
    return Verified(files, not differences(figures, rerun, exact=True), restated)


def _restatements(stored: StoredResult, found: list[Difference]) -> tuple[Restatement, ...]:
    """A correction may be listed in several parts, each with its own condition and figures."""
    applying = [each for each in corrections.CORRECTIONS if each.restates(stored)]
    restatements = []
    for name, listed in {each.name: each for each in applying}.items():
        parts = [each for each in applying if each.name == name]
        if moved := tuple(d for d in found if any(each.may_move(d.path) for each in parts)):
            restatements.append(Restatement(name, listed.version, listed.direction, moved))
    return tuple(restatements)
