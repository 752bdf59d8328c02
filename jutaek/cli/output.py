"""What every command prints: figures on standard output, all else on standard error."""

import json
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Annotated, Any, TextIO, cast

import typer

from jutaek.cli.process import current_language, localized
from jutaek.errors import Problem
from jutaek.messages import joined, tr
from jutaek.printable import printable

JsonFlag = Annotated[
    bool, typer.Option("--json", help=tr("Print one JSON document and nothing else."))
]


class _Escaping:
    """A stream on which the only control character is the end of a line."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        self.stream.write(printable(text, keep="\n"))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


@contextmanager
def _escaping_controls() -> Iterator[None]:
    out, err = (cast(TextIO, each and _Escaping(each)) for each in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        yield


def escape_controls(app: typer.Typer) -> None:
    """Whatever a command prints, no escape code in a user's file acts on the terminal."""
    for command in app.registered_commands:
        command.callback = command.callback and _escaping_controls()(command.callback)
    for group in app.registered_groups:
        if group.typer_instance:
            escape_controls(group.typer_instance)


def terminal() -> TextIO:
    """Standard error itself, for the progress bar, which is drawn with escape codes."""
    return sys.stderr.stream if isinstance(sys.stderr, _Escaping) else sys.stderr


def print_lines(*lines: str, file: TextIO | None = None) -> None:
    """Text for people, in their language."""
    print(*map(localized, lines), sep="\n", file=file)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False))


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A table with labels on the left and figures on the right. No figure is ever cut short."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_header=any(headers), show_edge=False)
    for position, header in enumerate(headers):
        table.add_column(_cell(header), justify="right" if position else "left", no_wrap=True)
    for row in rows:
        table.add_row(*map(_cell, row))
    if title:
        print_lines(title)
    plain = Console(markup=False, emoji=False, color_system=None, legacy_windows=False, width=1000)
    plain.print(table)


def _cell(text: str) -> str:
    return printable(localized(text))


def warn(warnings: Iterable[Problem | str]) -> None:
    for warning in warnings:
        text = warning.text(current_language()) if isinstance(warning, Problem) else warning
        print_lines(tr("warning") + ": " + text, file=sys.stderr)


def problem_json(problem: Problem) -> dict[str, object]:
    keys = ("file", "row", "column", "key", "message", "cure", *["cell"] * bool(problem.cell))
    return {key: getattr(problem, key) or None for key in keys}


def _grouped(problems: Sequence[Problem]) -> Iterator[str]:
    """One line for each fault of a column, whatever its rows and the cells that it quotes.

    A problem's message is English in every locale, so the groups are the same in each.
    """
    groups: dict[object, list[Problem]] = {}
    fault: object = None
    for problem in problems:
        if problem.row and problem.column and "Rows (" not in problem.message:
            wording = re.sub(r'^"[^"]*"|^\S+ (?=is a duplicate)|row \d+', "", problem.message)
            fault = (problem.file, problem.column, wording, problem.cure)
        elif not (problem.column and "more rows have the same fault" in problem.message):
            fault = problem
        groups.setdefault(fault, []).append(problem)
    for first, *others in groups.values():
        rows = ", ".join(str(each.row) for each in others if each.row)
        rest = (each.message for each in others if not each.row)
        likewise = [tr("Likewise in row {rows}.", rows=rows)] if rows else []
        yield joined(" ", [first.text(current_language()), *likewise, *rest])


@_escaping_controls()
def report_problems(problems: Sequence[Problem], as_json: bool) -> None:
    for line in _grouped(problems):
        print_lines(tr("error") + ": " + line, file=sys.stderr)
    if as_json:
        print_json({"ok": False, "problems": [problem_json(problem) for problem in problems]})
