"""The actuary's opinion, and the draft mark that stands until it is given."""

import re
from dataclasses import replace
from html import unescape

import pytest
from openpyxl import load_workbook

from jutaek import run_review
from jutaek.errors import InputError
from jutaek.reports.signing import figures_code, lapsed_opinion_warnings, signed_opinion
from jutaek.review import check_review, verify_result

OPINION = {"text": "Example <opinion>.", "actuary": "Example name", "date": "2026-02-27"}


def test_an_unsigned_report_is_a_draft_with_a_blank_block(reported):
    report = reported("minimal")
    assert "Draft: no actuary has signed" in report.text()
    assert "Opinion Actuary Qualification and position Date Signature Code" in report.text()
    for sheet in load_workbook(report.workbook("ko"), read_only=True):
        assert "초안" in str(list(sheet.iter_rows(max_row=3, values_only=True)))


def test_signing_for_the_printed_code_ends_the_draft_and_verifies(reported, example, tmp_path):
    (code,) = re.findall(r"Code of the figures (\S+)", reported("minimal").text())
    with example.open("a", encoding="utf-8") as file:
        file.write(
            f'\n[reports.opinion]\ntext = "Example <opinion>."\nactuary = "Example name"\n'
            f'date = 2026-02-27\nfigures = "{code}"\n'
        )
    results = run_review(example, tmp_path / "out")
    assert results.warnings == reported("minimal").results.warnings
    for language in ("en", "ko"):
        page = (tmp_path / "out" / f"review.{language}.html").read_text(encoding="utf-8")
        assert all(entry in unescape(page) for entry in OPINION.values())
        assert not re.search("Draft|초안|<opinion>|not an actuarial opinion", page)
    assert verify_result(tmp_path / "out").identical


def test_an_opinion_lapses_when_the_figures_change(reported, example):
    opinion = OPINION | {"figures": figures_code(reported("minimal").results)}
    settings = {"reports.opinion": opinion, "fund.investment_return": 0.01}
    results = run_review(example, settings=settings)
    assert results.headline == reported("minimal").results.headline  # only later years differ
    assert signed_opinion(results) is None
    (warning,) = lapsed_opinion_warnings(results)
    assert warning.key == "reports.opinion.figures" and figures_code(results) in warning.message


def test_the_code_ignores_the_last_digits(reported):
    results = reported("khfc").results
    years = results.fiscal_years.assign(cash=lambda t: t["cash"] * (1 + 1e-12))
    assert figures_code(replace(results, fiscal_years=years)) == figures_code(results)


@pytest.mark.parametrize(
    ("fault", "key"),
    [({"actuary": " "}, "actuary"), ({"text": ""}, "text"), ({"date": "2025-02-27"}, "date")],
)
def test_a_blank_or_early_opinion_is_refused(example, fault, key):
    with pytest.raises(InputError) as caught:
        check_review(example, {"reports.opinion": OPINION | {"figures": "0"} | fault})
    assert [problem.key for problem in caught.value.problems] == [f"reports.opinion.{key}"]
