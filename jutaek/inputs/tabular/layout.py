"""Finds the table in a grid: its header below any titles, and its rows among totals and notes."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.dates import parse_period
from jutaek.inputs.tabular.files import naming, read_grid
from jutaek.inputs.tabular.grid import Grid, Mask, as_mask, clean, matches
from jutaek.inputs.tabular.header_rows import VALUE, as_line, headers_of, locate_header, value_cells
from jutaek.inputs.tabular.headers import Header, key
from jutaek.inputs.tabular.reading import Reading, list_rows
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import tr

HEAD_ROWS = 100  # how far down the header may be
TOTAL = (
    r"(?i)^[\[(<]?((.*\s)?(합\s*계|총\s*계|소\s*계|총\s*합계?|누\s*계|평\s*균)|계"
    r"|(.*\s)?(sub-?)?totals?|sum|average)[\])>:]?(\s*\(.*\)|\s+[\d,]+\s*건)?$"
)
HORIZONTAL_RULE = r"[-=_+]+"  # a line drawn under the header or above the totals
NOTE = (
    r"(?i)^([※○☞]|[*#]+\s*[^\d\s]|\d\)|\(?(주\s*\d*|주석|자료|자료원|출처|비고|참고|단위|작성\S*"
    r"|notes?|sources?|units?)\s*[:：)]|\(\d+ rows)"
)


@contextmanager
def open_table(
    source: Source, names: Collection[str], totals: bool = False, subheadings: bool = False
) -> Iterator[RawTable]:
    """The file's table. Problems raised in the block are given the file's name.

    `names` are headers that the table may have. With `totals`, 합계 rows are set aside.
    With `subheadings`, so is a row that holds only one phrase: in a tape that could be a loan.
    """
    with naming(source.path):
        known = {key(name) for name in (*names, *source.columns.values())}
        yield _table(source, known, totals, subheadings)


def _table(source: Source, known: set[str], totals: bool, subheadings: bool) -> RawTable:
    grid, sha256 = read_grid(source)
    head = grid.head(HEAD_ROWS + (source.header_row or 0))
    if not any(map(any, head)):
        raise InputError(Problem(tr("The file is empty."), tr("Export it again.")))
    first, last, header = locate_header(head, known, source.header_row)
    numbered = grid.container not in ("json", "xtbml", "parquet")
    header_row = first + 1 if numbered else None
    reading = Reading(source.path, sha256, grid.container, grid.encoding, grid.sheet, header_row)
    table = RawTable(
        source,
        headers_of(header),
        [cells[last + 1 :] for cells in grid.columns],
        np.arange(last + 2, grid.height + 1),
        reading,
        grid.delimiter,
        body=range(last + 2, grid.height + 1),
        titles=[as_line(row) for row in head[:first] if any(row)],
    )
    table.skip("title", list(range(1, first + 1)) if numbered else [])
    _warn_of_data_above(table, head[:first], head[last])
    _keep_data_rows(table, head[first : last + 1], totals, subheadings)
    if not len(table.rows):
        cure = tr("Export it again, or set header_row if the header was mistaken.")
        raise InputError(Problem(tr("There are no rows under the header."), cure, row=first + 1))
    _check_widths(table, grid, slice(first, last + 1))
    for i, (heading, cells) in enumerate(zip(table.headers, table.cells, strict=True)):
        if not heading.parts and pc.any(pc.not_equal(cells, "")).as_py():
            table.headers[i] = Header((f"(column {i + 1})",))  # so that it is listed as unused
    for warning in grid.warnings:
        table.warn(warning)
    notes = tuple(replace(note, file=source.path.name) for note in grid.notes)
    table.reading = replace(table.reading, notes=notes)
    if hidden := table.rows[np.isin(table.rows, grid.hidden_rows)].tolist():
        table.note(
            tr(
                "Hidden or filtered rows count like any other ({count:,}): {rows}.",
                count=len(hidden),
                rows=list_rows(hidden),
            )
        )
    return table


def _warn_of_data_above(table: RawTable, titles: list[list[str]], header: list[str]) -> None:
    width = max(sum(map(bool, header)), 2)
    rows = [i for i, row in enumerate(titles, 1) if len(value_cells(row)) >= max(2, width / 2)]
    if len(rows) > 2:
        message = tr(
            "Rows above the header look like data, and were not read: {rows}.", rows=list_rows(rows)
        )
        table.warn(Problem(message, tr("If the table starts higher, set header_row.")))


def _keep_data_rows(
    table: RawTable, header: list[list[str]], totals: bool, subheadings: bool
) -> None:
    """Set aside what is surely not data. A doubtful row stays, to be refused by name."""
    filled = np.zeros(len(table.rows), dtype=np.int32)
    leading = table.cells[-1]
    for cells in reversed(table.cells):
        present = pc.not_equal(cells, "")
        filled += as_mask(present)
        leading = pc.if_else(present, cells, leading)
    header_starts = [next(filter(None, row), "") for row in header]
    suspect = (
        (filled == 1)
        | matches(leading, f"{NOTE}|^{HORIZONTAL_RULE}$")
        | as_mask(pc.is_in(leading, pa.array(header_starts)))
    )
    if totals:
        suspect |= matches(leading, TOTAL)
    last_full = max(np.flatnonzero((filled > 1) & ~suspect)[-1:], default=-1)
    skipped = {"blank": filled == 0}
    positions = np.flatnonzero(suspect & (filled > 0))
    texts = zip(*(cells.take(positions).to_pylist() for cells in table.cells), strict=True)
    for position, cells in zip(positions, texts, strict=True):
        row = [clean(text) for text in cells]
        reason = (
            "repeated_header"
            if row in header
            else _skip_reason(row, totals, bool(position > last_full))
        )
        if subheadings and not reason and filled[position] == 1 and _is_phrase("".join(row)):
            reason = "subheading"
            table.subheadings[int(table.rows[position])] = "".join(row)
        if reason:
            skipped.setdefault(reason, np.zeros(len(filled), dtype=bool))[position] = True
        if reason == "total":
            table.total_rows[int(table.rows[position])] = row
        if reason == "footnote":
            table.footnotes.append(as_line(row))
    for reason, where in skipped.items():
        table.skip(reason, table.rows[where])
    keep: Mask = ~np.logical_or.reduce(list(skipped.values()))
    if not keep.all():
        table.rows = table.rows[keep]
        table.cells = [cells.filter(keep) for cells in table.cells]


def _is_phrase(text: str) -> bool:
    return not VALUE.fullmatch(text) or bool(re.fullmatch(r"\d{4}년?", text))


def _skip_reason(row: list[str], totals: bool, at_end: bool) -> str | None:
    first, *rest = [cell for cell in row if cell] or [""]
    if re.fullmatch(HORIZONTAL_RULE, first + "".join(rest)):
        return "blank"
    dated = any(re.search(r"\d[-./년] ?\d\d?[-./월] ?\d", cell) for cell in rest)
    words = len(rest) - len(value_cells(rest))
    if (
        totals and re.match(TOTAL, first) and not dated and words < 2
    ):  # not a loan whose id is Total
        return "total"
    if re.match(NOTE, first) and len(value_cells(rest)) <= (1 if at_end else 0):
        return "footnote"
    is_sentence = " " in first and not VALUE.fullmatch(first) and not parse_period(first)
    return "footnote" if at_end and not rest and is_sentence and len(row) > 1 else None


def _check_widths(table: RawTable, grid: Grid, header: slice) -> None:
    """A line with more or fewer fields than the header may have values in the wrong columns."""
    if grid.widths is None:
        return
    expected = int(grid.widths[header].max())
    named = max(i + 1 for i, heading in enumerate(table.headers) if heading.parts or i == 0)
    spilled = np.zeros(len(table.rows), dtype=bool)
    for cells in table.cells[named:]:
        spilled |= as_mask(pc.not_equal(cells, ""))
    widths = grid.widths[table.rows - 1]
    cure = tr(
        "Put quotes around any value that holds a {delimiter!r}, or name the column.",
        delimiter=grid.delimiter,
    )
    table.refuse(
        spilled & (widths > expected), "", tr("The row has more fields than the header."), cure
    )
    if grid.delimiter == " ":  # nothing shows which of its values is the missing one
        message = tr("The row has fewer values than the header has names.")
        table.refuse(widths < named, "", message, tr("Write a full stop for each missing value."))
    table.problems.raise_any()
    short = Problem(
        tr("Some rows have fewer fields than the header; the last were read as blank."),
        tr("Check that the file was not cut short."),
    )
    table.warn(short, widths < named)
