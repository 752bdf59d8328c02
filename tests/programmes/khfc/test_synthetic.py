import io

import numpy as np
import pandas as pd
import pytest

from jutaek.errors import InputError
from jutaek.inputs.dated_terms import month
from jutaek.programmes.khfc.new_business.history_reader import load_history
from jutaek.programmes.khfc.pricing.terms_reader import load_terms
from jutaek.programmes.khfc.synthetic.survivors import PastContracts
from jutaek.programmes.khfc.synthetic.tape import expected_in_force, generate_tape, loans_at_entry

SCHEDULE, HISTORY = load_terms(), load_history()


@pytest.fixture(scope="module")
def statistics(published):
    return (
        pd.read_csv(published / "khfc_statistics.csv")
        .set_index(["measure", "period"])["value"]
        .sort_index()
    )


@pytest.fixture(scope="module")
def tape():
    return generate_tape(20_000, 1, month("2022-12"))


def test_sourced_counts_are_the_published_ones(statistics):
    for year, number in HISTORY.new_contracts.items():
        expected = statistics["new_contracts"].get(str(year))
        assert HISTORY.contract_sources[year].status == ("sourced" if expected else "assumed")
        assert number == (expected or number)


def test_loans_in_force_are_near_the_published_numbers(statistics):
    for period, number in statistics["in_force"].items():
        assert expected_in_force(month(period)) == pytest.approx(number, rel=0.025)


@pytest.mark.parametrize(
    ("column", "value", "measure"),
    [
        ("payment_plan", "level", "type_level"),
        ("payment_plan", "decreasing", "type_decreasing"),
        ("payment_plan", "front_loaded", "type_front_loaded_old"),
        ("payment_plan", "initial_boost", "type_initial_boost"),
        ("product", "tenure", "method_tenure"),
        ("product", "mixed", "method_tenure_mixed"),
    ],
)
def test_shares_are_near_those_of_2022(tape, statistics, column, value, measure):
    share = statistics[f"in_force_{measure}", "2022-12"] / statistics["in_force", "2022-12"]
    assert (tape[column] == value).mean() == pytest.approx(share, abs=0.012)


def test_regions_have_their_published_shares(tape):
    shares = tape["region"].value_counts(normalize=True)[["경기", "서울", "부산"]]
    assert shares.tolist() == pytest.approx([0.346, 0.274, 0.081], abs=0.012)


def test_borrowers_up_to_2017_have_the_published_means():
    book = loans_at_entry(PastContracts(SCHEDULE, HISTORY, month("2017-12")), 20_000, 1)
    younger = np.maximum(book["birth_month"], book["spouse_birth_month"])
    assert ((book["start_month"] - younger) // 12).mean() == pytest.approx(71.8, abs=0.2)
    assert book["initial_house_value"].mean() == pytest.approx(286e6, rel=0.02)


def test_loans_keep_to_the_terms_of_their_dates(tape):
    for start_date, loans in tape.groupby("start_date", observed=True):
        terms = SCHEDULE.on(month(start_date))
        assert set(loans["payment_plan"]) <= set(terms.plans)
        assert set(loans["product"]) <= set(terms.products)
        repays = loans["product"] == "mortgage_repayment"
        assert set(loans["annual_fee_rate"][~repays]) == {terms.annual_fee_rate}
        assert set(loans["annual_fee_rate"][repays]) <= {0.01}
        assert set(loans["margin"][repays]) <= {0.01, 0.0075}
        assert month(start_date) - month(max(loans["birth_date"])) >= 12 * terms.minimum_age


def step(loan, k):
    if loan.payment_years and k >= 12 * loan.payment_years:
        return 0
    return {
        "increasing": 1.03 if k % 12 == 0 else 1,
        "decreasing": 0.97 if k % 12 == 0 else 1,
        "front_loaded": 0.7 if k == 120 else 1,
        "step_up": 1.045 if k % 36 == 0 else 1,
        "initial_boost": 0.7 if k == 12 * loan.boost_years else 1,
    }.get(loan.payment_plan, 1)


def test_balances_follow_month_by_month():
    valuation = month("2029-06")
    entries = loans_at_entry(PastContracts(SCHEDULE, HISTORY, valuation), 600, 2)
    tape = generate_tape(600, 2, valuation)
    for loan, row in zip(entries.itertuples(), tape.itertuples(), strict=True):
        balance = loan.upfront_fee + loan.initial_draw
        payment, line = loan.monthly_payment, loan.undrawn_line
        for k, now in enumerate(range(month(row.start_date), valuation + 1)):
            short_rate = HISTORY.short_rate[max(y for y in HISTORY.short_rate if y <= now // 12)]
            payment *= step(row, k) if k else 1
            draw = line * (1 - (1 - HISTORY.draw_rate) ** (1 / 12)) * (k >= 12 * row.payment_years)
            line -= draw
            fee = (balance + payment + draw) * row.annual_fee_rate / 12
            balance = (balance + payment + draw + fee) * (1 + (short_rate + row.margin) / 12)
        on_tape = row.balance, row.monthly_payment, row.undrawn_line
        assert on_tape == pytest.approx((balance, payment, line), abs=0.51)


@pytest.mark.parametrize("valuation", ["2007-07", "2008-01", "2030-12"])
def test_a_tape_is_whole_and_repeatable(valuation):
    text = generate_tape(300, 3, month(valuation)).to_csv(index=False)
    assert text == generate_tape(300, 3, month(valuation)).to_csv(index=False)
    tape = pd.read_csv(io.StringIO(text))
    assert tape["loan_id"].tolist() == [f"SYN-{n:07d}" for n in range(1, 301)]
    assert tape["synthetic"].all()
    assert tape.drop(columns=["spouse_birth_date", "spouse_sex"]).notna().all().all()
    assert tape["spouse_birth_date"].isna().equals(tape["spouse_sex"].isna())
    assert tape["start_date"].max()[:7] <= valuation
    assert month(valuation) + 1 - month(tape["birth_date"].min()) < 1200


@pytest.mark.parametrize(
    ("loans", "seed", "valuation"),
    [(0, 1, "2020-01"), (5, -1, "2020-01"), (5, 1, "2007-06"), (5, 1, "2031-01")],
)
def test_bad_arguments_are_refused(loans, seed, valuation):
    with pytest.raises(InputError):
        generate_tape(loans, seed, month(valuation))
