"""A programme that the package does not know runs through a whole review."""

import re

import openpyxl
import pytest

import jutaek
from jutaek import programmes
from tests.programmes.lifetime_mortgage.programme import LifetimeMortgage

HEADER = (
    "loan_id,start_date,birth_date,sex,spouse_birth_date,spouse_sex,house_value,annual_fee_rate"
)
FILES = {
    "loans.csv": f"{HEADER},fixed_rate,balance\n"
    "A,2015-06-01,1946-04-01,F,,,200000,0.005,0.06,150000\n",
    "new.csv": f"{HEADER},fixed_rate,upfront_fee_rate,initial_draw\n"
    "B,2027-01-01,1955-02-01,M,1957-01-01,F,300000,0.005,0.07,0.01,90000\n",
    "table.csv": "age,male,female\n" + "".join(f"{age},0.1,0.1\n" for age in range(60, 100)),
    "review.toml": """
format = 1
programme = "lifetime"
valuation_date = 2026-03-31
portfolio.loans = "loans.csv"
new_business.loans = "new.csv"
mortality = { table = "table.csv", table_year = 2026, limiting_age = 100, improvement = 0 }
termination = { move_out_factor = 1, voluntary_rate = 0 }
economy = { short_rate = 0.03, house_growth = 0.01, discount_rate = 0.04 }
stochastic = { paths = 8, seed = 1, house_price = { model = "gbm", volatility = 0.1 } }
stresses.dear_sales.recovery.cost_per_sale = 4000

[recovery]
sale_ratio = 0.9
claim_interest = 0
lags = [{ months = 0, share = 1 }]
cost_per_sale = 2000

[fund]
base_capital = 50000
retained_earnings = 0
lender_contribution_rate = 0
expense_rate = 0
expense_per_loan = 0
""",
}


@pytest.fixture
def review(tmp_path, monkeypatch):
    monkeypatch.setattr(programmes, "_registered", {})
    programmes.register(LifetimeMortgage())
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / "review.toml"


def by_hand():
    """She turns 80 in month 1, and so reaches the limiting age in month 241."""
    fees = claims = costs = 0.0
    balance, alive = 150_000.0, 1.0
    for t in range(1, 242):
        fee = balance * 0.005 / 12
        fees += alive * fee * 1.04 ** (-(t - 1) / 12)
        balance = (balance + fee) * (1 + 0.06 / 12)
        deaths = alive * (1 - 0.9 ** (1 / 12) if t < 241 else 1)
        claims += deaths * max(balance - 180_000 * 1.01 ** (t / 12), 0) * 1.04 ** (-t / 12)
        costs += deaths * 2000 * 1.04 ** (-t / 12)
        alive -= deaths
    return fees, claims, costs


def test_a_review_runs_with_its_reports_and_verifies(review):
    out = review.with_name("out")
    results = jutaek.run_review(review, out)
    base, (fees, claims, costs) = results.base, by_hand()
    assert (base.pv_fees, base.pv_claims, base.pv_sale_costs) == pytest.approx(
        (fees, claims, costs), rel=1e-11
    )
    assert base.economic_value == pytest.approx(50_000 + fees - claims - costs, rel=1e-11)
    assert results.stresses["change"][0] == pytest.approx(-costs, rel=1e-9)
    assert results.fiscal_years["date"][1] == "2027-03"
    assert results.fiscal_years["upfront_fees"][1] > 0

    page = (out / "review.en.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("lifetime mortgage guarantee", "Costs of sale", "GBP"))
    words = re.sub(r"base64,[\w+/=]+", "", page)  # the embedded font spells anything
    assert not any(text in words for text in ("KHFC", "FHA", "HECM", "decree"))
    assert "매각비용" in (out / "review.ko.html").read_text(encoding="utf-8")
    book = openpyxl.load_workbook(out / "review.en.xlsx", data_only=True)
    ((sheet, cell),) = book.defined_names["audit_npv"].destinations
    assert book[sheet][cell].value == pytest.approx(fees - claims - costs, rel=1e-9)
    assert jutaek.verify_result(out).identical


def test_its_key_is_required_of_it_and_refused_elsewhere(review, example):
    with pytest.raises(jutaek.InputError, match="A lifetime review needs this key"):
        jutaek.run_review(review, settings={"recovery.cost_per_sale": None})
    with pytest.raises(jutaek.InputError, match="no effect on khfc"):
        jutaek.run_review(example, settings={"recovery.cost_per_sale": 1})
