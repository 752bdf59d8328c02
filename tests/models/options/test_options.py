from dataclasses import astuple

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from jutaek.errors import InputError
from jutaek.models.options.black_scholes import black_scholes, greeks, lifetime_options
from validation import options as published

BASE = {
    "house_value": 100.0,
    "strike": 95.0,
    "years": 10.0,
    "rate": 0.03,
    "volatility": 0.1,
    "rental_yield": 0.01,
}


def random_inputs(size):
    ranges = [(50, 200), (20, 400), (0.5, 40), (-0.01, 0.1), (0.02, 0.4), (0.001, 0.05)]
    random = np.random.default_rng(1)
    return {name: random.uniform(*span, size) for name, span in zip(BASE, ranges, strict=True)}


def test_textbook_values():
    assert [figure.gap < 0.00005 for figure in published.textbook_values().values()] == [True] * 2


def test_every_row_of_wang_and_kim():
    rows = published.wang_kim_rows()
    assert len(rows) == 13
    for row in rows:
        right = published.WANG_KIM_MISPRINTS.get(row.put.published, row.put.published)
        assert row.put.computed == pytest.approx(right, abs=1), row
        assert row.strike.gap <= 1, row


def test_wang_and_kims_d1_and_d2():
    found = greeks(300_000, 471_987, 22, 0.0265, 0.0085 * 12**0.5)
    exercised = found.rho.call / (22 * 471_987 * np.exp(-0.0265 * 22))
    assert norm.ppf([found.delta.call, exercised]) == pytest.approx([1.0091, 0.8710], abs=1e-4)


def test_every_row_of_the_straddle_by_age():
    rows = published.straddle_rows()
    assert len(rows) == 20
    for row in rows:
        assert row.strike.gap <= 0.5, row
        assert max(row.put.gap, row.call.gap) <= 0.06, row


def test_every_row_of_the_straddle_sensitivities():
    rows = published.straddle_sensitivity_rows()
    assert len(rows) == 71
    for row in rows:
        assert max(row.put.gap, row.call.gap) <= (2 if row.case[0] == "loan_rate" else 0.8), row


def test_put_call_parity():
    inputs = random_inputs(2000)
    house, strike, years, rate, _, rental_yield = inputs.values()
    value = black_scholes(**inputs)
    forward = house * np.exp(-rental_yield * years) - strike * np.exp(-rate * years)
    assert value.call - value.put == pytest.approx(forward, abs=1e-10)
    assert min(value.put.min(), value.call.min()) >= 0


def integrated(house, strike, years, rate, volatility, rental_yield):
    """The put and call as expected payoffs over a lognormal house price."""
    drift, deviation = (rate - rental_yield - volatility**2 / 2) * years, volatility * years**0.5
    kink = (np.log(strike / house) - drift) / deviation

    def gain(z):
        return (house * np.exp(drift + deviation * z - z * z / 2)) - strike * np.exp(-z * z / 2)

    scale = np.exp(-rate * years) / np.sqrt(2 * np.pi)
    return -scale * quad(gain, -15, kink)[0], scale * quad(gain, kink, 15)[0]


def test_values_are_discounted_expected_payoffs():
    for case in zip(*random_inputs(20).values(), strict=True):
        assert astuple(black_scholes(*case)) == pytest.approx(integrated(*case), abs=1e-6)


@pytest.mark.parametrize(
    ("change", "put", "call"),
    [
        ({"years": 0}, 0, 5),
        ({"years": 0, "strike": 120}, 20, 0),
        ({"years": 0, "strike": 100}, 0, 0),
        ({"volatility": 0}, 0, 100 * np.exp(-0.1) - 95 * np.exp(-0.3)),
        ({"volatility": -0.0, "strike": 200}, 200 * np.exp(-0.3) - 100 * np.exp(-0.1), 0),
        ({"volatility": 0, "strike": 100, "rate": 0.01}, 0, 0),
        ({"strike": 0}, 0, 100 * np.exp(-0.1)),
        ({"strike": 0, "years": 0, "volatility": 0}, 0, 100),
    ],
)
@pytest.mark.filterwarnings("error")
def test_limits(change, put, call):
    value = black_scholes(**BASE | change)
    assert (value.put, value.call, value.straddle) == pytest.approx((put, call, put + call))
    assert not np.isnan(astuple(greeks(**BASE | change))).any()


def test_greeks_at_zero_volatility_are_the_limit_of_small_volatility():
    limit, near = (astuple(greeks(**BASE | {"volatility": small})) for small in (0, 1e-6))
    assert np.array(limit) == pytest.approx(np.array(near))


@pytest.mark.parametrize("option", ["put", "call", "straddle"])
@pytest.mark.parametrize(
    ("greek", "moved", "sign"),
    [
        ("delta", "house_value", 1),
        ("gamma", "house_value", 1),
        ("vega", "volatility", 1),
        ("theta", "years", -1),
        ("rho", "rate", 1),
    ],
)
def test_greeks_against_finite_differences(option, greek, moved, sign):
    inputs, step = random_inputs(200), 1e-6

    def at(shift):
        shifted = inputs | {moved: inputs[moved] + shift}
        value = greeks(**shifted).delta if greek == "gamma" else black_scholes(**shifted)
        return getattr(value, option)

    slope = sign * (at(step) - at(-step)) / (2 * step)
    found = getattr(getattr(greeks(**inputs), greek), option)
    assert found == pytest.approx(slope, rel=1e-5, abs=1e-6)


def test_arrays_broadcast():
    value = black_scholes([[100], [200]], [90, 100, 110], 1, 0.03, 0.1)
    assert value.put.shape == (2, 3)
    assert value.call[1, 2] == black_scholes(200, 110, 1, 0.03, 0.1).call


def test_every_bad_argument_is_named():
    with pytest.raises(InputError) as refusal:
        black_scholes(0, [95, np.nan], np.inf, 2.65, -0.1)
    assert [problem.key for problem in refusal.value.problems] == list(BASE)[:5]
    assert "for 2.65%, write 0.0265" in str(refusal.value)


def test_lifetime_options_are_black_76_weighted_by_month():
    random, shape = np.random.default_rng(2), (150, 90)
    house, strikes = random.uniform(50, 200, shape[0]), random.uniform(20, 300, shape)
    weights = random.uniform(0, 0.02, shape) * (random.random(shape) > 0.4)
    weights[64:128] = 0
    years = np.arange(1, shape[1] + 1) / 12
    forward, deviation = house[:, None] * np.exp((0.03 - 0.01) * years), 0.13 * np.sqrt(years)
    d1 = np.log(forward / strikes) / deviation + deviation / 2
    put = strikes * norm.cdf(deviation - d1) - forward * norm.cdf(-d1)
    call = forward * norm.cdf(d1) - strikes * norm.cdf(d1 - deviation)
    discounted = weights * np.exp(-0.03 * years)

    unread = np.where(weights == 0, np.nan, strikes)
    value = lifetime_options(house, unread, weights, 0.03, 0.13, 0.01)
    assert value.put == pytest.approx((discounted * put).sum(axis=1))
    assert value.call == pytest.approx((discounted * call).sum(axis=1))


def test_lifetime_options_at_zero_volatility_are_the_certain_shortfall():
    strikes, weights = np.array([[0.0, 100, 130]]), np.array([[0.2, 0.3, 0.5]])
    value = lifetime_options(np.array([100.0]), strikes, weights, 0, 0, 0)
    assert (value.put[0], value.call[0]) == pytest.approx((15, 20))
