"""The cells of an xlsx sheet.

openpyxl gives every value its meaning, but the rows are walked here. Its own walk cannot tell an
uncalculated formula from a blank, and spends most of its time on cells like ones already seen.
"""

import re
import zipfile
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import column_index_from_string
from openpyxl.worksheet._reader import FORMULA_TAG, ROW_TAG, VALUE_TAG, WorkSheetParser

from jutaek.inputs.tabular.grid import UNCALCULATED

CellFormatter = Callable[[Any, str], str]  # a value and its number format → text


def awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Libraries that cannot calculate store 0 for a formula, and ask Excel to calculate it."""
    books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(re.search(rb"fullCalcOnLoad=.(1|true)", archive.read(name)) for name in books)


def sheet_rows(sheet: Any, format_cell: CellFormatter, uncalculated: bool) -> Iterator[list[str]]:
    """Every row from the first, whatever size the sheet claims: exporters often misstate it."""
    text_of, height = _cell_reader(sheet, format_cell, uncalculated), 0
    with sheet._get_source() as xml:
        for _, row in iterparse(xml):
            if row.tag != ROW_TAG:
                continue
            number = int(float(row.get("r", height + 1)))
            if number <= height:
                raise ValueError(f"row {number} is out of order")
            yield from ([] for _ in range(height + 1, number))
            yield _row_texts(row, text_of)
            height = number
            row.clear()


def _row_texts(row: Element, text_of: Callable[[Element], str]) -> list[str]:
    texts: list[str] = []
    for cell in row:
        if place := cell.get("r"):
            gap = column_index_from_string(place.rstrip("0123456789")) - 1 - len(texts)
            if gap < 0:
                raise ValueError(f"cell {place} is out of order")
            texts += [""] * gap
        texts.append(text_of(cell))
    return texts


def _cell_reader(
    sheet: Any, format_cell: CellFormatter, uncalculated: bool
) -> Callable[[Element], str]:
    book = sheet.parent
    parser = WorkSheetParser(
        None, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
    )

    @lru_cache(maxsize=1024)
    def number_format(style: int) -> str:
        try:
            return str(ReadOnlyCell(sheet, 1, 1, None, style_id=style).number_format)
        except IndexError:  # KOSIS's workbooks point to styles that they do not hold
            return ""

    seen: dict[tuple[str | None, ...], str] = {}

    def text_of(cell: Element) -> str:
        kind, stored = cell.get("t"), cell.findtext(VALUE_TAG)
        if cell.find(FORMULA_TAG) is not None:
            empty = stored is None or (not stored and kind != "str")  # ="" stores an empty text
            if (empty and kind != "inlineStr") or (uncalculated and stored == "0"):
                return UNCALCULATED
        key = kind, cell.get("s"), stored
        if key in seen:
            return seen[key]
        parsed = parser.parse_cell(cell)
        text = format_cell(parsed["value"], number_format(parsed["style_id"] or 0))
        if kind != "inlineStr" and len(seen) < 200_000:  # an inline text is not in the key
            seen[key] = text
        return text

    return text_of
