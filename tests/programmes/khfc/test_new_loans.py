import numpy as np
import pytest

from jutaek.errors import InputError
from jutaek.inputs.dated_terms import month
from jutaek.models.contract.new_loan import Contract
from jutaek.programmes.khfc.new_business.history_reader import load_history
from jutaek.programmes.khfc.new_business.model_points import COLUMNS, new_loans
from jutaek.programmes.khfc.pricing.quote import tariff_quote
from jutaek.programmes.khfc.pricing.tariff import Tariff
from jutaek.programmes.khfc.pricing.terms_reader import load_terms

SCHEDULE, HISTORY = load_terms(), load_history()
INDEX = 1.03 ** (np.arange(700) / 12)


def points(contracts, valuation, number=64, **options):
    at = month(valuation)
    return new_loans(SCHEDULE, HISTORY.mix_at(at), contracts, at, INDEX, number, 1, **options)


def test_a_part_year_takes_its_share():
    loans = points({2024: 900, 2025: 1200, 2026: 1000, 2027: 0}, "2025-09")
    counts = loans.groupby(loans["start_month"] // 12)["count"].sum()
    assert counts.to_dict() == pytest.approx({2025: 300, 2026: 1000})
    assert set(loans["start_month"]) == set(range(month("2025-10"), month("2027-01")))
    assert loans["loan_id"].is_unique


def test_a_hindcast_puts_all_of_2007_after_the_launch():
    loans = points({2007: 515}, "2006-12")
    assert loans["count"].sum() == pytest.approx(515)
    assert loans["start_month"].min() == month("2007-07")


def test_each_point_is_priced_as_its_quote():
    tariff, valuation = Tariff(SCHEDULE), "2006-12"
    loans = points(dict.fromkeys(range(2007, 2032, 3), 1), valuation, 64)
    for loan in loans.itertuples():
        house = loan.house_value * INDEX[loan.start_month - month(valuation) - 1]
        contract = Contract(
            (loan.start_month - max(loan.birth_month, loan.spouse_birth_month)) // 12,
            house,
            plan=loan.payment_plan,
            boost_years=loan.boost_years,
            payment_years=loan.payment_years,
            initial_draw=loan.initial_draw,
            line=0 if loan.payment_years else loan.undrawn_line,
        )
        quote = tariff_quote(tariff, loan.start_month, contract, loan.product)
        assert loan.monthly_payment == pytest.approx(quote.monthly_payment)
        if loan.payment_years:
            assert loan.undrawn_line == pytest.approx(0.05 * quote.loan_limit)
            assert loan.line_wait_years == loan.payment_years
        assert loan.upfront_fee_rate * house == pytest.approx(quote.upfront_fee)
        assert (loan.annual_fee_rate, loan.priced_on) == (quote.annual_fee_rate, quote.method)
    assert {"fixed_term", "mortgage_repayment", "preferential"} <= set(loans["product"])
    assert loans["priced_on"].iloc[-1] == "carried_forward"


def test_limits_that_grow_keep_every_cohort_alike():
    years = {2028: 1, 2070: 1}
    grown = points(years, "2027-12", grow_limits=True)["monthly_payment"].to_numpy()
    assert grown[64:] == pytest.approx(grown[:64] * 1.03**42)
    assert points(years, "2027-12")["monthly_payment"][64:].sum() < 0.9 * grown[64:].sum()


def test_published_limits_never_grow():
    years = {2015: 1, 2026: 1}
    assert points(years, "2006-12", grow_limits=True).equals(points(years, "2006-12"))


def test_few_points_hold_the_mix():
    loans = points({2018: 1}, "2017-12")
    assert (loans["spouse_birth_month"] >= 0).mean() == pytest.approx(0.612, abs=1 / 64)
    assert (loans["region"] == "서울").mean() == pytest.approx(0.274, abs=1 / 64)


def test_no_contracts_give_no_points():
    assert points({2020: 5}, "2025-12").columns.tolist() == COLUMNS


@pytest.mark.parametrize("contracts", [{2026: -1}, {2026: float("nan")}, {2100: 1}])
def test_bad_contracts_are_refused(contracts):
    with pytest.raises(InputError):
        points(contracts, "2025-12")
