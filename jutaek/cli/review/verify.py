"""`jutaek verify`: whether a result is whole, and can be reproduced."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from jutaek.cli.output import JsonFlag, print_json
from jutaek.cli.review.flags import WorkersFlag

_SHOWN = 10  # restated figures, for each correction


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
        print_json({"ok": True, **asdict(verified)})
        return
    whole = f"All {verified.files} files match their hashes"
    if not verified.restated:
        closeness = "to the last digit" if verified.identical else "to rounding"
        print(f"{whole}, and a rerun agrees {closeness}.")
        return
    print(f"{whole}. A rerun agrees, except in figures that jutaek has since corrected.")
    for each in verified.restated:
        print(f"\nRestated by {each.name} (jutaek {each.version}). {each.direction}")
        for figure in each.figures[:_SHOWN]:
            print(f"  {figure}")
        if len(each.figures) > _SHOWN:
            print(f"  and {len(each.figures) - _SHOWN:,} more, which --json lists")
