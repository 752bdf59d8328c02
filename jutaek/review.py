"""The whole job: read, project, report."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from time import perf_counter
from typing import Any

from jutaek.archive.export import Exported, export
from jutaek.archive.result_folder import open_result, staged_result
from jutaek.archive.snapshot import Snapshot
from jutaek.archive.verification import Verified, verify
from jutaek.errors import InputError, Problem
from jutaek.inputs.config.load import LoadedReview, load_review, naming_cells
from jutaek.inputs.library_messages import library_message
from jutaek.messages import tr
from jutaek.projection.analyses.analysis_of_change import (
    Attribution,
    analyse_change,
    require_comparable,
)
from jutaek.projection.book import Book
from jutaek.projection.execution.cluster import connect
from jutaek.projection.execution.engine import Engine, Progress, no_progress
from jutaek.projection.execution.workers import start_workers
from jutaek.projection.scenarios.horizon import Horizon
from jutaek.projection.valuation import build_book, run_valuation
from jutaek.reports.publish import check_templates, write_reports
from jutaek.reports.results import Results
from jutaek.stages import SAVING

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
    built: tuple[Book, Horizon]
    seconds: float


def check_review(path: Location, settings: Mapping[str, Any] | None = None) -> Checked:
    """Find all that can be found wrong with a review without running it."""
    started = perf_counter()
    review, previous = load_review(Path(path), settings), None
    with naming_cells(review.origin):
        check_templates(review)
        built = build_book(review.spec)
    if review.config.previous is not None:
        previous = open_result(review.files.where(review.config.previous))
        with naming_cells(review.origin):
            require_comparable(previous.review.spec, review.spec)
    return Checked(review, previous, built, perf_counter() - started)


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
            return _project(review, previous, engine, checked.built)
        with staged_result(Path(out), review, previous) as staged:
            started = perf_counter()
            try:
                results = _project(review, previous, engine, checked.built)
            except OSError as error:  # which the folder would take for a failure to write
                message = tr(
                    "The system stopped the projection: {error}. Nothing was written.",
                    error=library_message(error),
                )
                cure = tr("Check the machine's memory and any cluster, and run it again.")
                raise InputError(Problem(message, cure)) from error
            projected = perf_counter()

            progress(tr("reports"), 0, 1)
            staged.write_figures(results)
            if raised := write_reports(results, staged.path, staged.templates):
                warned = replace(review, warnings=(*review.warnings, *raised))
                results = replace(results, review=warned)
            seconds = {"read": checked.seconds, "project": projected - started}
            seconds["report"] = perf_counter() - projected
            progress(SAVING, 0, 1)
            staged.commit(results, seconds)
            return results


def compare_results(
    old: Location, new: Location, *, workers: int | None = None, progress: Progress = no_progress
) -> Attribution:
    """Why economic value moved from one result folder to another."""
    positions = [open_result(Path(folder)).position for folder in (old, new)]
    with _engine(workers, None, progress) as engine:
        return analyse_change(engine, *positions)


def verify_result(
    folder: Location, *, workers: int | None = None, progress: Progress = no_progress
) -> Verified:
    """Check a result folder's hashes, then run its snapshot again and compare the figures.

    Those that a correction since may move are `restated`. Any other mismatch raises `InputError`.
    """
    with _engine(workers, None, progress) as engine:
        return verify(Path(folder), partial(_project, engine=engine))


def export_result(
    folder: Location, out: Location, *, workers: int | None = None, progress: Progress = no_progress
) -> Exported:
    """Verify a result, and write its reports and figures without loans or small groups."""
    with _engine(workers, None, progress) as engine:
        return export(Path(folder), Path(out), partial(_project, engine=engine), progress)


@contextmanager
def _engine(workers: int | None, scheduler: str | None, progress: Progress) -> Iterator[Engine]:
    with (
        start_workers(workers) as local,
        connect(scheduler, local) if scheduler else nullcontext(local) as started,
    ):
        yield Engine(started, progress)


def _project(
    review: LoadedReview,
    previous: Snapshot | None,
    engine: Engine,
    built: tuple[Book, Horizon] | None = None,
) -> Results:
    findings = run_valuation(review.spec, engine, previous.position if previous else None, built)
    return Results(**vars(findings), review=review)
