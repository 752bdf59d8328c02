"""The commands.

Each module in COMMANDS adds its command with `register(app)`. It imports the numerical libraries
inside that command, so that `--help` stays quick.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from jutaek import __version__
from jutaek.cli.output import escape_controls, report_problems
from jutaek.cli.process import ExitStatus
from jutaek.errors import InputError, SelfCheckError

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
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The annual actuarial review of a reverse-mortgage guarantee fund.

    New here? Try: jutaek demo --out demo
    """


def _build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_root, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    for name in COMMANDS:
        import_module(f"{__package__}.{name}").register(app)
    escape_controls(app)
    return app


def run_command(arguments: Sequence[str]) -> int:
    """Run one command and return its exit status."""
    try:
        _build_app()(args=list(arguments), prog_name="jutaek")
    except InputError as error:
        report_problems(error.problems, as_json="--json" in arguments)
        return ExitStatus.BAD_INPUT
    except SelfCheckError as error:
        print(f"error: {error}", file=sys.stderr)
        return ExitStatus.BUG
    except SystemExit as stop:
        return int(stop.code or 0)
    return ExitStatus.DONE
