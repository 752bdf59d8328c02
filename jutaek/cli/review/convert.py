"""`jutaek convert`: a review file from TOML to Excel, or back."""

import os
from pathlib import Path
from typing import Annotated

import typer

from jutaek.cli.language import VARIABLE
from jutaek.cli.output import JsonFlag, print_json, print_lines, problem_json, warn
from jutaek.cli.process import current_language
from jutaek.messages import tr


def register(app: typer.Typer) -> None:
    app.command()(convert)


def convert(
    context: typer.Context,
    source: Annotated[Path, typer.Argument(metavar="FROM", help=tr("The review file."))],
    target: Annotated[Path, typer.Argument(metavar="TO", help=tr("A new .xlsx or .toml file."))],
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help=tr("Replace TO if it exists."))
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Turn a review file into an Excel workbook, or back. Every command takes either."""
    from jutaek import conversion

    # The workbook is for other people than whoever converts it, so the locale has no say.
    chosen = context.find_root().params.get("language") or os.environ.get(VARIABLE)
    language = current_language() if chosen else "ko"
    converted = conversion.convert(source, target, language, overwrite)
    warn(converted.warnings)
    if as_json:
        warnings = [problem_json(each) for each in converted.warnings]
        print_json(
            {"ok": True, "file": str(target), "paths": converted.moved, "warnings": warnings}
        )
        return
    print_lines(tr("Wrote {path}.", path=target))
    if converted.moved:
        print_lines(
            tr("It is in another folder, so these paths were rewritten to name the same files:")
        )
        for key, path in converted.moved.items():
            print(f"  {key}: {path}")
