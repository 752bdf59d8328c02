"""A review as it was run: its document, and a copy of every file that it read."""

import math
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from jutaek.archive.layout import (
    PREVIOUS,
    REVIEW_FILE,
    REVIEW_WORKBOOK,
    SNAPSHOT_INDEX,
    TEMPLATES,
    damaged,
    listed_files,
    read_stored,
    require_inside,
    write_json,
)
from jutaek.archive.masked_copies import SUFFIX, changed_while_read, write_masked_copy
from jutaek.inputs.config.files import SnapshotCopies, UsedFile
from jutaek.inputs.config.forms import review_toml
from jutaek.inputs.config.load import LoadedReview, Origin, load
from jutaek.inputs.tabular.source import portable_name, respelt
from jutaek.permissions import restrict
from jutaek.projection.analyses.analysis_of_change import ReviewPosition
from jutaek.reports.results import FORMAT
from jutaek.reports.user_templates import template_files

_NOT_PORTABLE = re.compile(r'[\\:*?"<>|]')  # Windows allows none of these in a file's name


@dataclass(frozen=True)
class Snapshot:
    folder: Path
    review: LoadedReview
    economic_value: float  # the headline that it reported

    @property
    def position(self) -> ReviewPosition:
        return ReviewPosition(self.review.spec, self.economic_value)

    def previous(self) -> "Snapshot | None":
        return read_snapshot(self.folder / PREVIOUS) if self.review.config.previous else None


def read_snapshot(folder: Path) -> Snapshot:
    path = folder / SNAPSHOT_INDEX
    index = read_stored(path, "review", "settings", "files", "economic_value")
    tables = isinstance(index["review"], dict) and isinstance(index["settings"], dict)
    if not (tables and type(value := index["economic_value"]) is float and math.isfinite(value)):
        raise damaged(path)

    def copies(key: str) -> dict[str, Path]:
        places = listed_files(index, key, path)
        require_inside(places.values(), path)
        return {portable_name(name): respelt(folder / place) for name, place in places.items()}

    held = SnapshotCopies(copies("files"), copies("built_in") if "built_in" in index else None)
    review = load(Origin(path, index["review"], index["settings"], held))
    return Snapshot(folder, review, index["economic_value"])


def copy_inputs(review: LoadedReview, folder: Path) -> None:
    """Copy the files that the review names, and the built-in data that it read.

    A file of loans that holds resident numbers is copied with them masked.
    """
    files = review.files
    folder.mkdir(parents=True)
    places, plain = _named_places(review), {}
    for name, used in files.used.items():
        masked_copy = folder / (places[name] + SUFFIX)
        masked_copy.parent.mkdir(parents=True, exist_ok=True)
        if not write_masked_copy(files, name, masked_copy):
            plain[name] = used
    _copy(plain, places, folder)
    for name, used in files.used.items():
        restrict(folder / (places[name] + SUFFIX * (name not in plain)), [used.path])
    _copy(files.built_in_used, _built_in_places(review), folder)


def copy_review_file(review: LoadedReview, folder: Path) -> None:
    """For people to read. A workbook is also kept as TOML, and only so if it holds cells of the
    user's own, which may be personal data.
    """
    written = review.origin.written
    assert written is not None
    if not written.workbook:
        (folder / REVIEW_FILE).write_bytes(written.content)
        return
    (folder / REVIEW_FILE).write_bytes(review_toml(written.document, written.comments()))
    if not written.workbook.sheets.has_unread:
        (folder / REVIEW_WORKBOOK).write_bytes(written.content)


def copy_templates(review: LoadedReview, folder: Path) -> None:
    """No figure depends on them. The reports are made from these copies."""
    for name, source in template_files(review).items():
        copy = folder / TEMPLATES / name
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, copy)


def write_index(review: LoadedReview, economic_value: float, folder: Path) -> None:
    index = {
        "format": FORMAT,
        "economic_value": economic_value,
        "review": review.origin.document,
        "settings": dict(review.origin.settings),
        "files": {
            name: place + SUFFIX if (folder / (place + SUFFIX)).is_file() else place
            for name, place in _named_places(review).items()
        },
        "built_in": _built_in_places(review),
    }
    write_json(folder / SNAPSHOT_INDEX, index)


def _named_places(review: LoadedReview) -> dict[str, str]:
    """Each copy has a numbered folder, since two inputs may share a file name."""
    return {
        name: f"files/{number}/{_NOT_PORTABLE.sub('_', used.path.name)}"
        for number, (name, used) in enumerate(review.files.used.items(), start=1)
    }


def _built_in_places(review: LoadedReview) -> dict[str, str]:
    return {name: f"built_in/{name}" for name in review.files.built_in_used}


def _copy(files: Mapping[str, UsedFile], places: Mapping[str, str], folder: Path) -> None:
    for name, used in files.items():
        copy = folder / places[name]
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(used.path, copy)
        if not used.is_unchanged(copy):
            raise changed_while_read(used.path)
