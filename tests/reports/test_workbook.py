"""The workbook as a file, and the CSV exports."""

import csv
from dataclasses import replace
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest

from jutaek.reports.document.context import context_of
from jutaek.reports.document.elements import section
from jutaek.reports.document.wording import Wording
from jutaek.reports.exhibits import compose, fiscal
from jutaek.reports.publish import write_reports
from jutaek.reports.writers import excel
from jutaek.reports.writers.csv_files import escape_formula
from jutaek.reports.writers.excel import printing

HOSTILE = {"=1+1", "<script>alert(1)</script>", '<r>"&</r>', "@SUM(A1)", "똠방각하", "-2+3"}


def strings_of(path):
    with ZipFile(path) as parts:
        return parts.read("xl/sharedStrings.xml").decode()


def test_every_sheet_is_marked_listed_frozen_and_set_for_a4(reported):
    book = openpyxl.load_workbook(reported("khfc").workbook("ko"))
    linked = {c.hyperlink.location for row in book["요약"] for c in row if c.hyperlink}
    assert linked == {f"'{name}'!A1" for name in book.sheetnames[1:]}
    for sheet in book:
        assert sheet["A1"].value.startswith("합성 자료입니다")
        assert sheet.freeze_panes
        assert sheet.page_setup.paperSize == 9
    charted = {sheet.title.partition(" ")[2] for sheet in book if sheet._charts}
    assert charted >= {
        "연도별 현금흐름",
        "경제적 가치 변동 요인",
        "운용배수 전망과 한도",
        "민감도 분석",
    }


def test_pandas_sees_the_formulas_values(reported):
    report = reported("minimal")
    table = pd.read_excel(
        report.workbook(), "2.1 By component", header=3, index_col=0, engine="openpyxl"
    )
    shown = table["Base case\n(₩ million)"]["Economic value"]
    assert shown == pytest.approx(report.results.base.economic_value / 1e6)


def test_no_id_without_the_loan_sheet(reported):
    assert "A-00" not in strings_of(reported("minimal").workbook())


def test_a_users_text_is_never_a_formula(reported):
    book = openpyxl.load_workbook(reported("awkward").workbook())
    regions = {cell.value.strip(): cell.data_type for cell in book["1.3 By region"]["A"][4:10]}
    assert regions == dict.fromkeys(HOSTILE, "s")
    ids = [cell for cell in book.worksheets[-1]["A"] if str(cell.value).endswith("ID7")]
    assert [cell.data_type for cell in ids] == ["s"] * 6


def test_a_long_list_of_loans_is_streamed_and_split(reported, tmp_path, monkeypatch):
    monkeypatch.setattr(excel, "LOANS_PER_SHEET", 4)
    monkeypatch.setattr(excel, "_STREAM_FROM", 4)
    write_reports(reported("awkward").results, tmp_path)
    book = openpyxl.load_workbook(tmp_path / "review.en.xlsx", read_only=True, data_only=True)
    listed = [
        [row for row in sheet.values if str(row[0]).endswith("ID7")]
        for sheet in book.worksheets[-2:]
    ]
    book.close()
    assert list(map(len, listed)) == [4, 2]
    npv = sum(row[7] for rows in listed for row in rows)
    assert npv == pytest.approx(reported("awkward").results.base.npv)


def test_csv_files_open_in_korean_excel_and_run_nothing(reported):
    report = reported("awkward")
    path = report.folder / "csv" / "ko" / "01-03-by_group.csv"
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    heading, *rows, total = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
    assert heading[:3] == ["지역", "건수", "보증잔액 (원)"]
    assert {row[0] for row in rows} >= {"'=1+1", "'@SUM(A1)", "'-2+3", "똠방각하"}
    assert float(total[-1]) == pytest.approx(report.results.base.npv)  # negative, and unquoted
    assert not (reported("minimal").folder / "csv").exists()


@pytest.mark.parametrize("text", ["+1", " =1", "\t1", "＝1"])
def test_every_start_of_a_formula_is_disarmed(text):
    assert escape_formula(text) == "'" + text


def last_printed_row(sheet):
    return openpyxl.utils.range_boundaries(sheet.print_area.rpartition("!")[2])[3]


def test_printing_takes_each_chart_whole_and_leaves_out_the_workings(reported):
    book = openpyxl.load_workbook(reported("khfc").workbook())
    for sheet in book:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert sheet.page_setup.fitToWidth in (None, 1)
        breaks = [each.id for each in sheet.row_breaks.brk]
        for chart in sheet._charts:
            top, foot = chart.anchor._from.row, chart.anchor.to.row
            assert foot < last_printed_row(sheet)
            assert not [row for row in breaks if top < row <= foot]
    workings = [
        sheet for sheet in book if "Monthly cash" in sheet.title or "by month" in sheet.title
    ]
    assert [last_printed_row(sheet) < 10 < 300 < sheet.max_row for sheet in workings] == [True] * 2


def test_a_table_that_takes_two_pages_repeats_its_headings(reported, tmp_path, monkeypatch):
    monkeypatch.setattr(printing, "_SMALLEST_SCALE", 0.99)
    sheets = written(reported("minimal").results, tmp_path, fiscal.build)
    (sheet,) = (each for name, each in sheets.items() if name.startswith("Long view"))
    row = sheet.print_title_rows.partition(":")[0].strip("$")
    assert sheet[f"A{row}"].value == "As at"
    assert sheet.page_setup.fitToHeight == 0


def test_a_statement_prints_with_its_lines_down_and_its_first_years_across(reported, tmp_path):
    results = reported("khfc").results
    sheet = written(results, tmp_path, fiscal.build)["Income statement"]
    printed = {row[0]: row[1:8] for row in list(sheet.values)[: last_printed_row(sheet)]}
    shown, expected = printed["Net income"], results.fiscal_years["net_income"][1:8]
    assert [each / shown[0] for each in shown] == pytest.approx(list(expected / expected[1]))


def written(results, folder, build):
    """The English sheets of one section, each by the end of its name."""
    nothing = section("workings")
    document = replace(compose(results), sections=(build(results),), workings=nothing)
    wording = Wording("en", results.programme, context_of(results))
    excel.write_workbook(replace(document, planning=nothing), wording, folder / "book.xlsx", None)
    book = openpyxl.load_workbook(folder / "book.xlsx", data_only=True)
    return {sheet.title.partition(" ")[2]: sheet for sheet in book}
