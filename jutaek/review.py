"""The whole job: read, project, report."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from time import perf_counter
from typing import Any

from jutaek.archive import reading as stored
from jutaek.archive import writing
from jutaek.archive.atomic_folder import recover_interrupted_write, staged_folder
from jutaek.archive.differences import differences
from jutaek.archive.reading import MANIFEST, RESULTS, SNAPSHOT, Snapshot
from jutaek.errors import InputError, Problem
from jutaek.inputs.config.load import LoadedReview, load_review
from jutaek.projection.analyses.analysis_of_change import (
    Attribution,
    ReviewPosition,
    analyse_change,
    require_comparable,
)
from jutaek.projection.execution.cluster import connect
from jutaek.projection.execution.engine import Engine, Progress, no_progress
from jutaek.projection.execution.workers import start_workers
from jutaek.projection.valuation import build_book, run_valuation
from jutaek.reports.publish import REPORTS, check_templates, write_reports
from jutaek.reports.results import Results

Location = str | PathLike[str]


def run_review(
    path: Location,
    out: Location | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Results:
    """Run the review in a review file, and write its result folder if `out` is given.

    `settings` overrides keys of the file, as in {"economy.house_growth": 0.01}. Bad input raises
    `InputError`, whose `problems` lists all that was found.
    """
    return run_checked(check_review(path, settings), out, workers, scheduler, progress)


@dataclass(frozen=True)
class Checked:
    review: LoadedReview
    previous: Snapshot | None
    seconds: float


def check_review(path: Location, settings: Mapping[str, Any] | None = None) -> Checked:
    """Find all that can be found wrong with a review without running it."""
    started = perf_counter()
    review, previous = load_review(Path(path), settings), None
    check_templates(review)
    build_book(review.spec)
    if review.config.previous is not None:
        previous = _read_result(review.files.where(review.config.previous))
        require_comparable(previous.review.spec, review.spec)
    return Checked(review, previous, perf_counter() - started)


def run_checked(
    checked: Checked,
    out: Location | None,
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
) -> Results:
    review, previous = checked.review, checked.previous
    with _engine(workers, scheduler, progress) as engine:
        if out is None:
            return _project(review, previous, engine)
        with staged_folder(Path(out), MANIFEST) as folder:
            copies = writing.stage_snapshot(review, previous, folder)
            folder.require_free((RESULTS, writing.LOANS, *REPORTS))

            started = perf_counter()
            results = _project(review, previous, engine)
            projected = perf_counter()

            progress("reports", 0, 1)
            writing.write_figures(results, copies, folder.staging)
            write_reports(results, folder.staging)
            seconds = {"read": checked.seconds, "project": projected - started}
            writing.write_manifest(
                results, folder, seconds | {"report": perf_counter() - projected}
            )
            folder.commit()
            return results


def compare_results(
    old: Location, new: Location, *, workers: int | None = None, progress: Progress = no_progress
) -> Attribution:
    """Why economic value moved from one result folder to another."""
    sides = [_side(_read_result(Path(folder))) for folder in (old, new)]
    with _engine(workers, None, progress) as engine:
        return analyse_change(engine, *sides)


@dataclass(frozen=True)
class Verified:
    files: int
    identical: bool  # to the last digit; otherwise the rerun agrees to rounding


def verify_result(
    folder: Location, *, workers: int | None = None, progress: Progress = no_progress
) -> Verified:
    """Check a result folder's hashes, then run its snapshot again. Any mismatch is refused."""
    path = Path(folder)
    recover_interrupted_write(path, MANIFEST)
    hashes = stored.result_hashes(path)
    if problems := list(stored.altered(path, hashes)):
        raise InputError(*problems)
    reported = stored.read_stored(path / RESULTS)
    snapshot = stored.read_snapshot(path / SNAPSHOT)
    with _engine(workers, None, progress) as engine:
        rerun = _project(snapshot.review, snapshot.previous(), engine).to_dict()
    if found := differences(reported, rerun):
        written_by = stored.read_stored(path / MANIFEST, "versions")["versions"]["jutaek"]
        message = f"A rerun differs in {len(found):,} figure(s): {'; '.join(found[:5])}."
        cure = f"jutaek {written_by} wrote it. Verify it with that version, or run it again."
        raise InputError(Problem(message, cure, file=str(path / RESULTS)))
    return Verified(len(hashes), identical=reported == rerun)


@contextmanager
def _engine(workers: int | None, scheduler: str | None, progress: Progress) -> Iterator[Engine]:
    with (
        start_workers(workers) as local,
        connect(scheduler, local) if scheduler else nullcontext(local) as started,
    ):
        yield Engine(started, progress)


def _project(review: LoadedReview, previous: Snapshot | None, engine: Engine) -> Results:
    findings = run_valuation(review.spec, engine, _side(previous) if previous else None)
    return Results(**vars(findings), review=review)


def _side(snapshot: Snapshot) -> ReviewPosition:
    return ReviewPosition(snapshot.review.spec, snapshot.economic_value)


def _read_result(folder: Path) -> Snapshot:
    recover_interrupted_write(folder, MANIFEST)
    return stored.read_result(folder)
