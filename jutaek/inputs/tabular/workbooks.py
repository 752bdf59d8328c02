"""Excel workbooks, new and old. A cell becomes the text that says what Excel shows it to mean."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from functools import lru_cache, partial
from itertools import islice
from typing import Any

import pyarrow as pa

from jutaek.errors import InputError, Problem
from jutaek.inputs.library_messages import library_message
from jutaek.inputs.tabular import limits
from jutaek.inputs.tabular.grid import UNCALCULATED, Cells, Grid, columns_of
from jutaek.inputs.tabular.headers import choose
from jutaek.inputs.tabular.source import Source
from jutaek.messages import tr

Rows = Iterator[list[str]]
HiddenRows = Callable[[str], list[int]]  # a sheet's name → rows hidden by hand or by a filter
BATCH_ROWS = 10_000
NOTES_SHEET = re.compile(r"메타\s*정보|주석|설명|안내|read\s*me|notes?|meta\s*data|about", re.I)


@contextmanager
def opening_workbook() -> Iterator[None]:
    """Whatever goes wrong in the block is the file's fault."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl's, about styles that it does not know
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries meet a damaged file with errors of any class
        raise InputError(
            Problem(
                tr("The workbook cannot be opened ({reason}).", reason=library_message(error)),
                tr("Remove any password or document security, and save it again as .xlsx or CSV."),
            )
        ) from None


def read_workbook(data: bytes, source: Source, container: str) -> Grid:
    with opening_workbook():
        sheets, hidden_in = (_xlsx_sheets if container == "xlsx" else _xls_sheets)(data, source)
        name, columns = _choose_sheet(sheets, source.sheet)
        hidden = tuple(hidden_in(name))
    return Grid(columns, container, sheet=name, hidden_rows=hidden)


def _choose_sheet(sheets: dict[str, Rows], wanted: str | None) -> tuple[str, list[Cells]]:
    """The sheet named, or else the only one that holds a table."""
    if wanted is not None:
        name = choose(list(sheets), wanted, "sheet")
        return name, _collect([], sheets[name])
    heads = {name: list(islice(rows, 200)) for name, rows in sheets.items()}
    filled = [name for name, head in heads.items() if any(map(any, head))]
    tables = [
        name
        for name in filled
        if not NOTES_SHEET.fullmatch(name) and any(sum(map(bool, row)) > 1 for row in heads[name])
    ]
    name = choose(tables or filled or list(sheets)[:1], None, "sheet")
    return name, _collect(heads[name], sheets[name])


def _collect(head: list[list[str]], rows: Rows) -> list[Cells]:
    """Columns built a batch at a time, since Python's strings take ten times Arrow's room."""
    batches: list[tuple[int, list[Cells]]] = []
    height = width = 0
    batch = head or list(islice(rows, 200))
    while batch:
        _refuse_uncalculated(batch, height)
        height, width = height + len(batch), max(width, *map(len, batch))
        limits.check_shape(height, width)
        limits.check(height * width, limits.WORKBOOK_CELLS, tr("cells"))
        batches.append((len(batch), columns_of(batch)))
        batch = list(islice(rows, min(BATCH_ROWS, 1_000_000 // (width + 1))))
    return [
        pa.concat_arrays([part[i] if i < len(part) else pa.repeat("", n) for n, part in batches])
        for i in range(width)
    ]


def _refuse_uncalculated(batch: list[list[str]], rows_above: int) -> None:
    for number, row in enumerate(batch, rows_above + 1):
        if UNCALCULATED in row:
            raise InputError(
                Problem(
                    tr(
                        "A formula has no stored result: the workbook may never have been "
                        "calculated."
                    ),
                    tr("Open it in Excel and save it, or replace its formulas with their values."),
                    row=number,
                    column=str(row.index(UNCALCULATED) + 1),
                )
            )


def _xlsx_sheets(data: bytes, source: Source) -> tuple[dict[str, Rows], HiddenRows]:
    from jutaek.inputs.tabular.xlsx import Xlsx  # slow to import, and most files are CSV

    book = Xlsx(data, partial(_text, decimal=source.decimal or "."), _changes_text)
    names = [name for name, visible in book.sheets().items() if source.sheet or visible]
    rows: dict[str, Rows] = {name: map(_without_last_blanks, book.rows(name)) for name in names}
    return rows, lambda name: book.markup(name).hidden_rows


def _xls_sheets(data: bytes, source: Source) -> tuple[dict[str, Rows], HiddenRows]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def content(cell: Any) -> tuple[Any, str]:
        value = cell.value
        if cell.ctype == xlrd.XL_CELL_DATE:
            value = xlrd.xldate_as_datetime(value, book.datemode)
        elif cell.ctype == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code[value]
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return value, (style.format_str or "") if style else ""

    def rows(sheet: Any) -> Rows:
        for row in sheet.get_rows():
            yield _without_last_blanks([_text(*content(c), source.decimal or ".") for c in row])

    def hidden(name: str) -> list[int]:
        return [i + 1 for i, row in book.sheet_by_name(name).rowinfo_map.items() if row.hidden]

    return {s.name: rows(s) for s in book.sheets() if source.sheet or not s.visibility}, hidden


def _without_last_blanks(texts: list[str]) -> list[str]:
    while texts and not texts[-1]:
        texts.pop()
    return texts


def _text(value: Any, style: str, decimal: str) -> str:
    if value is None:
        return ""
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if _is_percent(style):  # 0.011 shown as 1.1% must not be divided again for a (%) header
        return f"{Decimal(repr(value)).scaleb(2):f}%".replace(".", decimal)
    if abs(value) < 1e18 and value == int(value):
        return str(int(value)).zfill(len(style) if set(style) == {"0"} else 0)
    return repr(value).replace(".", decimal)


def _changes_text(style: str) -> bool:
    return _is_percent(style) or (set(style) == {"0"} and len(style) > 1)


@lru_cache(maxsize=256)
def _is_percent(style: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|[\\_].', "", style)
