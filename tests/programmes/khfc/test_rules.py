"""KHFC's rules for each product and era, against its published figures."""

from datetime import date

import pandas as pd
import pytest

from jutaek import Contract, InputError, quote
from tests.support import spec_of
from validation import payment_tables


def test_every_cell_of_every_table_is_met():
    cells = payment_tables.table_cells()
    assert len(cells) == 288 + 216 + 2 * 72
    assert cells["gap"].abs().max() < 0.001


def test_every_single_figure_is_met_but_the_fixed_terms():
    examples = payment_tables.examples()
    fixed = examples["payment_years"] > 0
    assert examples["gap"][~fixed].abs().max() < 0.002
    assert examples["gap"][fixed].tolist() == pytest.approx([-0.0214, -0.0064], abs=1e-4)
    assert payment_tables.refunds()["gap"].abs().max() < 0.001


def test_one_payment_gives_a_hidden_tables_other_ages():
    estimates = payment_tables.estimates()
    anchored = estimates[estimates["case"].str.contains("its payment at")]
    assert len(anchored) == 31
    assert anchored["gap"].abs().max() < 0.01


def test_more_of_a_house_counted_before_more_was_eligible():
    before, between, after = (
        quote(Contract(55, 1.1e9), m) for m in ("2022-01", "2022-02", "2023-10")
    )
    assert [q.counted_house_value for q in (before, between, after)] == [9e8, 1.1e9, 1.1e9]
    assert any("within 900,000,000" in note for note in between.notes)
    assert not any("공시가격" in note for note in after.notes)


def test_the_uplift_steps_by_tier_and_by_month():
    def uplift(house, when):
        return quote(Contract(70, house), when, product="preferential").preferential_uplift

    assert uplift(179_999_999, "2026-06") == pytest.approx(363 / 307 - 1)
    assert uplift(180_000_000, "2026-06") == pytest.approx(694 / 615 - 1)
    assert uplift(1e8, "2026-05") == uplift(2e8, "2026-05") == pytest.approx(337_220 / 295_630 - 1)


@pytest.mark.parametrize(
    ("product", "share"), [("preferential_mixed", 0.5), ("preferential_repayment", 0.9)]
)
def test_a_preferential_draw_comes_out_of_the_raised_limit(product, share):
    draw = 0.999 * share * 2 * 31_350_000  # the published withdrawal is half of that limit
    drawn = quote(Contract(70, 1e8, initial_draw=draw), "2026-06", product=product)
    assert drawn.max_withdrawal == pytest.approx(draw, rel=0.003)
    assert drawn.monthly_payment == pytest.approx(363_000 * (1 - share), abs=1_000)
    assert drawn.subsidy > 0


def test_repaying_a_mortgage_has_its_own_fees():
    own = quote(Contract(70, 1e8, initial_draw=4e7), "2024-03", product="mortgage_repayment")
    assert (own.upfront_fee, own.annual_fee_rate) == (1_000_000, 0.01)


@pytest.mark.parametrize(
    ("contract", "when", "product", "words"),
    [
        (Contract(70, 1e8, initial_draw=2.6e7), "2024-03", "mortgage_repayment", "more than 26,3"),
        (Contract(70, 1e8), "2026-06", "preferential_mixed", "takes an initial draw"),
        (Contract(64, 1e8, payment_years=10), "2024-03", None, "10 years at 65–74"),
        (Contract(58, 1e8, payment_years=30), "2024-03", None, "not on offer at age 58"),
        (Contract(70, 1e8, payment_years=12), "2024-03", None, "12 years is not on offer"),
        (Contract(70, 7e8), "2007-07", None, "ceiling is 600,000,000"),
        (Contract(70, 1e8, spouse_age=59), "2013-07", None, "both spouses"),
        (Contract(70, 1e8, plan="increasing"), "2008-04", None, "not on offer"),
        (Contract(70, 1e8, plan="increasing"), "2016-02", None, "not on offer"),
    ],
)
def test_what_was_not_on_offer_is_refused(contract, when, product, words):
    with pytest.raises(InputError, match=words):
        quote(contract, when, product=product)


def test_the_early_terms_end_when_they_did():
    assert quote(Contract(70, 1e8, spouse_age=59), "2013-08").monthly_payment > 0
    for when in ("2008-05", "2016-01"):
        assert quote(Contract(70, 1e8, plan="increasing"), when).monthly_payment > 0
    for when, share in (("2009-03", 0.3), ("2009-04", 0.5)):
        early = quote(Contract(70, 1e8), when)
        assert early.max_withdrawal == pytest.approx(share * (early.loan_limit - 2e6))


def test_the_terms_fill_each_products_own_figures(example):
    tape = pd.read_csv(example.parent / "loans.csv").iloc[[0] * 5]
    tape = tape.drop(columns=["annual_fee_rate", "margin"]).assign(
        loan_id=list("ABCDE"),
        start_date="2026-06-10",
        birth_date="1956-01-01",
        spouse_birth_date="",
        spouse_sex="",
        product=["종신지급", "대출상환", "대출상환우대", "우대혼합", "종신지급"],
        house_type=["일반주택", "", "", "", "오피스텔"],
        rate_index=["cd", "cd", "cofix", "cofix", "cd"],
        initial_house_value=[1.2e9, 1e8, 1e8, 2e8, 1.2e9],
    )
    tape.to_csv(example.parent / "loans.csv", index=False, encoding="utf-8")
    fill = ["annual_fee_rate", "margin", "upfront_fee", "preferential_uplift"]
    settings = {"portfolio.fill_from_terms": fill, "valuation_date": date(2026, 12, 31)}
    loans = spec_of(example, settings).loans
    assert loans["annual_fee_rate"].tolist() == [0.0095, 0.01, 0.01, 0.0095, 0.0095]
    assert loans["margin"].tolist() == [0.011, 0.01, 0.0075, 0.0085, 0.011]
    # At 70 a general house meets the cap at 3,414,000 ÷ 3,078 per million; an officetel never does.
    fees = [0.01 * 3_414_000 / 3_078e-6, 1e6, 1e6, 2e6, 1.2e7]
    assert loans["upfront_fee"].tolist() == pytest.approx(fees, rel=1e-3)
    uplifts = [0, 0, 363 / 307 - 1, 694 / 615 - 1, 0]
    assert loans["preferential_uplift"].tolist() == pytest.approx(uplifts)
