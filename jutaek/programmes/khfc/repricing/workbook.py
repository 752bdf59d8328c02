"""A repricing as an Excel workbook: a sheet for each table, and one of notes."""

import io
import textwrap
from typing import Any

import xlsxwriter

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


def workbook_bytes(document: Row) -> bytes:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"author": WORKBOOK_MARK})
        label = "가상 자료 Synthetic. " * document["synthetic"]
        caution = f"{label}Proposed on the review at {document['valuation_date']}; see the notes."
        for table in tables_of(document):
            _sheet(book, table, caution)
        notes = text_safe_sheet(book, "주석 Notes")
        wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        notes.set_column(0, 0, 100)
        notes.set_landscape()
        for row, text in enumerate([*document["notes"], *document["warnings"]]):
            notes.write(row, 0, text, wrapped)
            notes.set_row(row, 15 * len(textwrap.wrap(text, 85)) + 6)  # points
        notes.fit_to_pages(1, 0)
    return stream.getvalue()


def _sheet(book: Any, table: Table, caution: str) -> None:
    sheet = text_safe_sheet(book, table.sheet)
    sheet.write(0, 0, table.title, book.add_format({"bold": True}))
    sheet.write(1, 0, caution)
    for position, column in enumerate(table.columns):
        align = "left" if column.style == "text" else "right"
        header = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "align": align})
        sheet.write(HEADER_ROW, position, f"{column.korean}\n{column.english}", header)
        cells = [row[column.key] for row in table.rows]
        style = book.add_format({"num_format": _FORMATS[column.style], "align": align})
        sheet.write_column(
            HEADER_ROW + 1, position, ["–" if x is None else x for x in cells], style
        )
        sheet.set_column(position, position, 8 if column.style == "whole" else 20)
    sheet.set_row(HEADER_ROW, 48)
    sheet.freeze_panes(HEADER_ROW + 1, 0)
    sheet.repeat_rows(HEADER_ROW)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
