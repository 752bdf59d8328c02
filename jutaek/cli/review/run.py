"""`jutaek run`: the review."""

import sys
from typing import Annotated

import typer

from jutaek.cli.output import JsonFlag, print_lines
from jutaek.cli.process import ExitStatus
from jutaek.cli.review import flags
from jutaek.errors import InputError, Problem, suggest
from jutaek.messages import tr

FailOnFlag = Annotated[
    list[str] | None,
    typer.Option(
        "--fail-on",
        metavar="LIMIT",
        help=tr(
            "Exit with status 3 if this limit is breached: law, decree, appropriate, "
            "capital_ratio, economic_value or any."
        ),
    ),
]
SchedulerFlag = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help=tr("Run the paths on this Dask scheduler."))
]


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(
    review: flags.ReviewArgument,
    out: flags.OutFlag,
    to_set: flags.SetFlag = None,
    to_unset: flags.UnsetFlag = None,
    workers: flags.WorkersFlag = None,
    scheduler: SchedulerFlag = None,
    fail_on: FailOnFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Run a review, and write its reports and results."""
    from jutaek.cli.review.progress import showing_progress
    from jutaek.cli.review.summary import show_results
    from jutaek.projection.accounts.measures import limit_names
    from jutaek.review import check_review, run_checked

    watched = {name.strip().replace("-", "_") for each in fail_on or () for name in each.split(",")}
    with showing_progress() as progress:
        checked = check_review(review, flags.settings_of(to_set, to_unset))
        spec = checked.review.spec
        known = [*limit_names(spec.basis.programme, spec.capital), "any"]
        for name in sorted(watched - set(known)):
            message = tr("This review has no limit named {name}.", name=name)
            raise InputError(Problem(message, suggest(name, known), key="--fail-on"))
        results = run_checked(checked, out, workers, scheduler, progress)
    show_results(results, out, as_json)
    breached = results.limits.query("breached")["name"]
    if failed := [name for name in breached if name in watched or "any" in watched]:
        print_lines(tr("Breached: {limits}.", limits=", ".join(failed)), file=sys.stderr)
        raise typer.Exit(ExitStatus.LIMIT_BREACHED)
