import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from jutaek.errors import InputError
from jutaek.models.contract.balance import balance_path
from jutaek.models.contract.new_loan import Contract, unexpired_share
from jutaek.models.pricing.equivalence import (
    SOLVABLE,
    expected_crossover_loss,
    fair_payment,
    guarantee_value,
    solve_basis,
)
from jutaek.programmes.khfc.quoting import pricing_basis
from validation import pricing as published

BASIS = pricing_basis("2024-03")


def test_every_capped_cell_follows_from_the_uncapped_ones():
    cells = published.capped_cells()
    assert cells["table"].value_counts().to_dict() == {"2014-01": 6, "2019-03": 3, "2024-03": 23}
    assert cells["gap"].abs().max() < 0.001


def test_wang_and_kims_stated_basis_pays_four_to_eight_percent_more():
    assert published.fair_payments(published.wang_kim_basis())["gap"].between(0.04, 0.08).all()


def test_moves_and_a_sale_ratio_explain_the_2014_table():
    basis = published.solved_at_70(replace(published.wang_kim_basis(), move_out_factor=1.2))
    assert basis.sale_ratio == pytest.approx(0.88, abs=0.005)
    assert published.fair_payments(basis)["gap"].abs().max() < 0.008


def test_the_2012_life_table_explains_the_2014_table(public_data):
    from validation.pricing_2012 import recovered_basis

    basis = recovered_basis(public_data)
    assert basis.sale_ratio == pytest.approx(0.948, abs=0.0005)
    assert published.fair_payments(basis)["gap"].abs().max() < 0.002


def test_plans_have_one_present_value():
    assert published.plans()["gap"].abs().max() < 0.002


def test_actuarial_multiples():
    multiples = published.multiples()
    assert multiples["gap"].abs().max() < 0.03
    assert multiples["computed"].round(1).tolist() == [7.6, 14.8, 22.0]


@pytest.mark.parametrize(("discount_rate", "factor"), [(0.095, 0.4134), (0.105, 0.4338)])
def test_hecms_principal_limit_factor(discount_rate, factor):
    assert published.hecm_factor(discount_rate) == pytest.approx(factor, abs=5e-5)


def test_the_validation_section_sets_figures_side_by_side():
    assert "| 73 | 14.7 | 14.8 |" in published.section()


def test_the_balance_in_wang_and_kims_base_case():
    balances = balance_path(6000.0, np.full(264, 822.0), 0.005, 0.0527)
    assert balances[-1] == pytest.approx(459_092, abs=1)


def test_the_refund_falls_in_a_line():
    assert unexpired_share(np.array([0, 17, 35, 99]), 3) == pytest.approx([35 / 36, 0.5, 0, 0])
    assert unexpired_share(0, 0) == 0


def test_the_lognormal_shortfall_is_its_integral():
    def integrand(z):
        return (120 - 100 * math.exp(0.3 * z - 0.045)) * norm.pdf(z)

    expected, _ = quad(integrand, -10, (math.log(1.2) + 0.045) / 0.3)
    computed = expected_crossover_loss(np.array([120.0, 0.0]), np.full(2, 100.0), np.full(2, 0.3))
    assert computed == pytest.approx([expected, 0])


def npv_month_by_month(basis, contract, payment):
    """A couple on a five-year boost, written as a plain loop."""
    fee = basis.upfront_fee_rate * contract.house_value
    npv, balance, line = fee, fee + contract.initial_draw, contract.line
    alive, household, in_force, v = [1.0, 1.0], 1.0, 1.0, 1 / (1 + basis.discount_rate / 12)
    for k in range(1200):
        draw = line * (1 - (1 - contract.draw_rate) ** (1 / 12))
        line -= draw
        paid = payment * (0.7 if k >= 60 else 1) * (k < 12 * contract.payment_years)
        monthly_fee = (balance + paid + draw) * basis.annual_fee_rate / 12
        balance = (balance + paid + draw + monthly_fee) * (1 + basis.pricing_rate / 12)
        for sex, entry_age in enumerate([contract.age, contract.spouse_age]):
            age = entry_age + k // 12
            q = basis.life_table.q[sex, min(age, 99)] * (1 - basis.improvement) ** (k // 12)
            alive[sex] *= (1 - q) ** (1 / 12) if age < 100 else 0
        before, household = household, 1 - (1 - alive[0]) * (1 - alive[1])
        d = 1 - (household / before) ** basis.move_out_factor
        w = 1 - (1 - basis.voluntary_rate) ** (1 / 12)
        sale = basis.sale_ratio * contract.house_value * (1 + basis.house_growth) ** ((k + 1) / 12)
        outgo = d * max(balance - sale, 0) + (1 - d) * w * fee * max(1 - k / 35, 0)
        npv += in_force * v**k * (monthly_fee - v * outgo)
        in_force *= (1 - d) * (1 - w)
        if household == 0:
            return npv


@pytest.mark.parametrize("seed", range(5))
def test_a_fair_loan_is_worth_nothing_month_by_month(seed):
    random = np.random.default_rng(seed)
    basis = replace(
        BASIS,
        discount_rate=random.uniform(0.03, 0.06),
        sale_ratio=random.uniform(0.8, 1),
        move_out_factor=random.uniform(1, 1.4),
        improvement=random.uniform(0, 0.02),
        voluntary_rate=random.uniform(0, 0.03),
    )
    contract = Contract(
        int(random.integers(60, 85)),
        3e8,
        sex="M",
        spouse_age=int(random.integers(55, 80)),
        plan="initial_boost",
        boost_years=5,
        payment_years=20,
        initial_draw=1e7,
        line=2e7,
        draw_rate=random.uniform(0, 1),
    )
    assert abs(npv_month_by_month(basis, contract, fair_payment(basis, contract))) < 0.01


@pytest.mark.parametrize("unknown", SOLVABLE)
def test_solving_recovers_the_assumption(unknown):
    basis, contract = replace(BASIS, house_volatility=0.05), Contract(72, 3e8)
    wrong = replace(basis, **{unknown: 0.1})
    solved = solve_basis(wrong, contract, fair_payment(basis, contract), unknown)
    assert getattr(solved, unknown) == pytest.approx(getattr(basis, unknown), rel=1e-8)


def test_a_second_life_or_volatility_lowers_the_payment():
    single = fair_payment(BASIS, Contract(70, 3e8))
    assert fair_payment(BASIS, Contract(70, 3e8, spouse_age=70)) < single
    assert fair_payment(replace(BASIS, house_volatility=0.1), Contract(70, 3e8)) < single
    tiny = replace(BASIS, house_volatility=1e-7)
    assert fair_payment(tiny, Contract(70, 3e8)) == pytest.approx(single)


def test_a_spouse_past_the_limiting_age_adds_nothing():
    alone = guarantee_value(BASIS, Contract(70, 3e8), 1e6)
    assert guarantee_value(BASIS, Contract(70, 3e8, spouse_age=104), 1e6) == alone


@pytest.mark.parametrize(
    ("contract", "words"),
    [
        (Contract(30, 3e8), "no female rate at age 30"),
        (Contract(100, 3e8), "below 100"),
        (Contract(70, 3e8, initial_draw=3e8), "No monthly payment"),
        (Contract(70, 3e8, line=1e7), "draw rate"),
    ],
)
def test_a_loan_that_cannot_be_priced_is_refused(contract, words):
    with pytest.raises(InputError, match=words):
        fair_payment(BASIS, contract)
