"""`jutaek compare`: why economic value moved."""

from pathlib import Path
from typing import Annotated

import typer

from jutaek.cli.output import JsonFlag, print_json, print_table
from jutaek.cli.review.flags import WorkersFlag


def register(app: typer.Typer) -> None:
    app.command()(compare)


def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD_DIR", help="The earlier result folder.")],
    new: Annotated[Path, typer.Argument(metavar="NEW_DIR", help="The later one.")],
    workers: WorkersFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Walk one result's economic value to another's, step by step."""
    from jutaek.cli.review.progress import showing_progress
    from jutaek.reports.results import attribution_document
    from jutaek.review import compare_results

    with showing_progress() as progress:
        walk = attribution_document(compare_results(old, new, workers=workers, progress=progress))
    if as_json:
        print_json(walk)
        return
    steps = [
        (f"  {step['name'].replace('_', ' ')}", f"{round(step['change']):+,}")
        for step in walk["steps"]
        if round(step["change"]) or step["name"] == "residual"
    ]
    rows = [
        (f"Economic value at {walk['opening_date']}", f"{walk['opening_value']:,.0f}"),
        *steps,
        (f"Economic value at {walk['closing_date']}", f"{walk['closing_value']:,.0f}"),
        ("Total change", f"{round(walk['total_change']):+,}"),
    ]
    print_table(f"In {walk['currency']}. Steps that change nothing are left out.", ("", ""), rows)
