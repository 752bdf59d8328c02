import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import lognorm

from jutaek.inputs.dated_terms import month
from jutaek.markets.models.joining import Household, Simulation, value_joining
from jutaek.markets.models.joining_payoff import Offer, Outlook, cir_discount, payoffs
from jutaek.models.assumptions.economy import Cir
from jutaek.programmes.khfc.pricing.tariff import Tariff
from jutaek.programmes.khfc.pricing.terms_reader import load_terms
from validation.markets import PENSIONS, PUTS, Put

JOIN = ("household", "join", "--date", "2026-03", "--short-rate", 0.028, "--house-growth", 0.02)
JOIN += ("--house-volatility", 0.08, "--paths", 500, "--dates-per-year", 1, "--house-value", 3e8)
OFFER = Offer(Tariff(load_terms()), month("2026-03"), margin=0.011)


@pytest.mark.parametrize("put", PUTS)
def test_the_solver_matches_a_binomial_tree_on_a_put(put):
    value, error = put.by_solver(20_000)
    assert error < 0.025
    assert value == pytest.approx(put.by_tree(), abs=3 * error)


def test_a_put_deep_in_the_money_is_used_at_once():
    assert Put(20, 0.2, 1).by_solver(1000) == (20, 0)


@pytest.mark.parametrize("volatility", [0, 1e-4, 0.03, 0.3])
def test_cir_bond_prices_solve_the_riccati_equations(volatility):
    def slopes(_, y):
        return [-0.1 * 0.04 * y[1], 1 - 0.1 * y[1] - volatility**2 * y[1] ** 2 / 2]

    years = np.array([0, 1, 30, 70.0])
    log_a, b = solve_ivp(slopes, (0, 70), [0, 0], t_eval=years, rtol=1e-11, atol=1e-13).y
    found = cir_discount(Cir(0.1, 0.04, volatility), 0.02, years)
    assert found == pytest.approx(np.exp(log_a - b * 0.02), rel=1e-7)


def test_the_payoff_matches_a_loan_followed_month_by_month():
    """KHFC pays 923,000 won at 70 on 3억. Half die after 10 years, and the rest after 30."""
    alive = np.array([1.0] * 120 + [0.5] * 240 + [0.0])
    outlook = Outlook(0.03, Cir(1.0, 0.03, 0.0), 0.02, 0.1, 0.0, liquidity_premium=0.01)
    balance, expected = 0.01 * 3e8, 0.0
    for t in range(1, 361):
        expected += 923_000 * alive[t - 1] * math.exp(-0.04 * (t - 1) / 12)
        balance = (balance + 923_000) * (1 + 0.0095 / 12) * (math.exp(0.03 / 12) + 0.011 / 12)
        if t in (120, 360):
            deviation = 0.1 * math.sqrt(t / 12)
            house = lognorm(deviation, scale=1.02 ** (t / 12) * math.exp(-(deviation**2) / 2))
            owed = balance / 3e8
            repaid = house.expect(ub=owed) + owed * house.sf(owed)
            expected -= 0.5 * 3e8 * repaid * math.exp(-0.04 * t / 12)
    found = payoffs(OFFER, outlook, 70, alive, np.array([0.03]), np.array([3e8]))
    assert found[0, 0] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("premium", [0.0, 0.02, 0.08])
def test_with_nothing_random_the_option_is_the_best_single_date(premium):
    alive = np.linspace(1, 0, 361)
    outlook = Outlook(0.03, Cir(1.0, 0.03, 0.0), 0.03, 0.0, 0.0, premium)
    gains = []
    for year in range(30):
        house, left = np.array([3e8 * 1.03**year]), alive[12 * year :]
        then = payoffs(OFFER, outlook, 65 + year, left / left[0], np.array([0.03]), house)[0, 0]
        gains.append(then * left[0] * math.exp(-(0.03 + premium) * year))
    found = value_joining(Household(65, 3e8, alive), OFFER, outlook, Simulation(100, 1, 12))
    assert found.option_value == pytest.approx(max(*gains, 0))
    assert found.by_age["value_if_fixed"].tolist() == pytest.approx(gains)
    assert found.mean_age_at_joining == (
        pytest.approx(65 + np.argmax(gains)) if max(gains) > 0 else None
    )


def test_freedom_is_worth_more_than_any_age_fixed_today(cli):
    found = cli(*JOIN, "--age", 70, "--liquidity-premium", 0.01, "--json").json
    assert found["monthly_payment_now"] == 923_000
    assert found["option_value"] > found["best_fixed_value"] > found["value_of_joining_now"]
    assert found["basis"][0].startswith("Payoff (assumed)")


def test_a_household_short_of_cash_joins_as_soon_as_it_may(cli):
    young = cli(*JOIN, "--age", 50, "--liquidity-premium", 0.15, "--json").json
    assert (young["value_of_joining_now"], young["by_age"][0]["value_if_fixed"]) == (None, None)
    assert young["mean_age_at_joining"] == pytest.approx(55)
    assert "join now" in cli(*JOIN, "--age", 75, "--liquidity-premium", 0.15).out


def test_every_faulty_flag_is_listed(cli):
    faults = ("--age", 7, "--liquidity-premium", 2, "--sex", "X", "--dates-per-year", 5)
    outcome = cli(*JOIN, *faults, "--house-value", 30_000)
    assert outcome.status == 2
    for flag in (*faults[::2], "--house-value"):
        assert f"{flag}:" in outcome.err


@pytest.mark.parametrize(("rate", "take_up", "published"), PENSIONS.values())
def test_contributions_match_the_source(cli, rate, take_up, published):
    flags = ("--replacement-rate", rate, "--take-up", take_up, "--json")
    found = cli("household", "replacement", *flags).json
    assert found["contribution"] == pytest.approx(published, abs=0.0005)


def test_replacement_by_the_published_payment(cli):
    flags = ("--age", 70, "--house-value", 3e8, "--date", "2019-06", "--income", 2e6, "--json")
    found = cli("household", "replacement", *flags).json
    assert found["replacement_rate"] == pytest.approx(895_000 / 2e6, abs=0.0005)
    assert found["contribution"] == pytest.approx(found["replacement_rate"] / 0.4)


@pytest.mark.parametrize(
    "flags",
    [
        (),
        ("--payment", 1),
        ("--payment", 1, "--income", 0),
        ("--payment", 1, "--income", 2, "--age", 70),
        ("--replacement-rate", 31.7),
        ("--replacement-rate", 0.3, "--take-up", "nan"),
    ],
)
def test_an_unclear_replacement_is_refused(cli, flags):
    assert cli("household", "replacement", *flags).status == 2
