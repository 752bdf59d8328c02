"""A table on a worksheet. Every formula is written together with its value."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from string import Formatter

from xlsxwriter.utility import quote_sheetname, xl_col_to_name, xl_range_abs

from jutaek.reports.document.elements import Column, Figure, Kind, Row, Table, Word, is_hash
from jutaek.reports.document.notation import NO_VALUE, Unit
from jutaek.reports.document.wording import Wording
from jutaek.reports.writers.excel.sheet import LINE, ROW, Sheet, lines_of, width_of

_SUMMED = (Kind.MONEY, Kind.AMOUNT, Kind.COUNT)
_NARROWEST, _WIDEST, _WIDEST_HEADING = 9.0, 70.0, 15.0
_ROWS_MEASURED = 2000


@dataclass(frozen=True)
class Placed:
    table: Table
    first_row: int  # of its figures
    unit: Unit


def heading_of(translate: Wording, column: Column, unit: Unit) -> str:
    units = {Kind.MONEY: unit.name, Kind.AMOUNT: translate.notation.units[0].name}
    return translate(column.heading) + (f"\n({units[column.kind]})" if column.kind in units else "")


def widths_for(translate: Wording, tables: Sequence[Table]) -> list[float]:
    """Wide enough for each column's longest cell, in any of a sheet's tables."""
    by_table = ([_width(translate, table, column) for column in table.columns] for table in tables)
    return [max(widths) for widths in zip_longest(*by_table, fillvalue=0.0)]


def _width(translate: Wording, table: Table, column: Column) -> float:
    texts, largest = [], 0.0
    for at, cell in enumerate(table.cells(column.name)):
        if isinstance(cell, int | float):
            largest = max(largest, abs(cell))
        elif isinstance(cell, Figure):
            texts.append(translate.notation.written(cell.value, cell.kind) + "00")
        elif cell is not None and at < _ROWS_MEASURED:
            text = translate(cell)
            texts.append(text[:34] if is_hash(text) else text)  # a hash takes two lines
    figure = (
        translate.notation.minus + "000,000.0"
        if column.kind is Kind.MONEY
        else translate.notation.written(-largest, column.kind)
    )
    heading = translate(column.heading)
    wrapped = max(min(width_of(heading), _WIDEST_HEADING), *map(width_of, heading.split() or [""]))
    widest = max(wrapped, *map(width_of, (figure, *texts)))
    return min(max(widest + 3, _NARROWEST), _WIDEST)


def add_table(sheet: Sheet, table: Table, freezes: bool = False) -> Placed:
    translate, styles = sheet.book.translate, sheet.book.styles
    unit = translate.notation.unit_of(table)
    if table.title:
        sheet.subheading(translate(table.title), gap=False)
    headings = [heading_of(translate, column, unit) for column in table.columns]
    for at, (column, heading) in enumerate(zip(table.columns, headings, strict=True)):
        sheet.text(at, heading, styles("header", *_aligned(at, column)))
    lines = max(lines_of(text, w - 1) for text, w in zip(headings, sheet.widths, strict=False))
    if freezes:
        sheet.freeze(1, int(len(table.columns) > 8))
    sheet.advance(lines * LINE + 6)

    placed = Placed(table, sheet.row, unit)
    writer = _Writer(sheet, placed)
    for at, row in enumerate(table.rows):
        writer.write(row, "strong" if at in table.strong else "")
    for at, column in enumerate(table.columns):
        if column.range_name:
            writer.name(column.range_name, placed.first_row, sheet.row - 1, at)
    if table.total:
        writer.write(table.total, "total")
    sheet.advance(10)
    return placed


def _aligned(position: int, column: Column) -> tuple[str, ...]:
    if position == 0:
        return ("text",)
    return ("text", "indent") if column.kind is Kind.TEXT else ("figure",)


class _Writer:
    def __init__(self, sheet: Sheet, placed: Placed) -> None:
        self._sheet, self._placed = sheet, placed
        self._columns = placed.table.columns
        self._letters: dict[str, str] = {
            each.name: xl_col_to_name(at) for at, each in enumerate(self._columns)
        }
        self._aligned = [_aligned(at, column) for at, column in enumerate(self._columns)]
        self._patterns: dict[tuple[str, int], str] = {}
        self._formats: dict[tuple[int, str], object] = {}

    def name(self, name: str, first: int, last: int, column: int) -> None:
        cells = xl_range_abs(first, column, last, column)
        self._sheet.book.workbook.define_name(name, f"={quote_sheetname(self._sheet.name)}!{cells}")

    def write(self, row: Row, emphasis: str) -> None:
        sheet, lines = self._sheet, 1
        for at, cell in enumerate(row):
            if isinstance(cell, int | float | Figure):
                self._figure(at, cell, emphasis)
                continue
            text = NO_VALUE if cell is None else sheet.book.translate(cell)
            tone = cell.tone if isinstance(cell, Word) else ""
            style = sheet.book.styles("cell", *self._aligned[at], emphasis, tone)
            if cell is None:
                sheet.cells.write_blank(sheet.row, at, None, style)
            else:
                sheet.text(at, text, style)
                lines = max(lines, lines_of(text, sheet.widths[at] - 1))
        sheet.advance(max(lines * LINE + 3, ROW))

    def _figure(self, at: int, cell: Figure | float, emphasis: str) -> None:
        sheet, column = self._sheet, self._columns[at]
        value: float | None
        if isinstance(cell, Figure):
            value, kind, formula = cell.value, cell.kind, cell.formula
            style = self._style(at, cell, emphasis)
            if cell.name:
                self.name(cell.name, sheet.row, sheet.row, at)
        else:
            value, kind, formula = cell, column.kind, column.formula
            if emphasis == "total" and kind in _SUMMED:
                formula = f"SUM({{0}}:{{{len(self._placed.table.rows) - 1}}})"
            if kind in (Kind.NUMBER, Kind.TEXT) or (at, emphasis) not in self._formats:
                self._formats[at, emphasis] = self._style(at, cell, emphasis)
            style = self._formats[at, emphasis]
        if value is not None:
            value = float(value) / (self._placed.unit.size if kind is Kind.MONEY else 1)
        if formula:
            text = self._pattern(formula, at).format(sheet.row + 1, sheet.row)
            sheet.cells.write_formula(
                sheet.row, at, text, style, NO_VALUE if value is None else value
            )
        elif value is None:
            sheet.text(at, NO_VALUE, style)
        else:
            sheet.cells.write_number(sheet.row, at, value, style)

    def _style(self, at: int, cell: Figure | float, emphasis: str) -> object:
        book, column = self._sheet.book, self._columns[at]
        own = cell if isinstance(cell, Figure) else Figure(cell, column.kind)
        with_unit = own.kind is not column.kind
        pattern = book.translate.notation.excel_format(
            own.value, own.kind, self._placed.unit, with_unit
        )
        traits = ("input" * (own.is_input or column.is_input), "editable" * own.is_input)
        return book.styles("cell", *self._aligned[at], emphasis, *traits, number_format=pattern)

    def _pattern(self, formula: str, at: int) -> str:
        """The formula in cell addresses. {0} is this row's number, and {1} the one above."""
        if (formula, at) not in self._patterns:
            parts = Formatter().parse(formula)
            joined = (text + (self._address(name, at) if name else "") for text, name, *_ in parts)
            self._patterns[formula, at] = "=" + "".join(joined)
        return self._patterns[formula, at]

    def _address(self, name: str, at: int) -> str:
        if name == "unit":
            return f"{self._placed.unit.size:.0f}"
        if name.isdigit():
            return f"{xl_col_to_name(at)}{self._placed.first_row + int(name) + 1}"
        if name.startswith("above["):
            return self._letters[name.removeprefix("above[").removesuffix("]")] + "{1}"
        return self._letters[name] + "{0}"
