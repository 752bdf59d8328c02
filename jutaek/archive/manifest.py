"""The record of a run: its versions, its assumptions and the hash of every file."""

import platform
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from jutaek import __version__
from jutaek.archive.layout import (
    MANIFEST,
    RESULTS,
    SNAPSHOT,
    SNAPSHOT_INDEX,
    damaged_list,
    listed_files,
    read_stored,
    require_inside,
    write_json,
)
from jutaek.errors import InputError, Problem
from jutaek.inputs.config.files import sha256_of
from jutaek.inputs.library_messages import unreadable
from jutaek.inputs.tabular.source import respelt
from jutaek.messages import tr
from jutaek.reports.results import FORMAT, Results

_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "pyarrow")
_NOT_ASSUMED = {"sources", "disclosures", "reports"}


def write_manifest(
    results: Results, folder: Path, outputs: Mapping[str, str], seconds: Mapping[str, float]
) -> None:
    """`outputs` gives the hash of every other file in the folder."""
    review = results.review
    inputs = {name: used.sha256 for name, used in review.files.used.items()}
    if written := review.origin.written:
        inputs = {review.origin.path.name: sha256(written.content).hexdigest()} | inputs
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
        "inputs": inputs,
        "readings": {key: reading.to_json() for key, reading in review.files.readings.items()},
        "outputs": dict(outputs),
    }
    write_json(folder / MANIFEST, manifest)


def writer_version(folder: Path) -> str:
    """The version of jutaek that wrote a result."""
    versions = read_stored(folder / MANIFEST, "versions")["versions"]
    if not isinstance(versions, dict) or not isinstance(versions.get("jutaek"), str):
        message = tr("It does not say which jutaek wrote it.")
        raise InputError(Problem(message, tr("Restore it."), file=str(folder / MANIFEST)))
    return str(versions["jutaek"])


def output_hashes(record: Path) -> dict[str, str]:
    """The files that a manifest or a sample's record lists, by their names within the folder."""
    hashes = listed_files(read_stored(record, "outputs"), "outputs", record)
    require_inside(hashes, record)
    return hashes


def require_unaltered(folder: Path, within: str = "") -> int:
    """Check each file of a result whose name starts with `within`. Returns how many there are."""
    hashes = output_hashes(folder / MANIFEST)
    # A manifest that lacks the files which every run writes vouches for nothing.
    if not {RESULTS, f"{SNAPSHOT}/{SNAPSHOT_INDEX}"} <= hashes.keys():
        raise damaged_list(folder / MANIFEST)
    chosen = {name: digest for name, digest in hashes.items() if name.startswith(within)}
    if problems := list(_altered(folder, chosen)):
        raise InputError(*problems)
    return len(chosen)


def _altered(folder: Path, hashes: dict[str, str]) -> Iterator[Problem]:
    for name, expected in hashes.items():
        path = folder / name
        try:
            path = respelt(path)
            if not path.is_file():
                yield Problem(tr("The file is missing."), tr("Restore it."), file=str(path))
            elif sha256_of(path) != expected:
                yield Problem(
                    tr("The file has changed since the run."), tr("Restore it."), file=str(path)
                )
        except OSError as error:
            cure = tr("Close any program that holds it, and check its permissions.")
            yield Problem(unreadable(error), cure, file=str(path))
