"""One tape, written in random combinations of the forms that users' files take."""

import csv
import random
import unicodedata
from datetime import date, timedelta

import pandas as pd
import pytest
import xlsxwriter

from jutaek.inputs.portfolio.tape import read_tape
from jutaek.inputs.tabular.source import Source
from jutaek.programmes.khfc.programme import PROGRAMME as KHFC

KOREAN = {
    **{"loan_id": "보증번호", "start_date": "가입일", "birth_date": "생년월일", "sex": "성별"},
    **{"spouse_birth_date": "배우자 생년월일", "spouse_sex": "배우자성별", "balance": "대출잔액"},
    **{"house_value": "주택가격", "monthly_payment": "월지급금", "payment_plan": "지급유형"},
    **{"margin": "가산금리", "annual_fee_rate": "연보증료율", "region": "지역"},
}
PLANS = {"level": "정액형", "increasing": "증가형", "step_up": "정기증가형"}
MONEY = ("house_value", "balance", "monthly_payment")
RATES = ("margin", "annual_fee_rate")
FULL_WIDTH = str.maketrans("0123456789", "０１２３４５６７８９")
DATES = [
    *(lambda d, form=form: d.strftime(form) for form in ("%Y-%m-%d", "%Y.%m.%d", "%Y%m%d")),
    *(lambda d, form=form: d.strftime(form) for form in ("%Y/%m", "%d/%m/%Y", "%m/%d/%Y")),
    lambda d: f"{d.year}. {d.month}. {d.day}.",
    lambda d: f"{d.year}년 {d.month}월",
    lambda d: d.year + d.month / 100,  # KOSIS's 2020.10, after Excel
    lambda d: (d - date(1899, 12, 30)).days,
    lambda d: d,
]


def some_loans(rng):
    def day(first_year):
        return date(first_year, 1, 13) + timedelta(rng.randrange(4000))

    loans = []
    for number in range(12):
        couple = rng.random() < 0.5
        loans.append(
            {
                "loan_id": f"{number:05d}",
                "start_date": day(2010) if number else date(2020, 10, 25),
                "birth_date": day(1930),
                "sex": rng.choice("MF"),
                "spouse_birth_date": day(1935) if couple else None,
                "spouse_sex": rng.choice("MF") if couple else None,
                "house_value": rng.randrange(10_000, 90_000) * 10_000,
                "balance": rng.randrange(1_000, 30_000) * 10_000,
                "monthly_payment": rng.randrange(30, 300) * 10_000,
                "payment_plan": rng.choice(list(PLANS)),
                "margin": rng.choice([0.011, 0.0085]),
                "annual_fee_rate": rng.choice([0.005, 0.0075]),
                "region": rng.choice(["서울", "경기"]),
            }
        )
    return loans


def in_korean(won):
    large, small = divmod(won // 10_000, 10_000)
    return ((f"{large}억 " if large else "") + (f"{small:,}만" if small else "")).strip() + "원"


def column_form(rng, name, dates, titled):
    """The unit for a column's header, and how its cells are written."""
    if name in MONEY:
        unit, scale = rng.choice([("", 1000 if titled else 1), ("(만원)", 10_000), (" [원]", 1)])
        forms = [
            lambda v: v // scale,
            lambda v: f"{v // scale:,}",
            lambda v: f" {v // scale} ".translate(FULL_WIDTH),
            in_korean,
        ]
        return unit, rng.choice(forms)
    if name in RATES:
        percent = ("(%)", lambda v: round(100 * v, 6))
        return rng.choice([("", float), percent, (rng.choice(["", "(%)"]), "{:.2%}".format)])
    if name.endswith("sex"):
        words = rng.choice(["MF", "남여", ("남자", "여자"), ("male", "FEMALE")])
        return "", dict(zip("MF", words, strict=True)).get
    if name == "payment_plan":
        return "", rng.choice([str, str.upper, PLANS.get])
    return "", dates if name.endswith("date") else str


def as_rows(rng, loans, plain):
    """`plain` leaves out the titles and notes, which Parquet cannot hold."""
    names = rng.sample(list(KOREAN), len(KOREAN))
    titled, none = not plain and rng.random() < 0.5, rng.choice(["", "-"])
    dates = rng.choice(DATES)
    forms = {name: column_form(rng, name, dates, titled) for name in names}
    spell = rng.choice([str, KOREAN.get, lambda name: name.replace("_", " ").title()])
    header = [[spell(name) + forms[name][0] for name in names]]
    rows = [[none if loan[n] is None else forms[n][1](loan[n]) for n in names] for loan in loans]
    if plain:
        return header + rows
    if rng.random() < 0.3 and any(forms[name][0] for name in names):
        header = [[spell(name) for name in names], [forms[name][0].strip() for name in names]]
    extras = [[], ["합계", *[""] * (len(names) - 1)]]
    for extra in rng.sample(extras, rng.randrange(3)):
        rows.insert(rng.randrange(1, len(rows) + 1), extra)
    titles = [["보증 명세"], [], ["(단위: 천원)"]] if titled else []
    notes = [["※ 합성 자료, 시험용"]] * rng.randrange(2)
    margin = [""] * rng.randrange(2)
    return [margin + row for row in titles + header + rows + notes]


def write_text(rng, path, rows):
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp949"])
    form = rng.choice(["NFC", "NFD"]) if encoding != "cp949" else "NFC"
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(
            file,
            delimiter=rng.choice(",;\t"),
            lineterminator=rng.choice(["\n", "\r\n", "\r"]),
            quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        ).writerows([unicodedata.normalize(form, str(cell)) for cell in row] for row in rows)


def write_workbook(rng, path, rows):
    options = {"default_date_format": "yyyy-mm-dd", "date_1904": rng.random() < 0.5}
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


def write_parquet(rng, path, rows):
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    mixed = [name for name in frame if frame[name].map(type).nunique() > 1]
    frame.astype(dict.fromkeys(mixed, str)).to_parquet(path)


@pytest.mark.parametrize("seed", range(80))
def test_any_combination_of_forms_gives_the_same_loans(tmp_path, seed):
    rng = random.Random(seed)
    loans = some_loans(rng)
    write = rng.choice([write_text, write_text, write_text, write_workbook, write_parquet])
    path = tmp_path / "보증 명세"
    write(rng, path, as_rows(rng, loans, plain=write is write_parquet))

    read = read_tape(Source(path=path), KHFC, 12 * 2025 + 11).loans
    for name in KOREAN:
        expected = [loan[name] for loan in loans]
        if name.endswith("date"):
            expected = [12 * d.year + d.month - 1 if d else -1 for d in expected]
        found = read[name.replace("_date", "_month")]
        assert [None if pd.isna(value) else value for value in found] == expected, name
