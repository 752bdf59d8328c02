"""No file or message holds a whole resident number. Those here are invented."""

import zipfile

import pandas as pd
import pytest

from jutaek import run_review, verify_result
from jutaek.inputs.config.load import load_review
from tests.support import write_tape

SECRET = "987654"


def tape_of(example):
    tape = pd.read_csv(example.with_name("loans.csv"), dtype=str, keep_default_na=False)
    births = pd.to_datetime(tape["birth_date"]).dt.strftime("%y%m%d")
    return tape, births + tape["sex"].map({"M": "-1", "F": "-2"}) + SECRET


def text_of(path):
    if path.suffix == ".parquet":
        return pd.read_parquet(path).to_csv() + path.read_bytes().decode("latin-1")
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return "".join(archive.read(name).decode("latin-1") for name in archive.namelist())
    return path.read_bytes().replace(b"\0", b"").decode("latin-1")


def assert_clean(folder, numbers):
    whole = [*numbers, *numbers.str.replace("-", "")]
    for path in filter(lambda each: each.is_file(), folder.rglob("*")):
        text = text_of(path)
        assert not any(number in text for number in whole), path


def used(tape, numbers, path):
    tape.drop(columns=["birth_date", "sex"]).assign(주민번호=numbers).to_csv(
        path, index=False, encoding="utf-16"
    )
    return {"portfolio.group_by": "주민번호"}


def as_ids(tape, numbers, path):
    tape.assign(loan_id=numbers).to_csv(path, index=False, encoding="utf-8")


def as_floats(tape, numbers, path):
    tape.assign(key=numbers.str.replace("-", "").astype(float)).to_parquet(path)


def in_a_note(tape, numbers, path):
    tape.assign(memo="상담 " + numbers).to_json(path, orient="records")
    return {"portfolio.loans": {"path": path.name, "ignore": ["memo"]}}


def on_another_sheet(tape, numbers, path):
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        tape.to_excel(book, sheet_name="loans", index=False)
        numbers.to_excel(book, sheet_name="people")
    return {"portfolio.loans": {"path": path.name, "sheet": "loans"}}


@pytest.mark.parametrize(
    ("write", "suffix"),
    [
        (used, "csv"),
        (as_ids, "csv"),
        (as_floats, "parquet"),
        (in_a_note, "json"),
        (on_another_sheet, "xlsx"),
    ],
)
def test_a_result_holds_none_and_still_verifies(example, tmp_path, write, suffix):
    (tape, numbers), path = tape_of(example), example.with_name(f"extract.{suffix}")
    expected = run_review(example).headline.npv
    settings = {"portfolio.loans": path.name, "reports.loan_sheet": True}
    settings |= write(tape, numbers, path) or {}
    results = run_review(example, tmp_path / "first", settings=settings)
    assert results.headline.npv == pytest.approx(expected, rel=1e-12)
    assert list((tmp_path / "first").rglob("*.masked.parquet"))
    assert_clean(tmp_path / "first", numbers)
    assert verify_result(tmp_path / "first").identical
    if write is used:
        run_review(example, tmp_path / "next", settings={"previous": str(tmp_path / "first")})
        assert_clean(tmp_path / "next", numbers)
        assert verify_result(tmp_path / "next").identical


def test_no_message_prints_one(example, cli):
    tape, numbers = tape_of(example)
    write_tape(example, tape.assign(loan_id=numbers[0], birth_date=numbers, balance=numbers))
    shifted = cli("check", example, "--json")
    write_tape(example, pd.DataFrame([numbers.tolist()] * 2, columns=numbers))
    headless = cli("check", example, "--json")
    for outcome in (shifted, headless):
        assert outcome.status == 2
        assert SECRET not in outcome.out + outcome.err


def test_ordinary_ids_and_amounts_of_thirteen_digits_are_kept(example):
    tape, _ = tape_of(example)
    ids = [f"201001100000{number}" for number in range(len(tape))]
    write_tape(example, tape.assign(loan_id=ids, house_value="1101011234567"))
    loans = load_review(example).spec.loans
    assert loans["loan_id"].tolist() == ids
    assert set(loans["house_value"]) == {1101011234567}
