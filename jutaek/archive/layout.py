"""The names of a result folder's files, and the reading and writing of its JSON."""

import json
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import Any

from jutaek.errors import InputError, Problem
from jutaek.inputs.library_messages import library_message
from jutaek.messages import tr
from jutaek.reports.results import FORMAT, json_text

MANIFEST, RESULTS = "manifest.json", "results.json"
LOANS, PATHS = "loans.parquet", "paths.parquet"
SNAPSHOT = "snapshot"
# Within a snapshot:
SNAPSHOT_INDEX, REVIEW_FILE, REVIEW_WORKBOOK = "review.json", "review.toml", "review.xlsx"
PREVIOUS, TEMPLATES = "previous", "templates"


def write_json(path: Path, document: object) -> None:
    path.write_text(json_text(document), encoding="utf-8", newline="\n")


def read_stored(path: Path, *keys: str) -> dict[str, Any]:
    """A JSON file that jutaek wrote, with a format that it knows and all of `keys`."""

    def refusal(message: str, cure: str = tr("Restore it, or run the review again.")) -> InputError:
        return InputError(Problem(message, cure, file=str(path)))

    try:
        document = json.loads(path.read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        raise refusal(
            tr("There is no such file."), tr("Name a folder that `jutaek run` wrote.")
        ) from None
    except (OSError, ValueError, RecursionError) as error:
        raise refusal(
            tr("The file cannot be read: {reason}.", reason=library_message(error))
        ) from None
    version = document.get("format") if isinstance(document, dict) else None
    if type(version) is int and version > FORMAT:
        message = tr(
            "The file has format {version}; this jutaek reads up to {newest}.",
            version=version,
            newest=FORMAT,
        )
        raise refusal(message, tr("Upgrade jutaek."))
    if version != FORMAT or any(key not in document for key in keys):
        raise refusal(tr("jutaek did not write this file, or it is damaged."))
    return dict(document)


def require_inside(names: Iterable[object], listed_in: Path) -> None:
    """Refuse a stored list of files if any name in it could lead out of its folder."""
    for name in names:
        if not isinstance(name, str) or "\\" in name or ":" in name:
            raise damaged_list(listed_in)
        if name.startswith("/") or ".." in PurePosixPath(name).parts:
            raise damaged_list(listed_in)


def damaged(path: Path) -> InputError:
    return InputError(Problem(tr("The file is damaged."), tr("Restore it."), file=str(path)))


def damaged_list(path: Path) -> InputError:
    return InputError(
        Problem(tr("Its list of files is damaged."), tr("Restore it."), file=str(path))
    )


def listed_files(document: dict[str, Any], key: str, path: Path) -> dict[str, Any]:
    listed = document[key]
    if not isinstance(listed, dict):
        raise damaged_list(path)
    return listed
