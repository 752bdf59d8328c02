"""Reading a result folder back: its manifest, its results, and the snapshot of its inputs."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.files import sha256_of
from jutaek.inputs.config.load import LoadedReview, Origin, load
from jutaek.reports.results import FORMAT

MANIFEST, RESULTS, SNAPSHOT = "manifest.json", "results.json", "snapshot"
SNAPSHOT_INDEX, PREVIOUS = "review.json", "previous"


def read_stored(path: Path, *keys: str) -> dict[str, Any]:
    """A JSON file that jutaek wrote, with a format that it knows and all of `keys`."""

    def refusal(message: str, cure: str = "Restore it, or run the review again.") -> InputError:
        return InputError(Problem(message, cure, file=str(path)))

    try:
        document = json.loads(path.read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        raise refusal("There is no such file.", "Name a folder that `jutaek run` wrote.") from None
    except (OSError, ValueError, RecursionError) as error:
        raise refusal(f"The file cannot be read: {error}.") from None
    version = document.get("format") if isinstance(document, dict) else None
    if type(version) is int and version > FORMAT:
        message = f"The file has format {version}; this jutaek reads up to {FORMAT}."
        raise refusal(message, "Upgrade jutaek.")
    if version != FORMAT or any(key not in document for key in keys):
        raise refusal("jutaek did not write this file, or it is damaged.")
    return dict(document)


def hashes_in(path: Path, key: str = "outputs") -> dict[str, str]:
    """The files that a manifest lists, each by its name within the folder."""
    listed = read_stored(path, key)[key]
    if not isinstance(listed, dict) or not all(map(_stays_inside, listed)):
        raise _damaged_list(path)
    return listed


def _stays_inside(name: object) -> bool:
    if not isinstance(name, str) or "\\" in name or ":" in name:
        return False
    return not name.startswith("/") and ".." not in PurePosixPath(name).parts


def result_hashes(folder: Path) -> dict[str, str]:
    """A manifest that lacks the files which every run writes vouches for nothing."""
    hashes = hashes_in(folder / MANIFEST)
    if not {RESULTS, f"{SNAPSHOT}/{SNAPSHOT_INDEX}"} <= hashes.keys():
        raise _damaged_list(folder / MANIFEST)
    return hashes


def _damaged_list(path: Path) -> InputError:
    return InputError(Problem("Its list of files is damaged.", "Restore it.", file=str(path)))


def altered(folder: Path, hashes: dict[str, str]) -> Iterator[Problem]:
    for name, expected in hashes.items():
        path = folder / name
        try:
            if not path.is_file():
                yield Problem("The file is missing.", "Restore it.", file=str(path))
            elif sha256_of(path) != expected:
                yield Problem("The file has changed since the run.", "Restore it.", file=str(path))
        except OSError as error:
            cure = "Close any program that holds it, and check its permissions."
            yield Problem(f"The file cannot be read: {error.strerror}.", cure, file=str(path))


@dataclass(frozen=True)
class Snapshot:
    """A review as it was run, with copies of all that it read."""

    folder: Path
    review: LoadedReview
    economic_value: float  # the headline that it reported

    def previous(self) -> "Snapshot | None":
        return read_snapshot(self.folder / PREVIOUS) if self.review.config.previous else None


def read_snapshot(folder: Path) -> Snapshot:
    path = folder / SNAPSHOT_INDEX
    index = read_stored(path, "review", "settings", "files", "economic_value")
    if not all(map(_stays_inside, index["files"].values())):
        raise _damaged_list(path)
    copies = {name: folder / stored for name, stored in index["files"].items()}
    review = load(Origin(path, index["review"], index["settings"], copies))
    return Snapshot(folder, review, index["economic_value"])


def read_result(folder: Path) -> Snapshot:
    """A result folder's snapshot, once its hashes show that it is whole."""
    hashes = result_hashes(folder)
    kept = {name: digest for name, digest in hashes.items() if name.startswith(f"{SNAPSHOT}/")}
    if problems := list(altered(folder, kept)):
        raise InputError(*problems)
    return read_snapshot(folder / SNAPSHOT)
