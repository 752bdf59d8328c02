"""A deal's study as an Excel workbook. Balances and totals are formulas, stored with values."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.document import leaves
from jutaek.markets.inputs.deal import LoadedDeal
from jutaek.markets.models.mbs_study import Study
from jutaek.markets.reports.mbs import figures, notes
from jutaek.markets.reports.tables import NO_VALUE
from jutaek.messages import tr
from jutaek.reports.writers.atomic_write import (
    WORKBOOK_MARK,
    is_our_workbook,
    text_safe_sheet,
    write_atomically,
)

CASH_FLOWS, TRANCHES = "현금흐름 Cash flows", "트렌치 Tranches"
HEADER_ROW = 2
_EXCEL_FORMATS = {",.0f": "#,##0", ".3%": "0.000%", ".1f": "0.0", ".2f": "0.00", ".3f": "0.000"}
_SUMS = {
    "cash_in": ("pool_interest", "guarantor_advances"),
    "cash_out": ("servicing", "added_to_account"),
}


def write_mbs_workbook(study: Study, loaded: LoadedDeal, path: Path) -> None:
    """Whole or not at all. A file that jutaek did not write, or that was edited, is kept."""
    if path.suffix.lower() != ".xlsx":
        raise InputError(
            Problem(tr("This is a workbook."), tr("End its name in .xlsx."), file=str(path))
        )
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"author": WORKBOOK_MARK, "title": study.deal.name})
        writer = _Writer(book, study)
        writer.summary([*study.warnings, *notes(study, loaded)])
        writer.cash_flows()
        writer.tranches()
        writer.inputs(loaded)
    write_atomically(path, stream.getvalue(), tr("a workbook"), is_our_workbook)


class _Writer:
    def __init__(self, book: Any, study: Study) -> None:
        self.book, self.study = book, study
        self.bold = book.add_format({"bold": True})
        heading = {"bold": True, "bottom": 1, "text_wrap": True}
        self.left, self.right = (book.add_format(heading | {"align": a}) for a in ("left", "right"))
        self.numbers = {
            form: book.add_format({"num_format": code, "align": "right"})
            for form, code in _EXCEL_FORMATS.items()
        }
        self.money = self.numbers[",.0f"]

    def summary(self, remarks: Sequence[str]) -> None:
        sheet, row = self._page("요약 Summary"), 0
        sheet.set_column(0, 0, 32)
        sheet.set_column(1, 7, 18)
        for table in figures(self.study):
            sheet.write(row, 0, table.title, self.bold)
            if any(table.headers):
                row += 1
                sheet.write(row, 0, table.headers[0], self.left)
                sheet.write_row(row, 1, table.headers[1:], self.right)
            for label, *values in table.rows:
                row += 1
                sheet.write(row, 0, label)
                for column, (value, form) in enumerate(zip(values, table.forms, strict=True), 1):
                    sheet.write(
                        row, column, NO_VALUE if value is None else value, self.numbers[form]
                    )
            row += 2
        wrapped = self.book.add_format({"text_wrap": True, "valign": "top"})
        for line, remark in enumerate(remarks, row):
            sheet.merge_range(line, 0, line, 6, remark, wrapped)
            sheet.set_row(line, 15 * (1 + len(remark) // 140))

    def cash_flows(self) -> None:
        frame = self.study.cash_flows
        names = list(frame.columns)
        headers = [name.replace("_", " ").capitalize() for name in names]
        sheet = self._monthly(CASH_FLOWS, "Cash in and out: means over paths", headers)
        for row, values in enumerate(frame.to_numpy().tolist(), HEADER_ROW + 1):
            sheet.write_row(row, 0, values, self.money)
            for total, ends in _SUMS.items():
                cells = ":".join(xl_rowcol_to_cell(row, names.index(end)) for end in ends)
                at = names.index(total)
                sheet.write_formula(row, at, f"=SUM({cells})", self.money, values[at])

    def tranches(self) -> None:
        study, lines = self.study, ("interest", "principal", "unpaid face")
        headers = ["Month", *(f"{each.name} {line}" for each in study.tranches for line in lines)]
        sheet = self._monthly(TRANCHES, "Payments to each tranche: means over paths", headers)
        first = HEADER_ROW + 1
        sheet.write_column(first, 0, study.cash_flows["month"].tolist())
        for place, tranche in enumerate(study.tranches):
            at, principal = 1 + len(lines) * place, study.principal[place]
            sheet.write_column(first, at, study.interest[place].tolist(), self.money)
            sheet.write_column(first, at + 1, principal.tolist(), self.money)
            paid = xl_col_to_name(at + 1)
            for row, left in enumerate(tranche.face - principal.cumsum(), first):
                formula = f"=ROUND({tranche.face!r}-SUM({paid}${first + 1}:{paid}{row + 1}),2)"
                sheet.write_formula(row, at + 2, formula, self.money, round(left, 2) + 0.0)
        self.book.worksheets()[0].insert_chart("I1", self._run_off(first, len(lines)))

    def inputs(self, loaded: LoadedDeal) -> None:
        sheet = self._page("기준 Basis")
        sheet.set_column(0, 2, 40, self.book.add_format({"align": "left"}))
        sheet.write_row(0, 0, ("Key", "Value", "Status"), self.left)
        stated = {key: value for key, value in loaded.document.items() if key != "sources"}
        for row, (key, value) in enumerate(_flattened(stated), 1):
            source = loaded.sources.get(key.partition(".")[0].partition("[")[0])
            sheet.write_row(row, 0, (key, value, *([source.status] if source else [])))

    def _run_off(self, first: int, stride: int) -> Any:
        chart = self.book.add_chart({"type": "area", "subtype": "stacked"})
        last = first + self.study.deal.tranches[-1].maturity_months - 1
        for place in reversed(range(len(self.study.tranches))):
            at = stride * (place + 1)
            months, left = ([TRANCHES, first, column, last, column] for column in (0, at))
            chart.add_series(
                {"name": [TRANCHES, HEADER_ROW, at], "categories": months, "values": left}
            )
        chart.set_title({"name": "Unpaid face, mean over paths", "name_font": {"size": 11}})
        chart.set_x_axis(
            {"name": "Month", "interval_unit": 24, "interval_tick": 24, "num_font": {"size": 8}}
        )
        chart.set_y_axis({"num_format": "#,##0", "min": 0})
        chart.set_size({"width": 680, "height": 420})
        return chart

    def _page(self, name: str) -> Any:
        sheet = text_safe_sheet(self.book, name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _monthly(self, name: str, title: str, headers: Sequence[str]) -> Any:
        sheet = self._page(name)
        sheet.write(0, 0, title, self.bold)
        sheet.write_row(HEADER_ROW, 0, headers, self.right)
        sheet.set_column(1, len(headers), 20)
        sheet.freeze_panes(HEADER_ROW + 1, 1)
        sheet.repeat_rows(HEADER_ROW)
        return sheet


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in leaves(table, prefix):
        if isinstance(value, list) and value and isinstance(value[0], dict):
            for n, entry in enumerate(value, start=1):
                yield from _flattened(entry, f"{key}[{n}].")
        else:
            yield key, str(value) if isinstance(value, list | dict) else value
