"""`jutaek init`: a review to start from: of a tape, after a result, or of synthetic loans."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jutaek.cli.review.flags import ProgrammeFlag
from jutaek.errors import InputError, Problem

if TYPE_CHECKING:
    from jutaek.new_review.draft import Started

LOANS, SEED = 10_000, 1


def register(app: typer.Typer) -> None:
    app.command()(init)


def init(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where the review file goes.")],
    programme: ProgrammeFlag = "khfc",
    loans: Annotated[int, typer.Option(min=1, max=5_000_000, help="Synthetic loans.")] = LOANS,
    seed: Annotated[int, typer.Option(min=0, max=2**63 - 1, help="For loans and paths.")] = SEED,
    tape: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Start a real review of this tape.")
    ] = None,
    previous: Annotated[
        Path | None, typer.Option(metavar="RESULT", help="Start the review after this result.")
    ] = None,
) -> None:
    """Write a review.toml: for your tape, for the next year, or a sample on synthetic loans."""
    from jutaek.new_review.first import start_first_review
    from jutaek.new_review.following import start_following_review
    from jutaek.sample import chosen_programme, write_sample

    def given(flag: str) -> bool:
        return getattr(context.get_parameter_source(flag), "name", "") == "COMMANDLINE"

    if (tape or previous) and (unused := list(filter(given, ("loans", "seed")))):
        message = "This is only for the sample, whose loans are synthetic."
        raise InputError(*(Problem(message, "Leave it out.", key=f"--{each}") for each in unused))
    if previous:
        expected = chosen_programme(programme) if given("programme") else None
        _show(start_following_review(folder, previous, tape, expected))
    elif tape:
        _show(start_first_review(folder, tape, chosen_programme(programme)))
    else:
        review = write_sample(folder, programme, loans, seed)
        print(f"Wrote {review}, with {loans:,} synthetic loans. Next:")
        print(f'  jutaek run "{review}" --out "{folder / "results"}"')


def _show(started: "Started") -> None:
    print(f"Wrote {started.review}. Fill in these, whose comments say where to find them:")
    for key in started.to_fill:
        print(f"  {key}")
    print("Check these:")
    for key, why in started.to_check.items():
        print(f"  {key}: {why}")
    print(f'Next:\n  jutaek check "{started.review}"')
