"""Stresses, sensitivities and solvers, each against a review that states the change itself."""

import numpy as np
import pytest

from jutaek import run_review
from jutaek.projection.valuation import build_book
from tests.support import EXAMPLE, QUICK, spec_of

RANDOM = {
    "paths": 30,
    "seed": 4,
    "house_price": {"model": "gbm", "volatility": 0.06},
    "short_rate": {"model": "cir", "speed": 0.1, "mean": 0.03, "volatility": 0.04},
    "mortality": {"model": "uniform", "volatility": 0.02},
}


def value(**settings):
    dotted = {key.replace("__", "."): each for key, each in settings.items()}
    return run_review(EXAMPLE, settings={"stochastic": RANDOM} | dotted).headline.economic_value


def test_a_stress_is_the_review_with_its_overrides_on_the_same_paths():
    stresses = {
        "longer": {"mortality": {"force_multiplier": 0.8, "limiting_age": 105}},
        "wilder": {"stochastic": {"house_price": {"volatility": 0.1}}},
        "nothing": {"recovery": {"sale_ratio": 0.88}},
    }
    results = run_review(EXAMPLE, settings={"stochastic": RANDOM, "stresses": stresses})
    found = results.stresses.set_index("name")
    assert found["economic_value"]["longer"] == pytest.approx(
        value(mortality__force_multiplier=0.8, mortality__limiting_age=105)
    )
    assert found["economic_value"]["wilder"] == pytest.approx(
        value(stochastic__house_price__volatility=0.1)
    )
    assert found["change"]["nothing"] == pytest.approx(0, abs=1e-4)


def test_a_rate_stress_says_what_moves_with_it():
    def shock(moves):
        return {"economy": {"rate_shock": {"size": 0.02, "moves_discounting": moves}}}

    stresses = {"held": shock(False), "moved": shock(True)}
    found = run_review(EXAMPLE, settings={"stresses": stresses}).stresses.set_index("name")
    flags = ["moves_rates", "moves_discounting", "moves_fund_return"]
    assert found[flags].to_numpy().tolist() == [[True, False, False], [True, True, True]]
    for name, discount in (("held", 0.035), ("moved", 0.055)):
        flat = {"economy.short_rate": 0.05, "economy.discount_rate": discount}
        expected = run_review(EXAMPLE, settings=flat).base.economic_value
        assert found["economic_value"][name] == pytest.approx(expected)


def test_a_stress_on_a_subset_adds_its_change_to_the_headline():
    crash = {"crash": {"economy": {"house_price_shock": -0.3}}}
    settings = {"stochastic": RANDOM, "stresses": crash, "analysis.stress_paths": 10}
    results = run_review(EXAMPLE, settings=settings)
    change = value(stochastic__paths=10, economy__house_price_shock=-0.3) - value(
        stochastic__paths=10
    )
    assert results.stresses["paths"][0] == 10
    assert results.stresses["economic_value"][0] == pytest.approx(
        results.headline.economic_value + change
    )


def test_sensitivities_move_one_assumption_each_way():
    analysis = {"sensitivities": True, "paths": 1000}
    results = run_review(EXAMPLE, settings={"stochastic": RANDOM, "analysis": analysis})
    found, base = results.sensitivities.set_index("name"), results.headline.economic_value
    assert found["down"]["house_growth"] == pytest.approx(value(economy__house_growth=0) - base)
    assert found["up"]["discount_rate"] == pytest.approx(value(economy__discount_rate=0.045) - base)
    assert found["up"]["sale_ratio"] == pytest.approx(value(recovery__sale_ratio=0.924) - base)
    assert found["down"]["mortality"] < 0 < found["up"]["mortality"]
    assert (found["up"] - found["down"]).abs().is_monotonic_decreasing
    assert set(found["paths"]) == {30}


def test_each_drivers_share_is_its_variance_alone():
    results = run_review(EXAMPLE, settings={"stochastic": RANDOM, "analysis.risk_shares": True})
    shares = results.risk_shares.set_index("driver")["share"]
    houses = {key: RANDOM[key] for key in ("paths", "seed", "house_price")}
    alone = run_review(EXAMPLE, settings={"stochastic": houses}).distribution.standard_deviation
    assert shares.index.tolist() == ["house_price", "short_rate", "mortality", "interaction"]
    assert shares["house_price"] == pytest.approx(
        (alone / results.distribution.standard_deviation) ** 2
    )
    assert shares.sum() == pytest.approx(1)


@pytest.mark.parametrize("capital", [4e8, 2e7])
def test_the_reverse_stress_brings_economic_value_to_zero(capital):
    analysis = {"reverse_stress": True, "paths": 30}
    settings = {"stochastic": RANDOM, "analysis": analysis, "fund.base_capital": capital}
    results = run_review(EXAMPLE, settings=settings)
    fall, rise = results.reverse_stress["size"]
    shock = {"size": rise, "moves_discounting": False}
    assert np.sign(fall) == np.sign(rise) == np.sign(results.headline.economic_value)
    assert value(fund__base_capital=capital, economy__house_price_shock=-fall) == pytest.approx(
        0, abs=1e5
    )
    assert value(fund__base_capital=capital, economy__rate_shock=shock) == pytest.approx(0, abs=1e5)


def test_a_fund_that_no_fall_can_exhaust_has_no_reverse_stress():
    settings = {"analysis.reverse_stress": True, "fund.base_capital": 1e14}
    found = run_review(EXAMPLE, settings=settings).to_dict()["reverse_stress"]
    assert [(row["size"], row["searched_to"]) for row in found] == [(None, 0.99), (None, 0.2)]


@pytest.mark.parametrize("valuation_date", ["2025-12-31", "2026-03-31"])
@pytest.mark.parametrize("paths", [None, 6])
def test_a_rerun_for_means_has_the_means_of_one_that_keeps_each_path(
    sample, engine, valuation_date, paths
):
    """They value new loans' later flows by different routes."""
    settings = {"valuation_date": valuation_date, "stochastic.pathwise_discounting": True}
    spec = spec_of(sample, QUICK | settings)
    book, horizon = build_book(spec)
    kept, means = (
        each.project(spec.basis, book, paths, horizon).open for each in (engine, engine.for_reruns)
    )
    assert book.has_new_business and kept.by_path and not means.by_path
    for name, values in kept.mean.items():
        assert means.mean[name] == pytest.approx(values, abs=1e-12 * abs(values).max()), name
