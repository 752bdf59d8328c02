"""`jutaek verify`: whether a result is whole, and can be reproduced."""

from pathlib import Path
from typing import Annotated

import typer

from jutaek.cli.output import JsonFlag, print_json
from jutaek.cli.review.flags import WorkersFlag


def register(app: typer.Typer) -> None:
    app.command()(verify)


def verify(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")],
    workers: WorkersFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Check a result's hashes, rerun it from its snapshot, and compare."""
    from jutaek.cli.review.progress import showing_progress
    from jutaek.review import verify_result

    with showing_progress() as progress:
        verified = verify_result(folder, workers=workers, progress=progress)
    if as_json:
        print_json({"ok": True, "files": verified.files, "identical": verified.identical})
        return
    closeness = "to the last digit" if verified.identical else "to rounding"
    print(f"All {verified.files} files match their hashes, and a rerun agrees {closeness}.")
