"""`jutaek convert`: a review file from TOML to Excel, or back."""

from pathlib import Path
from typing import Annotated

import typer

from jutaek.cli.output import JsonFlag, print_json, problem_json, warn


def register(app: typer.Typer) -> None:
    app.command()(convert)


def convert(
    source: Annotated[Path, typer.Argument(metavar="FROM", help="The review file.")],
    target: Annotated[Path, typer.Argument(metavar="TO", help="A new .xlsx or .toml file.")],
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace TO if it exists.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Turn a review file into an Excel workbook, or back. Every command takes either."""
    from jutaek import conversion

    converted = conversion.convert(source, target, "ko", overwrite)
    warn(converted.warnings)
    if as_json:
        warnings = [problem_json(each) for each in converted.warnings]
        print_json(
            {"ok": True, "file": str(target), "paths": converted.moved, "warnings": warnings}
        )
        return
    print(f"Wrote {target}.")
    if converted.moved:
        print("It is in another folder, so these paths were rewritten to name the same files:")
        for key, path in converted.moved.items():
            print(f"  {key}: {path}")
