"""The commands.

Each module in COMMANDS adds its command with `register(app)`. It imports the numerical libraries
inside that command, so that `--help` stays quick.
"""

import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module
from typing import Annotated

import typer

from jutaek import __version__
from jutaek.cli.language import FLAG, VARIABLE, chosen_language, locale_language
from jutaek.cli.localized_help import localized_help
from jutaek.cli.output import escape_controls, print_lines, report_problems
from jutaek.cli.process import ExitStatus, Process
from jutaek.errors import InputError, SelfCheckError
from jutaek.messages import joined, tr

COMMANDS = (
    *("review.demo", "review.init", "review.check", "review.run", "review.trace"),
    *("review.compare", "review.verify", "review.export", "review.convert"),
    "calculators.reprice",
    *("calculators.quote", "calculators.option", "calculators.capital", "fit.commands"),
    *("calculators.mbs", "calculators.household"),
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"jutaek {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_show_version, is_eager=True, help=tr("Show the version.")
        ),
    ] = False,
    language: Annotated[  # `chosen_language` has read it already
        str | None,
        typer.Option(
            FLAG,
            metavar="ko|en",
            help=tr(
                "The language of messages. Left out: {variable}, or the locale's.",
                variable=VARIABLE,
            ),
        ),
    ] = None,
) -> None:
    """The annual actuarial review of a reverse-mortgage guarantee fund.

    New here? Try: jutaek demo --out demo
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_root, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    for name in COMMANDS:
        import_module(f"{__package__}.{name}").register(app)
    escape_controls(app)
    return app


def run_command(arguments: Sequence[str], process: Process) -> int:
    """Run one command and return its exit status."""
    try:
        process.language = locale_language(os.environ)  # in which a wrong choice is refused
        process.language = chosen_language(arguments, os.environ)
        app = build_app()
        with nullcontext() if process.language == "en" else localized_help(app):
            app(args=list(arguments), prog_name="jutaek")
    except InputError as error:
        report_problems(error.problems, as_json="--json" in arguments)
        return ExitStatus.BAD_INPUT
    except SelfCheckError as error:
        print_lines(tr("error") + ": " + joined(" ", error.args), file=sys.stderr)
        return ExitStatus.BUG
    except SystemExit as stop:
        return int(stop.code or 0)
    return ExitStatus.DONE
