"""The fund's future, new business, capital standards and decisions."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from jutaek import Contract, PricingBasis, fair_payment, run_review
from jutaek.projection.analyses.trace import trace_by_id
from tests.support import EXAMPLE, QUICK, spec_of, write_tape

# Recoveries still owed count at their book value, which is above their present value.
SOLD_AT_ONCE = {"recovery.lags": [{"months": 0, "share": 1}]}
RANDOM = {
    "paths": 40,
    "seed": 2,
    "house_price": {"model": "gbm", "volatility": 0.08},
    "short_rate": {"model": "vasicek", "speed": 0.2, "mean": 0.03, "volatility": 0.01},
}
NEW_LOAN = {
    "loan_id": "N-1",
    "start_date": "2026-01-10",
    "birth_date": "1956-01-10",
    "sex": "F",
    "spouse_birth_date": "",
    "spouse_sex": "",
    "house_value": 3e8,
    "monthly_payment": 9e5,
    "payment_plan": "level",
    "margin": 0.011,
    "annual_fee_rate": 0.0075,
    "upfront_fee_rate": 0.015,
}


def with_new_loan(example, **changes):
    write_tape(example, pd.DataFrame([NEW_LOAN | changes]), "new.csv")
    return {"new_business.loans": "new.csv"}


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"stochastic": RANDOM},
        {"fund.provisions": 2e7, "fund.recoveries_outstanding": 3e7},
        {"valuation_date": "2026-03-31"},
    ],
)
def test_a_closed_funds_value_grows_at_the_discount_rate(settings):
    results = run_review(EXAMPLE, settings=settings | SOLD_AT_ONCE)
    years = results.fiscal_years
    grown = results.headline.economic_value * 1.035 ** (years["months"].cumsum() / 12)
    assert len(years) == 51
    assert years["economic_value"].tolist() == pytest.approx(grown.tolist(), rel=1e-11)
    assert years["capital_resources"][0] == pytest.approx(65e6)
    assert years["guarantee_balance"][0] == pytest.approx(770.8e6)
    assert years["cash"].iloc[-1] == pytest.approx(grown.iloc[-1])  # all has been paid by then
    assert not years["new_book_value"].any()


def test_the_funds_cash_against_a_month_by_month_account():
    settings = {"fund.investment_return": 0.02, "fund.injections": {2028: 4e7}}
    results = run_review(EXAMPLE, settings=settings)
    cash, lowest, year_ends, ran_out = 65e6, 0.0, [], None
    for month in results.monthly_cash_flows.itertuples():
        cash = (cash + month.fees + month.contributions) * 1.02 ** (1 / 12)
        cash += month.recoveries - month.claims - month.expenses + 4e7 * (month.date == "2028-12")
        ran_out = ran_out or (month.year if cash < 0 else None)
        lowest = min(lowest, cash)
        year_ends += [cash] * month.date.endswith("12")
    years = results.fiscal_years
    assert years["cash"][1 : len(year_ends) + 1].tolist() == pytest.approx(year_ends)
    moved = years["income"] - years["outgo"] + years["investment_income"] + years["injections"]
    assert years["cash"].diff()[1:].tolist() == pytest.approx(moved[1:].tolist())
    assert results.milestones.set_index("event")["year"]["runs_out"] == ran_out
    assert results.cash_needs["peak_need"][0] >= -lowest > 0
    # A quarter of each recovery comes at once, so what is owed is next year's other three quarters.
    flows = results.monthly_cash_flows
    first_year = flows["recoveries"].head(12).sum()
    assert years["recoveries_owed"][1] == pytest.approx(3 * first_year)
    assert years["capital_resources"][1] == pytest.approx(years["cash"][1] + 3 * first_year)
    assert years["base_capital"][3] == pytest.approx(6e7 + flows["contributions"].head(36).sum())


def test_slow_sales_need_the_cash_that_longer_lags_would():
    flat = {"recovery.claim_interest": 0, "fiscal.years": 15}
    needs = run_review(EXAMPLE, settings=flat | {"fiscal.slow_sales_months": 24}).cash_needs
    lags = [{"months": 24, "share": 0.25}, {"months": 36, "share": 0.75}]
    slow = run_review(EXAMPLE, settings=flat | {"recovery.lags": lags}).cash_needs
    assert needs["delay_months"].tolist() == [0, 24]
    assert needs["peak_need"][1] == pytest.approx(slow["peak_need"][0])
    assert needs["peak_need"][1] > needs["peak_need"][0]


@pytest.mark.parametrize(
    ("contract", "row"),
    [
        ({}, {}),
        (
            {"sex": "M", "spouse_age": 66},
            {"sex": "M", "spouse_birth_date": "1960-01-01", "spouse_sex": "F"},
        ),
        (
            {"plan": "initial_boost", "boost_years": 5},
            {"payment_plan": "초기증액형", "boost_years": 5},
        ),
        ({"payment_years": 15}, {"product": "fixed_term", "payment_years": 15}),
        (
            {"initial_draw": 2e7, "line": 3e7, "draw_rate": 0.2},
            {"product": "mixed", "initial_draw": 2e7, "undrawn_line": 3e7},
        ),
    ],
)
@pytest.mark.parametrize("payoffs", [0.0, 0.03])
def test_a_loan_at_its_fair_payment_has_no_value(example, contract, row, payoffs):
    rate, start = 0.055, {"start_date": "2026-01-10"}
    basis = PricingBasis(
        spec_of(example).basis.mortality.table,
        pricing_rate=rate,
        house_growth=0.01,
        upfront_fee_rate=0.015,
        annual_fee_rate=0.0075,
        sale_ratio=0.88,
        move_out_factor=1.2,
        voluntary_rate=payoffs,
        refund_years=3,
        full_refund_months=1,
    )
    payment = fair_payment(basis, Contract(70, 3e8, **contract))
    settings = with_new_loan(example, monthly_payment=payment, **start | row) | {
        "mortality.improvement": 0,
        "termination.voluntary_rate": payoffs,
        "termination.upfront_fee_refund": True,
        "economy.short_rate": rate - 0.011,
        "economy.discount_rate": (1 + rate / 12) ** 12 - 1,
        "recovery": {"sale_ratio": 0.88, "claim_interest": 0, "lags": [{"months": 0, "share": 1}]},
        "servicing.draw_rate": 0.2,
        "fund.lender_contribution_rate": 0,
        "fund.expense_rate": 0,
        "fund.expense_per_loan": 0,
    }
    write_tape(example, pd.read_csv(example.with_name("loans.csv")).head(1))
    assert run_review(example, settings=settings).new_business_npv == pytest.approx(0, abs=0.01)


def test_a_future_loan_enters_in_its_own_month(example):
    settings = with_new_loan(example, start_date="2028-07-01", initial_draw=1e7, product="mixed")
    results = run_review(example, settings=settings)
    traced = trace_by_id(results.review.spec, "N-1")
    first, fee = traced.months.iloc[0], 0.015 * 3e8 * 1.01 ** (30 / 12)
    assert (first["month"], first["policy_month"], first["advance"]) == (31, 0, 9e5)
    assert (first["upfront_fees"], first["opening_balance"]) == pytest.approx((fee, fee + 1e7))
    assert traced.present_values["upfront_fees"] == pytest.approx(fee / 1.035**2.5)
    assert results.new_business_npv == pytest.approx(traced.npv)
    assert results.base.npv == pytest.approx(-237952309.90255466)  # new business is apart from it
    by_year = results.fiscal_years.set_index("year")
    assert by_year["new_book_value"][2028] == pytest.approx(traced.npv * 1.035**3)
    assert by_year["new_loans"].sum() == by_year["new_loans"][2028] == 1


@pytest.fixture(scope="module")
def opened(sample):
    return run_review(
        sample, settings=QUICK | SOLD_AT_ONCE | {"economy.house_growth": 0.015, "accounts": {}}
    )


def test_each_year_adds_interest_and_the_value_of_its_new_book(opened):
    years = opened.fiscal_years
    expected = years["economic_value"].shift() * 1.0337 + years["new_book_value"]
    assert years["economic_value"][1:].tolist() == pytest.approx(expected[1:].tolist(), rel=1e-10)
    assert years["new_book_value"] @ 1.0337 ** -np.arange(13.0) == pytest.approx(
        opened.new_business_npv
    )
    counted = (
        years["loans_in_force"].shift() + years["new_loans"] - years["exits"] - years["payoffs"]
    )
    assert years["loans_in_force"][1:].tolist() == pytest.approx(counted[1:].tolist())
    assert (opened.closed_fiscal_years["guarantee_balance"] < years["guarantee_balance"])[1:].all()


def test_a_plan_of_contracts_is_followed_and_its_last_year_holds(sample):
    plan = {"new_business": {"contracts": {2026: 10, 2027: 0, 2028: 30}, "points_per_year": 3}}
    years = run_review(sample, settings=QUICK | plan).fiscal_years
    assert years["new_loans"].tolist() == pytest.approx([0, 10, 0] + [30] * 10)


def test_the_first_year_past_a_multiple_and_its_chance():
    settings = {"capital.appropriate_multiple": 12.5, "stochastic": RANDOM}
    results = run_review(EXAMPLE, settings=settings)
    years, events = results.fiscal_years, results.milestones.set_index("event")
    for name, level in (("appropriate", 12.5), ("decree", 30), ("law", 40)):
        over = ~(years["operating_multiple"] <= level)
        assert events["year"][name] == years["year"][over].iloc[0]
    assert 1 >= events["chance"]["appropriate"] >= events["chance"]["law"] > 0
    lowest = results.distribution.paths["lowest_cash"]
    assert events["chance"]["runs_out"] == (lowest < 0).mean()


def test_the_cutoff_leaves_out_what_comes_after_it():
    results = run_review(
        EXAMPLE, settings={"fiscal.cutoff_years": 13, "recovery.lags": [{"months": 0, "share": 1}]}
    )
    within = 0.0
    for loan_id in results.loans["loan_id"]:
        m = trace_by_id(results.review.spec, loan_id).months.query("policy_month < 156")
        at_start = (m["fees"] + m["contributions"]) * 1.035 ** (1 / 12)
        within += (at_start + m["recoveries"] - m["claims"] - m["expenses"]) @ m["discount"]
    assert results.cutoff.economic_value == pytest.approx(65e6 + within)
    assert results.cutoff.left_out == pytest.approx(results.base.npv - within)


def test_the_standards_side_by_side():
    capital = {"appropriate_multiple": 14.7, "minimum_capital_ratio": 0.02, "pd": 0.01, "lgd": 0.45}
    results = run_review(EXAMPLE, settings={"capital": capital, "stochastic": RANDOM})
    table, balance = results.standards.table.set_index("name"), 770.8e6
    assert table["multiple"]["bis"].round(1).tolist() == [19.0, 15.4]
    assert table.loc[
        "law", ["required", "surplus", "room_for_guarantees"]
    ].tolist() == pytest.approx([balance / 40, 65e6 - balance / 40, 40 * 65e6 - balance])
    assert table["required"]["k_function"] == pytest.approx(
        0.5640 * 0.08 * balance, rel=1e-4
    )  # Annex 5
    assert table["surplus"]["capital_ratio"] == pytest.approx(
        results.headline.economic_value - 0.02 * balance
    )
    assert table["room_for_guarantees"]["capital_ratio"] == 0
    npv = results.distribution.paths["npv"]
    assert table["required"]["lifetime_var"] == pytest.approx(-npv.quantile(0.005))
    assert table["required"]["lifetime_tail_mean"] == pytest.approx(-npv.min())
    by_age = results.standards.actuarial_multiples["multiple"]
    assert by_age.is_monotonic_increasing
    assert by_age.min() < table["multiple"]["actuarial"] < by_age.max()


def test_the_k_function_takes_pd_and_lgd_from_the_first_year():
    results = run_review(EXAMPLE, settings={"capital.downturn_house_fall": 0.5})
    weighted = shortfall = claims = 0.0
    for loan_id in results.loans["loan_id"]:
        year = trace_by_id(results.review.spec, loan_id).months.head(12)
        exits = year["in_force"].shift(fill_value=1.0) * year["exit_rate"]
        weighted += exits.sum() * year["opening_balance"][0]
        shortfall += exits @ (year["balance"] - 0.88 * 0.5 * year["house_value"]).clip(lower=0)
        claims += exits @ year["balance"]
    view, pd_ = results.standards.one_year, weighted / 770.8e6
    assert (view.pd, view.lgd) == pytest.approx((pd_, shortfall / claims))
    stressed = norm.cdf((norm.ppf(pd_) + 0.15**0.5 * norm.ppf(0.999)) / 0.85**0.5)
    assert view.k == pytest.approx(view.lgd * (stressed - pd_))
    seen = view.lgd * stressed * 770.8e6
    assert view.share_missed == pytest.approx(1 - seen / results.loans["expected_loss"].sum())


def test_no_loss_in_the_downturn_implies_no_multiple(example):
    write_tape(example, pd.read_csv(example.with_name("loans.csv")).head(1))
    standards = run_review(example, settings={"capital.downturn_house_fall": 0.1}).to_dict()[
        "capital_standards"
    ]
    (row,) = (row for row in standards if row["name"] == "k_function")
    assert (row["required"], row["multiple"]) == (0, None)


@pytest.mark.parametrize("target", ["law", "capital_ratio"])
def test_the_injection_just_meets_its_target(target):
    settings = {
        "capital.minimum_capital_ratio": 0.02,
        "fund.investment_return": 0.02,
        "fiscal.exhibit_years": 20,
    }
    injections = run_review(EXAMPLE, settings=settings).decisions.injections
    amount = injections.set_index(["target", "until_year"])["injection"][target, 2045]
    years = run_review(
        EXAMPLE, settings=settings | {"fund.base_capital": 2e7 + amount}
    ).fiscal_years.head(21)
    assert amount > 0
    if target == "law":
        assert years["operating_multiple"].max() == pytest.approx(40)
    else:
        assert years["capital_ratio"].min() == pytest.approx(0.02)


@pytest.mark.parametrize(("payment", "past"), [(7.9e5, False), (1.5e6, True)])
def test_a_fee_past_the_legal_ceiling_is_marked(example, tmp_path, payment, past):
    settings = with_new_loan(example, count=100, monthly_payment=payment)
    results = run_review(example, tmp_path / "out", settings=settings)
    (fee,) = results.to_dict()["decisions"]["fees"]
    assert ((fee["required_fee_rate"] or fee["searched_to"]) > 0.02) is past
    assert (fee["ceiling"], fee["past_ceiling"]) == (0.02, past)
    for language, article in (("en", "Article 43-8"), ("ko", "제43조의8")):
        page = (tmp_path / "out" / f"review.{language}.html").read_text(encoding="utf-8")
        assert (article in page) is past


def test_the_fee_just_meets_its_target(example):
    loan = {"count": 100, "monthly_payment": 7.9e5}
    settings = with_new_loan(example, **loan) | {"capital.minimum_capital_ratio": 0.02}
    fees = run_review(example, settings=settings).decisions.fees.set_index("target")
    assert not fees["met_now"].any()
    with_new_loan(
        example, **loan, annual_fee_rate=fees["required_fee_rate"]["new_business_breaks_even"]
    )
    assert run_review(example, settings=settings).new_business_npv == pytest.approx(0, abs=1e5)
    with_new_loan(example, **loan, annual_fee_rate=fees["required_fee_rate"]["capital_ratio"])
    assert run_review(example, settings=settings).fiscal_years["capital_ratio"][7] == pytest.approx(
        0.02, abs=2e-5
    )


def test_the_subsidy_is_what_the_higher_payment_costs(example):
    ordinary = run_review(example, settings=with_new_loan(example))
    higher = {"product": "preferential", "preferential_uplift": 0.2, "monthly_payment": 1.08e6}
    preferential = run_review(example, settings=with_new_loan(example, **higher))
    subsidy = preferential.decisions.subsidy.set_index("year")
    cost = ordinary.new_business_npv - preferential.new_business_npv
    assert subsidy["subsidy"][2026] == subsidy["subsidy"].sum() == pytest.approx(1.035 * cost)
    assert subsidy["extra_payments"][2026] == pytest.approx(12 * 1.8e5, rel=0.02)
    assert ordinary.decisions.subsidy is None
