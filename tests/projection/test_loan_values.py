"""Each loan's option values and its trace, and the self-checks."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from jutaek import run_review
from jutaek.errors import SelfCheckError
from jutaek.programmes.khfc.programme import PROGRAMME as KHFC
from jutaek.projection.analyses.trace import trace_by_id
from jutaek.projection.execution import block
from jutaek.projection.kernel.definition import layout_of
from jutaek.projection.kernel.records import MOVEMENTS, VALUES
from tests.support import EXAMPLE, spec_of, tape_of, write_tape

MARKET = {"rate": 0.025, "volatility": 0.09, "deferment_rate": 0.01}


def put(house, strike, years):
    deviation = 0.09 * np.sqrt(years)
    forward = house * np.exp(0.015 * years)
    d1 = np.log(forward / strike) / deviation + deviation / 2
    return np.exp(-0.025 * years) * (strike * norm.cdf(deviation - d1) - forward * norm.cdf(-d1))


def test_each_loans_options_from_its_own_months(example):
    write_tape(example, tape_of(example).assign(count=2))
    results = run_review(example, settings={"options": MARKET})
    at_the_options_rate = spec_of(example, {"economy.short_rate": float(12 * np.expm1(0.025 / 12))})
    for loan in results.loans.itertuples():
        months = trace_by_id(at_the_options_rate, loan.loan_id).months.dropna(subset="balance")
        house, exits = loan.collateral / 2, months["claims"] / months["balance"]
        weighted = exits @ put(house, months["balance"], months["month"] / 12)
        assert loan.lifetime_put == pytest.approx(weighted)
        term = round(12 * loan.life_expectancy_years)
        assert loan.strike == months["balance"][term - 1]
        assert loan.put == pytest.approx(2 * put(house, loan.strike, term / 12))
        parity = house * np.exp(-0.01 * term / 12) - loan.strike * np.exp(-0.025 * term / 12)
        assert loan.call - loan.put == pytest.approx(2 * parity)


@pytest.mark.parametrize("short_rate", [0.0, 0.06])
def test_a_strike_accrues_at_the_options_rate_whatever_the_forecast(example, short_rate):
    loan = {"monthly_payment": 0, "balance": 25e7, "house_value": 4e8}
    write_tape(
        example, tape_of(example).head(1).assign(**loan, margin=0.011, annual_fee_rate=0.006)
    )
    settings = {"options": MARKET, "economy.short_rate": short_rate}
    results = run_review(example, settings=settings)
    found = results.loans.iloc[0]
    months = round(12 * found["life_expectancy_years"])
    strike = 25e7 * ((1 + 0.006 / 12) * (np.exp(0.025 / 12) + 0.011 / 12)) ** months
    assert found["strike"] == pytest.approx(strike, rel=1e-12)
    assert found["put"] == pytest.approx(put(4e8, strike, months / 12), rel=1e-9)
    (loan_rate,) = (
        each.base for each in results.option_sensitivities if each.varied == "loan_rate"
    )
    assert loan_rate == pytest.approx(12 * np.expm1(0.025 / 12) + 0.011)


def test_the_average_loan_lasts_as_the_books_households_do(example):
    single = tape_of(example).head(1).assign(sex="M", spouse_birth_date="", spouse_sex="", count=3)
    couple = single.assign(loan_id="B", spouse_birth_date="1956-05-01", spouse_sex="F", count=1)
    write_tape(example, pd.concat([single, couple]))
    results = run_review(example)
    mean = np.average(results.loans["life_expectancy_years"], weights=[3, 1])
    assert (results.average_loan.months["alive"].sum() + 0.5) / 12 == pytest.approx(mean)


def test_life_expectancy_is_the_life_tables(example):
    write_tape(example, tape_of(example).head(1).assign(birth_date="1951-01-01"))
    settings = {"mortality.improvement": 0, "mortality.limiting_age": 110}
    results = run_review(example, settings=settings)
    expected = results.review.spec.basis.mortality.table.life_expectancy("female", 75)
    assert results.loans["life_expectancy_years"][0] == pytest.approx(expected, abs=0.02)


def test_on_a_risk_neutral_basis_the_lifetime_put_is_the_expected_loss():
    rates = {"economy.house_growth": 0.035, "economy.short_rate": 12 * (1.035 ** (1 / 12) - 1)}
    results = run_review(EXAMPLE, settings={"recovery.sale_ratio": 1} | rates)
    assert results.option_market.volatility == 0
    assert results.loans["expected_loss"].sum() > 0
    assert results.loans["lifetime_put"].tolist() == pytest.approx(
        results.loans["expected_loss"].tolist()
    )


def test_a_trace_against_the_rules_by_hand():
    traced = trace_by_id(spec_of(EXAMPLE), "A-003")
    first, months = traced.months.iloc[0], traced.months.set_index("policy_month")
    fee = (118e6 + 940e3) * 0.0075 / 12
    assert first["balance"] == pytest.approx((118e6 + 940e3 + fee) * (1 + 0.0385 / 12))
    assert (first["date"], first["age"], first["fee"]) == ("2026-01", 81, pytest.approx(fee))
    assert traced.months["age"][1] == 82  # born on 29 February
    assert first["loan_rate"] == pytest.approx(0.0385)
    assert first["payoff_rate"] == pytest.approx(1 - 0.98 ** (1 / 12))
    assert months["advance"][[119, 120]].tolist() == pytest.approx([940e3, 658e3])
    assert traced.npv == pytest.approx(run_review(EXAMPLE).loans["npv"][2])


@pytest.mark.parametrize(
    ("part", "column", "check"),
    [
        ("movements", MOVEMENTS.index("charges"), "balances_roll_forward"),
        ("movements", MOVEMENTS.index("exits"), "every_loan_ends"),
        ("flows", layout_of(KHFC).flow_names.index("opening_count"), "counts_roll_forward"),
        ("flows", layout_of(KHFC).flow_names.index("claims"), "loans_sum_to_total"),
        ("values", VALUES.index("npv"), "loans_sum_to_total"),
    ],
)
@pytest.mark.parametrize("factor", [1.0001, np.nan])
def test_a_fault_in_the_kernel_fails_the_run(monkeypatch, part, column, check, factor):
    sound = block.roll

    def faulty(*arguments):
        rolled = sound(*arguments)
        getattr(rolled, part)[:, column] *= factor
        return rolled

    monkeypatch.setattr(block, "roll", faulty)
    with pytest.raises(SelfCheckError, match=check):
        run_review(EXAMPLE)
