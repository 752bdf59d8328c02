"""A loan system's extract. The two workbooks are synthetic year-ends of one book."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from jutaek import Contract, quote, run_review
from jutaek.archive.corrections import CORRECTIONS
from jutaek.archive.restatement import StoredResult
from jutaek.errors import InputError
from jutaek.inputs.config.files import SnapshotCopies
from jutaek.inputs.config.load import Origin, load, load_review
from jutaek.inputs.portfolio.survey import survey_tape
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.toml_files import read_toml
from jutaek.programmes.khfc.programme import PROGRAMME as KHFC
from jutaek.sample import write_sample
from tests.support import write_tape

EXTRACTS = Path(__file__).parents[2] / "docs" / "tutorial"
LOAN = {
    "start_date": "2020-03-10",
    "birth_date": "1945-06-01",
    "sex": "M",
    "spouse_birth_date": "1950-02-01",
    "spouse_sex": "F",
    "house_value": 300e6,
    "balance": 70e6,
    "monthly_payment": 900e3,
    "payment_plan": "level",
    "margin": 0.011,
    "annual_fee_rate": 0.0075,
}
DRAWS = {"servicing.draw_rate": 0.1}


@pytest.fixture
def review(example):
    """The worked example on two like loans, with columns changed, added or (None) removed."""

    def write(**columns):
        tape = pd.DataFrame({"loan_id": ["A", "B"], **LOAN, **columns})
        write_tape(example, tape.drop(columns=[n for n, v in columns.items() if v is None]))
        return example

    return write


def refusal(review, settings=None):
    with pytest.raises(InputError) as caught:
        load_review(review, settings)
    return str(caught.value)


def reading(**settings):
    return {"portfolio.loans": {"path": "loans.csv", **settings}}


@pytest.mark.parametrize(
    ("year", "rows", "in_force", "suspended", "balance", "widowed", "undrawn"),
    [
        (2025, 300, 261, 11, 30_778_075_994, 19, 1_760_120_000),
        (2026, 330, 283, 22, 35_210_481_828, 22, 1_807_900_000),
    ],
)
def test_both_extracts_run_unedited(
    example, year, rows, in_force, suspended, balance, widowed, undrawn
):
    months = pd.period_range("2007-01", "2026-12", freq="M").astype(str)
    write_tape(example, pd.DataFrame({"date": months, "index": 100}), "index.csv")
    settings = DRAWS | {
        "valuation_date": f"{year}-12-31",
        "mortality.table": "korea-2024",
        "portfolio.loans": str(EXTRACTS / f"synthetic-{year}.xlsx"),
        "portfolio.house_index": "index.csv",
        "portfolio.suspended_payments": "resume",
        "portfolio.fill_from_terms": ["annual_fee_rate", "preferential_uplift"],
    }
    results = run_review(example, settings=settings)
    figures = results.to_dict()
    extract = figures["extract"]
    found = {each["name"]: each for each in extract["by_status"] + extract["valued"]}
    assert extract["rows_read"] == rows
    assert extract["filled"][0] == {"name": "annual_fee_rate", "loans": in_force}
    assert figures["loans_in_force"] == rows - found["closed"]["loans"] == in_force
    assert figures["base"]["guarantee_balance"] == found["in_force"]["balance"] == balance
    assert (found["suspended"]["loans"], found["one_survivor"]["loans"]) == (suspended, widowed)
    assert results.review.spec.loans["undrawn_line"].sum() == undrawn


def test_one_pass_lists_every_problem_once(example, cli):
    outcome = cli(
        "check", example, "--set", f"portfolio.loans='{EXTRACTS / 'synthetic-2025.xlsx'}'"
    )
    lines = outcome.err.splitlines()
    expected = ("fill_from_terms", "suspended_payments", "우대율", "house_index", "draw_rate")
    assert (outcome.status, len(lines)) == (2, len(expected))
    assert all(text in line for text, line in zip(expected, lines, strict=True))


def test_a_survey_says_what_is_left_to_decide(review):
    path = review(annual_fee_rate=None, sex=["M", "1"], 완제일=["", "2024-01-05"])
    survey = survey_tape(Source(path=path.with_name("loans.csv")), KHFC)
    assert (survey.missing, survey.unknown_codes) == (("annual_fee_rate",), {"sex": ("1",)})
    assert [problem.column for problem in survey.undecided] == ["완제일"]
    assert "annual_fee_rate" in survey.fillable
    assert survey_tape(Source(path=path.with_name("absent.csv")), KHFC).problems


def dressed(clean, random, resident):
    """The same book as a loan system holds it, with the settings that read it."""
    tape, size = clean.copy(), len(clean)

    def some(share):
        return random.random(size) < share

    single = (tape["spouse_birth_date"] == "").to_numpy()
    widowed, swapped = single & some(0.6), single & some(0.3)
    tape.loc[widowed | swapped, ["spouse_birth_date", "spouse_sex"]] = "1921-04-05", "M"
    for own in ("birth_date", "sex"):
        both = [own, f"spouse_{own}"]
        tape.loc[swapped, both] = tape.loc[swapped, both[::-1]].to_numpy()
    later = np.where(some(0.2), "2031-01-01", "")
    tape["사망일"] = np.where(swapped, tape["start_date"], later)
    tape["배우자사망일"] = np.where(widowed & ~swapped, tape["start_date"], "99991231")
    drawn = random.integers(0, 50_000, size) * 1000
    limit = tape.pop("undrawn_line").replace("", "0").astype(float) + drawn
    tape["인출한도"], tape["개별인출누계"] = limit, drawn
    closes = some(0.2) & (tape["balance"].astype(float) > 0)
    tape["STAT"] = np.where(closes, "09", np.where(some(0.2), "05", "01"))
    tape["해지일"] = np.where(closes, "2031-02-03", "")
    if resident:
        digit = np.where(tape.pop("sex") == "M", "-1", "-2")
        born = pd.to_datetime(tape.pop("birth_date"), format="mixed")
        tape["주민번호"] = born.dt.strftime("%y%m%d") + digit + "234567"
    closed = tape.sample(15, random_state=random).assign(STAT="09", 해지일="2020-01-02", balance="")
    closed = closed.assign(loan_id="X" + closed["loan_id"], house_value="", monthly_payment="")
    codes = {"01": "active", "05": "suspended", "09": "closed"}
    settings = reading(columns={"status": "STAT"}, values={"status": codes})
    shuffled = pd.concat([tape, closed]).sample(frac=1, random_state=random)
    return shuffled, settings | {"portfolio.suspended_payments": "resume"}


@pytest.mark.parametrize(("programme", "seed"), [("khfc", 1), ("khfc", 2), ("hecm", 3)])
def test_a_tape_dressed_as_an_extract_gives_the_same_figures(tmp_path, programme, seed):
    review = write_sample(tmp_path, programme, loans=60, seed=seed)
    off = dict.fromkeys(["stresses", "analysis", "new_business"])
    settings = off | {"stochastic.paths": 4}
    expected = run_review(review, settings=settings)
    path = expected.review.files.readings["portfolio.loans"].path
    clean = pd.read_csv(path, dtype=str, keep_default_na=False)
    tape, own = dressed(clean, np.random.default_rng(seed), resident=programme == "khfc")
    write_tape(review, tape)
    found = run_review(review, settings=settings | own)
    assert len(found.review.extract.rows) == len(clean) + 15
    assert found.headline.npv == pytest.approx(expected.headline.npv, rel=1e-10)
    loans = [each.loans.set_index("loan_id").sort_index()["npv"] for each in (found, expected)]
    pd.testing.assert_series_equal(*loans, rtol=1e-9)


@pytest.mark.parametrize(
    ("columns", "valued"),
    [
        ({"status": ["정상", "대위변제"]}, ["A"]),
        ({"exit_date": ["", "2025-12-31"]}, ["A"]),
        ({"exit_date": ["00000000", "2026-01-01"]}, ["A", "B"]),
        ({"exit_cause": ["", "사망"]}, ["A"]),
        ({"status": ["정상", "해지"], "exit_date": ["", "2026-01-01"]}, ["A", "B"]),
        ({"status": ["정상", "해지"], "birth_date": ["1945-06-01", "삭제"]}, ["A"]),
        ({"status": "open", "house_type": "APT", "평가일": "unknown"}, ["A", "B"]),
    ],
)
def test_which_loans_are_in_force(review, columns, valued):
    assert load_review(review(**columns)).spec.loans["loan_id"].tolist() == valued


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"status": "정상", "exit_date": ["", "2025-01-01"]}, "yet its status"),
        ({"exit_date": ["", "2026-01-01"], "balance": [1, 0]}, "owed a balance"),
        ({"status": ["유효", "해지"]}, 'values = { status = { "유효"'),
        ({"status": ["", "해지"]}, "missing"),
        ({"status": "해지"}, "Every loan"),
        ({"status": "지급정지"}, "suspended_payments"),
        ({"death_date": "2019-01-01"}, "died before"),
        ({"인출한도": 5e6}, "how much is drawn"),
        ({"line_limit": 5e6, "line_drawn": 6e6}, "More has been drawn"),
        ({"birth_date": None, "sex": None, "주민번호": "451301-1"}, "not the start"),
        ({"birth_date": None, "sex": None, "주민번호": "501013123456"}, "not the start"),
    ],
)
def test_contradictions_are_refused(review, columns, message):
    assert message in refusal(review(**columns))


def test_a_death_counts_up_to_the_valuation_date(review):
    loans = load_review(review(death_date=["2025-12-31", "2026-01-01"])).spec.loans
    assert loans["birth_month"].tolist() == [12 * 1950 + 1, 12 * 1945 + 5]
    assert loans["sex"].tolist() == ["F", "M"]
    assert loans["spouse_birth_month"].tolist() == [-1, 12 * 1950 + 1]


def test_a_loan_with_no_survivor_is_settled_in_the_first_month(review):
    path = review(death_date="2024-01-01", spouse_death_date="2025-06-01")
    results = run_review(path)
    # The worked example's short rate is 3%, and its discount rate 3.5%.
    claim = 70e6 * (1 + 0.0075 / 12) * (1 + (0.03 + 0.011) / 12) / 1.035 ** (1 / 12)
    assert abs(results.to_dict()["base"]["pv_claims"]) == pytest.approx(2 * claim)
    assert any("every borrower has died" in warning.message for warning in results.warnings)


def test_payments_that_stop_are_a_payment_and_a_line_of_zero(review):
    path = review(status=["정상", "지급정지"], undrawn_line=5e6)
    stopped = run_review(path, settings=DRAWS | {"portfolio.suspended_payments": "stop"})
    path = review(monthly_payment=[900e3, 0], undrawn_line=[5e6, 0])
    assert stopped.headline.npv == run_review(path, settings=DRAWS).headline.npv


def test_blanks_are_filled_from_the_terms_of_the_start(review):
    path = review(
        start_date=["2014-05-01", "2020-03-10"],
        annual_fee_rate=["", 0.006],
        margin=None,
        rate_index=["CD", "COFIX"],
        initial_house_value=[200e6, 1000e6],
    )
    names = ["annual_fee_rate", "margin", "upfront_fee"]
    loaded = load_review(path, {"portfolio.fill_from_terms": names})
    expected = [[0.005, 0.011, 0.02 * 200e6], [0.006, 0.0085, 0.015 * 900e6]]
    np.testing.assert_allclose(loaded.spec.loans[names], expected)
    assert loaded.extract.filled == {"annual_fee_rate": 1, "margin": 2, "upfront_fee": 2}
    assert "rate_index" in refusal(review(margin=None), {"portfolio.fill_from_terms": "margin"})
    assert "do not fix" in refusal(path, {"portfolio.fill_from_terms": "balance"})


def test_a_filled_fee_counts_the_house_only_until_the_limit_meets_its_cap(review):
    old = {"birth_date": "1933-01-01", "spouse_birth_date": "1935-01-01"}
    fill = {"portfolio.fill_from_terms": "upfront_fee"}
    path = review(**old, initial_house_value=[700e6, 900e6])
    fees = load_review(path, fill).spec.loans["upfront_fee"]
    quoted = quote(Contract(85, 900e6), "2020-03")
    assert quoted.loan_limit == pytest.approx(500e6)
    assert list(fees) == pytest.approx([quoted.upfront_fee] * 2)
    assert fees[0] < 0.015 * 700e6
    unborn = review(spouse_birth_date=["2021-01-01", "2015-01-01"], initial_house_value=700e6)
    assert "spouse_birth_date" in refusal(unborn, fill)


@pytest.mark.parametrize(
    ("header", "values", "stops"),
    [
        ("종료일", ["", "2024-05-01"], True),
        ("사망여부", ["N", "Y"], True),
        ("is_active", ["1", "0"], True),
        ("상태코드", ["01", "09"], True),
        ("처리구분", ["정상", "중도해지"], True),
        ("대위변제금액", [0, 5e6], True),
        ("종료일", ["99991231", "2040-05-01"], False),
        ("사망여부", ["N", "N"], False),
        ("지급종료일", ["", "2024-05-01"], False),
        ("marital_status", ["married", "single"], False),
    ],
)
def test_an_unused_column_that_tells_of_exits_needs_a_decision(review, header, values, stops):
    path = review(**{header: values})
    if stops:
        assert f'ignore = ["{header}"]' in refusal(path)
    assert len(load_review(path, reading(ignore=[header]) if stops else {}).spec.loans) == 2


@pytest.mark.parametrize(
    ("header", "suggested"),
    [("undrawn_lin", True), ("drawn_line", False), ("총인출한도", False), ("초기보증료율", False)],
)
def test_only_a_slip_of_the_pen_draws_a_mapping(review, header, suggested):
    warnings = load_review(review(**{header: 1})).warnings
    assert any("columns = " in warning.cure for warning in warnings) == suggested


def test_groups_keep_the_files_own_labels(review):
    path = review(house_type=["아파트", "연립주택"])
    spec = load_review(path, {"portfolio.group_by": "house_type"}).spec
    assert spec.group_by["house_type"].tolist() == ["아파트", "연립주택"]
    assert spec.loans["house_type"].tolist() == ["general", "general"]


def test_the_extract_serves_the_fit_and_actual_against_expected(example, cli):
    fit = example.with_name("fit.json")
    constant = [x for cause in ("death", "move-out", "payoff") for x in (f"--{cause}", "intercept")]
    first = (EXTRACTS / "synthetic-2025.xlsx", *constant, "--least-exits", 3, "--out", fit)
    assert cli("fit", "terminations", *first).status == 0
    later = cli(
        "fit", "terminations", EXTRACTS / "synthetic-2026.xlsx", "--against", fit, "--json"
    ).json
    table = next(each for each in later["tables"] if each["name"] == "experience_by_cause")
    actual = {row[0]: row[table["columns"].index("actual")] for row in table["rows"]}
    assert actual == {"death": 24, "move_out": 5, "payoff": 18, "life_table": 24}

    settings = {"termination": {"fit": fit.name}, "mortality.table": "korea-2024"}
    for improvement, warned in ((0.0, False), (0.002, True)):
        loaded = load_review(example, settings | {"mortality.improvement": improvement})
        assert any("may not carry over" in each.message for each in loaded.warnings) == warned


@pytest.mark.parametrize(
    ("status", "valued", "restated"),
    [(["정상", "해지"], 1, True), (["지급정지", "해지"], 2, False), ("정상", 2, False)],
)
def test_a_result_of_the_first_release_is_restated_or_opens_as_it_was_run(
    review, status, valued, restated
):
    path = review(status=status)
    copies = SnapshotCopies({each.name: each for each in path.parent.iterdir()}, None)
    stored = load(Origin(path, read_toml(path), {}, copies))
    correction = next(each for each in CORRECTIONS if each.name == "closed_loans_and_deaths")
    assert len(stored.spec.loans) == valued
    assert correction.restates(StoredResult("0.1.0", {}, stored, None)) == restated


def test_hecm_premiums_are_filled_where_the_terms_fix_them(review):
    path = review(
        start_date=["2015-05-01", "2020-03-10"],
        **dict.fromkeys(["annual_fee_rate", "payment_plan"]),
        **{"house_value": 400e3, "max_claim": 300e3, "balance": 90e3, "monthly_payment": 0},
        **{"pay_plan": "lump_sum", "rate_type": "fixed", "note_rate": 0.05, "assigned": "N"},
        case_status=["Endorsed", "Active"],
    )
    names = ["annual_fee_rate", "upfront_fee"]
    settings = {"programme": "hecm", "termination.default_rate": 0}
    settings |= {"portfolio.fill_from_terms": names, "servicing.assignment_share": 1}
    loans = load_review(path, settings).spec.loans
    np.testing.assert_allclose(loans[names], [[0.0125, np.nan], [0.005, 0.02 * 300e3]])


def test_a_stray_series_of_one_month_is_not_taken_for_the_region(review):
    path = review(house_value=None, initial_house_value=200e6, region="제주특별자치도")
    months = pd.period_range("2020-03", "2025-12", freq="M").astype(str)
    index = pd.DataFrame({"date": months, "제주도": np.nan, "제주": 100.0, "서울": 100.0})
    index.loc[5, "제주도"], index.loc[len(index) - 1, "제주"] = 100.0, 150.0
    index.to_csv(path.with_name("index.csv"), index=False, encoding="utf-8")
    loans = load_review(path, {"portfolio.house_index": "index.csv"}).spec.loans
    assert list(loans["house_value"]) == pytest.approx([300e6, 300e6])
