"""Finds a table's header among its first rows: below any titles, and on up to three rows."""

import re

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.dates import parse_period
from jutaek.inputs.tabular.grid import MISSING_MARKS
from jutaek.inputs.tabular.headers import Header, split_unit
from jutaek.inputs.tabular.units import UNIT_LINE
from jutaek.messages import tr

VALUE = re.compile(r"[-+(₩$\\ ]*\.?\d[-\d.,/:%)+~ eEqQT년월일세이상분기조억만천백원건]*")
MONTH_OR_AGES = re.compile(
    r"\d\d?(월|분기)|\d{1,3}(( ?[-~] ?\d{1,3})? ?세( ?이상)?|[-~]\d{1,3}|\+)"
)
CORNER = "구분"  # the first cell of many Korean headers
ECOS_ROW_LABELS = r"통계표|계정항목|단위|가중치|변환|코드.*"


def as_line(row: list[str]) -> str:
    return re.sub(":,", ":", ", ".join(filter(None, row))).replace("단위,", "단위:")


def value_cells(row: list[str]) -> list[str]:
    return [cell for cell in row if cell and (VALUE.fullmatch(cell) or cell in MISSING_MARKS)]


def _known_cells(row: list[str], known: set[str]) -> int:
    if row[0].endswith(":") or (UNIT_LINE.match(f"{row[0]}:x") and _is_unit(row[-1] or "x")):
        return 0  # a line of the publisher's preamble, such as "Unit:", "Percent"
    words = (cell for cell in row if cell and not VALUE.fullmatch(cell))
    return sum(not known.isdisjoint(Header((cell,)).keys) for cell in words)


def locate_header(
    head: list[list[str]], known: set[str], stated: int | None
) -> tuple[int, int, list[list[str]]]:
    """The positions of the header's first and last row, and the rows that name the columns."""
    if not stated and (ecos := _ecos_header(head)):
        return ecos
    if stated and stated > len(head):
        raise InputError(
            Problem(tr("The file has only {count} rows.", count=len(head)), key="header_row")
        )
    first = last = stated - 1 if stated else _main_header_row(head, known)
    while (
        not stated
        and first
        and last - first < 2
        and _continues_header_above(head[first - 1], head[first])
    ):
        first -= 1
    while (
        last + 1 < len(head)
        and last - first < 2
        and _continues_header_below(head[last], head[last + 1], known)
    ):
        last += 1
    return first, last, head[first : last + 1]


def _main_header_row(head: list[list[str]], known: set[str]) -> int:
    filled = [sum(map(bool, row)) for row in head]
    wide = [i for i, count in enumerate(filled) if count >= min(2, max(filled))]
    scores = {i: _known_cells(head[i], known) for i in wide}
    best = max(wide, key=lambda i: (scores[i], filled[i], not value_cells(head[i])))
    if scores[best] and (not value_cells(head[best]) or 2 * filled[best] > max(filled)):
        return best
    return _header_by_shape(head, wide)


def _header_by_shape(head: list[list[str]], wide: list[int]) -> int:
    """With no known column name: a row of dates, or else the row above the first values."""
    start = next((i for i in wide if value_cells(head[i])[1:]), None)
    start = next((i for i in wide if value_cells(head[i])), wide[0]) if start is None else start
    row, values = head[start], value_cells(head[start])
    above = [i for i in range(start) if any(head[i][1:])]
    labelled = row[0] not in values
    wider = not above or sum(map(bool, row)) > sum(map(bool, head[above[-1]]))
    periods = len(values) > 2 - wider and all(map(parse_period, values))
    if labelled and (periods or not above or row[0] == CORNER):
        return start
    if not above:
        cure = tr("Add a row that names the columns, or set header_row.")
        raise InputError(Problem(tr("The table has no header."), cure, row=start + 1))
    corners = (i for i in above[-3:] if head[i][0] == CORNER)  # KB puts a translation under it
    return next(corners, above[-1])


def _continues_header_above(row: list[str], header: list[str]) -> bool:
    """Whether a row holds group headings for the header under it, and is no title."""
    if (
        not any(row)
        or UNIT_LINE.search(as_line(row))
        or not all(map(parse_period, value_cells(row)))
    ):
        return False
    if any(cell.endswith(":") or (":" in cell and i == 0) for i, cell in enumerate(row)):
        return False
    start = next(i for i, cell in enumerate([*header, "end"]) if cell)
    over_header = all(
        below or not cell for cell, below in zip(row[start:], header[start:], strict=True)
    )
    merged = start > 0 and any(row[:start])
    return (over_header or merged) and (row[start] in ("", header[start]) or any(row[start + 2 :]))


def _continues_header_below(header: list[str], row: list[str], known: set[str]) -> bool:
    """Whether a row is a further line of the header above it, and not the first data."""
    if not any(row) or not any(header):
        return False
    start = next(i for i, cell in enumerate(header) if cell)
    if all(map(_is_unit, row)):
        return True
    first_cell_continues = row[start] in ("", header[start])
    merged = "" in header[start:] or len(set(header)) < len(header)
    if values := value_cells(row):
        headings = all(parse_period(cell) or MONTH_OR_AGES.fullmatch(cell) for cell in values)
        return first_cell_continues and merged and len(values) > 1 and headings
    under_groups = merged or row[start] == header[start]
    return (first_cell_continues and under_groups) or _known_cells(row, known) > 1


def _is_unit(cell: str) -> bool:
    """A unit, a hint at a format, or a dash for neither."""
    return not split_unit(f"({cell.strip('()[]-')})")[0].strip("()")


def _ecos_header(head: list[list[str]]) -> tuple[int, int, list[list[str]]] | None:
    """With its dates down, ECOS heads a series with a row each for table, item, unit and more."""
    rows = [i for i, row in enumerate(head) if re.fullmatch(ECOS_ROW_LABELS, row[0])]
    items = [head[i] for i in rows if head[i][0] == "계정항목"]
    units = [
        [f"[{cell}]" if cell else "" for cell in head[i]] for i in rows if head[i][0] == "단위"
    ]
    if len(items) != 1 or len(rows) < 2 or rows[-1] - rows[0] >= len(rows):
        return None
    return rows[0], rows[-1], [["시점", *row[1:]] for row in items + units]


def headers_of(rows: list[list[str]]) -> list[Header]:
    """A heading merged across columns is in the first of them only, so it is carried right."""
    headers: list[Header] = []
    previous = [""] * len(rows)
    for column in map(list, zip(*rows, strict=True)):
        for level in range(len(rows) - 1):
            if column[level] or not any(split_unit(part)[0] for part in column[level + 1 :]):
                break
            column[level] = previous[level] if any(previous[level + 1 :]) else ""
        previous = column
        headers.append(Header(tuple(dict.fromkeys(part for part in column if part.strip("-")))))
    return headers
