"""What every command prints: figures on standard output, all else on standard error."""

import json
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated

import typer

from jutaek.errors import Problem

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False))


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A table with labels on the left and figures on the right. No figure is ever cut short."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_header=any(headers), show_edge=False)
    for position, header in enumerate(headers):
        table.add_column(header, justify="right" if position else "left", no_wrap=True)
    for row in rows:
        table.add_row(*row)
    if title:
        print(title)
    Console(markup=False, emoji=False, highlight=False, width=1000).print(table)


def warn(warnings: Iterable[Problem | str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def problem_json(problem: Problem) -> dict[str, object]:
    keys = ("file", "row", "column", "key", "message", "cure")
    return {key: getattr(problem, key) or None for key in keys}


def _grouped(problems: Sequence[Problem]) -> Iterator[str]:
    """One line for each fault of a column, whatever its rows and the cells that it quotes."""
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
        yield " ".join([str(first), *([f"Likewise in row {rows}."] if rows else []), *rest])


def report_problems(problems: Sequence[Problem], as_json: bool) -> None:
    for line in _grouped(problems):
        print(f"error: {line}", file=sys.stderr)
    if as_json:
        print_json({"ok": False, "problems": [problem_json(problem) for problem in problems]})
