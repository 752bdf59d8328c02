"""The kernel's HECM rules against a calculation that shares no code with it."""

import numpy as np
import pytest

from jutaek import InputError, run_review
from jutaek.inputs.config.load import load_review
from jutaek.projection.analyses.trace import trace_by_id
from tests.programmes.hecm.support import (
    FIXED,
    LOAN,
    VALUATION,
    by_hand,
    death_rates,
    present_values,
    write_review,
    write_tape,
)

ANNUAL = {"rate_type": "annual", "periodic_cap": 0.02, "rate_ceiling": 0.11, "rate_floor": 0.025}
LINE = {"payment_option": "line_of_credit", "monthly_payment": 0}
CASES = {
    "passes 98%": {},
    "annual caps and floor": ANNUAL,
    "fixed lump sum": FIXED,
    "large line": LINE | {"balance": 5_000, "undrawn_line": 220_000},
    "term": {"payment_option": "modified_term", "term_months": 180, "monthly_payment": 1_500},
    "term that is over": {"payment_option": "term", "term_months": 60, "undrawn_line": 0},
    "already assigned": {"assigned": "Y", "balance": 300_000},
    "a draw leaps past the maximum claim": LINE | {"balance": 244_000, "undrawn_line": 200_000},
    "far under water": {"house_value": 40_000},
    "kept above the maximum claim": {"balance": 400_000},
    "a set-aside that runs out": FIXED | {"set_aside": 20_000, "set_aside_payment": 350},
    "a set-aside that lasts": {"set_aside": 90_000, "set_aside_payment": 100},
    "a stated maximum": {"max_mortgage": 375_000},
    "past its stated maximum": {"max_mortgage": 150_000},
    "a reduced first year": {"start_date": "2025-04-02", "first_year_payment": 150},
    "nothing in the first year": {"start_date": "2025-09-02", "first_year_payment": 0},
}
SPOUSE = {"spouse_birth_date": "1952-02-10", "spouse_sex": "F", "non_borrowing_spouse": "Y"}
NEW = {name: value for name, value in LOAN.items() if name not in ("balance", "assigned")}
NEW |= {
    "loan_id": "N",
    "start_date": "2027-02-01",
    "upfront_fee_rate": 0.02,
    "initial_draw": 90_000,
}
START_OF_MONTH = ("upfront_fees", "fees", "note_advances")


def traced(folder, loan, settings=None, loan_id="A"):
    return trace_by_id(load_review(write_review(folder, loan), settings).spec, loan_id)


def assert_agrees(trace, loan, **assumptions):
    balances, flows = by_hand(loan, **assumptions)
    assert trace.months["balance"].dropna().tolist() == pytest.approx(balances, rel=1e-11)
    for name, line in flows.items():
        expected = [line[t - (name in START_OF_MONTH)] for t in trace.months["month"]]
        assert trace.months[name].tolist() == pytest.approx(expected, rel=1e-9, abs=1e-9), name
    assert trace.present_values == pytest.approx(present_values(flows) | {"contributions": 0})


@pytest.mark.parametrize("case", CASES)
def test_every_flow_of_every_month(tmp_path, case):
    loan = LOAN | CASES[case]
    assert_agrees(traced(tmp_path, loan), loan)


def test_a_loan_is_assigned_once_in_the_month_that_it_passes_98_percent(tmp_path):
    months = traced(tmp_path, LOAN).months
    (when,) = np.flatnonzero(months["assignment_claims"])
    assert months["balance"][when - 1] < 245_000 <= months["balance"][when]
    for line in ("note_advances", "note_payoffs", "recoveries"):
        assert not months[line][: when + 1].any() and months[line].sum() > 1_000


def test_an_annual_rate_moves_on_anniversaries_within_its_caps(tmp_path):
    months = traced(tmp_path, LOAN | ANNUAL).months.set_index("date")["loan_rate"]
    march = [months[f"{year}-03"] for year in range(2026, 2038)]
    assert march == pytest.approx(
        [0.06, 0.08, 0.1, 0.11, 0.11, 0.09, 0.07, 0.05, 0.03, 0.025, 0.025, 0.045]
    )
    assert months["2027-02"] == pytest.approx(0.06)


def test_a_shortfall_claim_stops_at_the_maximum_claim_amount(tmp_path):
    loan = LOAN | FIXED | {"house_value": 40_000}
    trace = traced(tmp_path, loan, {"servicing.assignment_share": 0})
    assert_agrees(trace, loan, assignment_share=0)
    months = trace.months.dropna(subset="balance")
    each = months["claims"] / (months["in_force"].shift(fill_value=1) * months["exit_rate"])
    assert each.iloc[0] < 200_000 and each.max() == pytest.approx(250_000)
    assert months["balance"].max() > 1_000_000


def test_draws_use_up_the_growing_line_and_never_pass_it(tmp_path):
    """At the line's own rate of growth, all draws together are worth the opening line."""
    loan = LOAN | FIXED | LINE | {"undrawn_line": 50_000}
    draws = traced(tmp_path, loan, {"servicing.draw_rate": 0.6}).months["advance"].dropna()
    worth = np.cumsum(draws / (1 + 0.0725 / 12) ** np.arange(len(draws)))
    assert worth.max() <= 50_000 and worth.max() == pytest.approx(50_000)
    assert draws.sum() > 53_000


def test_a_future_loan_pays_its_premium_on_the_maximum_claim(tmp_path):
    write_tape(tmp_path / "new.csv", loan := NEW | FIXED)
    trace = traced(tmp_path, LOAN, {"new_business.loans": "new.csv"}, "N")
    assert trace.months["upfront_fees"].sum() == pytest.approx(5_000)
    assert_agrees(trace, loan)


def test_the_review_adds_the_loans_up(tmp_path):
    loans = [LOAN | changes | {"loan_id": name} for name, changes in CASES.items()]
    results = run_review(write_review(tmp_path, *loans), workers=1)
    values = [present_values(by_hand(loan)[1]) for loan in loans]
    income = ("fees", "recoveries", "note_payoffs")
    npv = sum(x if name in income else -x for each in values for name, x in each.items())
    balance = sum(loan["balance"] for loan in loans)
    assert results.headline.economic_value == pytest.approx(10_000 + npv)
    assert results.headline.capital_ratio == pytest.approx((10_000 + npv) / balance)
    assert results.exposures["max_claim"].in_force == 250_000 * len(loans)
    assert results.limits.set_index("name")["limit"].to_dict() == {
        "capital_ratio": 0.02,
        "economic_value": 0,
    }


def test_a_lender_who_has_let_the_balance_pass_the_maximum_claim_does_not_assign(tmp_path):
    """Otherwise FHA buys a note of 400,000 for 250,000, and does so again at every review."""
    trace = traced(tmp_path, LOAN | {"balance": 400_000, "house_value": 900_000})
    assert trace.present_values["assignment_claims"] == 0


def test_a_term_ends_in_its_own_month(tmp_path):
    loan = LOAN | {"payment_option": "modified_term", "term_months": 137}
    assert_agrees(traced(tmp_path, loan), loan)


def test_a_fund_that_borrowed_for_its_notes_is_short_only_by_its_worst_value(tmp_path):
    review = write_review(tmp_path, LOAN, LOAN | {"loan_id": "B", "assigned": "Y"})
    paths = {"paths": 40, "seed": 1, "house_price": {"model": "gbm", "volatility": 0.2}}
    settings = {"fund.assigned_notes": 200_000, "fund.base_capital": 50_000, "stochastic": paths}
    results = run_review(review, settings=settings)
    assert results.fiscal_years["cash"][0] < 0
    standard = results.standards.table.set_index("name").loc["lifetime_var"]
    worst = results.distribution.paths["economic_value"].quantile(0.005)
    assert standard["available"] == results.headline.capital_resources
    assert standard["surplus"] == pytest.approx(worst)


@pytest.mark.parametrize("book_value", [None, 180_000])
def test_assigned_notes_are_an_asset_that_economic_value_counts_once(tmp_path, book_value):
    note = LOAN | {"loan_id": "B", "assigned": "Y", "balance": 250_000}
    review = write_review(tmp_path, LOAN, note)
    settings = {} if book_value is None else {"fund.assigned_notes": book_value}
    results, plain = run_review(review, settings=settings), run_review(review)
    assert [w.key for w in results.warnings] == ["fund.assigned_notes"] * (book_value is None)
    assert results.headline.economic_value == pytest.approx(
        plain.headline.economic_value - (book_value or 0)
    )
    assert results.to_dict()["lender_held"] == pytest.approx(
        {"in_force": 200_000, "capital_ratio": results.headline.economic_value / 200_000}
    )
    years = results.fiscal_years
    notes = years["guarantee_balance"] - years["lender_held_in_force"]
    assert years["assigned_notes"].tolist() == pytest.approx(
        (notes * (book_value or 0) / 250_000).tolist(), abs=1e-6
    )
    assert (years["cash"][0], years["capital_resources"][0]) == pytest.approx(
        (10_000 - (book_value or 0), 10_000)
    )


def test_with_no_notes_at_the_start_later_ones_are_carried_at_their_balance(tmp_path):
    review = write_review(tmp_path, LOAN)
    years = run_review(review, settings={"fund.assigned_notes": 0}).fiscal_years
    balances, _ = by_hand(LOAN)
    assigned_in = next(t for t, balance in enumerate(balances, 1) if balance >= 0.98 * 250_000)
    share = 0.8 * (12 * years.index >= assigned_in)
    assert years["assigned_notes"].tolist() == pytest.approx(
        (share * years["guarantee_balance"]).tolist()
    )
    assert 1 < assigned_in < 120
    with pytest.raises(InputError, match="the tape has none"):
        run_review(review, settings={"fund.assigned_notes": 5})


def test_the_index_counts_as_zero_at_least(tmp_path):
    trace = traced(tmp_path, LOAN, {"economy.short_rate": -0.01})
    assert trace.months["loan_rate"].dropna().to_numpy() == pytest.approx(LOAN["margin"])
    assert_agrees(trace, LOAN, index={2025: -0.01})


@pytest.mark.parametrize(
    "dates",
    [
        {},
        {"start_date": "2017-11-20"},
        {"start_date": "2017-11-20", "case_number_date": "2017-08-30"},
    ],
)
def test_a_lenders_claim_carries_interest_which_counts_towards_the_cap_from_2017(tmp_path, dates):
    loan = LOAN | {"house_value": 40_000} | dates
    trace = traced(tmp_path, loan, {"recovery.debenture_rate": 0.06})
    assert_agrees(trace, loan, debenture_rate=0.06)


def test_a_future_loan_has_its_set_aside_and_its_limits(tmp_path):
    limits = {"first_year_payment": 100, "max_mortgage": 375_000}
    loan = NEW | {"note_rate": 0.13, "set_aside": 9_000, "set_aside_payment": 200} | limits
    write_tape(tmp_path / "new.csv", loan)
    assert_agrees(traced(tmp_path, LOAN, {"new_business.loans": "new.csv"}, "N"), loan)


def _alive(born, months):
    """A woman's chance of living to the end of each month from 0, on the review's table."""
    q, calendar = death_rates(), VALUATION + 1 + np.arange(months)
    ages = (calendar - born) // 12
    dying = [
        q[age] * 0.99 ** (month // 12 - 1980) if age < 105 else 1
        for age, month in zip(ages, calendar, strict=True)
    ]
    return np.append(1, np.cumprod((1 - np.array(dying)) ** (1 / 12)))


def test_a_non_borrowing_spouse_defers_repayment_and_is_advanced_nothing(tmp_path):
    """Against every month in which the borrower may die, each with a balance of its own."""
    loan = LOAN | FIXED | {"payment_option": "tenure", "monthly_payment": 1_000, "balance": 90_000}
    deaths_alone = {"move_out_factor": 1, "voluntary_rate": 0, "default_rate": 0}
    settings = {"termination": deaths_alone, "servicing.assignment_share": 0}
    both, deferring = (
        traced(tmp_path, loan | SPOUSE | {"non_borrowing_spouse": flag}, settings) for flag in "NY"
    )
    months = deferring.months.dropna(subset="balance")
    x, y = (_alive(born, len(months)) for born in (12 * 1944 + 5, 12 * 1952 + 1))
    assert months["in_force"].to_numpy() == pytest.approx((x + y - x * y)[1:], abs=1e-12)
    paid = months["advance"] * months["in_force"].shift(fill_value=1)
    assert paid.to_numpy() == pytest.approx(1_000 * x[:-1], abs=1e-9)

    t = np.arange(1, len(months) + 1)
    dies_in, growth = t[:, None], (1 + 0.0125 / 12) * (1 + 0.06 / 12)
    balance = growth**t * (90_000 + np.cumsum(1_000 * (t <= dies_in) / growth ** (t - 1), axis=1))
    ends = np.select([t == dies_in, t > dies_in], [1 - y[1:], -np.diff(y)]) * -np.diff(x)[:, None]
    claim = np.clip(balance - 0.85 * 260_000 * 1.03 ** (t / 12), 0, 250_000)
    exact = (ends * claim * 1.04 ** (-t / 12)).sum()
    # The engine carries the mean of those balances. docs/method/hecm.md states these two excesses.
    excess = [each.present_values["claims"] / exact - 1 for each in (deferring, both)]
    assert [round(each, 2) for each in excess] == [0.06, 0.19]


@pytest.mark.parametrize(("who", "advanced"), [("death_date", False), ("spouse_death_date", True)])
def test_a_deferral_that_has_begun_stops_every_advance(tmp_path, who, advanced):
    loan = LOAN | SPOUSE | {"set_aside": 9_000, "set_aside_payment": 200, who: "2024-01-05"}
    months = traced(tmp_path, loan).months
    assert (months["advance"].sum() > 0) == advanced and months["in_force"][60] > 0.3
