"""What people and Excel do to a review workbook's cells."""

import json
from datetime import date, datetime
from hashlib import sha256

import openpyxl
import pytest

from jutaek.archive.snapshot import copy_review_file
from jutaek.errors import InputError
from jutaek.inputs.config.document import value_at
from jutaek.inputs.config.forms import read_review_file
from jutaek.inputs.config.load import load_review
from tests.conversion.support import Book, toml_of, typed
from tests.support import edit


@pytest.fixture
def book(example):
    return Book(example)


def refusals(path, settings=None):
    with pytest.raises(InputError) as refused:
        load_review(path, settings)
    return refused.value.problems


def assert_refused(path, expected):
    """`expected` gives a part of the message for each cell."""
    found = {problem.cell: f"{problem.message} {problem.cure}" for problem in refusals(path)}
    assert found.keys() == expected.keys()
    assert {cell: text for cell, text in found.items() if expected[cell] not in text} == {}


def test_values_are_read_as_they_are_typed(book):
    cases = {
        "economy.short_rate": (0.027000000000000003, 0.027),
        "economy.house_growth": (" 2.7 % ", 0.027),
        "economy.house_price_shock": ("△30%", -0.3),
        "economy.discount_rate": ("０.０３\u00a0", 0.03),
        "fund.expense_per_loan": ("60,000", 60000),
        "fund.base_capital": ("500억", "500억"),
        "mortality.limiting_age": ("110세", 110),
        "stochastic.seed": ("12345678901234567890", 12345678901234567890),
        "valuation_date": ("2025. 12. 31.", date(2025, 12, 31)),
        "termination.no_payoff_under_water": (True, True),
        "termination.upfront_fee_refund": ("아니요 ", False),
        "new_business.demand_path": ("low", "low"),
        "portfolio.suspended_payments": ("지급 재개 (resume)", "resume"),
        "disclosures.limits": ("[참고] 첫 줄\n둘째 줄", "[참고] 첫 줄\n둘째 줄"),
    }
    for key, (value, _) in cases.items():
        book.put(key, value)
    document = read_review_file(book.save()).document
    read = {key: value_at(document, key) for key in cases}
    assert typed(read) == typed({key: value for key, (_, value) in cases.items()})


def test_rows_and_columns_may_be_inserted_and_sheets_renamed(book):
    book.put("economy.short_rate", 2026, "B")
    book.put("economy.short_rate", 0.028)
    first = book.cell("economy.short_rate")
    sheet, row = first.parent, first.row + 1
    sheet.insert_rows(row, 2)
    sheet[f"B{row}"], sheet[f"C{row}"], sheet[f"F{row}"] = "2027년", "3%", "전망"
    sheet.insert_rows(1)
    sheet.insert_cols(1)
    sheet.title = "2026년 가정"
    for column, value in zip("ABD", ("급락", "x (economy.house_price_shock)", -0.3), strict=True):
        book.sheets["스트레스"][f"{column}20"] = value
    for column, value in zip("ABD", ("portfolio.loans", "encoding", "cp949"), strict=True):
        book.sheets["파일설정"][f"{column}2"] = value
    written = read_review_file(book.save())
    assert written.document["economy"]["short_rate"] == {"2026": 0.028, "2027": 0.03}
    assert written.document["stresses"]["급락"] == {"economy": {"house_price_shock": -0.3}}
    assert written.document["portfolio"]["loans"] == {"path": "loans.csv", "encoding": "cp949"}
    assert written.comments()["economy", "short_rate", "2027"] == "전망"
    assert str(written.workbook.address_of("economy.short_rate.2027")) == (
        f"'2026년 가정'!D{row + 1}"
    )
    assert written.workbook.sheets.warnings == []


def test_what_cannot_be_read_is_refused_by_its_cell(book):
    put = book.put
    expected = {
        put("economy.house_growth", "=0.02+0.007"): "no stored result",
        put("recovery.sale_ratio", "#DIV/0!"): "#DIV/0!",
        put("recovery.claim_interest", "4,5"): "not a number",
        put("termination.move_out_factor", datetime(2026, 1, 3), style="m/d"): "made a date",
        put("fund.base_capital", 500, style='0"억"'): "shows a unit",
        put("fund.provisions", 5, style="0%"): "not a rate",
        put("stochastic.seed", 1.23456789012346e18): "15 digits",
        put("valuation_date", "03/04/2025"): "not a date",
        put("reports.csv", "글쎄"): "neither yes nor no",
        put("fund.investment_return", 0.03, "D"): "Nothing is read from this column",
        put("analysis.sensitivities", "예", "E"): "Nothing is read from this column",
        put("fiscal.years", 30, "H"): "Nothing is read from this column",
        put("fiscal.exhibit_years", 5, "B"): "single value",
        put("risk_transfer.tranche_years", 25, later=1).replace("!C", "!G"): "which item",
        put("fund.injections", 2027, "B").replace("!B", "!C"): "no value beside it",
    }
    put("economy.short_rate", 2026, "B", later=1)
    single = book.cell("economy.short_rate").coordinate
    expected[put("economy.short_rate", 0.03, later=1)] = f"also given in 가정!{single}"
    put("capital.lgd", "capital.pd", "G")
    put("capital.pd", 0.01)
    expected[put("capital.pd", 0.02, later=1)] = "also given"
    put("capital.bis_ratios", 2, "B")
    expected[put("capital.bis_ratios", 0.1)] = "no item 1"
    assert_refused(book.save(), expected)


def test_the_schemas_errors_name_the_cell(book):
    expected = {
        book.put("economy.short_rate", 2.84, style="General"): "for 2.84%, write 0.0284",
        book.put("recovery.sale_ratio", None): "missing",
        book.put("fund.base_capital", "3억 5천"): "3억 5천만",
        book.put("recovery.lags", 999, "B"): "at most 240",
    }
    assert_refused(book.save(), expected)


def test_a_fault_in_a_stress_or_a_named_file_names_the_cell(book):
    for column, value in zip("ABD", ("x", "recovery.sale_ratio", 79), strict=True):
        book.sheets["스트레스"][f"{column}20"] = value
    cell = book.put("portfolio.loans", "gone.csv")
    assert_refused(book.save(), {"스트레스!D20": "79%", f"[review.xlsx]{cell}": "does not exist"})
    assert {p.file for p in refusals(book.path, {"fiscal.years": 0})} >= {"--set"}


def test_what_is_not_read_is_warned_of_and_kept_out_of_the_result(cli, book, tmp_path):
    book.sheets.create_sheet("계산")["B3"] = 0.03
    hidden = book.cell("recovery.sale_ratio")
    hidden.parent.row_dimensions[hidden.row].hidden = True
    book.sheets["기본"]["H1"], book.sheets["기본"]["H9"] = "작년 값", 1
    key = book.put("fund.provisions", 5000, "G")
    memo = book.put("fund.investment_return", "3%", "F")
    rows = book.put("termination.move_out_factor", 0.9)
    warned = {
        each["cell"]
        for each in cli("check", book.save(), "--json").json["warnings"]
        if "cell" in each
    }
    assert warned == {"계산!B3", "기본!H1", f"가정!{hidden.coordinate}", key, memo, rows}
    (snapshot := tmp_path / "snapshot").mkdir()
    copy_review_file(load_review(book.path), snapshot)
    assert [path.name for path in snapshot.iterdir()] == ["review.toml"]


def test_a_damaged_or_newer_workbook_is_refused(book, tmp_path):
    book.sheets["스트레스"].delete_rows(1)
    assert_refused(book.save(), {"스트레스!A1": "header row"})
    book.sheets["목록"]["B1"] = 2
    assert_refused(book.save(), {"목록!B1": "Upgrade jutaek"})
    openpyxl.Workbook().save(book.path)
    assert_refused(book.path, {"": "not a review file"})
    book.path.write_bytes(book.path.read_bytes()[:500])
    assert_refused(book.path, {"": "cannot be opened"})


def test_a_result_of_a_workbook_is_like_any_other(cli, book, example, tmp_path):
    book.put("fund.base_capital", "5천만")
    out, path = tmp_path / "out", book.save()
    assert cli("run", path, "--out", out, "--set", "fund.provisions=1만").status == 0
    manifest = json.loads((out / "manifest.json").read_text(encoding="utf-8"))
    assert manifest["inputs"]["review.xlsx"] == sha256(path.read_bytes()).hexdigest()
    assert (out / "snapshot" / "review.xlsx").read_bytes() == path.read_bytes()
    assert toml_of(out / "snapshot" / "review.toml")["fund"]["base_capital"] == "5천만"
    assert manifest["assumptions"]["fund"]["base_capital"] == 50_000_000
    assert manifest["settings"] == {"fund.provisions": 10_000}
    assert cli("verify", out).status == 0
    assert cli("init", tmp_path / "next", "--previous", out).status == 0
    assert toml_of(tmp_path / "next" / "review.toml")["economy"] == toml_of(example)["economy"]


@pytest.mark.parametrize(
    ("written", "won"),
    [
        ("500억", 50_000_000_000),
        ("1조 3,410억원", 1_341_000_000_000),
        ("△300억", -30_000_000_000),
        ("3억 5천만", 350_000_000),
        ("1.1조", 1_100_000_000_000),
        ("₩1,000", 1000),
    ],
)
def test_an_amount_may_be_in_words(example, written, won):
    settings = {"fund.retained_earnings": written, "fund.injections": {2027: written}}
    fund = load_review(example, settings).config.fund
    assert fund.retained_earnings == fund.injections[2027] == won


def test_an_amount_in_words_needs_its_quotes(example):
    edit(example, "[fund]", "[fund]\nprovisions = 3,410억원")
    assert '"500억"' in refusals(example)[0].cure


def test_amounts_in_words_serve_in_stresses_and_notes(example):
    edit(example, "[fund]", '[fund]\nprovisions = "1억"')
    with example.open("a", encoding="utf-8") as file:
        file.write('\n[stresses.x]\nfund.provisions = "2억"\n')
        file.write('[sources]\n"fund.provisions" = { value = "10,000만", status = "sourced" }\n')
    review = load_review(example)
    assert review.spec.stresses[-1].basis.fund.provisions == 2e8
    assert [a.status for a in review.assumptions if a.key == "fund.provisions"] == ["sourced"]


@pytest.mark.parametrize(
    ("programme", "key", "written", "said"),
    [
        ("khfc", "fund.base_capital", "3억 5천", "one certain amount"),
        ("khfc", "fund.base_capital", "▲300억", "one certain amount"),
        ("khfc", "fund.base_capital", "약 500억", "one certain amount"),
        ("khfc", "fund.base_capital", "$500", "not an amount in KRW"),
        ("khfc", "fund.provisions", "△1억", "at least 0"),
        ("khfc", "new_business.scale", "1만", "not a number"),
        ("hecm", "fund.base_capital", "500억", "not an amount in USD"),
        ("hecm", "fund.base_capital", "$500억원", "not an amount in USD"),
    ],
)
def test_an_uncertain_amount_is_refused(example, programme, key, written, said):
    problems = refusals(example, {"programme": programme, key: written})
    [problem] = [each for each in problems if each.key == key]
    assert said in problem.message and problem.cure and problem.file == "--set"
