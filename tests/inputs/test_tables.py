import math
import tracemalloc
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from jutaek.errors import InputError
from jutaek.inputs.tabular import limits
from jutaek.inputs.tabular.dates import date_style, parse_period
from jutaek.inputs.tabular.decoding import decode
from jutaek.inputs.tabular.frames import read_table
from jutaek.inputs.tabular.numbers import parse_number
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.toml_files import read_toml
from jutaek.models.columns import Column
from jutaek.models.units import month_label

FILES = Path(__file__).parent / "files"
COLUMNS = [Column("year", "year", ("연도",)), Column("amount", "money")]


def amounts(tmp_path, content, **settings):
    path = tmp_path / "table.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(Source(path=path, **settings), COLUMNS)[0]["amount"].tolist()


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *(("3억 5,000만", 350e6), ("3억5천만원", 350e6), ("1.2억", 120e6), ("12백만원", 12e6)),
        *(("1조 2억", 1.0002e12), ("82만 2,000원", 822e3), ("350천원", 350e3), ("\\1,000", 1e3)),
        *(("(1,234)", -1234), ("△5", -5), ("-$5", -5), ("1 234 567", 1234567)),
    ],
)
def test_amounts(text, value):
    assert parse_number(text, "money")[0] == value


@pytest.mark.parametrize(
    "text", ["3억 5천", "3억 5,000", "5만 3억", "1,23", "1%", "1_0", "억", "nan"]
)
def test_a_doubtful_amount_is_not_a_number(text):
    assert math.isnan(parse_number(text, "money")[0])


@pytest.mark.parametrize(
    ("column", "first"),
    [
        *(
            ([text], "2020-12")
            for text in ("2020Q4", "2020 4/4", "2020년 4분기", "Q4 2020", "2020")
        ),
        *(([text], "2020-10") for text in ("202010", "2020M10", "10/2020", "Oct 2020", "44109")),
        (["2020-10-05 오후 3:00:00"], "2020-10"),
        (["2020.1", "2020.09"], "2020-10"),
        (["2020.1", "2020.2", "2020.10"], "2020-01"),
        (["03/04/2020", "25/04/2020"], "2020-04"),
        (["03/04/2020", "04/25/2020"], "2020-03"),
    ],
)
def test_a_column_settles_its_dates(column, first):
    assert month_label(parse_period(column[0], date_style(column, None)).month) == first


@pytest.mark.parametrize(
    "column", [["03/04/2020"], ["25/04/2020", "04/25/2020"], ["2020.1", "2020.2", "2020.11"]]
)
def test_dates_that_could_be_read_two_ways_are_refused(column):
    with pytest.raises(InputError):
        date_style(column, None)


def test_an_unclear_decimal_mark_needs_its_setting(tmp_path):
    text = "year;amount\n2020;1.234\n"
    with pytest.raises(InputError, match="decimal ="):
        amounts(tmp_path, text)
    assert amounts(tmp_path, text, decimal=",") == [1234]
    assert amounts(tmp_path, text, decimal=".") == [1.234]


def test_one_mistyped_comma_does_not_turn_thousands_into_decimals(tmp_path):
    with pytest.raises(InputError, match="row 5"):
        amounts(tmp_path, 'year,amount\n2020,"1,234"\n2021,"2,345"\n2022,"3,456"\n2023,"4,56"\n')


@pytest.mark.parametrize(
    "title",
    ["(단위: 천원)", "(단위 천원)", "단위 : 건, 천 원", "Dollars in thousands", "Book ($000s)"],
)
def test_a_title_gives_the_unit(tmp_path, title):
    assert amounts(tmp_path, f"{title}\n연도,amount\n2020년,5\n") == [5000]


def test_an_unknown_unit_is_not_ignored(tmp_path):
    with pytest.raises(InputError, match="십만 엔"):
        amounts(tmp_path, "(단위: 십만 엔)\nyear,amount\n2020,5\n")


def test_a_garbled_first_row_is_not_taken_for_part_of_the_header(tmp_path):
    with pytest.raises(InputError, match="row 2"):
        amounts(tmp_path, "year,amount\n,unknown\n2020,5\n")


@pytest.mark.parametrize("line", ["-,천원", ",(천원)", "(YYYY),[천원]\n----,----"])
def test_a_row_of_units_belongs_to_the_header(tmp_path, line):
    assert amounts(tmp_path, f"year,amount\n{line}\n2020,5\n") == [5000]


@pytest.mark.parametrize("kind", ["id", "text", "category", "money"])
def test_a_failed_formula_is_not_a_value(tmp_path, kind):
    (tmp_path / "a.csv").write_text("year,region\n2020,1\n2021,#N/A\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"row 3.*#N/A"):
        read_table(
            Source(path=tmp_path / "a.csv"), [COLUMNS[0], Column("region", kind, blank=True)]
        )


def test_euc_kr_means_its_windows_superset():
    assert decode("똠방".encode("cp949"), "euc-kr") == ("똠방".encode(), "cp949")


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\n\n",
        b"year,amount\n",
        b"PK\x03\x04cut",
        b"PAR1cut",
        b"\xd0\xcf\x11\xe0cut",
        b"{}",
        b"\x00\x01\x00\x00\xff" * 9,
        b"<html><table>",
        b'{"a": ' * 5000,
        b'"' + b"x" * 200_000,
    ],
    ids=lambda content: repr(content[:8]),
)
def test_a_damaged_file_is_refused_by_name(tmp_path, content):
    with pytest.raises(InputError, match=r"^table\.csv"):
        amounts(tmp_path, content)


@pytest.mark.parametrize("limit", ["FILE_BYTES", "ROWS", "COLUMNS", "CELLS"])
def test_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match="the limit is 1"):
        amounts(tmp_path, "year,amount\n2020,5\n")


@pytest.mark.parametrize(
    ("limit", "line", "encoding"),
    [
        ("ROWS", "2020,5\n", "utf-8"),
        ("ROWS", "2020,5\r", "cp949"),
        ("CELLS", "2020,5\r\n", "utf-16"),
        ("DOCUMENT_BYTES", '[{"a": 1},', "utf-8-sig"),
    ],
)
def test_oversized_text_is_refused_in_little_memory(tmp_path, monkeypatch, limit, line, encoding):
    monkeypatch.setattr(limits, limit, 3_000_000)
    path = tmp_path / "big.csv"
    path.write_bytes((line * 4_000_000).encode(encoding))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="the limit is 3,000,000"):
            read_table(Source(path=path), COLUMNS)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < path.stat().st_size / 2


OPTIONAL = [COLUMNS[0], Column("amount", "money", blank=True, default=7)]


def test_a_formula_with_no_result_is_not_a_blank(tmp_path):
    book = openpyxl.Workbook()
    for row in (["year", "amount"], [2020, 5], [2021, "=B2*2"]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="row 3, column 2: A formula has no stored result"):
        read_table(Source(path=tmp_path / "a.xlsx"), OPTIONAL)


def with_formula(path, stored, saved_by_excel):
    """XlsxWriter stores 0 for a formula, unless it is told the result."""
    with xlsxwriter.Workbook(path) as book:
        book.calc_on_load = not saved_by_excel
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["year", "amount"])
        sheet.write_row(1, 0, [2020, 5])
        sheet.write(2, 0, 2021)
        sheet.write_formula(2, 1, "=B2*2", None, stored)
        book.add_worksheet("notes").write_formula(0, 0, "=1+1")
    return read_table(Source(path=path), OPTIONAL)[0]["amount"].tolist()


def test_a_formula_is_read_by_its_result_and_not_by_a_stand_in(tmp_path):
    path = tmp_path / "a.xlsx"
    assert with_formula(path, 10, saved_by_excel=False) == [5, 10]
    assert with_formula(path, 0, saved_by_excel=True) == [5, 0]
    assert with_formula(path, " ", saved_by_excel=True) == [5, 7]
    with pytest.raises(InputError, match="no stored result"):
        with_formula(path, 0, saved_by_excel=False)


def test_inline_texts_and_gaps_keep_their_places(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for row, cells in {1: ["year", None, "amount"], 3: ["2020", None, "3억"]}.items():
            sheet.write_row(row, 1, cells)
    frame, _ = read_table(Source(path=tmp_path / "a.xlsx"), COLUMNS)
    assert frame.to_dict("records") == [{"row": 4, "year": 2020, "amount": 3e8}]


def test_a_workbook_is_refused_before_it_is_unzipped(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNZIPPED_BYTES", 10_000)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 20_000)
    with pytest.raises(InputError, match="when unzipped"):
        read_table(Source(path=tmp_path / "big.xlsx"), COLUMNS)


def test_a_source_is_a_path_or_a_table_of_settings():
    assert Source.model_validate("a.csv") == Source.model_validate({"path": "a.csv"})


def test_toml_from_notepad():
    assert read_toml(FILES / "review_notepad.toml") == {"portfolio": {"loans": "C:\\new\\대출.csv"}}


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (r'loans = "C:\new\tape.csv"', "C:/new/tape.csv"),
        (r'loans = { path = "자료\대출.csv" }', "자료/대출.csv"),
        ("rate = 3.5%", "0.035"),
        ("capital = 1,000", "without commas"),
        ("name = “a”", "straight"),
    ],
)
def test_toml_faults_name_the_line_and_cure(tmp_path, line, said):
    path = tmp_path / "review.toml"
    path.write_bytes(f'# 검토 "C:\\new\\a.csv"\r\n{line}\r\n'.encode("cp949"))
    with pytest.raises(InputError) as caught:
        read_toml(path)
    (problem,) = caught.value.problems
    assert problem.row == 2 and said in problem.cure
