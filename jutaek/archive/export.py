"""A folder that may be sent outside the fund, and the record that ties it to the full result."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from jutaek import __version__
from jutaek.archive.atomic_folder import WORK, staged_folder
from jutaek.archive.layout import MANIFEST, RESULTS, read_stored, write_json
from jutaek.archive.manifest import output_hashes, writer_version
from jutaek.archive.snapshot import Snapshot
from jutaek.archive.verification import verify
from jutaek.errors import InputError, Problem
from jutaek.inputs.config.files import sha256_of
from jutaek.inputs.config.load import LoadedReview
from jutaek.messages import tr
from jutaek.projection.execution.engine import Progress
from jutaek.reports.exhibits.small_groups import SMALLEST_GROUP
from jutaek.reports.export.contents import figures_of, write_protected_reports
from jutaek.reports.export.protection import protect
from jutaek.reports.results import FORMAT, Results
from jutaek.stages import SAVING

RECORD, FIGURES, RESTATED_FIGURES = "export.json", "figures.json", "figures.restated.json"


@dataclass(frozen=True)
class Exported:
    files: tuple[str, ...]
    restated: tuple[str, ...]  # the corrections by which its figures differ from the stored ones
    warnings: tuple[Problem, ...]


def export(
    result: Path,
    out: Path,
    project: Callable[[LoadedReview, Snapshot | None], Results],
    progress: Progress,
) -> Exported:
    """The reports are made again from the rerun that verifies the result."""
    _require_nothing_else(out)
    reruns: list[Results] = []

    def rerun(review: LoadedReview, previous: Snapshot | None) -> Results:
        reruns.append(project(review, previous))
        return reruns[-1]

    restated = verify(result, rerun).restated
    protected = protect(reruns[-1])
    names = tuple(each.name for each in restated)
    source = {
        "jutaek": writer_version(result),
        "economic_value": read_stored(result / RESULTS, "headline")["headline"]["economic_value"],
        "sha256": {name: sha256_of(result / name) for name in (MANIFEST, RESULTS)},
    }
    progress(tr("reports"), 0, 1)
    with staged_folder(out, RECORD) as folder:
        write_json(folder.staging / (RESTATED_FIGURES if names else FIGURES), figures_of(protected))
        facts = {"corrections": names, "stored": source} if names else None
        warnings = write_protected_reports(protected, folder.staging, facts)
        record = {
            "format": FORMAT,
            "jutaek": __version__,
            "smallest_group": SMALLEST_GROUP,
            "result": source,
            "restated": [
                {"name": each.name, "version": each.version, "direction": each.direction}
                for each in restated
            ],
            "outputs": folder.staged_hashes(),
        }
        write_json(folder.staging / RECORD, record)
        files = tuple(folder.staged())
        progress(SAVING, 0, 1)
        folder.commit()
    return Exported(files, names, (*warnings, *protected.warnings))


def _require_nothing_else(out: Path) -> None:
    """The folder will be sent whole, so whatever lies in it would go too."""
    if not out.is_dir():
        return
    ours = {WORK, RECORD, *(output_hashes(out / RECORD) if (out / RECORD).exists() else ())}
    if others := sorted(path.name for path in out.glob("*") if path.name not in ours):
        message = tr("The folder holds {name}, which is no part of an export.", name=others[0])
        raise InputError(Problem(message, tr("Choose an empty or a new folder."), file=str(out)))
