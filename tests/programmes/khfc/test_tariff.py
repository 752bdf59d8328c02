import numpy as np
import pandas as pd
import pytest

from jutaek.inputs.dated_terms import month
from jutaek.models.contract.new_loan import Contract
from jutaek.models.units import month_label
from jutaek.programmes.khfc.pricing.quote import tariff_quote
from jutaek.programmes.khfc.pricing.tariff import Tariff
from jutaek.programmes.khfc.pricing.terms_reader import load_terms

TARIFF = Tariff(load_terms())


def test_every_published_cell_is_quoted_exactly(published):
    for cell in pd.read_csv(published / "khfc_monthly_payments.csv").itertuples():
        couple = Contract(cell.age, cell.house_value, spouse_age=max(cell.age, 60))
        quote = tariff_quote(TARIFF, month(cell.effective), couple, "tenure")
        assert quote.monthly_payment == cell.monthly_payment
        assert (quote.table, quote.estimate) == (f"KHFC {cell.effective}", False)


def test_every_preferential_cell_is_quoted_and_needs_a_subsidy(published):
    for cell in pd.read_csv(published / "khfc_withdrawal_and_preferential.csv").itertuples():
        contract = Contract(cell.age, cell.house_value)
        quote = tariff_quote(TARIFF, month(cell.effective), contract, "preferential")
        assert quote.monthly_payment == pytest.approx(cell.preferential_payment, rel=1e-12)
        assert 0 < quote.subsidy < quote.preferential_uplift * quote.loan_limit
        assert not quote.estimate


@pytest.mark.parametrize("when", range(month("2007-07"), month("2028-01"), 7))
def test_payments_rise_with_age_and_house_and_keep_within_the_cap(when):
    houses = np.linspace(1e7, 2e9, 400)
    limits = [TARIFF.limit(when, age) for age in range(55, 91)]
    payments = np.array([TARIFF.level_payments(when, limit, houses) for limit in limits])
    assert (np.diff(payments, axis=0) > 0).all()
    assert (np.diff(payments, axis=1) >= 0).all()
    for limit, row in zip(limits, payments, strict=True):
        assert row[-1] * limit.annuity() < limit.terms.loan_cap


def test_payments_change_only_when_a_year_of_prices_begins():
    months = range(month("2012-02"), month("2028-01"))
    rates = [[TARIFF.limit(when, age).rate for age in (55, 70, 85)] for when in months]
    steps = [
        month_label(m) for m, a, b in zip(months[1:], rates, rates[1:], strict=False) if a != b
    ]
    assert [step[:4] for step in steps] == [str(year) for year in range(2013, 2027)]
    assert {step[5:] for step in steps if step != "2014-01"} == {"02", "03"}


def test_an_age_outside_the_rows_takes_the_shape_of_the_nearest_wider_table():
    rate = TARIFF.limit(month("2019-03"), 85).rate
    assert 1e8 * rate == pytest.approx(482_000 * 633_520 / 474_690)


def test_a_draw_takes_its_share_of_the_payment():
    half = Contract(70, 1e8, initial_draw=13_150_000, line=13_149_000)  # the largest is 26.3m
    quote = tariff_quote(TARIFF, month("2024-03"), half, "mixed")
    assert quote.monthly_payment == pytest.approx(295_630 / 2, rel=1e-4)


def test_a_fixed_term_spreads_all_but_its_compulsory_line():
    v = 1 / (1 + (0.04813 + 0.0075) / 12)
    quote = tariff_quote(
        TARIFF, month("2024-03"), Contract(70, 1e8, payment_years=10), "fixed_term"
    )
    net_limit = 295_630 * (1 - v**372) / (1 - v)
    line = 0.05 * (net_limit + 1_500_000)
    assert quote.compulsory_line == pytest.approx(line)
    assert quote.monthly_payment == pytest.approx((net_limit - line) * (1 - v) / (1 - v**120))
    assert quote.estimate
