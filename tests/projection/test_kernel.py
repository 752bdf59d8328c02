"""The compiled kernel against the plain NumPy model, and its own fast arithmetic."""

from dataclasses import replace

import numpy as np
import pytest

from jutaek.models.assumptions.mortality import LifeTable, MortalityFactors
from jutaek.models.assumptions.termination import (
    CompetingRisks,
    RampPayoff,
    RateIncentive,
    SchwartzTorousPayoff,
)
from jutaek.projection.book import Book
from jutaek.projection.kernel import arithmetic
from jutaek.projection.kernel.records import VALUES
from jutaek.projection.scenarios.draws import blocks
from tests import numpy_model
from tests.support import QUICK, spec_of

FITTED = CompetingRisks(
    np.array(
        [
            [-0.2, 0.1, -0.1, 0.05, 0.1, -0.1, 1.0],
            [-7.0, 0.8, -0.5, 0.1, 0.2, 0.3, -2.0],
            [-6.0, -0.2, 0.1, -0.3, 1.5, 0.6, -6.0],
        ]
    )
)


FACTORS = MortalityFactors((((60, 0.7), (85, 0.9)), ((0, 0.8), (90, 1.1))), (0.4, 0.6, 1.0, 1.2))


def certain_death_at_95(basis):
    q = basis.mortality.table.q.copy()
    q[:, 95], q[:, 90] = 1.0, 0.8
    return basis.changed("mortality", table=LifeTable(q), trend=(), improvement=-0.001)


VARIANTS = {
    "as the sample": lambda basis: basis,
    "fitted terminations": lambda basis: basis.changed("termination", fitted=FITTED),
    "fitted on first deaths": lambda basis: basis.changed(
        "termination", fitted=replace(FITTED, couple_means_both_alive=True)
    ),
    "ramp with a rate incentive": lambda basis: basis.changed(
        "termination", payoff=RampPayoff(0.08, 60), rate_incentive=RateIncentive(0.5, 80, 0.03)
    ),
    "Schwartz-Torous, payoffs under water": lambda basis: basis.changed(
        "termination", payoff=SchwartzTorousPayoff(0.1, 2), no_payoff_under_water=False
    ),
    "path-wise discounting": lambda basis: basis.changed("stochastic", pathwise_discounting=True),
    "falling houses, late depreciation": lambda basis: basis.changed(
        "economy", house_price_shock=-0.5, depreciation=0.04, depreciation_after_years=8
    ),
    "regions of their own": lambda basis: basis.changed(
        "economy",
        region_growth_spreads=(("부산", -0.02), ("서울", 0.01)),
        region_price_shocks=(("경기", -0.4),),
    ),
    "mortality factors": lambda basis: basis.changed("mortality", factors=FACTORS).changed(
        "termination", move_out_factor=1.3
    ),
    "death rates near and at 1": certain_death_at_95,
    "a draw curve": lambda basis: basis.changed("servicing", draw_rate=(0.6, 0.0, 1.0, 0.1)),
    "rate resets and a spread": lambda basis: replace(
        basis, own={**basis.own, "economy.rate_resets": True, "economy.cofix_spread": -0.004}
    ),
    "mid-year valuation": lambda basis: replace(basis, valuation_month=basis.valuation_month + 5),
}


@pytest.fixture(scope="module")
def spec(sample):
    return spec_of(sample, QUICK)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("paths", [None, 11])
def test_the_kernel_agrees_with_plain_numpy(spec, engine, variant, paths):
    basis = VARIANTS[variant](spec.basis)
    new = spec.new_loans[spec.new_loans["start_month"] > basis.valuation_month]
    found = engine.project(basis, Book.of(basis, spec.loans, new), paths)

    (block,) = blocks(paths)
    old, future = (numpy_model.project(basis, loans, block) for loans in (spec.loans, new))
    for line in numpy_model.LINES:
        assert found.present_values[line] == pytest.approx(old[line].sum(axis=0), rel=1e-10)
    assert found.new_business_npv == pytest.approx(future["npv"].sum(axis=0), rel=1e-9)
    for name in ("npv", "expected_loss"):
        by_loan = np.concatenate([old[name], future[name]]).mean(axis=1)
        assert found.loan_values[:, VALUES.index(name)] == pytest.approx(
            by_loan, rel=1e-9, abs=1e-3
        )


def test_the_sample_exercises_what_is_compared(spec):
    loans = spec.loans
    assert (loans["undrawn_line"] > 0).any()
    assert (loans["refund_years"] > 0).any()
    assert set(loans["rate_index"]) == set(spec.new_loans["rate_index"]) == {"cd", "cofix"}
    assert {"level", "front_loaded", "initial_boost"} <= set(loans["payment_plan"])
    assert 0 < (loans["spouse_birth_month"] >= 0).mean() < 1


@pytest.mark.parametrize("power", [0.3, 1.0, 1.2, 2.5, 5.0])
def test_the_power_series_is_exact_within_its_limit(power):
    coefficients = arithmetic.power_coefficients(power)
    for chance in np.geomspace(1e-12, arithmetic.SERIES_LIMIT, 30):
        exact = -np.expm1(power * np.log1p(-chance))
        assert arithmetic.power_series.py_func(chance, coefficients) == pytest.approx(
            exact, rel=2e-13, abs=0
        )


def test_the_exponential_is_exact():
    for x in np.linspace(-60, 60, 241):
        assert arithmetic.exp.py_func(x) == pytest.approx(np.exp(x), rel=1e-13, abs=0)
