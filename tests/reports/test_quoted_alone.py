"""Figures and charts that would mislead without their conditions; the appendix and glossary."""

import re
from dataclasses import replace

import pytest

from jutaek.reports.document import colours
from jutaek.reports.document.context import context_of
from jutaek.reports.document.wording import LANGUAGES, Wording
from jutaek.reports.exhibits import against_limits, capital, glossary, risk, value
from jutaek.reports.writers.html.charts import draw


def wording(results, language="en", **context):
    return Wording(language, results.programme, context_of(results) | context)


def exhibit(section, key):
    return next(each for each in section.exhibits if each.key == key)


@pytest.mark.parametrize(("year", "mean"), [(2040, "₩25.1 billion below"), (None, "cash lasts")])
def test_the_need_for_cash_comes_with_its_percentile(reported, year, mean):
    need = {"book": "open", "delay_months": 24, "year": year}
    need |= {"peak_need": 25.1e9, "peak_need_95": 865e9}
    said = wording(reported("khfc").results, cash_needs=[need]).word("cautions.cash")
    assert mean in said and "mean flows" in said
    assert "one path in twenty it falls more than ₩865 billion" in said


def test_a_fee_comes_with_the_growth_that_it_assumes(reported):
    results = reported("khfc").results
    translate, fees = wording(results), exhibit(capital.build(results), "fees")
    free = translate.word("fees.beyond", met=True, searched_to=0.0)
    assert free == "Met even at 0.00%, given 2.7% house growth"
    assert translate(fees.tables[0].columns[3].heading) == "Fee needed, with 2.7% house growth"


def test_no_capital_is_said_to_be_needed_without_naming_the_standards_that_are_short(reported):
    decisions = {"injections": [{"target": "economic_value", "injection": 0.0}]}
    short = [
        {"name": "bis", "verdict": "short", "surplus": -gap, "required": 5e9} for gap in (1e9, 3e9)
    ]
    translate = wording(reported("khfc").results, decisions=decisions, capital_standards=short)
    said = translate.word("injections.text")
    assert "but other standards do" in said
    assert "2 standards on which capital is short today, by up to ₩3.00 billion" in said


def test_a_rising_value_names_the_public_money_behind_it(reported):
    facts = {"last": 1, "priced_here": False, "cover": 5e9, "injected": 2e9}
    said = wording(reported("khfc").results).word("outlook.text", **facts)
    assert "only with ₩5.00 billion of government cover and ₩2.00 billion of capital paid" in said


def test_a_stress_that_lowers_a_positive_value_is_drawn_as_adverse(reported):
    results = reported("khfc").results
    values = results.stresses.head(3).assign(economic_value=[4e9, 9e9, 12e9])
    results = replace(
        results,
        headline=replace(results.headline, economic_value=9e9),
        stress_tests=replace(results.stress_tests, values=values),
    )
    stresses = exhibit(risk.build(results), "stresses")
    rows = draw(wording(results), stresses.charts[0], stresses.tables).rows
    assert rows[0][0] == "Unstressed"
    expected = [colours.NAVY, colours.ORANGE, colours.GREY, colours.BLUE]
    assert [bars[0].colour for _, bars, _ in rows] == expected


@pytest.mark.parametrize("language", LANGUAGES)
def test_an_exhibits_charts_share_one_unit(reported, language):
    results = reported("khfc").results
    translate, section = wording(results, language), risk.build(results)
    fans, spread = exhibit(section, "open_fans"), exhibit(section, "distribution")
    assert len({draw(translate, chart, fans.tables).unit for chart in fans.charts}) == 1
    unit = translate.notation.unit_of(spread.tables[0]).name
    assert draw(translate, spread.charts[0], spread.tables).x_label.endswith(f"({unit})")


def test_no_bar_is_a_small_cohorts(reported):
    results = reported("khfc").results
    cohorts = exhibit(value.build(results), "cohorts")
    charted, bands = cohorts.tables[cohorts.charts[0].table], cohorts.tables[0].on_page
    assert results.cohorts["count"].min() < 10 <= min(bands.cells("count"))
    assert charted.cells("group") == bands.cells("group")


def test_diagnostics_are_in_the_appendix_and_their_csv_files_stay(reported):
    report = reported("khfc")
    body, appendix = report.text().split("This appendix is for")
    for diagnostic in ("[0-9a-f]{64}", "Diagnostics and settings", "Tolerance"):
        assert re.search(diagnostic, appendix) and not re.search(diagnostic, body)
    names = {path.name for path in (reported("awkward").folder / "csv" / "en").iterdir()}
    assert "12-01-live.csv" in names
    assert any(re.fullmatch(r"09-\d\d-checks\.csv", name) for name in names)


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_glossary_has_only_terms_that_the_report_uses(any_report, language):
    translate = wording(any_report.results, language)
    body = any_report.text(language).rpartition(translate.word("terminology.title"))[0]
    terms = glossary.build(any_report.results).tables[0].cells("term")
    assert [term for term in map(translate, terms) if term not in body] == []


def test_a_fund_in_debt_is_told_when_each_stress_takes_its_ratio_below_the_benchmark(reported):
    results = reported("hecm").results
    years = results.fiscal_years.assign(
        guarantee_balance=1e9, economic_value=lambda t: 1e7 * (2030 - t["year"])
    )
    table = against_limits.by_stress(replace(results, fiscal_years=years)).tables[0]
    assert [column.name for column in table.columns[1:]] == ["capital_ratio", "economic_value"]
    assert table.rows[0][1:] == (2029, 2031)
