"""LibreOffice works each workbook out from scratch, and must agree with the engine."""

import pytest

from jutaek import run_review
from jutaek.projection.analyses.trace import trace_by_id
from jutaek.reports.exhibits.audit import sample_loan
from tests.reports.spreadsheet import Values, recalculated, without_values

NEW_CAPITAL = {"base_capital": 31_000_000, "retained_earnings": 7_000_000, "provisions": 2_000_000}

# The workbook's changed inputs, and the same change to the review.
CHANGES = {
    "minimal": (
        {"discount_rate": 0.05, **NEW_CAPITAL},
        {"economy.discount_rate": 0.05, **{f"fund.{k}": v for k, v in NEW_CAPITAL.items()}},
    ),
    "awkward": (
        {"discount_shift": 0.015},
        {"economy.discount_rate": {"1": 0.03, "10": 0.04, "30": 0.045}},
    ),
}
LANGUAGE = {"minimal": "en", "khfc": "ko", "hecm": "en", "awkward": "ko", "fitted": "en"}


@pytest.fixture(scope="module")
def workbooks(program, reported, tmp_path_factory):
    """By case and state: as stored, as recalculated, and as recalculated after a change."""
    soffice, folder = program("soffice", "libreoffice"), tmp_path_factory.mktemp("calc")
    found, files = {}, {}
    for case, language in LANGUAGE.items():
        source = reported(case).workbook(language)
        found[case, "stored"] = stored = Values(source)
        states = {"same": {}} | ({"changed": CHANGES[case][0]} if case in CHANGES else {})
        for state, inputs in states.items():
            target = folder / f"{case}-{state}.xlsx"
            files[case, state] = without_values(source, stored, target, inputs)
    return found | recalculated(soffice, files, folder)


def assert_matches(workbook, valuation):
    for name in ("npv", "economic_value", "capital_ratio", "operating_multiple", "strict_multiple"):
        if f"base_{name}" in workbook.places:
            expected = getattr(valuation, name)
            wanted = "–" if expected is None else pytest.approx(expected, rel=1e-9)
            assert workbook[f"base_{name}"] == wanted


@pytest.mark.parametrize("case", LANGUAGE)
def test_every_formula_gives_the_value_stored_with_it(workbooks, reported, case):
    assert_matches(workbooks[case, "same"], reported(case).results.base)
    stored, worked_out = (dict(workbooks[case, state].cells()) for state in ("stored", "same"))
    assert sorted(stored.keys() ^ worked_out.keys())[:5] == []
    differing = {
        place: (value, worked_out[place])
        for place, value in stored.items()
        if value != worked_out[place]
        and (isinstance(value, str) or abs(value - worked_out[place]) > 1e-6 + 1e-9 * abs(value))
    }
    assert list(differing.items())[:5] == []


@pytest.mark.parametrize("case", CHANGES)
def test_changed_inputs_give_what_the_engine_gives(workbooks, reported, case):
    report = reported(case)
    rerun = run_review(report.review, settings=report.settings | CHANGES[case][1])
    assert rerun.base.npv != pytest.approx(report.results.base.npv, rel=1e-3)
    assert_matches(workbooks[case, "changed"], rerun.base)


def test_a_changed_input_moves_no_exhibit_and_the_summary_says_so(workbooks):
    before, after = (workbooks["minimal", state] for state in ("same", "changed"))
    assert "has been changed" not in str(before.sheets["Summary"])
    assert "has been changed" in str(after.sheets["Summary"])
    moved = [place for place, _ in set(after.cells()) - set(before.cells())]
    assert len([place for place in moved if place[0] == "Summary"]) == 1
    names = {title.partition(" ")[2] for title, *_ in moved if title != "Summary"}
    assert names == {"Recalculate", "Monthly cash flows"}


@pytest.mark.parametrize("case", LANGUAGE)
def test_the_auditors_loan_matches_the_engine(workbooks, reported, case):
    spec = reported(case).results.review.spec
    traced = trace_by_id(spec, sample_loan(spec.loans)["loan_id"].iloc[0])
    assert workbooks[case, "same"]["audit_npv"] == pytest.approx(traced.npv, rel=1e-9)
