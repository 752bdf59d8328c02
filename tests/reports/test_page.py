"""What the HTML report says."""

import json
import re
import shutil
from base64 import b64decode
from io import BytesIO

import pytest
from fontTools.ttLib import TTFont

from jutaek import run_review
from jutaek.reports.document.context import context_of
from jutaek.reports.document.wording import LANGUAGES, Wording
from jutaek.reports.exhibits import compose
from jutaek.reports.writers.html import write_pages
from tests.support import EXAMPLE, tape_of, write_tape


def pages_of(review, settings=None):
    results = run_review(review, settings=settings)
    programme, context = results.review.spec.basis.programme, context_of(results)
    wordings = [Wording(language, programme, context) for language in LANGUAGES]
    write_pages(compose(results), wordings, review.parent, None)
    pages = (review.with_name(f"review.{each}.html") for each in LANGUAGES)
    return re.sub(r"<head>.*?</head>", "", "".join(p.read_text("utf-8") for p in pages), flags=re.S)


def test_the_worked_examples_figures_head_the_report(reported):
    expected = json.loads(EXAMPLE.with_name("expected.json").read_text(encoding="utf-8"))
    report = reported("minimal")
    english = report.text("en").partition("Contents")[0]
    assert f"economic value is −₩{-expected['economic_value'] / 1e6:.3g} million" in english
    assert f"{expected['operating_multiple']:.1f}× Balance ÷ capital resources of ₩65.0" in english
    assert f"{expected['strict_multiple']:.1f}× Balance ÷ base capital alone, ₩20.0" in english
    assert "Not adequate: the fund is within its legal limits today, but" in english
    eok, man = divmod(round(expected["guarantee_balance"] / 1e4), 10_000)
    assert f"보증잔액은 {eok}억 {man:,}만원" in report.text("ko")


def test_no_line_can_end_between_a_minus_sign_and_its_amount(reported):
    page = reported("minimal").page()
    assert page.count("−₩") == page.count('nowrap">−₩') > 0


def test_what_was_not_asked_for_is_explained(reported):
    text = reported("minimal").text()
    for reason in (
        "names no previous result",
        "ran no random paths",
        "gives no option market",
        "intrinsic values only",
        "No responsible actuary is named",
    ):
        assert reason in text
    assert text.count("Not stated in the review.") == 7
    assert "Synthetic" not in text


def test_a_full_review_carries_its_cautions(reported):
    text = reported("khfc").text()
    first_screen = text.partition("Contents")[0]
    assert first_screen.startswith("Synthetic loans.")
    for caution in ("standard error of", "Base case:", "pricing rate of 2015", "tail is too thin"):
        assert caution in first_screen
    for statement in (
        "Actuarial multiple (reconstructed)",
        "Loan rates move; discounting and the fund's return stay",
        "Loan rates move; discounting and the fund's return move",
        "last known terms, carried forward",
        "first 2 of the 4 paths",
        "From the previous economic value to this one",
    ):
        assert statement in text
    for fit in reported("khfc").results.review.files.fits.values():
        assert all(note.english in text for note in fit.notes)
        assert all(file.sha256 in text for file in fit.data)


@pytest.mark.parametrize("case", ["khfc", "hecm"])
def test_the_built_in_fits_sources_are_in_korean(reported, case):
    for fit in reported(case).results.review.files.fits.values():
        assert fit.source in reported(case).text("en")
        assert not any(part in reported(case).text("ko") for part in fit.source.split("; "))


def test_a_fitted_termination_model_shows_its_experience(reported):
    assert "Actual ÷ expected" in reported("fitted").text()


def test_hecm_has_its_own_terms_and_none_of_koreas(reported):
    english, korean = (reported("hecm").text(language) for language in ("en", "ko"))
    assert "30 September" in english
    for term in ("Assignment claims", "Shortfall claims", "(maximum claim)", "at least 2%"):
        assert term in english
    assert not re.search(r"₩|multiple\b|decree", english, re.IGNORECASE)
    assert not re.search(r"운용배수|시행령|대위변제|보증료|\d[만억조]?원", korean)


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_borrower_appears_and_no_figure_is_broken(any_report, language):
    text, loans = any_report.text(language), any_report.results.review.spec.loans
    assert not any(loan_id in text for loan_id in loans["loan_id"])
    assert not re.search(r"\b(nan|inf|None(?! (of|move|were))|Undefined)\b", text)
    assert not re.search(r"\b(nan|inf)\b", re.sub("base64,.*", "", any_report.page(language)))


def test_no_row_of_the_page_is_one_borrowers(example):
    """Five rows stand for 10 loans each. The sixth is alone in its age, cohort and region."""
    tape = tape_of(example)
    alone = tape["balance"].astype(float) == 141_000_000
    regions = ["lonely" if each else f"region-{n}" for n, each in enumerate(alone)]
    write_tape(example, tape.assign(count=10 - 9 * alone, region=regions))
    pages = pages_of(example, {"portfolio.group_by": ["region"]})
    text = " ".join(re.sub(r"<[^>]+>", " ", pages).split())
    assert not re.search(r"lonely|90–94| 2012 | 141(\.0)? ", text)
    assert "80–94 11 1.32 " in text  # 10 × 118 + 141 million won, in billions
    assert "2012–2013 11 2,501" in text  # 10 × 236 + 141
    assert "All others (2) 11 " in text
    assert "Within 5 years 1 2.0% – " in text
    assert text.count("Total 51 6.44 ") == 2 and "Total 51 6,439.0 " in text
    assert text.count("joined to its neighbours") == 4


def test_grouping_by_a_personal_column_shows_none_of_its_values(reported):
    report = reported("awkward")
    assert not any(day in report.text() for day in tape_of(report.review)["birth_date"])
    assert report.text().count("This column identifies borrowers") == 2


def test_a_users_text_stays_text(reported):
    report = reported("awkward")
    assert "<script" not in report.page()
    assert "<script>alert(1)</script>" in report.text()
    assert "{{ 6 * 7 }}" in report.text()


def test_ratios_without_a_denominator_say_why(reported):
    text = reported("awkward").text()
    assert "are not above zero, so its limits count as breached" in text
    assert "base capital of ₩0 is not above zero" in text


def test_the_embedded_font_has_every_letter_and_its_licence(reported):
    report = reported("awkward")
    font = TTFont(BytesIO(b64decode(re.search(r"base64,([^)]+)", report.page("ko"))[1])))
    assert "똠" in report.text("ko")
    assert {
        letter for letter in report.text("ko") if ord(letter) not in font.getBestCmap()
    } == set()
    assert "Open Font License" in font["name"].getDebugName(13)


def test_one_loan_with_no_balance(example):
    write_tape(example, tape_of(example).tail(1).assign(balance=0, monthly_payment=0))
    random = {"paths": 1, "seed": 1, "house_price": {"model": "gbm", "volatility": 0.0}}
    studies = dict.fromkeys(("sensitivities", "reverse_stress", "risk_shares"), True)
    settings = {"stochastic": random, "analysis": studies, "capital.downturn_house_fall": 0.3}
    pages = pages_of(example, settings | {"fiscal.years": 1})
    assert "No value: the balance is zero" in pages
    assert not re.search(r"\b(nan|inf)\b", pages)


def test_thousands_of_groups_are_pooled_and_still_add_up(tmp_path):
    review = shutil.copytree(EXAMPLE.parent, tmp_path / "many") / "review.toml"
    tape = tape_of(review).sample(3000, replace=True, random_state=1)
    branches = [f"big-{n % 25}" if n < 500 else f"lone-{n}" for n in range(3000)]
    write_tape(review, tape.assign(loan_id=range(3000), branch=branches))
    pages = pages_of(review, {"portfolio.group_by": ["branch"]})
    assert "lone-" not in pages
    assert len(set(re.findall(r"big-\d+", pages))) == 20
    assert re.search(r"All others \(2,505\)</th><td[^>]*>2,600<", pages)


@pytest.mark.parametrize(
    ("language", "said"),
    [("en", "on a cash basis, and probably too low"), ("ko", "현금 기준이어서")],
)
def test_a_cash_basis_is_said_beside_every_projected_multiple(reported, language, said):
    text = reported("minimal").text(language)
    # The first screen, the chart, the policies, the long view, the milestones and the injections.
    assert text.count(said) == 6
    assert said not in reported("khfc").text(language)


def test_a_fund_that_opens_in_debt_is_not_said_to_run_out(reported):
    first_screen = reported("hecm").text().partition("Contents")[0]
    assert "opens with net borrowing of" in first_screen
    assert "out of cash" not in first_screen
