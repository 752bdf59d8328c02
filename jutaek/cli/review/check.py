"""`jutaek check`: every problem with a review's inputs, and how each file was read."""

from typing import TYPE_CHECKING

import typer

from jutaek.cli.output import JsonFlag, print_json, print_lines, print_table, problem_json, warn
from jutaek.cli.review import flags
from jutaek.messages import joined, tr

if TYPE_CHECKING:
    from jutaek.models.extract import Extract

_LINES = {
    "active": tr("active"),
    "suspended": tr("suspended"),
    "closed": tr("closed, and not valued"),
    "in_force": tr("valued"),
    "one_survivor": "  " + tr("with one spouse dead"),
    "no_survivor": "  " + tr("with every borrower dead"),
    "closed_later": "  " + tr("closed after the valuation date"),
}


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
                "extract": loaded.extract.totals(),
                "files": [{"key": key} | reading.to_json() for key, reading in readings.items()],
            }
        )
        return
    for key, reading in readings.items():
        print_lines(f"{key} = " + joined("\n", reading.describe()))
    for key, fit in fits.items():
        print_lines(f"{key} = " + tr("a {model} fit of {kind}", model=fit.model, kind=fit.kind))
    _print_extract(loaded.extract)
    print_lines(tr("No problems, and {count} warning(s).", count=len(loaded.warnings)))


def _print_extract(extract: "Extract") -> None:
    lines = [*extract.by_status().itertuples(), *extract.valued().itertuples()]
    rows = [
        (_LINES[str(each.name)], *(f"{x:,.0f}" for x in (each.rows, each.loans, each.balance)))
        for each in lines
        if each.rows
    ]
    print_table("", ("", tr("rows"), tr("loans"), tr("balance")), rows)
    for name, loans in extract.filled.items():
        print_lines(
            tr(
                "{name} was filled from the dated terms for {loans:,.0f} loan(s).",
                name=name,
                loans=loans,
            )
        )
