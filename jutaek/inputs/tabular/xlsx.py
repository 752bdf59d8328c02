"""The cells of an xlsx workbook: by calamine where it can read them, and otherwise by openpyxl.

calamine is many times quicker, but gives only values. `xlsx_markup` finds the rest.
"""

import io
import zipfile
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import chain, repeat
from typing import Any, Generic, TypeVar

import openpyxl
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from jutaek.inputs.tabular import limits, xlsx_markup
from jutaek.inputs.tabular.grid import UNCALCULATED
from jutaek.inputs.tabular.xlsx_markup import Markup
from jutaek.messages import tr

Formatted = TypeVar("Formatted")


class Xlsx(Generic[Formatted]):
    def __init__(
        self,
        data: bytes,
        format_cell: Callable[[Any, str], Formatted],
        changes_text: Callable[[str], bool],
    ) -> None:
        """`format_cell` takes a value and its number format. Text may be given back without it.

        `changes_text` says whether a number format makes any difference to `format_cell`.
        """
        self._data, self._format_cell = data, format_cell
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        unzipped = sum(member.file_size for member in self._archive.infolist())
        limits.check(unzipped, limits.UNZIPPED_BYTES, tr("bytes when unzipped"))
        formats = enumerate(xlsx_markup.number_formats(self._archive))
        self._formats = {style: code for style, code in formats if changes_text(code)}
        self._markups: dict[str, Markup] = {}

    def sheets(self) -> dict[str, bool]:
        """Each worksheet's name, and whether it is visible."""
        if self._quick is None:
            return {each.title: each.sheet_state == "visible" for each in self._values.worksheets}
        return {
            each.name: each.visible == SheetVisibleEnum.Visible
            for each in self._quick.sheets_metadata
            if each.typ == SheetTypeEnum.WorkSheet
        }

    def markup(self, sheet: str) -> Markup:
        if sheet not in self._markups:
            self._markups[sheet] = xlsx_markup.scan(self._archive, sheet, self._formats)
        return self._markups[sheet]

    def rows(self, sheet: str) -> Iterator[list[Formatted | str]]:
        """Every row from the first, whatever size the sheet claims: exporters often misstate it."""
        markup = self.markup(sheet)
        values = self._quick_values(sheet) if markup.usual else None
        if values is None:
            yield from self._rows_by_openpyxl(sheet, markup)
            return
        text = self._format_cell
        # A last row of nothing but uncalculated formulas has no values.
        last_marked, none = max(markup.texts, default=0), dict[int, str]()
        for number, row in enumerate(chain(values, repeat(None)), start=1):
            if row is None and number > last_marked:
                return
            formats = markup.formats.get(number, none)
            texts = [
                value if type(value) is str else text(value, formats.get(position, ""))
                for position, value in enumerate(row or ())
            ]
            for position, marked in markup.texts.get(number, none).items():
                texts += [""] * (position + 1 - len(texts))
                texts[position] = marked
            yield texts

    @cached_property
    def _quick(self) -> CalamineWorkbook | None:
        try:
            return CalamineWorkbook.from_filelike(io.BytesIO(self._data))
        except CalamineError:
            return None

    def _quick_values(self, sheet: str) -> Iterator[list[Any]] | None:
        try:
            cells = self._quick.get_sheet_by_name(sheet) if self._quick else None
        except CalamineError:
            return None
        if cells is None:
            return None
        if cells.start is None:
            return iter(())
        margin: list[Any] = [""] * cells.start[1]  # it gives empty first rows, but not columns
        return (margin + row for row in cells.iter_rows())

    @cached_property
    def _values(self) -> Any:
        return openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=True)

    def _rows_by_openpyxl(self, sheet: str, markup: Markup) -> Iterator[list[Formatted | str]]:
        """It gives a cell's formula or its value, so a sheet that has formulas is read twice."""
        xlsx_markup.require_cells_in_order(self._archive, sheet)
        uncalculated = xlsx_markup.awaits_calculation(self._archive)
        books = [self._values]
        if markup.has_formulas:
            books.append(openpyxl.load_workbook(io.BytesIO(self._data), read_only=True))
        for book in books:
            book[sheet].reset_dimensions()
        for rows in zip(*(book[sheet].iter_rows() for book in books), strict=True):
            yield [
                UNCALCULATED
                if formula.data_type == "f" and _lacks_result(cell, uncalculated)
                else self._format_cell(cell.value, _number_format(cell))
                for cell, formula in zip(rows[0], rows[-1], strict=True)
            ]


def _lacks_result(cell: Any, uncalculated: bool) -> bool:
    if cell.value is None:
        return cell.data_type not in ("str", "inlineStr")  # ="" stores an empty text
    return uncalculated and cell.value == 0


def _number_format(cell: Any) -> str:
    try:
        return str(cell.number_format or "")
    except IndexError:  # KOSIS's workbooks point to styles that they do not hold
        return ""
