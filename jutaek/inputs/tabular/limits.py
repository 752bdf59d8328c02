"""Sizes well above real use, past which a file is refused before it fills the memory."""

from typing import Any

from jutaek.errors import InputError, Problem
from jutaek.messages import tr

FILE_BYTES = 1_000_000_000  # a tape of 1.5 million loans is about 150 MB
DOCUMENT_BYTES = 50_000_000  # TOML, JSON and XML, which are parsed whole
UNZIPPED_BYTES = 1_000_000_000
ROWS = 10_000_000
COLUMNS = 16_384  # Excel's own limit
CELLS = 200_000_000
WORKBOOK_CELLS = 30_000_000
REVIEW_CELLS = 5_000_000  # of one sheet of a review workbook, blank ones too
ID_CHARACTERS = 1_000
DEPTH = 50  # of tables and lists inside one another, and so of the parts of a dotted key


def check(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(
            Problem(
                tr(
                    "The file has {size:,} {what} or more; the limit is {limit:,}.",
                    size=size,
                    what=what,
                    limit=limit,
                ),
                tr(
                    "Check that it is the right file, and remove what the review does not use. A "
                    "tape can group like loans with a count column."
                ),
            )
        )


def too_deep() -> Problem:
    message = tr("Keys or lists are nested more than {depth} deep.", depth=DEPTH)
    return Problem(message, tr("Look for a key with many dots, or a value with many brackets."))


def check_depth(document: dict[str, Any]) -> None:
    """Level by level, since it is recursion that a deep document breaks."""
    level: list[Any] = [document]
    for _ in range(DEPTH + 1):
        inner = (each.values() if isinstance(each, dict) else each for each in level)
        level = [x for each in inner for x in each if isinstance(x, dict | list)]
    if level:
        raise InputError(too_deep())


def check_shape(rows: int, columns: int) -> None:
    check(rows, ROWS, tr("rows"))
    check(columns, COLUMNS, tr("columns"))
    check(rows * columns, CELLS, tr("cells"))
