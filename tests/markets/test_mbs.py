import math
from dataclasses import replace

import numpy as np
import pytest

from jutaek.errors import SelfCheckError
from jutaek.markets.inputs.deal import EXAMPLES, load_deal, read_deal
from jutaek.markets.models.mbs_prices import DealProjection, Paths, implied_adjustment
from jutaek.markets.models.mbs_study import structure_gap, study
from jutaek.markets.models.prepayment import Gdp, Kau, KolbeZagst, Shocks
from jutaek.markets.models.sampling import antithetic_normals
from jutaek.models.assumptions.economy import Vasicek
from validation.markets import textbook_cells, textbook_deal, textbook_study

MODELS = [
    {"model": "psa", "multiple": 0},
    {"model": "psa", "multiple": 16.5},
    {"model": "psk", "rate": 0.2, "months": 12},
    {"model": "regression", "intercept": 0.1, "effects": {"incentive": 5}, "mortgage_margin": 0.01},
    {"model": "schwartz_torous", "gamma": 0.3, "rho": 2, "effects": {"balance_ratio": 0.5}},
    {"model": "kau", "start": 0.05, "speed": 1, "mean": 0.2, "volatility": 0.3, "months": 24},
    {"model": "kolbe_zagst", "start": -2, "speed": 1, "mean": -1.5, "volatility": 0.5},
]


def example(name="2019-16", **settings):
    changed = {key.replace("__", "."): value for key, value in settings.items()}
    return load_deal(EXAMPLES[name], {"market.paths": 20} | changed).deal


def run(deal):
    return DealProjection.of(deal, Paths.draw(deal))


def small_deal(tranches, short_rate=0.0, **calls):
    """An interest-free pool of 1,200 that repays 100 a month, with quarterly payment dates."""
    pool = {"balance": 1200, "rate": 0, "remaining_months": 12, "age_months": 0}
    document = textbook_deal(0) | {
        "payment_months": 3,
        "pool": pool | {"amortisation": "level_principal", "servicing_rate": 0},
        "tranches": [{"name": str(n), "coupon": 0} | each for n, each in enumerate(tranches)],
        "market": {"short_rate": short_rate, "spread": 0},
    }
    return read_deal(
        document | ({"structure": "pay_through", "calls": calls} if calls else {})
    ).deal


def quarterly(flows):
    return flows[:, 2::3, 0]


@pytest.mark.parametrize("psa", [50, 165, 700])
def test_average_life_is_the_area_under_the_balance(psa):
    """The textbook prints lives about 0.014 years shorter: see docs/method/validation.md."""
    months, growth = np.arange(357), 1 + 0.08125 / 12
    scheduled = (growth**357 - growth**months) / (growth**357 - 1)
    yearly = psa / 100 * np.minimum(0.002 * (months + 3), 0.06) * (months > 0)
    balance = scheduled * np.cumprod((1 - yearly) ** (1 / 12))
    assert textbook_study(psa).senior.wal == pytest.approx(balance.sum() / 12, abs=1e-9)


def test_sequential_payments_match_the_textbook():
    for name, published, computed in textbook_cells():
        assert computed == pytest.approx(published, abs=1 if published > 1000 else 0), name


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("prepayment", MODELS)
def test_cash_in_equals_cash_out_every_month(name, prepayment):
    deal = example(name, prepayment=prepayment)
    drawn = Paths.draw(deal)
    paid = DealProjection.of(deal, drawn).payments
    pool, account = paid.pool, np.zeros(20)
    for t, rate in enumerate(drawn.rates):
        came_in = (
            account * np.exp(rate / 12) + pool.interest[t] + pool.scheduled[t] + pool.prepaid[t]
        )
        went_out = pool.servicing[t] + paid.residual[t]
        went_out = went_out + (paid.interest[:, t] + paid.principal[:, t]).sum(axis=0)
        account = paid.account[t]
        assert np.abs(came_in - went_out - account).max() < 0.01  # won, of about a trillion
    assert (pool.scheduled + pool.prepaid).sum(axis=0) == pytest.approx(deal.pool_balance)
    assert account.max() == 0
    assert min(paid.principal.min(), paid.interest.min(), paid.residual.min()) >= 0
    for place in deal.members("senior"):
        tranche = deal.tranches[place]
        by_maturity = paid.principal[place, : tranche.maturity_months].sum(axis=0)
        assert by_maturity == pytest.approx(tranche.face)


def test_a_leak_fails_the_self_check():
    paid = run(example()).payments
    paid.residual[5, 3] += 1e6
    with pytest.raises(SelfCheckError):
        paid.check(1e12)


@pytest.mark.parametrize("prepayment", MODELS)
def test_a_pass_through_at_its_own_coupon_is_worth_par(prepayment):
    deal = example("2019-17", prepayment=prepayment)
    found = run(deal)
    for tranche in deal.tranches[:-1]:
        assert found.holding(tranche.name).price_at_yield(tranche.coupon, 3) == pytest.approx(100)
    flat = {"short_rate": 12 * math.log1p(0.075 / 12), "spread": 0, "paths": 4, "seed": 1}
    monthly = read_deal(textbook_deal(0) | {"prepayment": prepayment, "market": flat}).deal
    assert run(monthly).holding("senior").prices(0) == pytest.approx(100, abs=1e-9)


def test_a_bullet_has_its_closed_form_price_and_duration():
    found = study(example(market__rate_model=None, market__spread=0.002), {}).tranches[2]
    years = np.arange(1, 13) / 4
    values = (1.309 / 4 + 100 * (years == 3)) * np.exp(-0.01438 * years)
    assert (found.price, found.wal) == pytest.approx((values.sum(), 3))
    assert found.effective_duration == pytest.approx(values @ years / values.sum(), rel=1e-4)
    assert found.effective_convexity == pytest.approx(values @ years**2 / values.sum(), rel=1e-4)


@pytest.mark.parametrize("spread", [-0.004, 0.0, 0.0026, 0.08])
def test_the_spread_round_trips_through_the_price(spread):
    found = run(example())
    for name in ("1-1", "1-6", "2-1", "senior"):
        holding = found.holding(name)
        assert holding.spread_at(holding.price(spread)) == pytest.approx(spread, abs=1e-12)


@pytest.mark.parametrize("prepayment", [MODELS[2], MODELS[3], MODELS[5], MODELS[6]])
def test_the_prepayment_adjustment_round_trips_through_the_price(prepayment):
    deal = example("2019-17", prepayment=prepayment, market__rate_model=None)
    price = run(deal.adjusted(0.2)).holding("senior").price(0)
    assert implied_adjustment(deal, Paths.draw(deal), "senior", price).value == pytest.approx(0.2)


def test_a_bullets_price_implies_no_adjustment():
    deal = example()
    price = run(deal).holding("1-1").price(0)
    assert implied_adjustment(deal, Paths.draw(deal), "1-1", price).value is None


def test_calls_wait_for_the_lock_out_and_leave_a_reserve():
    bullet = {"face": 500, "maturity_months": 9}
    called = {"face": 700, "maturity_months": 24, "lock_out_months": 6}
    for reserve, expected in ((3, [0, 100, 300, 300]), (0, [0, 600, 0, 100])):
        deal = small_deal([bullet, called], rule="with_cash", reserve_months=reserve)
        paid = run(deal).payments
        assert quarterly(paid.principal)[0, :4] == pytest.approx([0, 0, 500, 0])
        assert quarterly(paid.principal)[1, :4] == pytest.approx(expected)
        assert paid.advanced.max() == pytest.approx(0 if reserve else 200)


@pytest.mark.parametrize(("short_rate", "first_call"), [(0.01, 3), (0.03, 24)])
def test_the_issuer_calls_only_when_that_is_cheaper(short_rate, first_call):
    tranche = {"face": 1000, "coupon": 0.02, "maturity_months": 24, "lock_out_months": 0}
    deal = small_deal([tranche], short_rate, rule="when_cheaper", reserve_months=0)
    assert np.flatnonzero(run(deal).payments.principal)[0] + 1 == first_call


def test_the_subordinate_comes_last_with_simple_interest_and_no_guarantee():
    junior = {"face": 200, "coupon": 0.25, "maturity_months": 24, "subordinate": True}
    found = study(small_deal([{"face": 1000, "maturity_months": 12}, junior]), {})
    assert (found.principal[1, 11], found.interest[1, 11]) == pytest.approx((160, 40))
    assert found.tranches[1].principal_paid == pytest.approx(160)
    assert found.warnings == ("Tranche 1 loses 20.00% of its principal, on average.",)


def test_the_gap_is_that_between_an_amortising_bond_and_a_bullet():
    deal = small_deal([{"face": 1200, "maturity_months": 12}], short_rate=0.04)
    gap = structure_gap(deal, Paths.draw(deal))
    amortising, bullet = sum(25 * math.exp(-0.01 * n) for n in (1, 2, 3, 4)), 100 * math.exp(-0.04)
    assert gap.price_gap_bp == pytest.approx(100 * (amortising - bullet))


def first_years_speeds(prepayment):
    document = textbook_deal(0) | {"prepayment": prepayment}
    pool = run(read_deal(document).deal).payments.pool
    return (pool.prepaid / (pool.prepaid + pool.balance + 1e-300))[:12, 0], pool.balance[:12, 0]


def test_the_regression_is_the_sum_of_its_effects():
    effects = {"incentive": 2, "age": 0.01, "age_squared": 0.02, "age_cubed": 0.03}
    effects |= {"balance_ratio": -0.02, "moving_season": 0.04, "house_growth": 0.5}
    effects |= {"delinquency": -1, "arctangent": {"scale": 0.01, "slope": 100, "shift": -0.01}}
    given = {"mortgage_margin": 0.01, "house_growth": 0.02, "delinquency_rate": 0.005}
    given |= {"first_month": 11, "moving_months": [3]}
    speeds, balance = first_years_speeds(
        {"model": "regression", "intercept": 0.05, "effects": effects} | given
    )
    incentive, age = 0.08125 - 0.06, 7 / 12  # the fifth month is March
    yearly = 0.05 + 2 * incentive + 0.01 * age + 0.02 * age**2 + 0.03 * age**3 + 0.04 + 0.01 - 0.005
    yearly += 0.01 * math.atan(100 * (incentive - 0.01)) - 0.02 * balance[3] / 400e6
    assert 1 - (1 - speeds[4]) ** 12 == pytest.approx(yearly)


def test_a_regression_outside_its_bounds_is_reported():
    document = textbook_deal(0) | {"prepayment": {"model": "regression", "intercept": -0.1}}
    assert "100.0% of months" in study(read_deal(document).deal, {}).warnings[0]


def test_schwartz_torous_scales_the_log_logistic_hazard():
    model = {"model": "schwartz_torous", "gamma": 0.3, "rho": 2, "mortgage_margin": 0.01}
    speeds, _ = first_years_speeds(model | {"effects": {"incentive": 20}})
    survival = (1 + (0.3 * 3 / 12) ** 2) / (1 + (0.3 * 15 / 12) ** 2)
    assert np.prod(1 - speeds) == pytest.approx(survival ** math.exp(20 * 0.02125))


def test_random_baselines_have_their_long_run_moments():
    shocks = Shocks(*(antithetic_normals(1, stream, 180, 8000) for stream in (0, 1)))
    ages = np.arange(180.0)
    kau = Kau(0.0, 1.0, 0.2, 0.3, months=60).hazard(ages, shocks)
    assert (kau[-1].mean(), kau[-1].var()) == pytest.approx((0.2, 0.2 * 0.09 / 2), rel=0.06)
    assert kau[48].mean() == pytest.approx(0.2 / 5 * (4 - 1 + math.exp(-4)), rel=0.03)
    gdp = Gdp(effect=10, start=0.03, process=Vasicek(1.0, 0.03, 0.0))
    logs = np.log(KolbeZagst(-3, 1.0, -1.5, 0.5, gdp).hazard(ages, shocks)[-1])
    assert logs.mean() == pytest.approx(-1.5 - 10 * 0.03, abs=1e-5)
    assert logs.var() == pytest.approx(0.25 / 2, rel=0.06)


def test_the_price_of_risk_moves_the_mean_by_lambda_sigma_over_kappa():
    deal = example()
    moved = replace(deal.prepayment.baseline, mean=-1.5 + 0.8 * 0.5 / 1.0)
    same = replace(deal, prepayment=replace(deal.prepayment, baseline=moved))
    expected = run(same).payments.pool.balance[59]
    assert run(deal.adjusted(0.8)).payments.pool.balance[59] == pytest.approx(expected, rel=1e-3)


def test_groups_of_loans_add_up():
    whole = textbook_deal(165)
    halves = whole | {"pool": [whole["pool"] | {"balance": share} for share in (1e8, 3e8)]}
    one, two = (run(read_deal(each).deal).payments.principal for each in (whole, halves))
    assert two == pytest.approx(one, abs=1e-4)
