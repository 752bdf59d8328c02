"""An xlsx sheet gives the same cells through calamine and through openpyxl."""

import datetime
import io
import re
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from jutaek import InputError
from jutaek.inputs.tabular import xlsx_markup
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.workbooks import read_workbook

SHEET = "xl/worksheets/sheet1.xml"


def workbook(fill, change=lambda xml: xml):
    written, changed = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(written) as book:
        fill(book.add_worksheet(), lambda code: book.add_format({"num_format": code}))
    with zipfile.ZipFile(written) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == SHEET else old.read(name))
    return changed.getvalue()


def read(data):
    return read_workbook(data, Source(path=Path("a.xlsx")), "xlsx")


def with_prefixes(xml):
    """As .NET's libraries write it."""
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")


@pytest.fixture(params=["calamine", "openpyxl"])
def form(request, monkeypatch):
    """A change to the sheet's XML that sends it to one reader. The other would fail."""
    monkeypatch.setattr(xlsx_markup, "PIECE_BYTES", 150)
    if request.param == "calamine":
        monkeypatch.delattr("openpyxl.load_workbook")
        return lambda xml: xml
    monkeypatch.delattr("jutaek.inputs.tabular.xlsx.Xlsx._quick_values")
    return with_prefixes


def test_formats_errors_places_and_hidden_rows_are_kept(form):
    def fill(sheet, style):
        sheet.write_row("B2", ["번호", "rate", "date", "other"])
        sheet.write("B3", 7, style("0000"))
        sheet.write("C3", 0.011, style("0.0%"))
        sheet.write("D3", datetime.date(2024, 2, 29), style("yyyy-mm-dd"))
        sheet.write_formula("E3", "=1/0", None, "#DIV/0!")
        sheet.write("B5", 8.5)
        sheet.write("C5", 1.1, style('0.0"%"'))
        sheet.write_formula("D5", "=2+2", style(9), 4)
        sheet.set_row(4, options={"hidden": True})

    grid = read(workbook(fill, form))
    assert grid.head(9) == [
        [""] * 5,
        ["", "번호", "rate", "date", "other"],
        ["", "0007", "1.1%", "2024-02-29", "#DIV/0!"],
        [""] * 5,
        ["", "8.5", "1.1", "400%", ""],
    ]
    assert grid.hidden_rows == (5,)


@pytest.mark.parametrize("stored", [b"<v>0</v>", b"<v></v>", b"<v/>", b""])
def test_an_uncalculated_formula_beyond_every_value_is_refused(form, stored):
    def fill(sheet, style):
        sheet.write_row("A1", ["a", "b"])
        sheet.write_formula("C3", "=1+1")

    data = workbook(fill, lambda xml: form(xml.replace(b"</f><v>0</v>", b"</f>" + stored)))
    with pytest.raises(InputError, match="row 3, column 3: A formula has no stored result"):
        read(data)


def test_a_formula_that_gives_an_empty_text_is_a_blank(form):
    def fill(sheet, style):
        sheet.write_formula("A1", '=""', None, "gone")
        sheet.write("B1", "b")

    assert read(workbook(fill, lambda xml: form(xml.replace(b"gone", b"")))).head(1) == [["", "b"]]


def test_a_long_number_keeps_every_digit():
    digits = b"123456789012345678"
    data = workbook(
        lambda sheet, _: sheet.write("A1", 777), lambda xml: xml.replace(b"777", digits)
    )
    assert read(data).head(1) == [[digits.decode()]]


@pytest.mark.parametrize(("old", "new"), [(b'r="2"', b'r="1"'), (b'r="A2"', b'r="C2"')])
def test_what_openpyxl_would_drop_is_refused(old, new):
    def fill(sheet, style):
        sheet.write_row("A1", [1, 2])
        sheet.write_row("A2", [3, 4])

    with pytest.raises(InputError, match="out of order"):
        read(workbook(fill, lambda xml: with_prefixes(xml.replace(old, new))))
