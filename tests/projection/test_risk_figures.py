"""Shapley shares, parameter ranges, verdicts, the unsettled mean and the drivers' paths."""

from itertools import permutations

import numpy as np
import pytest
from scipy.stats import norm

from jutaek import run_review
from jutaek.inputs.fitted_models import DEMO_FITS, read_fit
from jutaek.models.capital.shapley import coalitions, shapley_values
from jutaek.projection.analyses.settling import unsettled_mean
from tests.support import EXAMPLE, tape_of, write_tape

HOUSES, RATES, DEATHS = (
    DEMO_FITS / f"korea-{name}.json" for name in ("house-prices", "rates", "mortality")
)
GBM = {"model": "gbm", "volatility": 0.06}
CIR = {"model": "cir", "speed": 0.1, "mean": 0.03, "volatility": 0.04}
SHORT = {"fiscal.years": 3}


def review(others=(), out=None, paths=30, seed=4, **random):
    stochastic = {"paths": paths, "seed": seed} | random
    return run_review(EXAMPLE, out, settings=SHORT | {"stochastic": stochastic} | dict(others))


def test_a_shapley_value_is_the_mean_over_every_order():
    players = ("a", "b", "c", "d")
    worth = dict(zip(coalitions(players), np.random.default_rng(1).random(16), strict=True))
    for player, found in shapley_values(players, worth).items():
        before = [frozenset(order[: order.index(player)]) for order in permutations(players)]
        assert found == pytest.approx(np.mean([worth[s | {player}] - worth[s] for s in before]))


def test_two_drivers_halve_their_interaction():
    both = review({"analysis.risk_shares": True}, house_price=GBM, individual_house_volatility=0.1)
    index, own = review(house_price=GBM), review(individual_house_volatility=0.1)
    whole, a, b = (each.distribution for each in (both, index, own))
    found = both.risk_shares.set_index("driver")
    gap = (a.standard_deviation**2 - b.standard_deviation**2) / whole.standard_deviation**2
    assert found["shapley_share"].tolist() == pytest.approx([(1 + gap) / 2, (1 - gap) / 2, 0])
    effect = (b.mean - both.base.economic_value + whole.mean - a.mean) / 2
    assert found["effect_on_mean"]["individual_house"] == pytest.approx(effect)


def test_shares_and_effects_sum_to_the_whole_on_a_sample_and_a_few_paths(sample):
    settings = {
        "stresses": None,
        "new_business": None,
        "analysis": {"risk_shares": True, "paths": 8},
        "stochastic.paths": 20,
        "stochastic.representative_loans": 40,
    }
    results = run_review(sample, settings=settings | SHORT)
    shares = results.risk_shares
    assert len(shares) == 5 and shares["shapley_share"].sum() == pytest.approx(1)
    gap = results.headline.economic_value - results.base.economic_value
    assert shares["effect_on_mean"].sum() == pytest.approx(gap)


@pytest.mark.parametrize("drawn", [False, True])
def test_each_end_of_a_range_is_the_review_that_states_that_value(drawn):
    def run(others=(), house=(), rate=(), own=0.06):
        return review(
            {"mortality.improvement": None, "mortality.trend": str(DEATHS)} | dict(others),
            house_price={"fit": str(HOUSES)} | dict(house),
            short_rate={"fit": str(RATES)} | dict(rate),
            individual_house_volatility=own,
            parameter_uncertainty=drawn,
        )

    ranges = run({"analysis.parameter_ranges": True}).parameter_ranges.set_index(["name", "end"])
    mean = read_fit(RATES, "rates").estimate("mean")
    stated = {
        ("house_price.reversion", "low"): run(house={"reversion": 0}),
        ("short_rate.mean", "high"): run(
            rate={"mean": mean.value + norm.ppf(0.975) * mean.standard_error}
        ),
        ("individual_house.volatility", "high"): run(own=0.09),
    }
    if not drawn:
        error = read_fit(HOUSES, "house-prices").estimate("log_growth").standard_error
        growth = 1.01 * np.exp(norm.ppf(0.025) * error) - 1
        stated["house_price.growth", "low"] = run({"economy.house_growth": float(growth)})
    for key, results in stated.items():
        spread = results.distribution
        expected = [spread.mean, spread.chance_negative, spread.tails["value_at_risk"][0]]
        found = ranges.loc[[key], ["economic_value", "chance_negative", "value_at_risk"]]
        assert found.iloc[0].tolist() == pytest.approx(expected)
    change = ranges["change"].to_dict()
    assert change["mortality.drift", "low"] < 0 < change["mortality.drift", "high"]


def test_a_standard_inside_its_sampling_interval_is_undecided(tmp_path):
    def standard(capital, out=None):
        keys = {"capital.lifetime_level": 0.95, "fund.base_capital": capital}
        results = review(keys | {"fund.retained_earnings": 0}, out, 200, house_price=GBM)
        rows = results.to_dict()["capital_standards"]
        return next(row for row in rows if row["name"] == "lifetime_var"), rows

    none, _ = standard(0)
    required, (low, high) = none["required"], none["surplus_interval"]
    assert (none["verdict"], none["paths_to_decide"]) == ("short", None)
    assert standard(1 - low)[0]["verdict"] == "met"
    assert standard(-1 - high)[0]["verdict"] == "short"

    halfway, rows = standard((required - low) / 2, tmp_path / "out")
    assert halfway["surplus"] > 0 and halfway["verdict"] == "undecided"
    assert halfway["paths_to_decide"] in (800, 810)  # half the width takes four times the paths
    met = sum(row["verdict"] == "met" for row in rows)
    page = (tmp_path / "out" / "review.en.html").read_text(encoding="utf-8")
    assert f"the fund meets {met} of these" in page and "the paths are too few to decide" in page


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_mean_that_rests_on_a_few_paths_is_warned_of(seed, tmp_path):
    """This rate can stay so high that balances compound faster than its chance falls."""
    wild = {"model": "cir", "speed": 0.05, "mean": 0.03, "volatility": 0.1}
    out = tmp_path / "out" if seed == 3 else None
    results = review(out=out, paths=1000, seed=seed, short_rate=wild)
    assert "has not settled" in results.to_dict()["warnings"][0]
    for language, words in (("en", "has not settled"), ("ko", "수렴하지 않아")) if out else ():
        page = (out / f"review.{language}.html").read_text(encoding="utf-8")
        assert words in page[: page.index("<article")]


def test_an_ordinary_skewed_loss_has_settled():
    losses = np.exp(0.5 * np.random.default_rng(2).standard_normal((200, 1000)))
    assert not any(unsettled_mean(-each, guarantee_balance=1.0) for each in losses)
    assert unsettled_mean(np.ones(100), 1.0) is None


def test_drivers_are_shown_as_they_are_projected(tmp_path):
    rates = {"model": "vasicek", "speed": 0.2, "mean": 0.02, "volatility": 0.01}
    random = {"house_price": GBM, "short_rate": rates, "individual_house_volatility": 0.1}
    results = review({"fiscal.years": 10}, tmp_path / "out", 1024, **random)
    drivers = {each["name"]: each for each in results.to_dict()["drivers"]}
    rate, house, own, deaths = (
        drivers[name]["years"][10]
        for name in ("short_rate", "house_price", "individual_house", "mortality")
    )
    assert (drivers["short_rate"]["start"], drivers["short_rate"]["long_run"]) == (0.03, 0.02)
    assert rate["base"] == pytest.approx(0.02 + 0.01 * np.exp(-2))
    deviation = 0.01 * np.sqrt((1 - np.exp(-4)) / 0.4)
    assert rate["p95"] - rate["base"] == pytest.approx(norm.ppf(0.95) * deviation, rel=0.1)
    assert house["base"] == pytest.approx(1.01**10)
    low = 1.01**10 * np.exp(norm.ppf(0.05, -0.018, 0.06 * 10**0.5))
    assert house["p5"] == pytest.approx(low, rel=0.03)
    assert own["p50"] == pytest.approx(np.exp(-0.05))
    assert deaths == {"years_ahead": 10, "base": pytest.approx(0.99**10, rel=0.003)}
    page = (tmp_path / "out" / "review.en.html").read_text(encoding="utf-8")
    assert "3% at first, tending to 2.00%" in page


def test_the_house_index_takes_in_growth_by_house_type(example):
    write_tape(example, tape_of(example).assign(house_type="general"))
    faster = {"economy.house_type_growth_spreads": {"general": 0.02}}
    houses = run_review(example, settings=SHORT | faster).drivers[0]
    assert (houses.start, houses.long_run) == pytest.approx((0.03, 0.03))
    assert houses.years["base"][3] == pytest.approx(1.03**3)


def test_a_forecast_and_a_shock_are_drivers_too_without_random_paths():
    settings = {
        "economy.short_rate": {"2026": 0.03, "2027": 0.04},
        "economy.rate_shock": {"size": 0.01, "moves_discounting": False},
    }
    rate = run_review(EXAMPLE, settings=SHORT | settings).drivers[1]
    assert (rate.start, rate.long_run, rate.paths) == (pytest.approx(0.04), 0.05, None)
    assert rate.years["base"].tolist() == pytest.approx([0.04, 0.05, 0.05, 0.05])
