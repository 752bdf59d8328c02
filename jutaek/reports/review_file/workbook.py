"""The sheets of a review workbook, drawn: formats, drop-down lists and the guide."""

import io
import math
import unicodedata
from collections.abc import Sequence
from datetime import date
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from jutaek.inputs.config.comments import Comments
from jutaek.inputs.config.document import TO_FILL, Document
from jutaek.inputs.config.keys import Key, Place, key_at, named_keys, review_keys, scalar_at
from jutaek.inputs.config.provenance import SECTIONS as MARKED_SECTIONS
from jutaek.inputs.config.workbook.cells import TEXT, Cell, number_format
from jutaek.inputs.config.workbook.layout import (
    ANY_NAME,
    COLUMNS,
    FORMAT,
    FORMAT_MARK,
    HEADERS,
    SOURCE_FIELDS,
    key_text,
    labelled,
    pair_of,
)
from jutaek.reports.review_file.rows import Line, lines_of
from jutaek.reports.review_file.words import KeyWords, single_value

_SHEETS = {
    **{"basics": "keys", "basis": "keys", "studies": "keys", "stresses": "stresses"},
    **{"sources": "sources", "wording": "keys", "files": "files"},
}
_WIDTHS = {  # in characters
    **{"label": 34, "entry": 11, "value": 30, "unit": 9, "help": 50, "memo": 44, "key": 40},
    **{"stress": 15, "override": 46, "file": 44, "setting": 30},
    **{"marked": 42, "status": 15, "note.ko": 40, "note.en": 40, "noted": 24, "sample": 11},
}
_OWN_WIDTHS = {
    "wording": {"label": 22, "value": 60, "help": 40},
    "files": {"file": 32, "setting": 26, "entry": 24},
}
_SPARE_ROWS = 20  # on the sheets that list only what is set
_NAVY, _GREY, _RULE = "#1F3864", "#555D6B", "#D9DDE3"
_BASE = {"font_size": 10, "valign": "vcenter", "text_wrap": True}
_RULED = {"bottom": 1, "bottom_color": _RULE}
_STYLES: dict[str, dict[str, Any]] = {
    "header": {"bold": True, "font_color": "white", "bg_color": _NAVY, "align": "center"},
    "section": {"bg_color": "#DCE6F4", "font_color": _NAVY},
    "group": {"bg_color": "#F1F4F9", "font_color": _NAVY, **_RULED},
    "plain": _RULED,
    "quiet": {"font_color": _GREY, "font_size": 9, **_RULED},
    "input": {"bg_color": "#FFFBE6", "font_color": "#0000C0", "border": 1, "border_color": _RULE},
    "title": {"bold": True, "font_size": 15, "font_color": _NAVY, "text_wrap": False},
}


def review_workbook(document: Document, comments: Comments, words: KeyWords) -> bytes:
    stream = io.BytesIO()
    options = {"in_memory": True, "default_format_properties": {"font_name": words["font"]}}
    with xlsxwriter.Workbook(stream, options) as book:
        _Painter(book, words).paint(lines_of(document, comments, words))
    return stream.getvalue()


class _Painter:
    def __init__(self, book: Any, words: KeyWords) -> None:
        self.book, self.words = book, words
        self.formats: dict[object, Any] = {}
        self.lists: dict[tuple[str, ...], int] = {}  # each one's column on the hidden sheet
        # Every text that is only shown. The reader takes any other for something typed astray.
        self.shown: dict[str, None] = {}
        self.lookups: dict[str, Place] = {}  # an item of a list → the key whose help it shows

    def paint(self, sheets: dict[str, list[Line]]) -> None:
        self._guide(self.book.add_worksheet(self.words["sheets.guide"]))
        for name, kind in _SHEETS.items():
            self._table(name, kind, sheets[name])
        self._hidden(self.book.add_worksheet(self.words["sheets.lists"]))

    def _format(self, style: str, **more: Any) -> Any:
        if (request := (style, *more.items())) not in self.formats:
            self.formats[request] = self.book.add_format(_BASE | _STYLES[style] | more)
        return self.formats[request]

    def _guide(self, sheet: Any) -> None:
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 20)
        sheet.set_column(1, 1, 100)
        sheet.set_row(0, 34)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.write_string(0, 0, self._shown(self.words["title"]), self._format("title"))
        for row, (topic, text) in enumerate(self.words.guide(), start=1):
            sheet.write_string(row, 0, self._shown(topic), self._format("group", bold=True))
            sheet.write_string(row, 1, self._shown(text), self._format("plain", indent=1))
            sheet.set_row(row, _height([(text, 98)]) + 6)

    def _shown(self, text: str) -> str:
        self.shown[text] = None
        return text

    def _table(self, name: str, kind: str, lines: Sequence[Line]) -> None:
        sheet, columns = self.book.add_worksheet(self.words[f"sheets.{name}"]), COLUMNS[kind]
        widths = _WIDTHS | _OWN_WIDTHS.get(name, {})
        for at, column in enumerate(columns):
            sheet.set_column(at, at, widths[column])
            sheet.write_string(0, at, HEADERS[column][self.words.language], self._format("header"))
        spare = [] if kind == "keys" else [Line((), ()) for _ in range(_SPARE_ROWS)]
        for row, line in enumerate((*lines, *spare), start=1):
            texts = self._row(sheet, row, kind, line)
            sheet.set_row(row, _height([(texts[column], widths[column]) for column in columns]))
        last = len(lines) + len(spare)
        for column, items in self._naming_lists(kind).items():
            self._drop_down(sheet, (1, last), columns.index(column), items, strict=False)
        if "value" in columns:
            at = columns.index("value")
            red = self.book.add_format({"bg_color": "#FFC7CE", "font_color": "#9C0006"})
            unfilled = {"type": "text", "criteria": "containing", "value": TO_FILL, "format": red}
            sheet.conditional_format(1, at, last, at, unfilled)
        sheet.ignore_errors({"number_stored_as_text": f"A1:G{last + 1}"})
        sheet.set_row(0, 24)
        sheet.freeze_panes(1, 1)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.repeat_rows(0)
        sheet.set_margins(0.4, 0.4, 0.7, 0.6)
        sheet.set_header("&L&A")
        sheet.set_footer("&C&P / &N")
        sheet.print_area(0, 0, max(len(lines), 1), columns.index("memo"))
        sheet.fit_to_pages(1, 0)

    def _row(self, sheet: Any, row: int, kind: str, line: Line) -> dict[str, str]:
        """Returns each column's text."""
        band = ("section" if len(line.key) < 2 else "group") if line.is_heading else ""
        texts = {}
        for at, column in enumerate(COLUMNS[kind]):
            if column in ("label", "unit", "help", "key"):
                text = self._fixed_text(line, column)
                style = self._format(
                    band or ("plain" if column == "label" else "quiet"), **self._look(line, column)
                )
                if kind == "keys" or line.is_heading:
                    sheet.write_string(row, at, text, style)
                else:
                    sheet.write_formula(row, at, self._lookup(row, column), style, text)
            else:
                cell = self._input(line, column)
                text = cell.text
                self._write_input(sheet, (row, at), line, column, cell, band)
            texts[column] = text
        return texts

    def _look(self, line: Line, column: str) -> dict[str, Any]:
        if column == "label":
            depth = len([part for part in line.key if part != ANY_NAME]) - 1
            bold = line.is_heading or self.words.is_required(line.key)
            return {"bold": bold, "indent": max(depth, 0 if line.is_heading else 1)}
        side = {"align": "center"} if column == "unit" else {"indent": 1}
        return {"font_size": 9, **side, **_rule_above(line)}

    def _fixed_text(self, line: Line, column: str) -> str:
        words = self.words
        if column == "key":
            return key_text(line.key)
        if not line.key:
            return self._shown(words["words.top"]) if line.is_heading and column == "label" else ""
        if column == "unit":
            return "" if line.is_heading else self._shown(words.unit(line.key))
        if line.continues:
            return ""
        if column == "help":
            return self._shown(words.help(line.key))
        required = " *" * (words.is_required(line.key) and not line.is_heading)
        return self._shown((words.label(line.key) or key_text(line.key)) + required)

    def _input(self, line: Line, column: str) -> Cell:
        """A blank cell has the number format for what is to be typed in it."""
        if column == "memo":
            return Cell(line.memo, TEXT)
        if column in ("stress", "override", "marked", "file", "setting"):
            return Cell("" if line.is_heading or not line.key else self._naming(line, column), TEXT)
        if column == "entry" and not pair_of(key_at(line.key)):
            return Cell(line.cells.get(column, Cell()).value, TEXT)
        typed = single_value(key_at(line.key)) if column == "value" and line.key else None
        blank = Cell("", number_format(typed) if typed else TEXT if "note." in column else "")
        return line.cells.get(column, blank)

    def _naming(self, line: Line, column: str) -> str:
        key = line.key
        if column == "stress":
            return str(key[1])
        if column == "override":
            return self._item(key, key[2:])
        if column == "marked":
            return labelled(self.words.label(tuple(str(key[1]).split("."))), str(key[1]))
        file = key if key_at(key).settings else key[:-1]
        return self._item(file, file) if column == "file" else self._item(key, key[len(file) :])

    def _item(self, place: Place, shown: Place) -> str:
        """A key as an item of a list, named by the part `shown`."""
        item = labelled(self.words.label(place), key_text(shown)) if shown else ""
        self.lookups.setdefault(item, place)
        return item

    def _write_input(
        self, sheet: Any, at: tuple[int, int], line: Line, column: str, cell: Cell, band: str
    ) -> None:
        key = key_at(line.key)
        takes_entry = not line.key or ANY_NAME in line.key or key.entry or key.item
        look = {"num_format": cell.style or "General", **_rule_above(line)}
        if band or column == "memo" or (column == "entry" and not takes_entry):
            style = self._format(band or "quiet", font_size=9, indent=1, **look)
        else:
            side = "center" if column == "entry" else "left"
            if column in ("value", "noted") and (cell.style not in (TEXT, "") or not line.key):
                side = "right"
            bold = column == "stress" and line.opens_group
            style = self._format(
                "input", align=side, indent=int(side != "center"), bold=bold, **look
            )
        if isinstance(cell.value, date):
            sheet.write_datetime(*at, cell.value, style)
        elif not isinstance(cell.value, str):
            sheet.write_number(*at, cell.value, style)
        elif cell.value:
            sheet.write_string(*at, cell.value, style)  # never taken for a formula or a link
        else:
            sheet.write_blank(*at, None, style)
        if band:
            return
        scalar = {"value": single_value(key), "entry": key.entry_name}.get(column)
        if column in ("status", "sample"):
            scalar = scalar_at(("sources", ANY_NAME, SOURCE_FIELDS[column]))
        if scalar and (choices := self.words.choices(scalar, line.key)):
            strict = not (scalar.is_numeric or scalar.names_file or " " in scalar.choices)
            may_change = line.key[:1] == ("stresses",)  # the row may be given to another item
            self._drop_down(sheet, (at[0], at[0]), at[1], choices, strict and not may_change)

    def _naming_lists(self, kind: str) -> dict[str, list[str]]:
        """The keys that a row may name, by column."""

        def keys(within: Key, place: tuple[str, ...] = ()) -> list[tuple[tuple[str, ...], Key]]:
            found = named_keys(within, place)
            return [
                (at, key) for at, key in found if self.words.applies(at) and not _is_section(key)
            ]

        own = [(at, key) for at, key in keys(review_keys()) if ANY_NAME not in at]
        if kind == "stresses":
            stress = ("stresses", ANY_NAME)
            return {"override": [self._item(at, at[2:]) for at, _ in keys(key_at(stress), stress)]}
        if kind == "sources":
            return {"marked": [self._item(at, at) for at, _ in own if at[0] in MARKED_SECTIONS]}
        if kind == "files":
            files = [at for at, key in own if key.settings]
            settings = [name for name in key_at(files[0]).settings if name != "path"]
            return {
                "file": [self._item(at, at) for at in files],
                "setting": [self._item((*files[0], name), (name,)) for name in settings],
            }
        return {}

    def _drop_down(
        self, sheet: Any, rows: tuple[int, int], column: int, items: Sequence[str], strict: bool
    ) -> None:
        """Excel allows only 255 characters in a list of its own, so each is a range."""
        letter = xl_col_to_name(self.lists.setdefault(tuple(items), 4 + len(self.lists)))
        source = f"='{self.words['sheets.lists']}'!${letter}$2:${letter}${len(items) + 1}"
        rule = {"validate": "list", "source": source, "show_error": strict}
        sheet.data_validation(rows[0], column, rows[1], column, rule)

    def _lookup(self, row: int, column: str) -> str:
        """The unit or help of whichever item the row's second column names."""
        table, item = f"'{self.words['sheets.lists']}'!$B:$D", xl_rowcol_to_cell(row, 1)
        return f'=IFERROR(VLOOKUP({item},{table},{2 + (column == "help")},FALSE)&"","")'

    def _hidden(self, sheet: Any) -> None:
        """Column A: every text shown. B to D: items with their units and help. Then the lists."""
        tables = [self.words[f"sheets.{name}"] for name in _SHEETS]
        sheet.write_row(0, 0, (FORMAT_MARK, FORMAT, *tables))
        columns: dict[int, Sequence[str]] = {at: items for items, at in self.lists.items()}
        self.lookups.pop("", None)
        columns[1] = list(self.lookups)
        columns[2] = [self._shown(self.words.unit(at)) for at in self.lookups.values()]
        columns[3] = [self._shown(self.words.help(at)) for at in self.lookups.values()]
        columns[0] = list(self.shown)
        for at, texts in columns.items():
            for row, text in enumerate(texts, start=1):
                sheet.write_string(row, at, text)
        sheet.hide()


def _rule_above(line: Line) -> dict[str, Any]:
    return {"top": 2, "top_color": _GREY} if line.opens_group else {}


def _is_section(key: Key) -> bool:
    return not key.scalar and bool(key.fields or (key.entry and key.entry.fields))


def _height(texts: Sequence[tuple[str, int]]) -> float:
    """Of a row, in points, given each cell's text and width. Excel does not fit it on opening."""

    def lines(text: str, width: int) -> int:
        lengths = (
            sum(1.65 if unicodedata.east_asian_width(c) in "WF" else 0.85 for c in line)
            for line in text.split("\n")
        )
        return sum(max(1, math.ceil(length / (width - 2))) for length in lengths)

    return min(409, 7 + 13 * max(lines(*each) for each in texts))
