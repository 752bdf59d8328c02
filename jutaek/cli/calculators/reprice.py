"""`jutaek reprice`: next year's payment table."""

from pathlib import Path
from typing import Annotated, Any

import typer

from jutaek.cli.flags import naming_flags
from jutaek.cli.output import JsonFlag, print_json, print_lines, print_table, warn
from jutaek.cli.process import current_language
from jutaek.cli.review import flags
from jutaek.errors import InputError, Problem
from jutaek.messages import tr

_FORMATS = {"won": "z,.0f", "won_change": "+z,.0f", "percent": "z.1%", "multiple": ".1f"}
_SHOWN_EVERY = 5  # ages and years; the workbook and the JSON have them all


def register(app: typer.Typer) -> None:
    app.command()(reprice)


def reprice(
    review: flags.ReviewArgument,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="TERMS_FILE", help=tr("Write a .toml terms file, and a workbook by it.")
        ),
    ] = None,
    margin: Annotated[
        float, typer.Option(help=tr("New loans' NPV over the present value of their fees."))
    ] = 0.0,
    max_change: Annotated[
        float | None, typer.Option(help=tr("The most that a payment may move in a year, as 0.03."))
    ] = None,
    start: Annotated[
        str | None, typer.Option("--from", metavar="YYYY-MM", help=tr("Default: the next March."))
    ] = None,
    years: Annotated[int, typer.Option(help=tr("Reprice so many years, one after another."))] = 1,
    to_set: flags.SetFlag = None,
    to_unset: flags.UnsetFlag = None,
    workers: flags.WorkersFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Solve the payments at which new loans break even, on a review's own basis (khfc)."""
    from jutaek.cli.review.progress import showing_progress
    from jutaek.programmes.khfc.repricing import job
    from jutaek.programmes.khfc.repricing.document import repricing_document
    from jutaek.programmes.khfc.repricing.terms_writer import is_unedited
    from jutaek.programmes.khfc.repricing.workbook import workbook_bytes
    from jutaek.projection.execution.engine import Engine
    from jutaek.projection.execution.workers import start_workers
    from jutaek.reports.writers.atomic_write import (
        is_our_workbook,
        require_replaceable,
        write_atomically,
    )

    if out:
        if out.suffix.lower() != ".toml":
            raise InputError(
                Problem(tr("A terms file is TOML."), tr("End its name in .toml."), key="--out")
            )
        require_replaceable(out, tr("a terms file"), is_unedited)
        require_replaceable(out.with_suffix(".xlsx"), tr("a workbook"), is_our_workbook)
    settings = flags.settings_of(to_set, to_unset)
    with showing_progress() as progress, start_workers(workers) as started, naming_flags():
        engine = Engine(started, progress)
        found = job.reprice(engine, review, settings, start, margin, max_change, years)
    document = repricing_document(found)
    warnings = [*found.unsolved, *found.review.warnings]
    if out and found.terms_file:
        workbook = workbook_bytes(document, warnings)
        write_atomically(out.with_suffix(".xlsx"), workbook, tr("a workbook"), is_our_workbook)
        write_atomically(out, found.terms_file.encode(), tr("a terms file"), is_unedited)
    elif out:
        unwritten = Problem(
            tr("No file was written."), tr("Leave out --out to see the other ages.")
        )
        raise InputError(*found.unsolved, unwritten)
    warn(warnings)
    if as_json:
        print_json(document)
        return
    _print(document)
    if out:
        print_lines(
            tr(
                "Wrote {terms} and {workbook}. Name the first as portfolio.terms, or with `quote "
                "--terms`.",
                terms=out,
                workbook=out.with_suffix(".xlsx"),
            )
        )


def _print(document: dict[str, Any]) -> None:
    from jutaek.programmes.khfc.repricing.layout import tables_of

    for table in tables_of(document):
        columns = [column for column in table.columns if column.on_screen]
        rows = [
            [_cell(row[c.key], c.style) for c in columns] for row in table.rows if _is_shown(row)
        ]
        headers = [c.korean if current_language() == "ko" else c.english for c in columns]
        print_table(table.title, headers, rows)
        print()
    print_lines(*document["notes"])


def _cell(value: Any, style: str) -> str:
    if isinstance(value, str):
        return value
    return "–" if value is None else format(value, _FORMATS.get(style, ""))


def _is_shown(row: Any) -> bool:
    if "year" in row and "age" in row:
        return bool(row["year"] % _SHOWN_EVERY == 0 and row["age"] == 70)
    return bool(row.get("year", row.get("age", 0)) % _SHOWN_EVERY == 0)
