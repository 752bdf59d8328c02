"""The machine-readable part of a result folder: figures, the inputs' snapshot and the manifest."""

import platform
import shutil
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from jutaek import __version__
from jutaek.archive import reading as layout
from jutaek.archive.atomic_folder import Folder
from jutaek.archive.reading import Snapshot
from jutaek.errors import InputError, Problem
from jutaek.inputs.config.files import sha256_of
from jutaek.inputs.config.load import LoadedReview
from jutaek.reports.results import FORMAT, Results, json_text

LOANS, PATHS = "loans.parquet", "paths.parquet"
_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "pyarrow")
_NOT_ASSUMED = {"sources", "disclosures", "reports"}


def write_json(path: Path, document: object) -> None:
    path.write_text(json_text(document), encoding="utf-8", newline="\n")


def stage_snapshot(
    review: LoadedReview, previous: Snapshot | None, folder: Folder
) -> dict[str, str]:
    """Copy the inputs before the run, as they may be edited during it. Returns their places."""
    snapshot = folder.staging / layout.SNAPSHOT
    copies = _copy_inputs(review, snapshot)
    if previous:
        if previous.folder.parent.resolve() == folder.path.resolve():
            message = "This review would overwrite its own predecessor."
            raise InputError(Problem(message, "Choose another folder.", file=str(folder.path)))
        # Its own predecessor is left behind, so that a chain of reviews does not grow.
        place = snapshot / layout.PREVIOUS
        earlier = _copy_inputs(previous.review, place)
        _write_snapshot_index(previous.review, earlier, previous.economic_value, place)
    folder.require_free(folder.staged())
    return copies


def write_figures(results: Results, copies: dict[str, str], folder: Path) -> None:
    value = results.headline.economic_value
    _write_snapshot_index(results.review, copies, value, folder / layout.SNAPSHOT)
    write_json(folder / layout.RESULTS, results.to_dict())
    results.loans.to_parquet(folder / LOANS, index=False)
    if results.distribution:
        results.distribution.paths.to_parquet(folder / PATHS, index=False)


def _copy_inputs(review: LoadedReview, folder: Path) -> dict[str, str]:
    """Copy every file that was read, and give each copy's place by the name the review used."""
    folder.mkdir(parents=True)
    if review.origin.copies is None:
        shutil.copyfile(review.origin.path, folder / "review.toml")
    stored = {}
    for number, (name, used) in enumerate(review.files.used.items(), start=1):
        stored[name] = f"files/{number}/{used.path.name.replace(':', '_')}"
        copy = folder / stored[name]
        copy.parent.mkdir(parents=True)
        shutil.copyfile(used.path, copy)
        if sha256_of(copy) != used.sha256:
            message = "The file changed while the review was reading it."
            raise InputError(Problem(message, "Run it again.", file=str(used.path)))
    return stored


def _write_snapshot_index(
    review: LoadedReview, copies: dict[str, str], economic_value: float, folder: Path
) -> None:
    index = {
        "format": FORMAT,
        "economic_value": economic_value,
        "review": review.origin.document,
        "settings": dict(review.origin.settings),
        "files": copies,
    }
    write_json(folder / layout.SNAPSHOT_INDEX, index)


def write_manifest(results: Results, folder: Folder, seconds: Mapping[str, float]) -> None:
    review = results.review
    inputs = {name: used.sha256 for name, used in review.files.used.items()}
    reviewed = folder.staging / layout.SNAPSHOT / "review.toml"
    manifest = {
        "format": FORMAT,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": {
            "jutaek": __version__,
            "python": platform.python_version(),
            **{name: version(name) for name in _LIBRARIES},
        },
        "platform": f"{platform.system()} {platform.machine()}",
        "seed": results.distribution and results.distribution.seed,
        "settings": dict(review.origin.settings),
        "assumptions": review.config.model_dump(mode="json", exclude=_NOT_ASSUMED, warnings=False),
        "fitted": {
            key: {estimate.name: estimate.value for estimate in fit.estimates}
            for key, fit in review.files.fits.items()
        },
        "seconds": {stage: round(taken, 3) for stage, taken in seconds.items()},
        "inputs": {review.origin.path.name: sha256_of(reviewed)} | inputs,
        "readings": {key: reading.to_json() for key, reading in review.files.readings.items()},
        "outputs": folder.staged_hashes(),
    }
    write_json(folder.staging / layout.MANIFEST, manifest)
