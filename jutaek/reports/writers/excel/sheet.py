"""One worksheet, written from the top down.

Text is only ever written as a string, so a user's `=1+1` stays those four characters.
"""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from jutaek.reports.document.wording import Wording
from jutaek.reports.writers.excel.printing import Printout
from jutaek.reports.writers.excel.styles import Styles

LINE, ROW = 14.0, 17.0  # heights in points
_TEXT_WIDTH = 96  # in characters
_TALLEST_ROW = 409.0
CELL_LIMIT = 32_767  # Excel's, in UTF-16 code units


@dataclass(frozen=True)
class Book:
    workbook: Any
    styles: Styles
    translate: Wording
    synthetic: bool
    cut_cells: list[str] = field(default_factory=list)  # the address of each text that was too long


def width_of(text: str) -> float:
    """In widths of a digit. Hangul takes nearly two."""
    if text.isascii():
        return len(text)
    return sum(1.9 if unicodedata.east_asian_width(letter) in "WF" else 1.0 for letter in text)


def clipped(text: str, units: int) -> str:
    """Excel counts lengths in UTF-16 code units, of which an emoji takes two."""
    if 2 * len(text) <= units:
        return text
    return text.encode("utf-16-le", "replace")[: 2 * units].decode("utf-16-le", "ignore")


def lines_of(text: str, width: float) -> int:
    return sum(max(math.ceil(width_of(line) / (width - 1)), 1) for line in text.split("\n"))


class Sheet:
    def __init__(self, book: Book, name: str, widths: Sequence[float]) -> None:
        self.book, self.name, self.row = book, name, 0
        self.cells = book.workbook.add_worksheet(name)
        spare = _TEXT_WIDTH - sum(widths)
        self.widths = [*widths, spare] if spare > 1 else list(widths)
        for column, width in enumerate(self.widths):
            self.cells.set_column(column, column, width)
        reach = [sum(self.widths[: n + 1]) for n in range(len(self.widths))]
        self._last = next(n for n, width in enumerate(reach) if width >= _TEXT_WIDTH - 1)
        self.text_width = reach[self._last]
        self._subtitle = ""
        self.printout = Printout(self.cells, self.widths, self._last + 1)
        self.cells.hide_gridlines(2)
        mark = book.translate.word("words.synthetic") if book.synthetic else ""
        self.cells.set_footer(f"&L&8&A&C&8{mark.replace('&', '&&')}&R&8&P / &N")

    def advance(self, height: float = ROW) -> None:
        self.cells.set_row(self.row, min(height, _TALLEST_ROW))
        self.printout.heights.append(min(height, _TALLEST_ROW))
        self.row += 1

    def _across(self, text: str, style: Any, height: float) -> None:
        if self._last:
            self.cells.merge_range(self.row, 0, self.row, self._last, "", style)
        self.text(0, text, style)
        self.advance(height)

    def text(self, column: int, text: str, style: Any) -> None:
        # XlsxWriter takes a string that is wrapped in <r> and </r> for XML, and does not escape it.
        text += " " * text.endswith("</r>")
        if len(clipped(text, CELL_LIMIT)) < len(text):
            mark = " " + self.book.translate.word("workbook.cut")
            text = clipped(text, CELL_LIMIT - 2 * len(mark)) + mark
            self.book.cut_cells.append(f"'{self.name}'!{xl_rowcol_to_cell(self.row, column)}")
        self.cells.write_string(self.row, column, text, style)

    def heading(self, title: str, subtitle: str) -> None:
        styles = self.book.styles
        if self.book.synthetic:
            self._across(self.book.translate.word("report.synthetic_short"), styles("banner"), ROW)
        else:
            self._across(subtitle, styles("muted"), ROW)
        self._across(title, styles("title"), 26)
        self._subtitle = subtitle if self.book.synthetic else ""

    def navigation(self, summary: str, more_below: bool) -> None:
        translate, styles = self.book.translate, self.book.styles
        text = translate.word("workbook.back", charts=more_below)
        self.cells.write_url(self.row, 0, _address(summary), styles("muted", "link"), text)
        self.advance()

    def alert(self, condition: str, text: str) -> None:
        """The subtitle, until the condition holds and `text` takes its place in red."""
        said, otherwise = (each[:250].replace('"', '""') for each in (text, self._subtitle))
        formula, style = f'=IF({condition},"{said}","{otherwise}")', self.book.styles("muted")
        self.cells.write_formula(self.row, 0, formula, style, self._subtitle[:250])
        rule = {"type": "formula", "criteria": f"={condition}", "format": self.book.styles.alarm}
        self.cells.conditional_format(self.row, 0, self.row, 0, rule)
        self.advance(22)

    def subheading(self, text: str, gap: bool = True) -> None:
        if gap:
            self.advance(8)
            self.printout.may_break()
        self.text(0, text, self.book.styles("subheading"))
        self.advance(20)

    def paragraphs(self, texts: Sequence[str], style: str = "body") -> None:
        for text in texts:  # Excel does not fit a merged row to its text
            height = lines_of(text, self.text_width) * LINE + 6
            self._across(text, self.book.styles(style), height)

    def link(self, text: str, sheet: str) -> None:
        self.cells.write_url(self.row, 0, _address(sheet), self.book.styles("link", "indent"), text)
        self.advance(LINE + 1)

    def freeze(self, rows: int = 0, columns: int = 0) -> None:
        """Everything written so far stays in view. A later call replaces an earlier one."""
        self.cells.freeze_panes(self.row + rows, columns)

    def reserve_chart(self, rows: int) -> int:
        """The first row of a chart's room."""
        row = self.row
        self.printout.may_break()
        self.pass_chart(row, rows)
        return row

    def pass_chart(self, top: int, rows: int) -> None:
        """Leave blank rows, until a chart so many rows high that begins in row `top` has ended."""
        while sum(self.printout.heights[top:]) < (rows + 1) * ROW:
            self.advance()


def _address(sheet: str) -> str:
    return "internal:'{}'!A1".format(sheet.replace("'", "''"))
