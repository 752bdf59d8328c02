"""The sample review, as a user runs it."""

import json

import numpy as np
import pytest

from jutaek import compare_results, run_review, verify_result
from jutaek.sample import write_sample

QUICK = {
    "stochastic.paths": 8,
    "analysis": None,
    "fiscal.years": 3,
    "new_business.points_per_year": 16,
}


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    return write_sample(tmp_path_factory.mktemp("hecm"), "hecm", 150, 1)


@pytest.fixture(scope="module")
def results(sample):
    return run_review(sample, sample.parent / "results", settings=QUICK, workers=1)


def test_the_sample_runs_clean_with_every_flow(results):
    assert results.review.synthetic and not results.review.warnings
    values = results.headline.present_values
    assert {name for name, value in values.items() if value <= 0} == {
        "upfront_fees",
        "contributions",
    }
    assert results.fiscal_years["date"].tolist() == [f"{year}-09" for year in range(2025, 2029)]
    assert (results.fiscal_years["upfront_fees"][1:] > 0).all()
    marks = {each.key: each for each in results.review.assumptions}
    assert "1979" in marks["mortality.table"].note.en
    assert marks["new_business.expected_rate"].status == "assumed"


def test_falling_or_flat_prices_and_slow_sales_cost_the_fund(results):
    by_name = results.stresses.set_index("name")["economic_value"]
    assert (by_name[["crash", "stagnation", "slow_sales"]] < results.headline.economic_value).all()


def test_verify_and_compare(sample, results):
    old, new = sample.parent / "results", sample.parent / "next"
    assert verify_result(old, workers=1).identical
    changes = QUICK | {"servicing.assignment_share": 0.5, "stresses": None}
    moved = run_review(sample, new, settings=changes, workers=1).headline.economic_value
    walk = compare_results(old, new, workers=1)
    assert walk.total_change == pytest.approx(moved - results.headline.economic_value)


def test_the_built_in_table_refuses_a_year_that_is_not_its_own(sample, cli):
    outcome = cli("check", sample, "--set", "mortality.table_year=2024")
    assert outcome.status == 2 and "not 2024" in outcome.err


def test_huds_table_and_the_us_series_drive_a_review(
    sample, public_data, cli, tmp_path, principal_limits
):
    us = public_data / "us"
    (prices,), (rates,), (factors,) = (
        us.glob(name) for name in ("fhfa_hpi_USSTHPI*", "fred_GS1*", "hecm_plf*")
    )
    for kind, series in (("house-prices", prices), ("rates", rates)):
        assert cli("fit", kind, series, "--out", tmp_path / f"{kind}.json").status == 0
    settings = QUICK | {
        "stresses": None,
        "economy.house_growth": {"fit": str(tmp_path / "house-prices.json")},
        "stochastic.house_price": {"fit": str(tmp_path / "house-prices.json")},
        "stochastic.short_rate": {"fit": str(tmp_path / "rates.json")},
    }
    solved = run_review(sample, settings=settings, workers=1)
    settings["new_business.limit_factors"] = str(factors)
    tabled = run_review(sample, settings=settings, workers=1)

    loans, raw = tabled.review.spec.new_loans, json.loads(factors.read_text(encoding="utf-8"))
    months = loans["start_month"] - loans[["birth_month", "spouse_birth_month"]].max(axis=1)
    column = raw["ratesPct"].index(6.5)
    expected = [raw["byAge"][str(age)][column] for age in (months + 6) // 12]
    assert np.allclose(loans["loan_id"].map(principal_limits) / loans["max_claim"], expected)
    assert tabled.headline.economic_value == pytest.approx(solved.headline.economic_value)
    balances = [each.fiscal_years["guarantee_balance"].iloc[-1] for each in (tabled, solved)]
    assert balances[0] < balances[1]
