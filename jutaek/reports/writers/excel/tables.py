"""A table on a worksheet. Every formula is written together with its value."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise, zip_longest
from string import Formatter
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_col_to_name, xl_range_abs

from jutaek.reports.document.elements import (
    Column,
    Figure,
    Kind,
    LiveText,
    Row,
    Table,
    Word,
    is_hash,
)
from jutaek.reports.document.notation import NO_VALUE, Notation, Unit
from jutaek.reports.document.wording import Wording
from jutaek.reports.writers.excel.sheet import LINE, ROW, Sheet, lines_of, width_of

_SUMMED = (Kind.MONEY, Kind.AMOUNT, Kind.COUNT)
_NARROWEST, _WIDEST, _WIDEST_HEADING = 9.0, 70.0, 15.0
_SPANNED = 13.0  # the width of a column that only merged cells cross
_ROWS_MEASURED = 2000
_LONG, _CLOSE_ROW = 30, 15.0  # a table of more rows has them so many points high
_LONGEST_STRING = 255  # Excel's limit within a formula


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
    by_table = (
        [
            width
            for column, span in zip(table.columns, _spans(table), strict=True)
            for width in ([_width(translate, table, column)] if span == 1 else [_SPANNED] * span)
        ]
        for table in tables
    )
    return [max(widths) for widths in zip_longest(*by_table, fillvalue=0.0)]


def _spans(table: Table) -> tuple[int, ...]:
    return table.spans or (1,) * len(table.columns)


def _width(translate: Wording, table: Table, column: Column) -> float:
    texts: list[str] = []
    largest = 0.0
    for at, cell in enumerate(table.cells(column.name)):
        if isinstance(cell, int | float):
            largest = max(largest, abs(cell))
        elif isinstance(cell, LiveText):
            texts += map(translate, cell.options if at == 0 else ())  # every row has the same
        elif isinstance(cell, Figure):
            if {cell.kind, column.kind} != {Kind.MONEY}:  # money's room is set below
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
    room = _WIDEST_HEADING if table.on_page != () else 0.0  # workings must not widen an exhibit
    wrapped = max(min(width_of(heading), room), *map(width_of, heading.split() or [""]))
    widest = max(wrapped, *map(width_of, (figure, *texts)))
    return min(max(widest + 3, _NARROWEST), _WIDEST)


def _unit(notation: Notation, table: Table) -> Unit:
    if not table.scale:
        return notation.unit_of(table)
    unit = notation.unit_for([table.scale])
    # Its amounts may be far smaller than its scale, so they get one more digit.
    return replace(unit, decimals=min(unit.decimals + 1, 2) * (unit.size > 1))


def add_table(sheet: Sheet, table: Table, freezes: bool = False) -> Placed:
    translate = sheet.book.translate
    unit = _unit(translate.notation, table)
    sheet.printout.may_break()
    if table.title:
        sheet.subheading(translate(table.title), gap=False)
    sheet.printout.table_begins(sum(_spans(table)))
    if freezes:
        sheet.freeze(1, int(len(table.columns) > 8))
    placed = Placed(table, sheet.row + 1, unit)
    writer = _Writer(sheet, placed)
    writer.write_headings()
    for at, row in enumerate(table.rows):
        writer.write(row, "strong" if at in table.strong else "")
    for at, column in enumerate(table.columns):
        if column.range_name:
            writer.name(column.range_name, placed.first_row, sheet.row - 1, at)
    writer.mark_bad_news()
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
        self._spans = _spans(placed.table)
        self._places = [0, *accumulate(self._spans)]  # each column's first on the sheet
        self._letters: dict[str, str] = {
            each.name: xl_col_to_name(self._places[at]) for at, each in enumerate(self._columns)
        }
        self._widths = [sum(sheet.widths[a:b]) for a, b in pairwise(self._places)]
        self._height = _CLOSE_ROW if len(placed.table.rows) > _LONG else ROW
        self._bad_news: dict[tuple[int, str], None] = {}  # by column, what it shows in red
        self._aligned = [_aligned(at, column) for at, column in enumerate(self._columns)]
        self._patterns: dict[tuple[str, int], str] = {}
        self._formats: dict[tuple[int, str], object] = {}

    def name(self, name: str, first: int, last: int, at: int) -> None:
        cells = xl_range_abs(first, self._places[at], last, self._places[at])
        self._sheet.book.workbook.define_name(name, f"={quote_sheetname(self._sheet.name)}!{cells}")

    def write_headings(self) -> None:
        sheet, lines = self._sheet, 1
        for at, column in enumerate(self._columns):
            heading = heading_of(sheet.book.translate, column, self._placed.unit)
            style = sheet.book.styles("header", *self._aligned[at])
            sheet.text(self._place(at, style), heading, style)
            lines = max(lines, lines_of(heading, self._widths[at] - 1))
        sheet.advance(lines * LINE + 6)

    def write(self, row: Row, emphasis: str) -> None:
        sheet, lines = self._sheet, 1
        for at, cell in enumerate(row):
            if isinstance(cell, LiveText):
                lines = max(lines, self._live_text(at, cell))
                continue
            if isinstance(cell, int | float | Figure):
                self._figure(at, cell, emphasis)
                continue
            text = NO_VALUE if cell is None else sheet.book.translate(cell)
            tone = cell.tone if isinstance(cell, Word) else ""
            style = sheet.book.styles("cell", *self._aligned[at], emphasis, tone)
            if cell is None:
                sheet.cells.write_blank(sheet.row, self._place(at, style), None, style)
            else:
                sheet.text(self._place(at, style), text, style)
                lines = max(lines, lines_of(text, self._widths[at] - 1))
        sheet.advance(lines * LINE + 3 if lines > 1 else self._height)

    def mark_bad_news(self) -> None:
        sheet = self._sheet
        for place, text in self._bad_news:
            rule = {"type": "cell", "criteria": "==", "value": text}
            cells = (self._placed.first_row, place, sheet.row - 1, place)
            sheet.cells.conditional_format(*cells, rule | {"format": sheet.book.styles.alarm})

    def _place(self, at: int, style: object) -> int:
        """The sheet's column for a cell of this row, once it is merged with any that it spans."""
        place, row = self._places[at], self._sheet.row
        if self._spans[at] > 1:
            self._sheet.cells.merge_range(row, place, row, self._places[at + 1] - 1, "", style)
        return place

    def _live_text(self, at: int, cell: LiveText) -> int:
        """Returns the lines that its longest option takes."""
        sheet, translate = self._sheet, self._sheet.book.translate
        traits = ("input", "editable") * cell.is_input
        style = sheet.book.styles("cell", *self._aligned[at], *traits)
        place, options = self._place(at, style), [translate(each) for each in cell.options]
        quoted = ['"{}"'.format(each[:_LONGEST_STRING].replace('"', '""')) for each in options]
        for option, text in zip(cell.options, quoted, strict=True):
            if isinstance(option, Word) and option.tone == "bad":
                self._bad_news[place, text] = None
        if cell.formula:
            formula = "=" + cell.formula.format(options=quoted)
            sheet.cells.write_formula(sheet.row, place, formula, style, translate(cell.text))
        else:
            sheet.text(place, translate(cell.text), style)
            self._allow(place, "from_list", {"validate": "list", "source": f"={cell.listed_in}"})
        if cell.name:
            self.name(cell.name, sheet.row, sheet.row, at)
        return max(lines_of(text, self._widths[at] - 1) for text in options)

    def _allow(self, place: int, what: str, rule: dict[str, Any]) -> None:
        sheet = self._sheet
        message = sheet.book.translate.word(f"workbook.allowed.{what}")[:_LONGEST_STRING]
        rule = rule | {"error_message": message}
        sheet.cells.data_validation(sheet.row, place, sheet.row, place, rule)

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
        place = self._place(at, style)
        if formula:
            text = self._pattern(formula, at).format(sheet.row + 1, sheet.row)
            sheet.cells.write_formula(
                sheet.row, place, text, style, NO_VALUE if value is None else value
            )
        elif value is not None:
            sheet.cells.write_number(sheet.row, place, value, style)
        elif isinstance(cell, Figure) and cell.is_input:  # an amount for the reader to type
            sheet.cells.write_blank(sheet.row, place, None, style)
            self._allow(place, "amount", {"validate": "decimal", "criteria": ">=", "value": 0})
        else:
            sheet.text(place, NO_VALUE, style)

    def _style(self, at: int, cell: Figure | float, emphasis: str) -> object:
        book, column = self._sheet.book, self._columns[at]
        own = cell if isinstance(cell, Figure) else Figure(cell, column.kind)
        with_unit = own.kind is not column.kind
        pattern = book.translate.notation.excel_format(
            own.value, own.kind, self._placed.unit, with_unit
        )
        traits = ("input" * (own.is_input or column.is_input), "editable" * own.is_input)
        fit = "shrink" * (bool(own.formula or column.formula) and column.kind is not Kind.TEXT)
        return book.styles(
            "cell", *self._aligned[at], emphasis, *traits, fit, number_format=pattern
        )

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
            return f"{xl_col_to_name(self._places[at])}{self._placed.first_row + int(name) + 1}"
        if name.startswith("above["):
            return self._letters[name.removeprefix("above[").removesuffix("]")] + "{1}"
        return self._letters[name] + "{0}"
