"""Text whose fields are set apart by commas, semicolons, tabs, bars or runs of spaces."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular import limits
from jutaek.inputs.tabular.grid import Cells, Grid, columns_of, matches, trimmed
from jutaek.messages import tr

DELIMITERS = "\t;|,"  # a comma comes last, since numbers hold commas too
SPACED_VALUES = re.compile(
    r" *(?:[^\s,;|]+ +)?[-+]?\d[^\s,;|]*(?: +[^\s,;|]+)* +[-+\d.][-+\d.eE%]* *"
)
SAMPLE_BYTES = 1 << 20
BLOCK_BYTES = 16 << 20
QUOTE_CURE = tr('Look for a quotation mark (") that opens and never closes.')


def read_delimited(utf8: bytes, encoding: str, delimiter: str | None) -> Grid:
    if b"\r\r\n" in utf8[:SAMPLE_BYTES]:  # a line ending translated twice
        utf8 = utf8.replace(b"\r\r\n", b"\n")
    lines = max(utf8.count(b"\n"), utf8.count(b"\r"))
    limits.check(lines, limits.ROWS, tr("rows"))
    sample = utf8[:SAMPLE_BYTES].decode("utf-8", "ignore")
    if delimiter == " " or (delimiter is None and _is_spaced(sample)):
        rows = _split_at_spaces(re.split(r"\r\n?|\n", utf8.decode("utf-8").rstrip()))
        widths = np.array([len(row) for row in rows])
        return Grid(columns_of(rows), "text", encoding, delimiter=" ", widths=widths)
    delimiter, width = sniff_delimiter(sample, delimiter)
    limits.check_shape(lines, width)
    try:
        columns, ragged = _parse(utf8, delimiter, width)
    except (pa.ArrowInvalid, csv.Error):
        raise InputError(Problem(tr("A line is too long to be a row."), QUOTE_CURE)) from None
    widths = np.full(len(columns[0]) + len(ragged), width)
    if ragged:
        widths[list(ragged)] = [len(cells) for cells in ragged.values()]
        columns = _with_ragged(columns, ragged)
    if len(widths) <= lines and b'"' in utf8:
        _refuse_swallowed_rows(columns, delimiter, width)
    container = "tsv" if delimiter == "\t" else "csv"
    return Grid(columns, container, encoding, delimiter=delimiter, widths=widths)


def _is_spaced(sample: str) -> bool:
    """Whether most lines are values with only spaces between, as in the HMD's files."""
    lines = [line for line in sample.splitlines()[:200] if line.strip()]
    spaced = sum(bool(SPACED_VALUES.fullmatch(line)) for line in lines)
    return spaced > sum(any(mark in line for mark in DELIMITERS) for line in lines)


def _split_at_spaces(lines: list[str]) -> list[list[str]]:
    """The header is the last line above the values. Titles and footnotes stay whole."""
    data = [i for i, line in enumerate(lines) if SPACED_VALUES.fullmatch(line)] or [1, len(lines)]
    header = max((i for i in range(data[0]) if re.search(r"[^\W_]", lines[i])), default=0)
    rows = [
        line.split() if header <= i <= data[-1] or line.lstrip()[:1].isdigit() else [line]
        for i, line in enumerate(lines)
    ]
    if len(rows) > data[0] and len(rows[header]) > len(rows[data[0]]):  # a name holds a space
        rows[header] = re.split(r"\s{2,}", lines[header].strip())
    return rows


def sniff_delimiter(sample: str, delimiter: str | None) -> tuple[str, int]:
    """The delimiter, unless it is given, and the commonest number of fields in the sample."""
    if declared := re.match(r'"?sep=([,;\t|])', sample):
        delimiter = delimiter or declared[1]
    shapes = {mark: _commonest_width(sample, mark) for mark in delimiter or DELIMITERS}
    delimiter = max(shapes, key=lambda mark: shapes[mark][0])
    return delimiter, shapes[delimiter][1]


def _commonest_width(sample: str, delimiter: str) -> tuple[int, int]:
    """How many of the first lines share one number of fields, and that number."""
    rows = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter)
    widths: Counter[int] = Counter()
    try:
        for row in islice(rows, 200):
            widths[len(row)] += 1
    except csv.Error:
        pass  # an unclosed quote, which the full parse reports
    return max(((lines, width) for width, lines in widths.items() if width > 1), default=(0, 1))


def _parse(utf8: bytes, delimiter: str, width: int) -> tuple[list[Cells], dict[int, list[str]]]:
    """The columns of the lines that have `width` fields, and the other lines by position."""
    others: dict[int, str] = {}

    def set_aside(line: Any) -> str:
        others[line.number - 1] = line.text
        return "skip"

    names = [str(i) for i in range(width)]
    table = arrow_csv.read_csv(
        pa.BufferReader(utf8 if utf8.endswith((b"\n", b"\r")) else utf8 + b"\n"),
        # Arrow numbers the lines that it sets aside only when it reads on one thread.
        arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=BLOCK_BYTES),
        arrow_csv.ParseOptions(
            delimiter=delimiter,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
    ragged = {
        position: next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
        for position, text in others.items()
    }
    columns = table.columns
    del table
    for i, cells in enumerate(columns):
        columns[i] = trimmed(cells)
    if f'{delimiter} "'.encode() in utf8:  # a space before the quote hides it from Arrow
        columns = [pc.replace_substring_regex(cells, '^"(.*)"$', r"\1") for cells in columns]
    return columns, ragged


def _with_ragged(columns: list[Cells], ragged: dict[int, list[str]]) -> list[Cells]:
    """Put the lines of another width back in their places, padded with blanks."""
    height = len(columns[0])
    extra = columns_of(list(ragged.values()))
    width = max(len(columns), len(extra))
    limits.check_shape(height + len(ragged), width)
    is_ragged = np.zeros(height + len(ragged), dtype=bool)
    is_ragged[list(ragged)] = True
    order = np.where(is_ragged, height + is_ragged.cumsum(), (~is_ragged).cumsum()) - 1
    columns += [pa.repeat("", height)] * (width - len(columns))
    extra += [pa.repeat("", len(ragged))] * (width - len(extra))
    for i in range(width):
        columns[i] = pa.concat_arrays([columns[i], extra[i]]).take(order)
    return columns


def _refuse_swallowed_rows(columns: list[Cells], delimiter: str, width: int) -> None:
    """A stray quote makes one cell of the lines after it, and their rows would vanish."""
    for cells in columns:
        many = pc.count_substring(cells, delimiter).to_numpy() >= max(width - 1, 2)
        if many.any() and (found := np.flatnonzero(many & matches(cells, r"[\r\n]"))).size:
            message = tr("One cell holds the rows that follow it.")
            raise InputError(Problem(message, QUOTE_CURE, row=int(found[0]) + 1))
