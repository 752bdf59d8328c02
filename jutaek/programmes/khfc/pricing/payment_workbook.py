"""An age × house value table of quotes, as an Excel workbook."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xlsxwriter

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.programmes.khfc.pricing.payment_grid import PaymentGrid
from jutaek.programmes.khfc.pricing.products import PREFERENTIAL
from jutaek.reports.writers.atomic_write import (
    WORKBOOK_MARK,
    is_our_workbook,
    text_safe_sheet,
    write_atomically,
)

SHEETS = {
    "월지급금 Payment": ("monthly_payment", "First monthly payment"),
    "대출한도 Loan limit": ("loan_limit", "Loan limit"),
    "인출한도 Withdrawal": ("max_withdrawal", "Largest withdrawal"),
    "초기보증료 Upfront fee": ("upfront_fee", "Upfront fee"),
}
SUBSIDY = {"보조금 Subsidy": ("subsidy", "Present value of the subsidy")}
HEADER_ROW = 3


def write_payment_tables(grid: PaymentGrid, inputs: Mapping[str, object], path: Path) -> None:
    """One sheet for each amount, and one with the `inputs` and notes. Others' files are kept."""
    if path.suffix.lower() != ".xlsx":
        raise InputError(
            Problem(tr("A table is a workbook."), tr("End its name in .xlsx."), file=str(path))
        )
    write_atomically(path, _workbook(grid, inputs), tr("a payment table"), is_our_workbook)


def _workbook(grid: PaymentGrid, inputs: Mapping[str, object]) -> bytes:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"author": WORKBOOK_MARK})
        preferential = grid.quotes[0][0].product in PREFERENTIAL
        for name, (field, title) in (SHEETS | (SUBSIDY if preferential else {})).items():
            _amounts(book, text_safe_sheet(book, name), grid, field, title)
        sheet = text_safe_sheet(book, "기준 Basis")
        sheet.set_column(0, 1, 24, book.add_format({"align": "left"}))
        for row, line in enumerate([*inputs.items(), (), *((note,) for note in grid.notes)]):
            sheet.write_row(row, 0, line)
    return stream.getvalue()


def _amounts(book: Any, sheet: Any, grid: PaymentGrid, field: str, title: str) -> None:
    first, columns = grid.quotes[0][0], len(grid.house_values)
    header = book.add_format({"bold": True, "bottom": 1, "num_format": "#,##0", "align": "right"})
    heading = f"{title} in won: {first.label}, on the terms of {first.month}"
    sheet.write(0, 0, heading, book.add_format({"bold": True}))
    sheet.write(1, 0, first.notes[0])
    sheet.write(2, 0, "Younger's age by house value. Shaded: capped. Italic: an estimate.")
    sheet.write_row(HEADER_ROW, 0, ["연령 Age", *grid.house_values], header)
    styles = {
        (capped, estimate): book.add_format(
            {"num_format": "#,##0", "italic": estimate}
            | ({"bg_color": "#E7E6E6"} if capped else {})
        )
        for capped in (False, True)
        for estimate in (False, True)
    }
    rows = zip(grid.ages, grid.quotes, grid.age_notes, strict=True)
    for row, (age, quotes, note) in enumerate(rows, HEADER_ROW + 1):
        sheet.write(row, 0, age)
        for column, quote in enumerate(quotes, 1):
            sheet.write(row, column, getattr(quote, field), styles[quote.capped, quote.estimate])
        sheet.write(row, columns + 1, note)
    sheet.set_column(1, columns, 15)
    sheet.freeze_panes(HEADER_ROW + 1, 1)
