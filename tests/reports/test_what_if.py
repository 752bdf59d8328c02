"""LibreOffice works out the what-if sheet after a reader's changes, and a new run must agree."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest

from jutaek import run_review
from jutaek.reports.document.context import context_of
from jutaek.reports.document.elements import section
from jutaek.reports.document.wording import Wording
from jutaek.reports.exhibits import compose
from jutaek.reports.results import Results
from jutaek.reports.writers.excel import write_workbook
from jutaek.review import check_review
from jutaek.sample import write_sample
from tests.reports.spreadsheet import Values, recalculated, without_values

LANGUAGE = {"khfc": "ko", "hecm": "en"}
SCALE = 0.0004  # of national demand

SETTINGS = {
    "stochastic.paths": 4,
    "analysis": {"sensitivities": True, "paths": 4},
    "stresses": {"slump*": {"economy": {"house_price_shock": -0.4, "house_growth": 0.0}}},
    "new_business.points_per_year": 2,
    "new_business.scale": SCALE,
    "fiscal.years": 16,
    "fiscal.exhibit_years": 2,
    "fund.investment_return": 0.025,
    "accounts.deferral_years": 20,
    "fund.unearned_fees": "from_tape",
    "accounts.provision": {"method": "net_outflow"},
    "accounts.government_covers_losses": True,
}
FIGURES = ("government_cover", "cash", "capital_resources", "guarantee_balance", "economic_value")
RATIOS = ("capital_ratio", "operating_multiple")


@dataclass
class Fund:
    review: object
    settings: dict
    results: Results
    stored: Values

    @property
    def unit(self):
        return self.results.headline.guarantee_balance / self.stored["shown_guarantee_balance"]

    @property
    def injections(self):
        """By row of the sheet. Row 0 is the valuation date."""
        size = self.results.headline.guarantee_balance
        return {0: 0.01 * size, 2: 0.05 * size, 3: 0.02 * size, 14: 0.3 * size}

    @property
    def rescue(self):
        """As much, at the valuation date, as the review says that cash falls short by, twice."""
        return {0: 2 * self.results.cash_needs["peak_need"][0]}

    def rerun(self, injections, **changes):
        years, fund = self.results.fiscal_years["year"], self.results.review.spec.basis.fund
        planned = dict(fund.injections)
        for row, amount in injections.items():
            if row:
                planned[years[row]] = planned.get(years[row], 0) + amount
        paid_in = {
            "fund.injections": {str(year): float(amount) for year, amount in planned.items()},
            "fund.base_capital": float(fund.base_capital + injections.get(0, 0)),
        }
        plain = {"analysis": None, "stresses": None}
        return run_review(self.review, settings=self.settings | plain | paid_in | changes)


@pytest.fixture(scope="module")
def funds(tmp_path_factory):
    found = {}
    for programme, language in LANGUAGE.items():
        review = write_sample(tmp_path_factory.mktemp(programme), programme, loans=40, seed=3)
        settings = SETTINGS | {"fund.injections": {"2027": 1_000_000}}
        if programme == "khfc":  # it opens with borrowing, as the other sample does
            fund = check_review(review).review.spec.basis.fund
            settings["fund.recoveries_outstanding"] = 3 * fund.capital_resources
        results = run_review(review, settings=settings)
        whole = compose(results)
        kept = [
            each for each in whole.workings.exhibits if each.key in ("live", "monthly", "cases")
        ]
        document = replace(whole, sections=(), workings=section("workings", *kept))
        wording = Wording(language, results.programme, context_of(results))
        write_workbook(document, wording, review.with_name("book.xlsx"), None)
        found[programme] = Fund(review, settings, results, Values(review.with_name("book.xlsx")))
    return found


@pytest.fixture(scope="module")
def sheets(program, funds, tmp_path_factory):
    """By programme and by what the reader did."""
    soffice, folder = program("soffice", "libreoffice"), tmp_path_factory.mktemp("calc")
    files = {}
    for programme, fund in funds.items():
        cases, volumes = (fund.stored.column(f"{name}_labels") for name in ("case", "volume"))

        def typed(injections, unit=fund.unit):
            return {("typed_injections", row): x / unit for row, x in injections.items()}

        changes = {
            "reviewed": typed(fund.injections),
            "rescued": typed(fund.rescue),
            "stress": typed(fund.injections)
            | {"picked_case": cases[5], "picked_volume": volumes[2]},
        }
        if programme == "khfc":
            changes["growth"] = typed(fund.injections) | {"picked_case": cases[1]}
            changes["text"] = {("typed_injections", 2): "500억"}
        else:
            changes["rates"] = typed(fund.injections) | {"picked_case": cases[4]}
            changes["negative"] = {("typed_injections", 2): -1}
            changes["unlisted"] = {"picked_case": "6. Stress: *"}
        for name, inputs in changes.items():
            source, target = fund.review.with_name("book.xlsx"), folder / f"{programme}-{name}.xlsx"
            files[programme, name] = without_values(source, fund.stored, target, inputs)
    return recalculated(soffice, files, folder)


def assert_agrees(sheet, unit, years, milestones):
    for name in (*FIGURES, *RATIOS, "strict_multiple"):
        if name in years and f"shown_{name}" in sheet.places:
            shown = [np.nan if x == "–" else x for x in sheet.column(f"shown_{name}")]
            expected = years[name].to_numpy() / (unit if name in FIGURES else 1)
            assert shown == pytest.approx(expected, rel=1e-9, abs=1e-9, nan_ok=True), name
    names = {"runs_out": "runs_out", "government_cover": "is_covered"}
    for event, year in zip(milestones["event"], milestones["year"], strict=True):
        if event != "runs_out_if_sales_slow":
            shown = sheet["first_year_" + names.get(event, f"fails_{event}")]
            assert shown == ("–" if pd.isna(year) else year), event


def with_new_business(results):
    return results.fiscal_years, results.milestones.query("book == 'open'")


def under_stress(results):
    return results.stress_fiscal_years, results.stress_tests.milestones


@pytest.mark.parametrize("programme", LANGUAGE)
def test_it_is_saved_with_the_reviews_own_figures(funds, programme):
    fund = funds[programme]
    assert_agrees(fund.stored, fund.unit, *with_new_business(fund.results))


@pytest.mark.parametrize("programme", LANGUAGE)
def test_typed_injections_give_what_a_new_run_gives(funds, sheets, programme):
    fund = funds[programme]
    rerun = fund.rerun(fund.injections)
    assert_agrees(sheets[programme, "reviewed"], fund.unit, *with_new_business(rerun))
    before, after = (each.fiscal_years["government_cover"].sum() for each in (fund.results, rerun))
    assert after < before


@pytest.mark.parametrize("programme", LANGUAGE)
def test_an_injection_removes_a_shortfall_of_cash(funds, sheets, programme):
    fund, sheet = funds[programme], sheets[programme, "rescued"]
    assert_agrees(sheet, fund.unit, *with_new_business(fund.rerun(fund.rescue)))
    assert fund.stored["first_year_runs_out"] != "–" == sheet["first_year_runs_out"]
    assert set(sheet.column("shown_cash_verdict")) in ({"Lasts"}, {"유지"})


@pytest.mark.parametrize("programme", LANGUAGE)
def test_a_stress_at_half_the_demand_gives_what_a_new_run_gives(funds, sheets, programme):
    fund = funds[programme]
    changes = {"stresses": SETTINGS["stresses"], "new_business.scale": SCALE / 2}
    rerun = fund.rerun(fund.injections, **changes)
    assert rerun.stress_fiscal_years["government_cover"].sum() > 0
    assert_agrees(sheets[programme, "stress"], fund.unit, *under_stress(rerun))


@pytest.mark.parametrize(
    ("programme", "case", "economy"),
    [
        ("khfc", "growth", {"house_growth": 0.017}),
        ("hecm", "rates", {"rate_shock": {"size": 0.01, "moves_discounting": False}}),
    ],
)
def test_a_step_gives_what_a_new_run_gives_for_it_as_a_stress(
    funds, sheets, programme, case, economy
):
    fund = funds[programme]
    rerun = fund.rerun(fund.injections, stresses={"step": {"economy": economy}})
    assert_agrees(sheets[programme, case], fund.unit, *under_stress(rerun))


@pytest.mark.parametrize("key", [("khfc", "text"), ("hecm", "negative"), ("hecm", "unlisted")])
def test_an_input_at_fault_leaves_no_figure(sheets, key):
    sheet = sheets[key]
    names = [name for name in sheet.places if name.startswith(("shown_", "first_year_"))]
    assert {cell for name in names for cell in sheet.column(name)} == {"?"}
    assert sheet["what_if_accuracy"].startswith(("No figures", "산출할 수 없습니다"))


def test_on_fewer_paths_each_case_starts_from_the_value_that_the_report_gives(reported):
    results = reported("khfc").results
    moved, today = results.sensitivities.set_index("name"), results.headline.economic_value
    steps = [
        moved[side][name] for name in ("house_growth", "short_rate") for side in ("down", "up")
    ]
    expected = [today, *(today + step for step in steps), *results.stresses["economic_value"]]
    found = [case.years[1.0]["economic_value"][0] for case in results.what_if_cases]
    assert found == pytest.approx(expected, rel=1e-9)
    for case in results.what_if_cases[5:]:
        years = results.stress_fiscal_years.query("name == @case.which")
        uncovered = years["capital_resources"] - years["cash"]
        own = case.years[1.0]["capital_resources"] - case.years[1.0]["cash"]
        assert list(own) == pytest.approx(list(uncovered), rel=1e-9)


@pytest.mark.parametrize(
    ("programme", "target", "measure", "limit"),
    [
        ("khfc", "appropriate", "operating_multiple", 14.7),
        ("hecm", "capital_ratio", "capital_ratio", 0.3),
    ],
)
def test_the_budgets_injections_just_hold_their_target(funds, programme, target, measure, limit):
    fund, changes = funds[programme], {"capital.minimum_capital_ratio": 0.3}
    needs = fund.rerun({}, **changes).budget.query("target == @target")["injection"].to_numpy()
    reached = fund.rerun(dict(enumerate(needs, start=1))).fiscal_years[measure].to_numpy()[1:]
    assert (needs > 0).sum() > 1
    assert reached[needs > 0] == pytest.approx(limit, rel=1e-5)
    assert (reached <= limit if measure == "operating_multiple" else reached >= limit).all()


def test_the_budget_sets_each_line_beside_the_reviews_own_figure(reported):
    results = reported("khfc").results
    overview, by_year = compose(results).planning.exhibits[1].tables
    values = {row[0].key.rpartition(".")[2]: row[-1] for row in overview.rows}
    cover, subsidy = results.accounts.government_cover.iloc[0], results.decisions.subsidy["subsidy"]
    assert values["cover"] == pytest.approx(cover["present_value"])
    assert values["expected_cover"] == pytest.approx(cover["mean_present_value"])
    assert values["in_force"] == subsidy[0]
    assert by_year.cells("subsidy_") == list(subsidy[1:])
    assert overview.total is by_year.total is None
