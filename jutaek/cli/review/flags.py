"""The arguments that the review's commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from jutaek.messages import tr

ReviewArgument = Annotated[Path, typer.Argument(metavar="REVIEW", help=tr("The review file."))]
OutFlag = Annotated[Path, typer.Option("--out", metavar="DIR", help=tr("Where the results go."))]
SetFlag = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="a.b=VALUE", help=tr("Override a key of the review file.")),
]
UnsetFlag = Annotated[
    list[str] | None,
    typer.Option(
        "--unset", metavar="a.b", help=tr("Leave out a key or section of the review file.")
    ),
]
WorkersFlag = Annotated[
    int | None,
    typer.Option(min=1, max=1024, help=tr("Threads to use. Left out: one for each core.")),
]
ProgrammeFlag = Annotated[str, typer.Option(help=tr("khfc (주택연금) or hecm."))]


def settings_of(to_set: list[str] | None, to_unset: list[str] | None) -> dict[str, Any]:
    from jutaek.inputs.config.document import parse_setting

    return dict.fromkeys(to_unset or ()) | dict(map(parse_setting, to_set or ()))
