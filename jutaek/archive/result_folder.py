"""Writing a whole result folder, and opening one."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from jutaek.archive import layout
from jutaek.archive.atomic_folder import Folder, recover_interrupted_write, staged_folder
from jutaek.archive.manifest import require_unaltered, write_manifest
from jutaek.archive.personal_files import restrict_outputs
from jutaek.archive.snapshot import (
    Snapshot,
    copy_inputs,
    copy_review_file,
    copy_templates,
    read_snapshot,
    write_index,
)
from jutaek.errors import InputError, Problem
from jutaek.inputs.config.load import LoadedReview
from jutaek.inputs.tabular.source import require_utf8
from jutaek.messages import tr
from jutaek.reports.publish import CSV_FILES, REPORTS
from jutaek.reports.results import Results, json_text


def open_result(folder: Path) -> Snapshot:
    """A result folder's snapshot, once its hashes show that it is whole."""
    recover_interrupted_write(folder, layout.MANIFEST)
    require_unaltered(folder, within=f"{layout.SNAPSHOT}/")
    return read_snapshot(folder / layout.SNAPSHOT)


@dataclass(frozen=True)
class StagedResult:
    """A result being written. It replaces the earlier one only at `commit`."""

    folder: Folder
    reviews: tuple[LoadedReview, ...]  # this one, and any predecessor

    @property
    def path(self) -> Path:
        return self.folder.staging

    @property
    def templates(self) -> Path | None:
        copies = self.path / layout.SNAPSHOT / layout.TEMPLATES
        return copies if copies.is_dir() else None

    def write_figures(self, results: Results) -> None:
        snapshot = self.path / layout.SNAPSHOT
        write_index(results.review, results.headline.economic_value, snapshot)
        layout.write_json(self.path / layout.RESULTS, results.to_dict())
        # As bytes, since Arrow itself opens only paths that are UTF-8.
        (self.path / layout.LOANS).write_bytes(results.loans.to_parquet(index=False))
        if results.distribution:
            paths = results.distribution.paths
            (self.path / layout.PATHS).write_bytes(paths.to_parquet(index=False))

    def commit(self, results: Results, seconds: Mapping[str, float]) -> None:
        write_manifest(results, self.path, self.folder.staged_hashes(), seconds)
        restrict_outputs(self.path, self.reviews)
        self.folder.commit()


@contextmanager
def staged_result(
    path: Path, review: LoadedReview, previous: Snapshot | None
) -> Iterator[StagedResult]:
    """Lock the folder and copy the inputs before the run, as they may be edited during it."""
    with staged_folder(path, layout.MANIFEST) as folder:
        if previous and previous.folder.parent.resolve() == path.resolve():
            message = tr("This review would overwrite its own predecessor.")
            raise InputError(Problem(message, tr("Choose another folder."), file=str(path)))
        snapshot = folder.staging / layout.SNAPSHOT
        copy_inputs(review, snapshot)
        copy_review_file(review, snapshot)
        if previous:
            # Its own predecessor is left behind, so that a chain of reviews does not grow.
            copy_inputs(previous.review, snapshot / layout.PREVIOUS)
            write_index(previous.review, previous.economic_value, snapshot / layout.PREVIOUS)
        copy_templates(review, snapshot)
        settings = (json_text(each).strip() for each in review.origin.settings.values())
        require_utf8(review.origin.path.name, *settings, *folder.staged())
        figures = [layout.RESULTS, layout.LOANS, *([layout.PATHS] if review.spec.paths else [])]
        tables = folder.present(CSV_FILES) if review.config.reports.csv else []
        folder.require_free([*folder.staged(), *figures, *REPORTS, *tables])
        yield StagedResult(folder, (review, previous.review) if previous else (review,))
