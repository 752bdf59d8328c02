"""The sample review that `init` and `demo` write."""

import shutil
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from jutaek.archive.atomic_folder import staged_folder
from jutaek.archive.layout import write_json
from jutaek.errors import InputError, Problem, suggest
from jutaek.inputs.fitted_models import DEMO_FITS
from jutaek.messages import tr
from jutaek.programmes import programme_named, programme_names
from jutaek.programmes.interface import Programme
from jutaek.reports.results import FORMAT
from jutaek.sample_comments import with_translated_comments

REVIEW = "review.toml"
SMALL_BOOK = 10_000  # loans
RECORD = "inputs/sample.json"  # so that a later `init` knows which files it may replace


def chosen_programme(name: str) -> Programme:
    """The one that --programme names."""
    if name not in programme_names():
        message = tr("{name} is not a programme.", name=name)
        raise InputError(
            Problem(message, suggest(name.lower(), programme_names()), key="--programme")
        )
    return programme_named(name)


def write_sample(path: Path, name: str, loans: int, seed: int, language: str = "en") -> Path:
    """Write the review file and its inputs. A file that the user has changed is never replaced."""
    programme = chosen_programme(name)
    with staged_folder(path, RECORD) as folder:
        folder.require_free([REVIEW])
        sample = programme.sample(loans, seed)
        inputs = folder.staging / "inputs"
        (inputs / "fits").mkdir(parents=True)
        for file, table in sample.tables.items():
            table.to_csv(inputs / file, index=False, encoding="utf-8-sig", lineterminator="\n")
        for file in sample.fits:
            shutil.copyfile(DEMO_FITS / file, inputs / "fits" / file)
        templates = Environment(
            loader=FileSystemLoader(programme.folder / "synthetic"),
            undefined=StrictUndefined,
            keep_trailing_newline=True,
        )
        # Errors are judged against the luck of single houses, of which a small book has more.
        rows = 1000 if loans <= SMALL_BOOK else 2000
        text = templates.get_template(REVIEW).render(
            seed=seed, representative_loans=rows, **sample.figures
        )
        text = with_translated_comments(text, language)
        (folder.staging / REVIEW).write_text(text, encoding="utf-8", newline="\n")
        write_json(folder.staging / RECORD, {"format": FORMAT, "outputs": folder.staged_hashes()})
        folder.commit()
    return path / REVIEW
