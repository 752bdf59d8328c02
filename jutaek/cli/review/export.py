"""`jutaek export`: a result without its personal data."""

from pathlib import Path
from typing import Annotated

import typer

from jutaek.cli.output import JsonFlag, print_json, print_lines, warn
from jutaek.cli.review.flags import WorkersFlag
from jutaek.messages import tr


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help=tr("A result folder."))],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help=tr("A new folder, or an earlier export."))
    ],
    workers: WorkersFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a result's reports and figures for a regulator: no loans, and no small groups."""
    from jutaek.cli.review.progress import showing_progress
    from jutaek.reports.exhibits.small_groups import SMALLEST_GROUP
    from jutaek.review import export_result

    with showing_progress() as progress:
        exported = export_result(result, out, workers=workers, progress=progress)
    warn(exported.warnings)
    if as_json:
        print_json({"ok": True, "files": exported.files, "restated": exported.restated})
        return
    print_lines(tr("Wrote {files} in {folder}.", files=", ".join(exported.files), folder=out))
    print_lines(
        tr(
            "Groups of fewer than {count} loans are joined to others, or show no amounts.",
            count=SMALLEST_GROUP,
        )
    )
    if exported.restated:
        names = ", ".join(exported.restated)
        print_lines(
            tr(
                "RESTATED: these are not the stored figures, and they say so. Corrections: "
                "{names}.",
                names=names,
            )
        )
