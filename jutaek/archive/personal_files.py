"""Which files of a result hold personal data, and so follow the permissions of its loans."""

from collections.abc import Iterable
from pathlib import Path

from jutaek.archive.layout import PATHS, SNAPSHOT
from jutaek.inputs.config.load import LoadedReview
from jutaek.permissions import restrict

_OPEN = (".html", ".docx")


def restrict_outputs(staging: Path, reviews: Iterable[LoadedReview]) -> None:
    """All but the pages, briefs and paths. The snapshot's copies follow their own sources."""
    tapes = [path for review in reviews for path in _files_of_loans(review)]
    for path in staging.rglob("*"):
        first = path.relative_to(staging).parts[0]
        if path.is_file() and first not in (SNAPSHOT, PATHS) and path.suffix not in _OPEN:
            restrict(path, tapes)


def _files_of_loans(review: LoadedReview) -> list[Path]:
    readings = review.files.readings.items()
    return [each.path for key, each in readings if key.partition(" (")[0].endswith(".loans")]


def stored_inputs(result: Path) -> list[Path]:
    """The copies of the files that a result's review named, its tape among them."""
    return [path for path in (result / SNAPSHOT / "files").rglob("*") if path.is_file()]
