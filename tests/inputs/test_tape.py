import hashlib
import json
import unicodedata
from pathlib import Path

import pandas as pd
import pytest

from jutaek.errors import InputError
from jutaek.inputs.portfolio.tape import read_tape
from jutaek.inputs.tabular.source import Source
from jutaek.programmes.khfc.programme import PROGRAMME as KHFC

FILES = Path(__file__).parent / "files"
DECEMBER_2025 = 12 * 2025 + 11
CLEAN = pd.read_csv(FILES / "tape_clean.csv", dtype=str, keep_default_na=False)


def read(path, book="in_force", keep=(), house_index=None, **settings):
    source = Source(path=path, **settings)
    return read_tape(source, KHFC, DECEMBER_2025, book=book, keep=keep, house_index=house_index)


def problems(path, **settings):
    with pytest.raises(InputError) as caught:
        read(path, **settings)
    return caught.value.problems


@pytest.fixture
def tape(tmp_path):
    """The clean tape, with columns changed, added or (given None) removed."""

    def write(**columns):
        path = tmp_path / "loans.csv"
        CLEAN.assign(**columns).dropna(axis=1).to_csv(path, index=False)
        return path

    return write


@pytest.mark.parametrize("path", sorted(FILES.glob("tape_*")), ids=lambda path: path.name)
def test_every_form_gives_the_same_two_loans(path):
    result = read(path)
    expected = {
        "loan_id": ["007", "012"],
        "start_month": [12 * 2020 + 9, 12 * 2019 + 3],
        "birth_month": [12 * 1948 + 10, 12 * 1946 + 1],
        "spouse_birth_month": [-1, 12 * 1949 + 2],
        "sex": ["F", "M"],
        "house_value": [350e6, 210e6],
        "balance": [72e6, 61.5e6],
        "monthly_payment": [900e3, 640e3],
        "payment_plan": ["level", "front_loaded"],
        "margin": [0.011, 0.0085],
        "annual_fee_rate": [0.0075, 0.0075],
        "count": [1, 1],
        "region": ["", ""],
        "product": ["tenure", "tenure"],
        "synthetic": [False, False],
    }
    assert result.loans[list(expected)].to_dict("list") == expected
    assert result.loans["spouse_sex"].isna().tolist() == [True, False]
    assert result.reading.warnings == ()


def test_the_worked_example_reads_without_a_warning():
    reading = read(FILES.parents[1] / "worked_example" / "loans.csv").reading
    assert (reading.warnings, reading.control_totals["balance"]) == ((), 770_800_000)


def test_the_reading_accounts_for_every_row():
    path = FILES / "tape_titles_totals.csv"
    result = read(path)
    record = json.loads(json.dumps(result.reading.to_json()))
    assert result.loans["row"].tolist() == [6, 10]
    assert {s["reason"]: s["rows"] for s in record["skipped"]} == {
        "title": [1, 2, 3, 4],
        "total": [7, 11],
        "blank": [8],
        "repeated_header": [9],
        "footnote": [12, 13],
    }
    assert record["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()
    assert (record["header_row"], record["units"]["balance"]) == (5, "thousands of won")
    assert "balance = 보증잔액" in "".join(result.reading.describe())


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("day_or_month_first", "date_order"),
        ("unclosed_quote", "row 2: One cell holds the rows that follow"),
        ("unquoted_thousands", "row 2: The row has more fields"),
        ("two_units", "units = {"),
        ("cut_short", "row 4, column balance: The value is missing"),
    ],
)
def test_an_unclear_file_is_refused_with_its_cause(name, said):
    assert said in "\n".join(map(str, problems(FILES / f"bad_{name}.csv")))


@pytest.mark.parametrize(("order", "month"), [("dmy", 9), ("mdy", 4)])
def test_a_setting_decides_the_order_of_day_and_month(order, month):
    loans = read(FILES / "bad_day_or_month_first.csv", date_order=order).loans
    assert loans["start_month"][0] == 12 * 2020 + month


def test_all_faults_are_listed_at_once():
    found = problems(FILES / "bad_many_faults.csv")
    assert {(p.row, p.column) for p in found} == {
        *((3, "loan_id"), (4, "birth_date"), (5, "start_date")),
        *((6, name) for name in ("balance", "monthly_payment", "margin", "annual_fee_rate")),
        *((7, name) for name in ("start_date", "birth_date", "sex", "spouse_sex")),
        *((7, name) for name in ("house_value", "balance", "boost_years")),
    }
    assert all(p.cure and p.file == "bad_many_faults.csv" for p in found)


def test_a_fault_in_many_rows_is_counted(tmp_path):
    many = CLEAN.iloc[[0] * 1000].assign(loan_id=range(1000), margin="1.1")
    many.to_csv(tmp_path / "loans.csv", index=False)
    found = problems(tmp_path / "loans.csv")
    assert len(found) == 9 and "992 more rows" in found[-1].message
    assert read(tmp_path / "loans.csv", units={"margin": "percent"}).loans["margin"][999] == 0.011


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"margin": None, "payment_plan": None}, "missing: payment_plan (지급유형), margin"),
        ({"대출잔액": "1"}, "Both balance and 대출잔액"),
        ({"house_value": None, "주택가격(공시)": "1"}, "missing: house_value"),
        ({"house_value": "3억 5천"}, "not a finite number"),
        ({"balance": "-"}, "or 0 if it is nil"),
        ({"loan_id": ["1.2E+11", "1.3E+11"]}, "rounded by Excel"),
        ({"product": "확정기간혼합방식"}, "payment_years"),
        ({"product": "우대지급방식"}, "preferential_uplift"),
        ({"count": ["2", ""]}, "row 3, column count"),
        ({"건수(천건)": "2"}, "does not suit count"),
        ({"house_value": None, "initial_house_value": "3억"}, "house_index"),
    ],
)
def test_bad_columns_are_refused(tape, columns, said):
    assert said in "\n".join(map(str, problems(tape(**columns))))


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"house_value": ["350000", "210000000"]}, "house_value: Amounts look a thousand"),
        ({"monthly_payment": ["900", "640"]}, "monthly_payment: Amounts look a thousand"),
        ({"balance": ["72000", "61500"]}, "too low"),
        ({"balance": ["720000000", "61500000"]}, "too high"),
        ({"margin": None, "가산금리(%)": "0.011"}, "read as percent"),
        ({"birth_date": "1988-11-23"}, "Nobody in the household"),
        ({"counts": "3"}, "looks like count"),
    ],
)
def test_sense_checks_warn_without_naming_a_borrower(tape, columns, said):
    warnings = read(tape(**columns)).reading.warnings
    text = "\n".join(f"{warning} {warning.korean}" for warning in warnings)
    assert said in text and all(warning.korean for warning in warnings)
    assert "007" not in text and "11-23" not in text


def test_larger_amounts_and_groups_raise_no_warning(tape):
    money = {name: CLEAN[name] + "0" for name in ("house_value", "balance", "monthly_payment")}
    reading = read(tape(count=["3", "0.5"], **money)).reading
    assert reading.warnings == ()
    assert reading.control_totals["balance"] == 3 * 720e6 + 0.5 * 615e6


def test_a_total_row_reveals_a_lost_loan(tmp_path):
    lines = (FILES / "tape_titles_totals.csv").read_text("utf-8").splitlines()
    (tmp_path / "loans.csv").write_text("\n".join(lines[:9] + lines[10:]), "utf-8")
    assert "says 560,000,000" in read(tmp_path / "loans.csv").reading.warnings[0].message


def test_a_loan_that_looks_like_a_total_or_a_note_is_kept(tape):
    loans = read(tape(loan_id=["Total", "#A"], start_date="20201005")).loans
    assert loans["loan_id"].tolist() == ["Total", "#A"]


def test_own_headers_can_be_mapped_and_kept(tape):
    path = tape(balance=None, **{"BAL (천원)": ["72000", "61500"], "지점": ["01", "02"], "x": "1"})
    result = read(path, columns={"balance": "bal"}, keep=["지점", "sex"])
    assert result.loans["balance"].tolist() == [72e6, 61.5e6]
    assert result.groups["지점"].tolist() == ["01", "02"]
    assert result.reading.unused_columns == ("x",)
    assert "no column 지사" in str(problems(tape(), keep=["지사"])[0])


def test_a_value_at_the_start_is_indexed_by_region(tape, tmp_path):
    months = pd.period_range("2019-01", "2025-12", freq="M").astype(str)
    prices = {"date": months, "서울": [1.01**k for k in range(84)], "충북": 100}
    pd.DataFrame(prices).to_csv(tmp_path / "index.csv", index=False)
    index = Source(path=tmp_path / "index.csv")
    known = {"house_value": None, "initial_house_value": "2억"}
    result = read(tape(region=["서울특별시", "충청북도"], **known), house_index=index)
    assert result.loans["house_value"].tolist() == pytest.approx([2e8 * 1.01**62, 2e8])
    assert len(result.other_readings) == 1
    assert problems(tape(region=["서울", "부산"], **known), house_index=index)[0].row == 3
    early = tape(region="서울", start_date="2018-12-01", **known)
    assert "started before it" in problems(early, house_index=index)[0].message


def test_new_loans_start_after_the_valuation_month(tape):
    new = {"balance": None, "upfront_fee_rate": "1.5%"}
    loans = read(tape(start_date="2026-01", **new), "future").loans
    assert loans[["upfront_fee_rate", "initial_draw"]].iloc[0].tolist() == [0.015, 0]
    assert "must start after" in problems(tape(**new), book="future")[0].message


@pytest.mark.parametrize(("stored", "asked"), [("NFC", "NFD"), ("NFD", "NFC")])
def test_hangul_paths_are_found_in_either_form(tmp_path, stored, asked):
    path = tmp_path / unicodedata.normalize(stored, "보증 자료/대출 명세.csv")
    path.parent.mkdir()
    CLEAN.to_csv(path, index=False)
    assert len(read(Path(unicodedata.normalize(asked, str(path)))).loans) == 2


def test_sheets_are_listed_when_the_choice_is_unclear(tmp_path):
    path = tmp_path / "loans.xlsx"
    with pd.ExcelWriter(path) as book:
        CLEAN.to_excel(book, sheet_name="11월", index=False)
        CLEAN[:1].to_excel(book, sheet_name="12월", index=False)
    assert "sheet to one of: 11월; 12월" in problems(path)[0].cure
    assert len(read(path, sheet="12월").loans) == 1
