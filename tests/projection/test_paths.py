"""Random paths against closed forms, and the promises made about seeds."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from jutaek import InputError, run_review
from jutaek.archive.differences import differences
from jutaek.models.assumptions.economy import Cir, HousePrices, Vasicek
from jutaek.models.assumptions.parameter_uncertainty import ParameterErrors, Uncertain
from jutaek.models.assumptions.stochastic import Correlations, Stochastic
from jutaek.models.capital.risk_measures import lower_quantile, standard_error, tail_mean
from jutaek.projection.book import Book
from jutaek.projection.scenarios.discounting import pathwise_factors
from jutaek.projection.scenarios.draws import Block, blocks, draw
from tests.support import EXAMPLE, QUICK, spec_of, tape_of, write_tape

GBM = {"model": "gbm", "volatility": 0.1}
CIR = {"model": "cir", "speed": 0.1, "mean": 0.05, "volatility": 0.04}


def drawn(field, months, regions=("",), short_rate=0.03, paths=4096, **model):
    basis = spec_of(EXAMPLE, {"economy.short_rate": short_rate}).basis
    rates = {"short_rate": model.pop("rates", None)}
    basis = replace(basis, stochastic=Stochastic(paths, 11, **model, **rates))
    parts = [getattr(draw(basis, block, months, regions), field) for block in blocks(paths)]
    values = np.concatenate(parts, axis=-1)
    return values + basis.short_rates(months)[:, None] if field == "short_rate" else values


def within_sampling_error(values, expected):
    return abs(values.mean() - expected) < 3 * standard_error(values, antithetic=True)


@pytest.mark.parametrize(
    ("model", "prices"),
    [  # computed with QuantLib
        (Cir(0.3, 0.04, 0.10), (0.9608408120, 0.8212285004, 0.6778967071)),
        (Vasicek(0.3, 0.04, 0.01), (0.9608023043, 0.8193698653, 0.6723070516)),
    ],
)
def test_bond_prices_match_their_closed_forms(model, prices):
    rates = drawn("short_rate", 121, short_rate=0.04, rates=model)
    for years, price in zip((1, 5, 10), prices, strict=True):
        integral = np.trapezoid(rates[: 12 * years + 1], dx=1 / 12, axis=0)
        assert within_sampling_error(np.exp(-integral), price)


def test_cir_keeps_its_moments_where_it_touches_zero():
    speed, mean, sigma, start = 0.2, 0.01, 0.15, 0.002  # far from Feller's condition
    rates = drawn("short_rate", 61, short_rate=start, rates=Cir(speed, mean, sigma), paths=16384)
    decay = np.exp(-speed * 5)
    expected = mean + (start - mean) * decay
    variance = sigma**2 / speed * (1 - decay) * (start * decay + mean * (1 - decay) / 2)
    assert rates.min() == pytest.approx(0, abs=1e-15)
    assert within_sampling_error(rates[60], expected)
    assert within_sampling_error((rates[60] - expected) ** 2, variance)


def test_vasicek_is_not_floored():
    assert drawn("short_rate", 60, short_rate=0.0, rates=Vasicek(0.1, 0.0, 0.02)).min() < -0.05


@pytest.mark.parametrize("prices", [HousePrices(0.08), HousePrices(0.03, 0.75, 0.004)])
def test_house_prices_keep_the_base_cases_mean(prices):
    logs = drawn("log_house", 120, house_price=prices)[-1, 0]
    assert within_sampling_error(np.exp(logs), 1.0)
    if prices.momentum == 0:
        assert within_sampling_error((logs + 0.032) ** 2, 0.08**2 * 10)


def test_momentum_is_the_correlation_of_one_months_change_with_the_next():
    changes = np.diff(drawn("log_house", 200, house_price=HousePrices(0.02, 0.78))[:, 0], axis=0)
    assert np.corrcoef(changes[150], changes[151])[0, 1] == pytest.approx(0.78, abs=0.03)


def test_drivers_and_regions_have_the_correlations_asked_for():
    model = {
        "house_price": HousePrices(0.1),
        "rates": Vasicek(1e-6, 0.03, 0.01),
        "correlations": Correlations(-0.5, 0.3, 0.2),
    }
    house, rate = drawn("log_house", 13, **model)[11, 0], drawn("short_rate", 13, **model)[12]
    found = np.corrcoef([house, rate, drawn("mortality", 13, **model)[0]])
    assert found == pytest.approx(model["correlations"].matrix, abs=0.06)
    regional = {"region_correlation": 0.6, "region_volatilities": (("b", 0.2),)}
    a, b = drawn("log_house", 12, ("a", "b"), **model, **regional)[-1]
    assert np.corrcoef(a, b)[0, 1] == pytest.approx(0.6, abs=0.05)
    assert (a.std(), b.std()) == pytest.approx((0.1, 0.2), rel=0.05)


def test_regions_make_up_a_fitted_national_index_and_do_not_dilute_it():
    model = {"house_price": HousePrices(0.1), "region_correlation": 0.5}
    regions = ("", *map(str, range(20)))
    logs = drawn("log_house", 12, regions, **model, national_volatility=True)[-1]
    assert logs[0].var() == pytest.approx(0.01, rel=0.08)
    assert logs[1:].mean(axis=0).var() == pytest.approx(logs[0].var() * (1 + 1 / 20), rel=0.03)
    assert np.corrcoef(logs[1], logs[2])[0, 1] == pytest.approx(0.5, abs=0.05)
    stated = drawn("log_house", 12, regions, **model)[-1]
    assert stated.var(axis=1).mean() == pytest.approx(0.01, rel=0.05)


def test_a_fit_is_of_the_national_index_and_needs_regions_with_something_in_common(sample):
    assert spec_of(sample, QUICK).basis.stochastic.national_volatility
    with pytest.raises(InputError, match="region_correlation: Regions with nothing in common"):
        spec_of(sample, QUICK | {"stochastic.region_correlation": 0})


UNKNOWN_MEAN = ParameterErrors({"short_rate.mean": (Uncertain(0.05, 0.015),)})


@pytest.mark.parametrize(
    ("model", "errors"),
    [
        (Vasicek(0.1, 0.05, 0.015), None),
        (Cir(0.1, 0.05, 0.08), None),
        (Vasicek(0.3, 0.05, 0.01), UNKNOWN_MEAN),
    ],
)
def test_pathwise_discount_factors_average_to_the_curve(model, errors):
    random = Stochastic(16384, 3, short_rate=model, parameter_errors=errors)
    basis = replace(spec_of(EXAMPLE).basis, stochastic=random)
    gaps = np.hstack([draw(basis, block, 360, ("",)).short_rate for block in blocks(16384)])
    factors = pathwise_factors(basis, gaps)
    assert all(within_sampling_error(factors[month], 1.0) for month in (11, 119, 359))
    assert factors[-1].mean() == pytest.approx(1, abs=0.012)
    assert pathwise_factors(basis, gaps[:100, :3]) == pytest.approx(factors[:100, :3], rel=1e-12)


def test_pathwise_discounting_leaves_the_base_case_on_the_curve():
    stochastic = {"paths": 2, "seed": 1, "short_rate": CIR}
    on_curve, pathwise = (
        run_review(EXAMPLE, settings={"stochastic": stochastic | {"pathwise_discounting": flag}})
        for flag in (False, True)
    )
    assert pathwise.base.npv == on_curve.base.npv
    assert pathwise.headline.npv != pytest.approx(on_curve.headline.npv, rel=1e-4)


OWN = {"individual_house_volatility": 0.1}


@pytest.mark.parametrize(
    ("random", "columns", "years"),
    [
        ({"house_price": GBM}, {"house_value_date": "2018-06-30"}, 10),
        (OWN, {}, 10),
        (OWN, {"house_value_date": "2018-06-30"}, 17.5),
        (OWN, {"start_date": "2021-12-05", "house_value": "", "initial_house_value": 4e8}, 14),
    ],
    ids=["index", "own", "since it was valued", "since it was indexed"],
)
def test_the_loss_with_a_certain_end_is_blacks_put(example, engine, random, columns, years):
    ages = np.arange(40, 100)
    pd.DataFrame({"age": ages, "male": 1e-12, "female": 1e-12}).to_csv(
        example.with_name("life_table.csv"), index=False
    )
    loan = {"birth_date": "1935-12-01", "monthly_payment": 0, "balance": 25e7, "house_value": 4e8}
    write_tape(example, tape_of(example).head(1).assign(**loan | columns))  # 100 in month 120
    months = pd.period_range("2020-01", "2025-12", freq="M").astype(str)
    write_tape(example, pd.DataFrame({"date": months, "index": 100.0}), "index.csv")
    settings = {"termination.voluntary_rate": 0, "portfolio.house_index": "index.csv"}
    spec = spec_of(example, settings | {"stochastic": {"paths": 4096, "seed": 5} | random})
    run = engine.project(spec.basis, Book.of(spec.basis, spec.loans), spec.paths)

    strike, forward = 25e7 * ((1 + 0.005 / 12) * (1 + 0.041 / 12)) ** 120, 0.88 * 4e8 * 1.01**10
    deviation = 0.1 * np.sqrt(years)
    d1 = np.log(forward / strike) / deviation + deviation / 2
    put = strike * norm.cdf(deviation - d1) - forward * norm.cdf(-d1)
    assert within_sampling_error(run.closed.by_path["shortfall"].sum(axis=0), put)


def test_a_valuation_date_must_be_readable_once_houses_drift(example):
    write_tape(example, tape_of(example).assign(house_value_date="unknown"))
    assert len(spec_of(example).loans) == len(tape_of(example))
    with pytest.raises(InputError, match="house_value_date"):
        spec_of(example, {"stochastic": {"paths": 2, "seed": 1} | OWN})


def test_with_no_volatility_every_path_is_the_base_case(sample):
    calm = {
        "stochastic.house_price.volatility": 0,
        "stochastic.short_rate.volatility": 0,
        "stochastic.mortality.volatility": 0,
        "stochastic.individual_house_volatility": 0,
        "stochastic.pathwise_discounting": True,
        "stochastic.parameter_uncertainty": False,  # a drawn trend moves a path without any shock
    }
    results = run_review(sample, settings=QUICK | calm | {"stochastic.paths": 19})
    values = results.distribution.paths["economic_value"]
    assert values.tolist() == pytest.approx([results.base.economic_value] * 19, rel=1e-12)


def test_one_seed_gives_the_same_figures_for_any_number_of_workers(sample, monkeypatch):
    monkeypatch.setattr("jutaek.projection.book.CHUNK", 16)
    settings = QUICK | {"stochastic.paths": 260, "new_business": None}
    one, five = (run_review(sample, settings=settings, workers=n).to_dict() for n in (1, 5))
    assert one == five


def test_splitting_the_book_into_parts_changes_only_rounding(sample, monkeypatch):
    whole = run_review(sample, settings=QUICK).to_dict()
    monkeypatch.setattr("jutaek.projection.book.PART", 50)
    assert differences(whole, run_review(sample, settings=QUICK).to_dict()) == []


def test_a_path_is_the_same_however_many_are_run_and_another_seed_differs():
    def values(paths, seed):
        stochastic = {"paths": paths, "seed": seed, "house_price": GBM, "short_rate": CIR}
        return run_review(EXAMPLE, settings={"stochastic": stochastic}).distribution.paths["npv"]

    few = values(8, 1).tolist()
    assert values(200, 1).head(8).tolist() == pytest.approx(few, rel=1e-13)
    assert values(8, 2).tolist() != pytest.approx(few, rel=1e-3)


def test_the_headline_is_the_mean_and_the_base_case_flatters_it():
    stochastic = {"paths": 400, "seed": 1, "house_price": GBM}
    document = run_review(EXAMPLE, settings={"stochastic": stochastic}).to_dict()
    spread = document["stochastic"]["economic_value"]
    assert document["headline"]["basis"] == "mean"
    assert document["headline"]["economic_value"] == spread["mean"]
    assert spread["mean"] < document["base"]["economic_value"] - 3 * spread["standard_error"]
    assert {"1", "5", "50", "95", "99"} <= set(spread["percentiles"])
    assert document["base"]["npv"] == pytest.approx(-237952309.90255466)


@pytest.mark.parametrize("paths", [100, 101])
def test_the_standard_error_is_the_scatter_of_the_mean_over_seeds(paths):
    shocks = np.random.default_rng(0).standard_normal((2000, 51))
    values = np.exp(0.3 * np.stack([shocks, -shocks], axis=-1).reshape(2000, -1)[:, :paths])
    reported = np.sqrt(np.mean([standard_error(each, antithetic=True) ** 2 for each in values]))
    assert reported == pytest.approx(values.mean(axis=1).std(), rel=0.05)
    assert standard_error(values[0], antithetic=False) > 2 * reported
    assert standard_error(values[0, :3], antithetic=True) is None


def test_tail_measures_match_the_normal_distribution():
    values = norm.ppf((np.arange(200_000) + 0.5) / 200_000)
    assert lower_quantile(values, 0.99) == pytest.approx(-2.3263, abs=1e-3)
    assert tail_mean(values, 0.99) == pytest.approx(-norm.pdf(2.32635) / 0.01, abs=1e-3)
    assert tail_mean(np.arange(10.0), 0.85) == pytest.approx((0 + 0.5 * 1) / 1.5)


@pytest.fixture
def supplied(example):
    """Two paths, each with a flat rate and steady growth, so each is some review's base case."""

    def write(months):
        t = np.arange(1, months + 1)
        paths = [
            pd.DataFrame({"path": n, "month": t, "short_rate": r, "house_index": g ** (t / 12)})
            for n, (r, g) in enumerate([(0.05, 0.99), (0.02, 1.03)], start=1)
        ]
        pd.concat(paths).to_csv(example.with_name("paths.csv"), index=False)
        return {"stochastic": {"paths": 2, "seed": 1, "supplied_paths": "paths.csv"}}

    return write


def test_supplied_paths_are_followed_and_move_with_a_stress(example, supplied):
    crash = {"economy": {"house_price_shock": -0.3}}
    results = run_review(example, settings=supplied(480) | {"stresses.crash": crash})

    def flat(shock):
        cases = [(0.05, -0.01, shock), (0.02, 0.03, shock)]
        keys = ("economy.short_rate", "economy.house_growth", "economy.house_price_shock")
        runs = (run_review(example, settings=dict(zip(keys, c, strict=True))) for c in cases)
        return [run.base.economic_value for run in runs]

    assert results.distribution.paths["economic_value"].tolist() == pytest.approx(flat(0), rel=1e-9)
    assert results.stresses["economic_value"][0] == pytest.approx(np.mean(flat(-0.3)), rel=1e-9)
    assert not results.distribution.antithetic


def test_supplied_paths_are_discounted_back_to_the_curve_too(example, supplied):
    basis = spec_of(example, supplied(480)).basis
    factors = pathwise_factors(basis, draw(basis, Block(0, 2), 500, ("",)).short_rate)
    assert factors.mean(axis=1) == pytest.approx(1, rel=1e-12)
    assert factors[119, 0] / factors[119, 1] == pytest.approx((12.02 / 12.05) ** 120)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("stochastic.house_price", GBM),
        ("stochastic.correlations.house_mortality", 0.3),
        ("stresses.x.stochastic.house_price", GBM),
        ("stresses.x.stochastic.short_rate", CIR),
    ],
)
def test_what_supplied_paths_would_override_is_refused(example, supplied, key, value):
    with pytest.raises(InputError, match=f"{key}: .*supplied paths"):
        spec_of(example, supplied(480) | {key: value})


def test_short_supplied_paths_are_refused_unless_extended(example, supplied):
    settings = supplied(120)
    with pytest.raises(InputError, match=r"last 120 months.*extend_supplied_paths"):
        run_review(example, settings=settings)
    results = run_review(example, settings=settings | {"stochastic.extend_supplied_paths": True})
    low, high = results.distribution.paths["economic_value"]
    assert low < results.base.economic_value < high


def test_a_run_that_would_not_fit_is_refused_with_the_size_that_would(monkeypatch):
    monkeypatch.setattr("jutaek.projection.execution.memory.available_bytes", lambda: 2 * 10**9)
    with pytest.raises(InputError, match=r"2.0 GB is free. Up to [\d,]+ paths fit"):
        run_review(EXAMPLE, settings={"stochastic": {"paths": 10**9, "seed": 1}})


@pytest.mark.parametrize("months", [1, 9, 12, 13, 21])
def test_a_path_is_the_same_whichever_month_the_horizon_ends_in(months):
    random = {"paths": 2, "seed": 1, "mortality": {"model": "uniform", "volatility": 0.01}}
    basis = spec_of(EXAMPLE, {"stochastic": random}).basis
    short, long = (draw(basis, Block(0, 2), n, ("",)) for n in (months, 36))
    assert short.mortality.tolist() == long.mortality[: (months + 11) // 12].tolist()
