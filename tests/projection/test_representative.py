"""Representative loans, against the whole book on the same paths."""

import shutil
from operator import attrgetter

import numpy as np
import pandas as pd
import pytest

from jutaek import InputError, compare_results, run_review
from jutaek.models.calibration_weights import rake
from jutaek.projection.analyses import sampling_error
from jutaek.projection.book import Book
from jutaek.sample import write_sample
from tests.support import QUICK, spec_of

KEY = "stochastic.representative_loans"
LOANS, CHOSEN = 1200, 300
SETTINGS = QUICK | {
    "stochastic.paths": 256,
    "new_business.points_per_year": 32,
    "fiscal.years": 8,
    "stresses.crash.economy.house_price_shock": -0.3,
    "stresses.low.new_business.demand_path": "low",
    "analysis.stress_paths": 64,
    KEY: CHOSEN,
}


@pytest.fixture(scope="module")
def reviews(tmp_path_factory):
    return {
        name: write_sample(tmp_path_factory.mktemp(name), name, LOANS, seed=5)
        for name in ("khfc", "hecm")
    }


@pytest.fixture(scope="module", params=["khfc", "hecm"])
def both(request, reviews):
    """The estimate, and the exact run."""
    review = reviews[request.param]
    return tuple(run_review(review, settings=SETTINGS | {KEY: n}) for n in (CHOSEN, None))


def test_the_mean_is_within_the_error_that_is_stated(both):
    estimate, exact = both
    stated = estimate.to_dict()["stochastic"]["representative"]
    assert (stated["loans"], stated["checked_paths"], stated["stress"]) == (CHOSEN, 128, "crash")
    assert stated["new_loans"] == 8 * (CHOSEN // 4 // 8)
    errors = (estimate.distribution.paths - exact.distribution.paths)["economic_value"]
    assert abs(errors.mean()) < 3 * stated["mean_error"] < 0.002 * exact.base.guarantee_balance
    assert np.sqrt(np.mean(errors[:128] ** 2)) == pytest.approx(stated["path_error"])
    assert errors[128:].std() == pytest.approx(stated["path_error"], rel=0.4)
    assert exact.to_dict()["stochastic"]["representative"] is None


def test_the_harshest_stress_is_checked_against_the_whole_book(both):
    estimate, exact = both
    found, true = (each.stresses.set_index("name")["change"] for each in both)
    stated = estimate.representative
    on_sample, on_book = (each.stress_tests.changes["crash"] for each in both)
    assert (on_sample - on_book)[: stated.stress_paths].mean() == pytest.approx(stated.stress_error)
    assert found["crash"] == pytest.approx(true["crash"], rel=0.02)
    assert found["low"] == pytest.approx(0, abs=1e-9 * exact.base.guarantee_balance)


@pytest.mark.parametrize(("bound", "paths"), [(1.0, 32), (1e-9, 64)])
def test_a_stress_is_checked_further_unless_it_is_clearly_in_bounds(
    reviews, monkeypatch, bound, paths
):
    for name in ("STRESS_BOUND", "STRESS_BOUND_OF_CHANGE"):
        monkeypatch.setattr(sampling_error, name, bound)
    settings = SETTINGS | {"stochastic.paths": 64, "new_business": None, "stresses.low": None}
    assert run_review(reviews["khfc"], settings=settings).representative.stress_paths == paths


def test_the_base_case_and_opening_balances_are_exact(both):
    estimate, exact = both
    assert estimate.base == exact.base
    own = [name for name in exact.loans if not name.startswith("mean_")]
    pd.testing.assert_frame_equal(estimate.loans[own], exact.loans[own])
    opening = ["guarantee_balance", "loans_in_force", "cash", "capital_resources", "unearned_fees"]
    found, true = (each.fiscal_years.loc[0, opening].to_list() for each in both)
    assert found == pytest.approx(true, rel=1e-12)
    stressed = estimate.stress_fiscal_years.groupby("name")["guarantee_balance"].first()
    assert stressed.to_list() == pytest.approx([exact.base.guarantee_balance] * 2, rel=1e-12)


def test_years_fans_and_groups_follow_the_whole_book(both):
    estimate, exact = both
    balance = exact.base.guarantee_balance
    for name in ("guarantee_balance", "economic_value", "cash", "new_book_value"):
        found, true = (each.fiscal_years[name].to_numpy() for each in both)
        assert found == pytest.approx(true, abs=0.005 * balance)
    found, true = (each.stress_fiscal_years["guarantee_balance"].to_numpy() for each in both)
    assert found == pytest.approx(true, rel=0.02)
    found, true = (each.groups["region"]["mean_npv"].to_numpy() for each in both)
    assert found == pytest.approx(true, abs=0.001 * balance)
    fans = estimate.distribution.fans.query("book == 'open' and measure == 'shortfall'")
    assert fans["mean"].to_numpy() == pytest.approx(estimate.fiscal_years["shortfall"].to_numpy())
    assert (fans["p5"] >= 0).all()


def test_a_stress_on_demand_alone_has_the_years_of_the_review_at_that_demand(reviews):
    """Though it runs on a quarter of the paths, and is not checked against the whole book."""
    halved = {"stresses": {"half": {"new_business": {"scale": 0.005}}}, "new_business.scale": 0.01}
    settings = {key: v for key, v in SETTINGS.items() if not key.startswith("stresses")} | halved
    results = run_review(reviews["khfc"], settings=settings)
    for name in ("guarantee_balance", "economic_value"):
        between = (results.fiscal_years[name] + results.closed_fiscal_years[name]) / 2
        assert results.stress_fiscal_years[name].tolist() == pytest.approx(between.tolist())


def test_the_fee_on_some_of_the_model_points_is_that_on_all_of_them(reviews):
    settings = QUICK | {"stochastic.paths": 384, "analysis": {"paths": 384}, "fiscal.years": 2}
    settings |= {"new_business.points_per_year": 128}
    found, true = (
        run_review(reviews["khfc"], settings=settings | {KEY: n}).decisions.fees.iloc[0]
        for n in (CHOSEN, None)
    )
    rise = true["required_fee_rate"] - true["annual_fee_rate"]
    assert found["annual_fee_rate"] == true["annual_fee_rate"] and rise > 0.001
    assert found["required_fee_rate"] == pytest.approx(true["required_fee_rate"], abs=0.01 * rise)


def test_the_subsidy_on_some_of_the_loans_is_that_on_all_of_them(reviews, tmp_path):
    review = shutil.copytree(reviews["khfc"].parent, tmp_path / "copy") / "review.toml"
    tape = review.parent / "inputs" / "synthetic_loans.csv"
    rows = pd.read_csv(tape, dtype=str, keep_default_na=False, encoding="utf-8-sig")
    rows = pd.concat([rows[rows["product"] == "preferential"]] * 12)
    rows.assign(loan_id=range(len(rows))).to_csv(tape, index=False, encoding="utf-8-sig")
    settings = QUICK | {"stochastic.paths": 384, "analysis": {"paths": 384}, "fiscal.years": 2}
    found, true = (
        run_review(review, settings=settings | {KEY: n}).decisions.subsidy for n in (600, None)
    )
    assert len(rows) > 1200 and found["subsidy"][0] != true["subsidy"][0]
    assert found["loans"].tolist() == pytest.approx(true["loans"].tolist(), rel=0.005)
    for name in ("subsidy", "extra_payments"):
        assert found[name].tolist() == pytest.approx(true[name].tolist(), rel=0.02)


def test_a_weighted_row_keeps_the_cost_of_drift_but_not_its_spread(reviews, engine):
    """With one house's drift on each row, the spread would be over three times the book's."""
    spec = spec_of(reviews["hecm"], QUICK | {KEY: LOANS // 12})
    basis = spec.basis.changed("stochastic", **vars(spec.basis.stochastic.only("individual_house")))
    book = Book.of(basis, spec.loans)
    exact = engine.project(basis.changed("stochastic", representative_loans=None), book, 256)
    estimate = engine.project(basis, book, 256)
    assert estimate.npv.std() == pytest.approx(exact.npv.std(), rel=0.3)
    assert engine.project(basis, estimate.sampling.sample, 256).npv.std() > 2.5 * exact.npv.std()
    cost = engine.project(basis, book).economic_value - exact.economic_value
    assert abs(estimate.economic_value - exact.economic_value) < 0.02 * cost


def test_row_order_and_workers_change_nothing(reviews, tmp_path):
    settings = SETTINGS | {"stochastic.paths": 130, "analysis.stress_paths": 2}
    review = shutil.copytree(reviews["khfc"].parent, tmp_path / "copy") / "review.toml"
    tape = review.parent / "inputs" / "synthetic_loans.csv"
    rows = pd.read_csv(tape, dtype=str, keep_default_na=False, encoding="utf-8-sig")
    rows.sample(frac=1, random_state=1).to_csv(tape, index=False, encoding="utf-8-sig")
    first = run_review(reviews["khfc"], settings=settings, workers=1)
    second = run_review(review, settings=settings, workers=3)
    assert first.representative.correction == pytest.approx(second.representative.correction)
    # Regions are numbered as they first appear, which sets the order of some sums.
    for table, index, name in (
        ("distribution.paths", "path", "npv"),
        ("loans", "loan_id", "mean_npv"),
    ):
        one, other = (attrgetter(table)(each).set_index(index)[name] for each in (first, second))
        assert (one - other).abs().max() < 1e-11 * one.abs().max()


def test_the_seed_chooses_the_loans(reviews, engine):
    def chosen(settings):
        spec = spec_of(reviews["khfc"], QUICK | {KEY: CHOSEN} | settings)
        run = engine.project(spec.basis, Book.of(spec.basis, spec.loans), 2)
        return set(run.sampling.sample.loans["key"])

    assert chosen({}) == chosen({"economy.house_growth": 0.0}) != chosen({"stochastic.seed": 6})


def test_a_book_of_no_more_rows_runs_exactly(sample):
    found, exact = (run_review(sample, settings=QUICK | {KEY: n}).to_dict() for n in (120, None))
    assert found == exact


def test_too_few_loans_are_warned_of_in_both_reports(reviews, tmp_path):
    results = run_review(reviews["khfc"], tmp_path, settings=SETTINGS | {KEY: 10})
    warnings = [each for each in results.warnings if each.key == KEY]
    assert warnings
    assert all("Raise it to about" in each.cure for each in warnings)
    assert str(warnings[0]) in results.to_dict()["warnings"]
    assert results.fiscal_years["guarantee_balance"][0] == pytest.approx(
        results.base.guarantee_balance, rel=1e-12
    )
    english, korean = (
        (tmp_path / f"review.{language}.html").read_text(encoding="utf-8")
        for language in ("en", "ko")
    )
    assert "ran on 10 weighted loans" in english
    assert warnings[0].korean in korean


def test_compare_leaves_no_residual_and_puts_the_key_under_random_paths(
    reviews, tmp_path, monkeypatch
):
    monkeypatch.setattr("jutaek.review.write_reports", lambda *_: None)
    settings = QUICK | {"stochastic.paths": 130}
    for name, count in (("old", 200), ("new", 300)):
        run_review(reviews["khfc"], tmp_path / name, settings=settings | {KEY: count})
    walk = compare_results(tmp_path / "old", tmp_path / "new")
    steps = walk.steps.set_index("name")["change"]
    assert steps["random_paths"] == pytest.approx(walk.total_change, rel=1e-6)
    assert steps.drop("random_paths").abs().max() < 1e-6 * abs(walk.total_change)


@pytest.mark.parametrize("key", [KEY, f"stresses.crash.{KEY}"])
def test_the_key_is_checked(sample, key):
    with pytest.raises(InputError, match="representative_loans"):
        spec_of(sample, {key: 5 if key == KEY else 50})


def test_raking_gives_post_stratification():
    """With one indicator for each group, the answer is known: each is scaled to its own total."""
    groups = np.eye(2)[[0, 0, 1, 1, 1]]
    weights = rake(np.array([1.0, 3, 1, 1, 2]), groups, np.array([8.0, 2]), np.full(2, 1e-14))
    assert weights == pytest.approx([2, 6, 0.5, 0.5, 1], rel=1e-10)


def test_totals_that_few_rows_cannot_reach_leave_usable_weights():
    for seed in range(20):
        random = np.random.default_rng(seed)
        weights = rake(np.ones(4), random.random((4, 6)), 8 * random.random(6), np.full(6, 1e-12))
        assert np.all((weights >= 0.1) & (weights <= 10))
