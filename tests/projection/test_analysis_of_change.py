"""Why economic value moved."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

from jutaek import InputError, run_review
from jutaek.models.assumptions.basis import Economy, Fund, Recovery, Servicing
from jutaek.models.assumptions.mortality import Mortality
from jutaek.models.assumptions.stochastic import Stochastic
from jutaek.models.assumptions.termination import CAUSES, COVARIATES, CompetingRisks, Termination
from jutaek.projection.analyses.analysis_of_change import (
    ReviewPosition,
    analyse_change,
    assumption_steps,
)
from jutaek.projection.analyses.trace import trace_by_id
from jutaek.projection.book import Book
from tests.support import EXAMPLE, tape_of, write_tape

RANDOM = {"paths": 10, "seed": 1, "house_price": {"model": "gbm", "volatility": 0.05}}


def side(path=EXAMPLE, settings=None):
    results = run_review(path, settings=settings)
    return ReviewPosition(results.review.spec, results.headline.economic_value)


def moves(engine, old, new):
    walk = analyse_change(engine, old, new)
    assert walk.steps["change"].sum() == pytest.approx(walk.total_change, abs=1e-4)
    return {name: change for name, change in walk.steps.to_numpy() if abs(change) > 1e-3}


@pytest.mark.parametrize("settings", [{}, {"stochastic": RANDOM}])
def test_a_review_compared_with_itself_shows_no_change(engine, settings):
    assert moves(engine, side(settings=settings), side(settings=settings)) == {}


@pytest.mark.parametrize(
    ("key", "value", "step"),
    [
        ("mortality.limiting_age", 110, "life_table"),
        ("mortality.factors.female", {60: 0.7, 85: 0.9}, "mortality_factors"),
        ("mortality.factors.duration", [0.5, 0.9], "mortality_factors"),
        ("mortality.improvement", 0.02, "mortality_trend"),
        ("termination.move_out_factor", 1.3, "move_outs"),
        ("termination.no_payoff_under_water", True, "payoffs"),
        ("economy.short_rate", {2026: 0.03, 2027: 0.04}, "short_rate"),
        ("economy.house_growth", 0.02, "house_growth"),
        ("economy.region_price_shocks", {"": -0.1}, "regional_growth"),
        ("economy.discount_rate", 0.03, "discount_rate"),
        ("recovery.sale_ratio", 0.8, "sale_ratio"),
        ("recovery.direct_repayment_share", 0.5, "direct_repayments"),
        ("fund.expense_per_loan", 0, "expenses"),
        ("fund.base_capital", 3e7, "capital_paid_in"),
        ("fund.retained_earnings", 0, "experience"),
        ("stochastic.house_price.volatility", 0.1, "house_price_model"),
        ("stochastic.seed", 2, "random_paths"),
        ("stochastic", None, "random_paths"),
    ],
)
def test_one_changed_assumption_lands_wholly_in_its_own_step(engine, key, value, step):
    old = side(settings={"stochastic": RANDOM})
    new = side() if value is None else side(settings={"stochastic": RANDOM, key: value})
    assert moves(engine, old, new) == pytest.approx({step: new.economic_value - old.economic_value})


def test_a_move_to_or_from_a_fitted_model_lands_wholly_in_its_own_step(engine):
    stated = side()
    coefficients = np.zeros((len(CAUSES), len(COVARIATES)))
    coefficients[:, 0] = 0.0, -7.0, -6.0
    basis = replace(stated.spec.basis, termination=Termination(fitted=CompetingRisks(coefficients)))
    spec = replace(stated.spec, basis=basis)
    fitted = ReviewPosition(spec, engine.project(basis, Book.of(basis, spec.loans)).economic_value)
    change = fitted.economic_value - stated.economic_value
    assert moves(engine, stated, fitted) == pytest.approx({"termination_model": change})
    assert moves(engine, fitted, stated) == pytest.approx({"termination_model": -change})


def test_an_old_cir_model_can_be_walked_to_a_negative_rate(engine):
    model = {"speed": 0.1, "mean": 0.03, "volatility": 0.02}
    old = side(settings={"stochastic": RANDOM, "stochastic.short_rate": model | {"model": "cir"}})
    vasicek = {"stochastic": RANDOM, "stochastic.short_rate": model | {"model": "vasicek"}}
    steps = moves(engine, old, side(settings=vasicek | {"economy.short_rate": -0.004}))
    assert list(steps) == ["short_rate", "short_rate_model"]
    assert steps["short_rate"] > 0


def test_supplied_paths_give_no_steps_that_cancel(example, engine):
    rows = [(n, t, 0.02 * n, 1.01 ** (n * t / 12)) for n in (1, 2) for t in range(1, 481)]
    paths = pd.DataFrame(rows, columns=["path", "month", "short_rate", "house_index"])
    write_tape(example, paths, "paths.csv")
    settings = {"stochastic": {"paths": 2, "seed": 1, "supplied_paths": "paths.csv"}}
    supplied = side(example, settings)
    base_case = {"economy.house_growth": 0.03, "economy.short_rate": 0.01}
    assert moves(engine, supplied, side(example, settings | base_case)) == {}
    modelled = side(example, {"stochastic": RANDOM})
    change = supplied.economic_value - modelled.economic_value
    assert moves(engine, modelled, supplied) == pytest.approx({"random_paths": change})


def test_every_assumption_that_moves_value_has_a_step():
    sections = {"mortality": Mortality, "termination": Termination, "economy": Economy}
    sections |= {
        "recovery": Recovery,
        "servicing": Servicing,
        "stochastic": Stochastic,
        "fund": Fund,
    }
    every = {(section, field.name) for section, kind in sections.items() for field in fields(kind)}
    stepped = {(section, name) for _, section, names in assumption_steps() for name in names}
    assert {name for _, name in every - stepped} == {
        *("base_capital", "retained_earnings", "provisions", "recoveries_outstanding"),
        *("capital_paid_in", "investment_return", "injections", "unearned_fees", "assigned_notes"),
        "investment_income",
    }


@pytest.mark.parametrize("discount", [0.035, {1: 0.02, 10: 0.04}])
def test_a_year_that_went_as_expected_shows_only_interest_and_what_was_added(
    example, engine, discount
):
    singles = tape_of(example).query("spouse_sex.isna()")
    write_tape(example, singles)
    settings = {"economy.discount_rate": discount, "recovery.lags": [{"months": 0, "share": 1}]}
    before = run_review(example, settings=settings)
    year_on = pd.DataFrame(
        trace_by_id(before.review.spec, i).months.iloc[11] for i in singles["loan_id"]
    )
    carried = {
        "balance": "balance",
        "house_value": "house_value",
        "monthly_payment": "advance",
        "count": "in_force",
    }
    aged = singles.assign(**{column: year_on[name].to_numpy() for column, name in carried.items()})
    written = singles.head(1).assign(loan_id="new", start_date="2026-12-01", balance=7e6, count=1)
    write_tape(example, pd.concat([aged.assign(upfront_fee=0), written.assign(upfront_fee=6e6)]))
    close = before.fiscal_years.iloc[1]
    on_new_loan = 0.002 / 12 * (6e6 + 7e6) / 2
    later = {
        "valuation_date": "2026-12-31",
        "fund.base_capital": close["base_capital"] + on_new_loan + 5e6,
        "fund.retained_earnings": close["retained_earnings"] + 6e6 - on_new_loan,
    }
    after = run_review(example, settings=settings | later)

    old, new = (ReviewPosition(r.review.spec, r.headline.economic_value) for r in (before, after))
    found = moves(engine, old, new)
    assert found.pop("interest") == pytest.approx(
        old.economic_value * (0.035 if discount == 0.035 else 0.02)
    )
    assert found.pop("capital_paid_in") == pytest.approx(5e6)
    if discount == 0.035:
        assert found == pytest.approx({"new_business": after.loans["npv"].iloc[-1] + 6e6})
    else:  # the curve stood still, where last year's implied that it would move
        assert set(found) == {"new_business", "discount_rate"}


def test_a_figure_that_no_longer_reproduces_is_shown_as_a_restatement(engine):
    now = side()
    reported = replace(now, economic_value=now.economic_value - 1e6)
    assert moves(engine, reported, now) == pytest.approx({"restatement": 1e6})
    assert moves(engine, now, reported) == pytest.approx({"closing_restatement": -1e6})


def test_a_borrower_younger_than_the_old_life_table_can_be_compared(example, engine):
    old = side(example)
    write_tape(example, tape_of(example).assign(spouse_birth_date="1990-01-01", spouse_sex="F"))
    table = pd.read_csv(example.with_name("life_table.csv"))
    young = pd.DataFrame({"age": range(30, 40), "male": 0.001, "female": 0.0005})
    write_tape(example, pd.concat([young, table]), "life_table.csv")
    assert set(moves(engine, old, side(example))) == {"experience"}


def test_the_earlier_review_comes_first(engine):
    with pytest.raises(InputError, match="later date"):
        analyse_change(engine, side(settings={"valuation_date": "2026-12-31"}), side())
