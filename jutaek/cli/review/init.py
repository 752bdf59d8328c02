"""`jutaek init`: a sample review to start from."""

from pathlib import Path
from typing import Annotated

import typer

from jutaek.cli.review.flags import ProgrammeFlag

LOANS, SEED = 10_000, 1


def register(app: typer.Typer) -> None:
    app.command()(init)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where the sample goes.")],
    programme: ProgrammeFlag = "khfc",
    loans: Annotated[int, typer.Option(min=1, max=5_000_000, help="Synthetic loans.")] = LOANS,
    seed: Annotated[int, typer.Option(min=0, max=2**63 - 1, help="For loans and paths.")] = SEED,
) -> None:
    """Write a commented review.toml with every risk driver on, and synthetic inputs."""
    from jutaek.sample import write_sample

    review = write_sample(folder, programme, loans, seed)
    print(f"Wrote {review}, with {loans:,} synthetic loans. Next:")
    print(f'  jutaek run "{review}" --out "{folder / "results"}"')
