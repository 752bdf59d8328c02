"""`jutaek verify`: whether a result is whole, and can be reproduced."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from jutaek.cli.output import JsonFlag, print_json, print_lines
from jutaek.cli.review.flags import WorkersFlag
from jutaek.messages import tr

_SHOWN = 10  # restated figures, for each correction


def register(app: typer.Typer) -> None:
    app.command()(verify)


def verify(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help=tr("A result folder."))],
    workers: WorkersFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Check a result's hashes, rerun it from its snapshot, and compare."""
    from jutaek.cli.review.progress import showing_progress
    from jutaek.review import verify_result

    with showing_progress() as progress:
        verified = verify_result(folder, workers=workers, progress=progress)
    if as_json:
        print_json({"ok": True, **asdict(verified)})
        return
    count = verified.files
    if not verified.restated:
        closeness = tr("to the last digit") if verified.identical else tr("to rounding")
        print_lines(
            tr(
                "All {count} files match their hashes, and a rerun agrees {closeness}.",
                count=count,
                closeness=closeness,
            )
        )
        return
    print_lines(
        tr(
            "All {count} files match their hashes. A rerun agrees, except in figures that jutaek "
            "has since corrected.",
            count=count,
        )
    )
    for each in verified.restated:
        print_lines(
            "\n"
            + tr(
                "Restated by {name} (jutaek {version}). {direction}",
                name=each.name,
                version=each.version,
                direction=each.direction,
            )
        )
        for figure in each.figures[:_SHOWN]:
            print_lines("  " + figure.describe())
        if len(each.figures) > _SHOWN:
            print_lines(
                "  "
                + tr("and {count:,} more, which --json lists", count=len(each.figures) - _SHOWN)
            )
