"""The whole review, from Python: the worked example, and properties that any book must have."""

import json

import numpy as np
import pandas as pd
import pytest

import jutaek
from jutaek import InputError, run_review
from tests.support import EXAMPLE, QUICK, tape_of, write_tape

MONEY = ["house_value", "balance", "monthly_payment"]
PLANS = ["level", "increasing", "decreasing", "front_loaded", "step_up"]


def random_tape(seed, size=40):
    rng = np.random.default_rng(seed)

    def dates(first, last):
        days = rng.integers(0, 365 * (last - first), size)
        return np.datetime64(f"{first}-01-01") + days

    couple = rng.random(size) < 0.5
    return pd.DataFrame(
        {
            "loan_id": [f"L{number}" for number in range(size)],
            "start_date": dates(2012, 2025),
            "birth_date": dates(1928, 1950),
            "sex": rng.choice(["M", "F"], size),
            "spouse_birth_date": pd.Series(dates(1930, 1960)).where(couple),
            "spouse_sex": np.where(couple, rng.choice(["M", "F"], size), ""),
            "house_value": rng.integers(100, 900, size) * 1e6,
            "balance": rng.integers(10, 400, size) * 1e6,
            "monthly_payment": rng.integers(300, 2500, size) * 1e3,
            "payment_plan": rng.choice(PLANS, size),
            "margin": 0.011,
            "annual_fee_rate": rng.choice([0.005, 0.0075], size),
        }
    )


def review_of(example, tape, **settings):
    write_tape(example, tape)
    return run_review(example, settings={"termination.no_payoff_under_water": True} | settings)


def test_the_worked_example():
    expected = json.loads(EXAMPLE.with_name("expected.json").read_text(encoding="utf-8"))
    results = run_review(EXAMPLE)
    document = results.to_dict()
    for key, value in expected.items():
        assert document["base"][key] == pytest.approx(value, rel=1e-9), key
        assert getattr(results.base, key) == pytest.approx(value, rel=1e-9), key
    assert document["headline"]["basis"] == "base"
    assert document["headline"]["economic_value"] == document["base"]["economic_value"]
    assert document["stochastic"] is None
    assert not document["synthetic"]
    assert all(check["passed"] for check in document["checks"])


def test_a_review_runs_on_the_real_life_table_workbook(public_data):
    workbook = public_data / "korea" / "kosis_complete_life_table_1970_2023.xlsx"
    settings = {"mortality.table": str(workbook), "mortality.limiting_age": 110}
    real = run_review(EXAMPLE, settings=settings | {"mortality.table_year": 2023})
    built_in = run_review(EXAMPLE, settings=settings | {"mortality.table": "korea-2024"})
    assert real.base.pv_claims == pytest.approx(built_in.base.pv_claims, rel=0.02)
    assert real.review.spec.basis.mortality.table.life_expectancy("female", 65) == pytest.approx(
        23.54, abs=0.03
    )


@pytest.mark.parametrize("seed", range(3))
def test_row_order_changes_nothing(example, seed):
    tape = random_tape(seed)
    random = {"paths": 4, "seed": 1, "individual_house_volatility": 0.1}
    first, second = (
        review_of(example, rows, stochastic=random)
        for rows in (tape, tape.sample(frac=1, random_state=seed))
    )
    assert (first.base, first.headline) == (second.base, second.headline)
    pd.testing.assert_frame_equal(
        first.loans.set_index("loan_id"), second.loans.set_index("loan_id"), check_like=True
    )


@pytest.mark.parametrize("seed", range(3))
def test_two_half_tapes_sum_to_the_whole(example, seed):
    tape = random_tape(seed)
    whole, *halves = (review_of(example, rows).base for rows in (tape, tape[::2], tape[1::2]))
    for line, value in whole.present_values.items():
        assert sum(half.present_values[line] for half in halves) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_a_count_of_three_is_three_rows(example, seed):
    tape = random_tape(seed, 10)
    grouped = review_of(example, tape.assign(count=3))
    copies = pd.concat(tape.assign(loan_id=tape["loan_id"] + suffix) for suffix in "abc")
    repeated = review_of(example, copies)
    assert grouped.base.present_values == pytest.approx(repeated.base.present_values, rel=1e-12)
    pd.testing.assert_frame_equal(grouped.cohorts, repeated.cohorts, rtol=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_scaling_all_money_scales_the_npv(example, seed):
    tape, factor = random_tape(seed), np.random.default_rng(seed).uniform(0.5, 5)
    plain = review_of(example, tape)
    scaled = review_of(
        example, tape.assign(**tape[MONEY] * factor), **{"fund.expense_per_loan": 60_000 * factor}
    )
    assert scaled.base.npv == pytest.approx(factor * plain.base.npv, rel=1e-11)


def test_every_breakdown_sums_to_the_total(example):
    tape = random_tape(7).assign(branch=["a", "b", "", "=1+1"] * 10)
    results = review_of(example, tape, **{"portfolio.group_by": ["branch", "spouse_sex"]})
    assert set(results.groups["branch"]["group"]) == {"a", "b", "", "=1+1"}
    for table in (results.loans, results.cohorts, results.ages, *results.groups.values()):
        assert table["npv"].sum() == pytest.approx(results.base.npv, rel=1e-12)
        assert table["count"].sum() == 40
    assert set(results.cohorts["group"]) == set(tape["start_date"].dt.year)
    yearly, monthly = results.cash_flows, results.monthly_cash_flows
    assert yearly["claims"].sum() == pytest.approx(monthly["claims"].sum())
    assert monthly["claims"] @ 1.035 ** (-monthly["month"] / 12) == pytest.approx(
        results.base.pv_claims
    )
    assert yearly["loans_in_force"].iloc[-1] == 0


def test_the_crossover_month_is_the_first_with_the_balance_above_the_house(example):
    tape = tape_of(example).head(3).assign(payment_plan="level", monthly_payment=0)
    tape = tape.assign(
        house_value=3e8, balance=[2e8, 4e8, 1e6], margin=0.011, annual_fee_rate=0.005
    )
    loans = review_of(example, tape).loans
    gaining = np.log((1 + 0.005 / 12) * (1 + 0.041 / 12)) - np.log(1.01) / 12
    assert loans["crossover_month"][0] == np.ceil(np.log(1.5) / gaining) == 136
    assert loans["crossover_date"][0] == "2037-04"
    assert loans["crossover_month"][1] == 0
    assert pd.isna(loans["crossover_month"][2])
    assert loans["expected_loss"][2] == 0


def test_a_borrower_past_the_limiting_age_ends_in_month_one(example):
    tape = tape_of(example).head(1).assign(birth_date="1920-01-01")
    results = review_of(example, tape)
    closing = (172e6 + 822e3) * (1 + 0.005 / 12) * (1 + 0.041 / 12)
    assert results.base.pv_claims == pytest.approx(closing / 1.035 ** (1 / 12))
    assert any("limiting age" in str(w) and w.row == 2 for w in results.review.warnings)


def test_provisions_are_added_back_to_value_but_not_to_capital():
    plain, provided = (run_review(EXAMPLE, settings={"fund.provisions": p}).base for p in (0, 9e6))
    assert provided.economic_value == pytest.approx(plain.economic_value + 9e6)
    assert provided.operating_multiple == plain.operating_multiple


def test_with_no_capital_the_multiples_have_no_value_and_the_limits_are_breached():
    results = run_review(EXAMPLE, settings={"fund.base_capital": 0, "fund.retained_earnings": -1})
    base = results.to_dict()["base"]
    assert base["operating_multiple"] is base["strict_multiple"] is None
    assert results.limits.set_index("name")["breached"][["decree", "law"]].all()


def test_a_book_with_no_balance_has_no_capital_ratio(example):
    results = review_of(example, tape_of(example).assign(balance=0, monthly_payment=0))
    assert results.to_dict()["headline"]["capital_ratio"] is None
    assert results.base.pv_claims == 0


def test_a_flat_curve_and_flat_forecasts_are_the_flat_rates():
    settings = {
        "economy.discount_rate": {1: 0.035, 30: 0.035},
        "economy.short_rate": {2026: 0.03, 2027: 0.03},
        "economy.house_growth": {2025: 0.2, 2026: 0.01},
    }
    assert run_review(EXAMPLE, settings=settings).base.npv == pytest.approx(-237952309.90255466)


def test_forecasts_follow_calendar_years_and_a_curve_its_terms():
    settings = {
        "valuation_date": "2026-06-30",
        "economy.discount_rate": {1: 0.02, 3: 0.04},
        "economy.short_rate": {2026: 0.01, 2027: 0.05},
        "economy.house_growth": {2026: -0.19, 2027: 0.1},
    }
    basis = run_review(EXAMPLE, settings=settings).review.spec.basis
    assert basis.short_rates(40)[[0, 5, 6, 39]] == pytest.approx([0.01, 0.01, 0.05, 0.05])
    assert basis.house_index(30)[[0, 6, 30]] == pytest.approx([1, 0.9, 0.9 * 1.21])
    assert basis.discount(60)[[6, 24, 60]] == pytest.approx([1.02**-0.5, 1.03**-2, 1.04**-5])


def test_a_synthetic_tape_marks_its_results(sample):
    assert run_review(sample, settings=QUICK).to_dict()["synthetic"]


def test_the_callers_settings_are_left_as_they_were():
    random = {"paths": 2, "seed": 1}
    run_review(EXAMPLE, settings={"stochastic": random, "stochastic.seed": 2})
    assert random == {"paths": 2, "seed": 1}


def test_bad_input_raises_with_its_problems():
    with pytest.raises(InputError) as refused:
        run_review(EXAMPLE, settings={"economy.discount_rate": 3.5})
    assert [problem.key for problem in refused.value.problems] == ["economy.discount_rate"]


def test_the_public_api_is_what_the_docs_list():
    page = (EXAMPLE.parents[2] / "docs" / "reference" / "python.md").read_text(encoding="utf-8")
    for name in jutaek.__all__:
        assert callable(getattr(jutaek, name))
        assert f"`{name}" in page


@pytest.mark.parametrize(
    ("name", "kept_as"),
    [
        *((name, f"tape_{name}") for name in ("age", "mean_npv", "max_claim_in_force")),
        *((name, name) for name in ("assigned", "max_claim", "priced_index", "refund_years")),
    ],
)
def test_a_column_to_group_by_is_only_a_label_whatever_its_name(example, name, kept_as):
    plain = review_of(example, tape_of(example))
    tape = tape_of(example).assign(**{name: list("11abbb")})
    results = review_of(example, tape, **{"portfolio.group_by": [name]})
    pd.testing.assert_frame_equal(results.loans.drop(columns=kept_as), plain.loans)
    assert results.loans[kept_as].tolist() == list("11abbb")
    assert results.groups[name][["group", "count"]].to_numpy().tolist() == [
        ["1", 2],
        ["a", 1],
        ["b", 3],
    ]


def test_new_loans_that_end_as_they_enter_pass_the_checks(sample):
    results = run_review(sample, settings=QUICK | {"mortality.limiting_age": 60})
    year = results.fiscal_years.iloc[-1]
    assert year["new_loans"] > 0
    assert year["exits"] == pytest.approx(year["new_loans"])
    assert year["guarantee_balance"] == pytest.approx(0, abs=1e-3)
