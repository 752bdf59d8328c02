"""The tables of a review workbook, and a word about every cell that lies outside them."""

import io
import zipfile
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, field
from typing import Any

from openpyxl.utils import get_column_letter, quote_sheetname

from jutaek.errors import InputError, Problem, Problems
from jutaek.inputs.config.workbook.cells import Cell
from jutaek.inputs.config.workbook.layout import COLUMNS, FORMAT, FORMAT_MARK, HEADERS, SHOWN_ONLY
from jutaek.inputs.tabular import limits
from jutaek.inputs.tabular.grid import UNCALCULATED, clean
from jutaek.inputs.tabular.workbooks import opening_workbook
from jutaek.inputs.tabular.xlsx import Xlsx
from jutaek.inputs.tabular.xlsx_markup import formula_columns
from jutaek.messages import tr

_COLUMN_NAMED = {
    header.casefold(): column for column, both in HEADERS.items() for header in both.values()
}
Filled = dict[int, dict[int, Cell]]  # by row from 1, and column from 0


@dataclass(frozen=True)
class Address:
    sheet: str
    row: int
    column: int  # from 0

    def __str__(self) -> str:
        sheet = self.sheet if self.sheet.isidentifier() else quote_sheetname(self.sheet)
        return f"{sheet}!{get_column_letter(self.column + 1)}{self.row}"

    def problem(self, message: str, cure: str, key: str = "") -> Problem:
        return Problem(message, cure, row=self.row, key=key, cell=str(self))


@dataclass(frozen=True)
class Row:
    sheet: str
    number: int
    columns: Mapping[str, int]
    cells: Mapping[int, Cell]
    hidden: bool

    def __getitem__(self, column: str) -> Cell:
        return self.cells.get(self.columns.get(column, -1), Cell())

    def address(self, column: str) -> Address:
        return Address(self.sheet, self.number, self.columns[column])


@dataclass
class Sheets:
    tables: list[tuple[str, list[Row]]] = field(default_factory=list)  # each with its kind
    warnings: list[Problem] = field(default_factory=list)
    has_formulas: bool = False
    has_notes: bool = False  # Excel's own, pinned to cells
    has_unread: bool = False  # cells of the user's own, outside the tables


def read_sheets(content: bytes, problems: Problems) -> Sheets:
    with opening_workbook():
        book = Xlsx(content, _cell, lambda style: style not in ("", "General"))
        filled = {name: _filled(book.rows(name)) for name in book.sheets()}
        archive = zipfile.ZipFile(io.BytesIO(content))
        formulas = {name: formula_columns(archive, name) for name in filled}
    labels, members = _labels(filled), archive.namelist()
    sheets = Sheets(has_notes=any("comments" in name.casefold() for name in members))
    for name, rows in filled.items():
        kind, header, columns = _header(rows)
        if not kind and name in labels.tables:
            message = tr("The sheet's header row is missing or changed, so it cannot be read.")
            cure = tr("Restore the row, as a newly converted workbook has it.")
            problems.add(Address(name, 1, 0).problem(message, cure))
            continue
        outside = {number: row for number, row in rows.items() if not kind or number < header}
        outside[header] = {
            k: v for k, v in rows.get(header, {}).items() if k not in columns.values()
        }
        if name != labels.sheet and (stray := next(labels.strays(name, outside), None)):
            message = tr("This is outside the review's tables, so it is not read.")
            cure = tr("If it is a value of the review, move it to its item's row.")
            sheets.warnings.append(stray.problem(message, cure))
            sheets.has_unread = True
        if kind:
            hidden = set(book.markup(name).hidden_rows)
            below = (each for each in rows.items() if each[0] > header)
            table = [Row(name, number, columns, row, number in hidden) for number, row in below]
            sheets.tables.append((kind, table))
            sheets.has_formulas |= bool(formulas[name] & _read_columns(columns))
            problems.add(*_misplaced(table, labels, own_columns=outside[header].keys()))
    return sheets


def _cell(value: Any, style: str) -> Cell:
    return Cell("" if value is None else value, style)


def _filled(rows: Iterator[list[Cell | str]]) -> Filled:
    filled, seen = {}, 0
    for number, row in enumerate(rows, start=1):
        seen += len(row) + 1
        limits.check(seen, limits.REVIEW_CELLS, tr("cells"))
        cells = (Cell(each) if isinstance(each, str) else each for each in row)
        if kept := {at: cell for at, cell in enumerate(cells) if cell.text}:
            filled[number] = kept
    return filled


@dataclass(frozen=True)
class _Labels:
    """What jutaek itself wrote in the workbook, by which a user's typing is told from it."""

    sheet: str
    texts: frozenset[str]
    tables: frozenset[str]  # the sheets that were written with a table

    def strays(self, sheet: str, rows: Filled) -> Iterator[Address]:
        for number, row in rows.items():
            for at, cell in row.items():
                if cell.value != UNCALCULATED and clean(cell.text) not in self.texts:
                    yield Address(sheet, number, at)


def _labels(filled: Mapping[str, Filled]) -> _Labels:
    """The mark's row goes on with the format and the tables' sheets. Labels lie below it."""
    for name, rows in filled.items():
        for number, row in rows.items():
            (at, first), *rest = row.items()
            if first.text == FORMAT_MARK and rest:
                _require_known_format(rest[0][1].text, Address(name, number, rest[0][0]))
                texts = (clean(each[at].text) for each in rows.values() if at in each)
                return _Labels(name, frozenset(texts), frozenset(c.text for _, c in rest[1:]))
    message = tr("This workbook is not a review file, or its hidden sheet of lists was deleted.")
    raise InputError(Problem(message, tr("Start from one that `jutaek convert` wrote.")))


def _require_known_format(text: str, address: Address) -> None:
    if text.isdecimal() and len(text) < 9 and int(text) > FORMAT:
        message = tr(
            "The file has format {version}; this jutaek reads up to {newest}.",
            version=text,
            newest=FORMAT,
        )
        raise InputError(address.problem(message, tr("Upgrade jutaek.")))
    if text != str(FORMAT):
        message = tr("The workbook's format number is damaged.")
        raise InputError(
            address.problem(message, tr("Start from one that `jutaek convert` wrote."))
        )


def _header(rows: Filled) -> tuple[str, int, dict[str, int]]:
    """A sheet's kind, its header row and its columns, which may stand in any order."""
    for number, row in rows.items():
        named = reversed([(clean(cell.text).casefold(), at) for at, cell in row.items()])
        found = {_COLUMN_NAMED.get(header): at for header, at in named}
        for kind, columns in COLUMNS.items():
            if all(column in found for column in columns if column not in (*SHOWN_ONLY, "memo")):
                return kind, number, {name: found[name] for name in columns if name in found}
    return "", 0, {}


def _read_columns(columns: Mapping[str, int]) -> set[int]:
    return {at for column, at in columns.items() if column not in SHOWN_ONLY}


def _misplaced(table: list[Row], labels: _Labels, own_columns: Set[int]) -> Iterator[Problem]:
    """A column that the user has added under a header is warned of once, by that header."""
    message = tr("Nothing is read from this column, but something has been typed here.")
    cure = tr("Move a value to the value column, and a remark to the comment column.")
    for row in table:
        read = _read_columns(row.columns)
        unread = {at: cell for at, cell in row.cells.items() if at not in read | own_columns}
        for address in labels.strays(row.sheet, {row.number: unread}):
            yield address.problem(message, cure)
