"""`jutaek export`: nothing in the folder gives a loan away."""

import json
import re
import shutil
import zipfile
from hashlib import sha256
from itertools import combinations
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from jutaek import run_review
from jutaek.archive.result_folder import open_result
from jutaek.cli import main
from jutaek.reports.export.differencing import PublishedTables
from tests.conftest import ROOT
from tests.support import EXAMPLE, tape_of, write_tape

ID, BALANCE, HOUSE, PAYMENT = "PLANTED-77", 123_456_789, 987_654_321, 765_432
CLOSED_BALANCE = 55_443_322
REPORTS = [f"review.{language}.{form}" for language in ("en", "ko") for form in ("html", "xlsx")]
REPORTS += ["brief.en.docx", "brief.ko.docx"]


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """A result and its export. One loan is alone in its cohort, age, region, status and fate.

    It also has the median balance, which makes it the auditor's loan.
    """
    folder = tmp_path_factory.mktemp("planted")
    review = shutil.copytree(EXAMPLE.parent, folder / "review") / "review.toml"
    tape = tape_of(review).assign(count=12, status="active", region=list("aabbcc"))
    write_tape(review, tape)
    with patch("jutaek.review.write_reports", return_value=[]):
        run_review(review, folder / "old")
    loan = tape.iloc[0].to_dict() | {"count": 1, "status": "suspended", "region": "Lonely-ri"}
    loan |= {"loan_id": ID, "start_date": "2026-03-02", "birth_date": "1929-04-05"}
    loan |= {"balance": BALANCE, "house_value": HOUSE, "monthly_payment": PAYMENT}
    closed = tape.iloc[0].to_dict() | {"count": 1, "status": "closed", "loan_id": "GONE-1"}
    write_tape(
        review, pd.concat([tape, pd.DataFrame([loan, closed | {"balance": CLOSED_BALANCE}])])
    )
    settings = {
        "valuation_date": "2026-12-31",
        "previous": str(folder / "old"),
        "portfolio.loans": str(review.with_name("loans.csv")),
        "portfolio.group_by": ["region", "loan_id"],
        "portfolio.suspended_payments": "resume",
        "mortality.table": str(review.with_name("life_table.csv")),
        "reports": {"loan_sheet": True, "csv": True},
    }
    with patch("jutaek.reports.publish.write_pages"):
        run_review(review, folder / "full", settings=settings)
    assert main(["export", str(folder / "full"), "--out", str(folder / "sent")]) == 0
    return folder


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def text_of(path):
    if path.suffix not in (".xlsx", ".docx"):
        return re.sub(r"base64,[^)]*", "", path.read_text(encoding="utf-8"))
    with zipfile.ZipFile(path) as book:
        parts = (name for name in book.namelist() if not name.endswith(".png"))
        return " ".join(book.read(name).decode() for name in parts)


def gives(text, amount):
    """Whether any number in it is the amount, in any unit from won to trillions."""
    numbers = np.array(re.findall(r"\d+\.?\d*", text.replace(",", "")), float)
    return np.isclose(numbers[:, None] * 10.0 ** np.arange(13), amount, rtol=1e-9).any()


def test_no_exported_file_holds_the_planted_loan(planted):
    npv = pd.read_parquet(planted / "full/loans.parquet").set_index("loan_id")["npv"][ID]
    total = read(planted / "full/results.json")["base"]["guarantee_balance"]
    amounts = [BALANCE, HOUSE, PAYMENT, CLOSED_BALANCE, abs(npv)]
    amounts += [total - BALANCE, total + CLOSED_BALANCE]  # which the total would turn into those
    words = [ID, "Lonely-ri", str(planted), "A-001"]

    full = text_of(planted / "full/results.json") + text_of(planted / "full/review.en.xlsx")
    assert all(gives(full, each) for each in amounts)  # so the search can find them
    assert all(json.dumps(each)[1:-1] in full for each in words)
    files = [path for path in (planted / "sent").rglob("*") if path.is_file()]
    assert {path.name for path in files} - {"lock"} == {*REPORTS, "export.json", "figures.json"}
    for path in files:
        text = text_of(path)
        assert [each for each in words if each in text] == [], path.name
        assert [each for each in amounts if gives(text, each)] == [], path.name


def test_the_figures_are_the_stored_ones_and_still_add_up(planted):
    full, sent = read(planted / "full/results.json"), read(planted / "sent/figures.json")
    assert sent.keys() == full.keys()
    assert all(sent[key] == full[key] for key in ("headline", "fiscal_years", "limits"))
    for table in (sent["cohorts"], sent["options"]["by_age"], sent["groups"]["region"]):
        assert min(row["count"] for row in table) >= 10
        assert sum(row["npv"] for row in table) == pytest.approx(full["base"]["npv"])
    assert len(sent["cohorts"]) == 6
    steps = {step["name"]: step for step in sent["attribution"]["steps"]}
    assert "new_business" not in steps
    total, joined = full["attribution"]["total_change"], steps["experience_and_new_business"]
    assert sum(step["change"] for step in steps.values()) == pytest.approx(total)
    assert sum(part["change"] for part in joined["parts"]) == pytest.approx(joined["change"])
    assert len(sent["warnings"]) == len(full["warnings"]) > 0
    assert all("is withheld" in each and "row" not in each for each in sent["warnings"])


def test_rolling_last_years_balance_forward_does_not_give_the_new_loan(planted):
    def accrued(name):
        steps = read(planted / name)["attribution"]["steps"]
        parts = next(step["parts"] for step in steps if "parts" in step)
        return [part["actual"] for part in parts if part["name"] in ("interest_accrued", "draws")]

    headline = read(planted / "full/results.json")["attribution"]["headline"]
    balance = next(row for row in headline if row["name"] == "guarantee_balance")
    growth = balance["current"] - balance["previous"]
    assert growth - sum(accrued("full/results.json")) == pytest.approx(BALANCE)
    assert accrued("sent/figures.json") == [None, None]


def test_the_record_ties_the_export_to_the_result(planted):
    def hashes(folder, names):
        return {name: sha256((planted / folder / name).read_bytes()).hexdigest() for name in names}

    record = read(planted / "sent/export.json")
    assert (record["format"], record["smallest_group"], record["restated"]) == (1, 10, [])
    assert record["result"]["sha256"] == hashes("full", ["manifest.json", "results.json"])
    assert record["outputs"] == hashes("sent", [*REPORTS, "figures.json"])


def test_a_folder_with_other_files_and_a_tiny_book_are_refused(cli, planted, tmp_path):
    into_result = cli("export", planted / "full", "--out", planted / "full")
    assert into_result.status == 2 and "no part of an export" in into_result.err
    tiny = cli("export", ROOT / "tests/stored/misread-0.1.0", "--out", tmp_path / "out")
    assert tiny.status == 2 and "10 loans or more" in tiny.err
    assert not (tmp_path / "out").exists()


def test_a_restated_result_of_the_release_says_so_everywhere(cli, tmp_path):
    stored = ROOT / "tests/stored/format-1-hecm-2025"
    outcome = cli("export", stored, "--out", tmp_path, "--json")
    record, value = read(tmp_path / "export.json"), read(stored / "results.json")["headline"]
    assert [each["name"] for each in record["restated"]] == outcome.json["restated"] != []
    assert record["result"]["jutaek"] == "0.1.0"
    assert record["result"]["economic_value"] == value["economic_value"]
    assert {path.name for path in tmp_path.glob("figures*")} == {"figures.restated.json"}
    for name in REPORTS:
        mark = "RESTATED" if ".en." in name else "재작성"
        assert all(each in text_of(tmp_path / name) for each in (mark, *outcome.json["restated"]))
    # Few of its loans are assigned, so the balance held by lenders would give theirs away.
    loans = open_result(stored).review.spec.loans
    held = (loans["count"] * loans["balance"])[loans["assigned"] == 0].sum()
    assert 0 < held < value["guarantee_balance"]
    assert not any(gives(text_of(path), held) for path in tmp_path.glob("*") if path.is_file())


def test_a_table_that_differs_from_another_by_one_loan_is_joined():
    published = PublishedTables(np.array([20.0, 1.0, 20.0, 20.0]))
    assert published.admit(np.array([0, 0, 1, 1]))
    assert not published.admit(np.array([0, 1, 1, 1]))
    assert published.admit(np.array([0, 0, 0, 1]))


@pytest.mark.parametrize("seed", range(10))
def test_no_few_loans_can_be_singled_out_from_the_admitted_tables(seed):
    """By brute force: leaving out fewer than 10 loans never lowers the rank of the rows."""
    rng = np.random.default_rng(seed)
    counts = rng.choice([3.0, 4.0, 15.0], 12)
    published = PublishedTables(counts)
    published.in_bands(rng.integers(0, 4, 12))
    published.in_bands(rng.integers(0, 3, 12))
    published.with_others(rng.integers(0, 3, 12), 19)
    rows = np.array([table == key for table in published.tables for key in set(table)], float)
    rank = np.linalg.matrix_rank(rows)
    assert len(published.tables) == 3 and rank > 1
    for few in (list(each) for size in (1, 2, 3) for each in combinations(range(12), size)):
        if counts[few].sum() < 10:
            assert np.linalg.matrix_rank(np.delete(rows, few, axis=1)) == rank
