"""`jutaek check`: every problem with a review's inputs, and how each file was read."""

import typer

from jutaek.cli.output import JsonFlag, print_json, problem_json, warn
from jutaek.cli.review import flags


def register(app: typer.Typer) -> None:
    app.command()(check)


def check(
    review: flags.ReviewArgument,
    to_set: flags.SetFlag = None,
    to_unset: flags.UnsetFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Check every input of a review, and say how each file was read."""
    from jutaek.review import check_review

    loaded = check_review(review, flags.settings_of(to_set, to_unset)).review
    readings, fits = loaded.files.readings, loaded.files.fits
    warn(loaded.warnings)
    if as_json:
        print_json(
            {
                "ok": True,
                "problems": [],
                "warnings": [problem_json(warning) for warning in loaded.warnings],
                "synthetic": loaded.synthetic,
                "files": [{"key": key} | reading.to_json() for key, reading in readings.items()],
            }
        )
        return
    for key, reading in readings.items():
        print(f"{key} = " + "\n".join(reading.describe()))
    for key, fit in fits.items():
        print(f"{key} = a {fit.model} fit of {fit.kind}")
    print(f"No problems, and {len(loaded.warnings)} warning(s).")
