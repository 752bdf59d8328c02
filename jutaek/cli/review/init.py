"""`jutaek init`: a review to start from: of a tape, after a result, or of synthetic loans."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jutaek.cli.output import print_lines
from jutaek.cli.process import current_language
from jutaek.cli.review.flags import ProgrammeFlag
from jutaek.errors import InputError, Problem
from jutaek.messages import tr

if TYPE_CHECKING:
    from jutaek.new_review.draft import Started

LOANS, SEED = 10_000, 1


def register(app: typer.Typer) -> None:
    app.command()(init)


def init(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help=tr("Where the review file goes."))],
    programme: ProgrammeFlag = "khfc",
    loans: Annotated[int, typer.Option(min=1, max=5_000_000, help=tr("Synthetic loans."))] = LOANS,
    seed: Annotated[
        int, typer.Option(min=0, max=2**63 - 1, help=tr("For loans and paths."))
    ] = SEED,
    tape: Annotated[
        Path | None, typer.Option(metavar="FILE", help=tr("Start a real review of this tape."))
    ] = None,
    previous: Annotated[
        Path | None, typer.Option(metavar="RESULT", help=tr("Start the review after this result."))
    ] = None,
) -> None:
    """Write a review.toml: for your tape, for the next year, or a sample on synthetic loans."""
    from jutaek.new_review.first import start_first_review
    from jutaek.new_review.following import start_following_review
    from jutaek.sample import chosen_programme, write_sample

    def given(flag: str) -> bool:
        return getattr(context.get_parameter_source(flag), "name", "") == "COMMANDLINE"

    language = current_language()
    if (tape or previous) and (unused := list(filter(given, ("loans", "seed")))):
        message = tr("This is only for the sample, whose loans are synthetic.")
        raise InputError(
            *(Problem(message, tr("Leave it out."), key=f"--{each}") for each in unused)
        )
    if previous:
        expected = chosen_programme(programme) if given("programme") else None
        _show(start_following_review(folder, previous, tape, expected, language))
    elif tape:
        _show(start_first_review(folder, tape, chosen_programme(programme), language))
    else:
        review = write_sample(folder, programme, loans, seed, language)
        print_lines(
            tr("Wrote {review}, with {loans:,} synthetic loans. Next:", review=review, loans=loans)
        )
        print_lines(f'  jutaek run "{review}" --out "{folder / "results"}"')


def _show(started: "Started") -> None:
    print_lines(
        tr(
            "Wrote {review}. Fill in these, whose comments say where to find them:",
            review=started.review,
        )
    )
    for key in started.to_fill:
        print_lines(f"  {key}")
    print_lines(tr("Check these:"))
    for key, why in started.to_check.items():
        print_lines(f"  {key}: " + why)
    print_lines(tr("Next:"), f'  jutaek check "{started.review}"')
