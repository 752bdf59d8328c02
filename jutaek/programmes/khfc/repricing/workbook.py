"""A repricing as an Excel workbook: a sheet for each table, and one of notes.

One file serves both languages, with the Korean first.
"""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from jutaek.errors import Problem
from jutaek.messages import tr, translated
from jutaek.programmes.khfc.pricing.products import HOUSE_TYPES
from jutaek.programmes.khfc.repricing.layout import Row, Table, tables_of
from jutaek.reports.writers.atomic_write import WORKBOOK_MARK, text_safe_sheet

HEADER_ROW = 3
_FORMATS = {
    "text": "@",
    "whole": "0",
    "won": "#,##0",
    "won_change": "+#,##0;-#,##0;0",
    "percent": "0.0%",
    "multiple": "0.0",
}


def workbook_bytes(document: Row, warnings: Sequence[Problem]) -> bytes:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"author": WORKBOOK_MARK})
        label = "합성 자료 Synthetic. " * document["synthetic"]
        date = document["valuation_date"]
        caution = label + _both(tr("Proposed on the review at {date}; see the notes.", date=date))
        for table in tables_of(document):
            _sheet(book, table, caution)
        notes = text_safe_sheet(book, "주석 Notes")
        wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        notes.set_column(0, 1, 80)
        notes.set_landscape()
        pairs = [(translated(note, "ko"), note) for note in document["notes"]]
        pairs += [(warning.text("ko"), warning.text("en")) for warning in warnings]
        for row, (korean, english) in enumerate(pairs):
            notes.write_row(row, 0, (korean, english), wrapped)
            lines = max(len(textwrap.wrap(korean, 40)), len(textwrap.wrap(english, 70)))
            notes.set_row(row, 15 * lines + 6)  # points
        notes.fit_to_pages(1, 0)
    return stream.getvalue()


def _both(text: str) -> str:
    return f"{translated(text, 'ko')} / {text}"


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"{HOUSE_TYPES[value]} / {value}" if value in HOUSE_TYPES else _both(value)
    return "–" if value is None else value


def _sheet(book: Any, table: Table, caution: str) -> None:
    sheet = text_safe_sheet(book, table.sheet)
    sheet.write(0, 0, _both(table.title), book.add_format({"bold": True}))
    sheet.write(1, 0, caution)
    for position, column in enumerate(table.columns):
        align = "left" if column.style == "text" else "right"
        header = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "align": align})
        sheet.write(HEADER_ROW, position, f"{column.korean}\n{column.english}", header)
        cells = [row[column.key] for row in table.rows]
        style = book.add_format({"num_format": _FORMATS[column.style], "align": align})
        sheet.write_column(HEADER_ROW + 1, position, list(map(_cell, cells)), style)
        sheet.set_column(position, position, {"whole": 8, "text": 30}.get(column.style, 20))
    sheet.set_row(HEADER_ROW, 48)
    sheet.freeze_panes(HEADER_ROW + 1, 0)
    sheet.repeat_rows(HEADER_ROW)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
