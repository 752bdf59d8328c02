"""`jutaek demo`: a sample review, written and run."""

import typer

from jutaek.cli.output import JsonFlag
from jutaek.cli.process import current_language
from jutaek.cli.review.flags import OutFlag, ProgrammeFlag, WorkersFlag
from jutaek.cli.review.init import LOANS, SEED
from jutaek.messages import tr


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    out: OutFlag,
    programme: ProgrammeFlag = "khfc",
    workers: WorkersFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a sample review on synthetic loans, and run it."""
    from jutaek.cli.review.progress import showing_progress
    from jutaek.cli.review.summary import show_results
    from jutaek.review import run_review
    from jutaek.sample import write_sample

    with showing_progress() as progress:
        progress(tr("synthetic loans"), 0, 1)
        review = write_sample(out, programme, LOANS, SEED, current_language())
        results = run_review(review, out, workers=workers, progress=progress)
    show_results(results, out, as_json)
