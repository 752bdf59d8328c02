import numpy as np
import pytest

from jutaek import InputError
from jutaek.inputs.config.load import load_review
from jutaek.models.assumptions.demand import Segment
from jutaek.programmes.hecm.new_business.history_reader import load_history
from jutaek.programmes.hecm.new_business.model_points import mix_like
from jutaek.programmes.hecm.pricing.quote import HecmLoan
from jutaek.programmes.hecm.quoting import hecm_quote
from tests.programmes.hecm.support import LOAN, VALUATION, write_review

PLAN = {"contracts": {2025: 1_200, 2026: 2_400, 2027: 0, 2028: 400}, "expected_rate": 0.07}


@pytest.fixture
def cohorts(tmp_path):
    def load(era="", review=None, **changes):
        stated = {key: value for key, value in (PLAN | changes).items() if value is not None}
        settings = {"new_business": stated, "fiscal.years": 4}
        if era:
            head = 'format = 1\n[[era]]\nfrom = "2025-10"\nstatus = "assumed"\nsource = "A test"\n'
            (tmp_path / "terms.toml").write_text(head + era, encoding="utf-8")
            settings["portfolio.terms"] = "terms.toml"
        spec = load_review(write_review(tmp_path, LOAN), settings | (review or {})).spec
        loans = spec.stresses[0].new_loans if spec.stresses else spec.new_loans
        return loans.assign(year=(loans["start_month"] + 3) // 12)

    return load


def test_a_fiscal_year_takes_its_months_from_two_calendar_years(cohorts):
    loans = cohorts()
    by_year = loans.groupby("year")["count"].sum().to_dict()
    assert by_year == pytest.approx({2026: 300 + 1_800, 2027: 600, 2028: 300, 2029: 400})
    assert not (loans["start_month"] // 12 == 2027).any()


def test_the_next_cohort_resembles_the_last_published_one(cohorts):
    loans = cohorts(points_per_year=1024).query("year == 2026")
    youngest_birth = loans[["birth_month", "spouse_birth_month"]].max(axis=1)
    assert (loans["start_month"] - youngest_birth).mean() / 12 == pytest.approx(75.31, abs=0.05)
    assert loans["max_claim"].mean() == pytest.approx(14.96e9 / 28_149 * 1.03, rel=0.01)


def test_each_new_loan_is_the_quote_of_its_date(cohorts, principal_limits):
    loans = cohorts().query("year == 2026").groupby("payment_option", observed=True).head(2)
    assert loans["payment_option"].nunique() == 6
    for loan in loans.itertuples():
        month = loan.start_month
        asked = HecmLoan(
            (month - max(loan.birth_month, loan.spouse_birth_month) + 6) // 12,
            loan.house_value * 1.03 ** ((month - VALUATION - 1) / 12),
            0.07,
            costs=loan.initial_draw + 0.02 * loan.max_claim,
            plan=loan.payment_option.replace("lump_sum", "line_of_credit"),
            payment_years=loan.payment_years,
            line=loan.undrawn_line * (loan.monthly_payment > 0),
        )
        quoted = hecm_quote(asked, f"{month // 12}-{month % 12 + 1:02d}")
        assert principal_limits[loan.loan_id] == pytest.approx(quoted.loan_limit)
        assert loan.monthly_payment == pytest.approx(quoted.monthly_payment)
        assert loan.undrawn_line == pytest.approx(quoted.line * (loan.rate_type != "fixed"))


def test_the_claim_limit_grows_only_when_asked_and_once_it_is_unknown(cohorts):
    assert cohorts()["max_claim"].max() == 1_249_125
    largest = cohorts(grow_limits=True).groupby("year")["max_claim"].max()
    assert largest[2027] == 1_249_125
    assert 1.03**1.7 < largest[2029] / 1_249_125 < 1.03**2.7


@pytest.mark.parametrize("rate", [None, 0.0])
def test_new_business_needs_its_expected_rate(cohorts, rate):
    with pytest.raises(InputError) as refused:
        cohorts(expected_rate=rate)
    assert [problem.key for problem in refused.value.problems] == ["new_business.expected_rate"]


def test_a_fitted_mix_sets_households_age_and_house():
    segments = [
        Segment("male", 80, "female", 70, 4e5, 0.75),
        Segment("male", 74, None, None, 8e5, 0.25),
    ]
    mix = mix_like(load_history().mix_at(VALUATION), segments)
    assert mix.households == {"couple": 0.75, "woman": 0, "man": 0.25}
    assert np.allclose([mix.mean_age, mix.mean_house_value], [71.5, 5e5])


def test_lifetime_caps_work_both_ways(cohorts):
    loans = cohorts("monthly_lifetime_cap = 0.03").query("rate_type == 'monthly'")
    floor = (loans["note_rate"] - 0.03).clip(lower=0.025)
    assert loans["rate_floor"].tolist() == pytest.approx(floor.tolist()) and floor.max() > 0.1
    assert (loans["rate_ceiling"] - loans["note_rate"]).to_numpy() == pytest.approx(0.03)


def test_the_premium_follows_the_funds_made_available(cohorts, principal_limits):
    """With a line, they pass 60% just where the obligations pass 50%, whatever is drawn."""
    loans = cohorts("upfront_fee_rate = 0.005\nhigh_draw_fee_rate = 0.025")
    loans = loans.query("payment_option == 'line_of_credit'")
    opening = loans["initial_draw"] + loans["upfront_fee_rate"] * loans["max_claim"]
    drawn, high = opening / loans["loan_id"].map(principal_limits), loans["upfront_fee_rate"] > 0.02
    assert high[drawn > 0.6].all() and not high[drawn < 0.5].any() and high[drawn < 0.6].any()


def test_a_new_loans_first_year_is_reduced_to_its_limit(cohorts, principal_limits):
    loans = cohorts("first_year_share = 0.1", points_per_year=512).dropna(
        subset="first_year_payment"
    )
    tenth = 0.1 * loans["loan_id"].map(principal_limits)
    assert (12 * loans["first_year_payment"]).tolist() == pytest.approx(tenth.tolist())
    assert len(loans) and (loans["first_year_payment"] < loans["monthly_payment"]).all()


def test_refinanced_loans_get_their_credit(cohorts):
    loans = cohorts(refinance_share=0.25, refinanced_claim_ratio=0.5).query("year == 2026")
    shares = loans["upfront_fee_rate"].round(9).value_counts(normalize=True).to_dict()
    assert shares == {0.02: 0.75, round(0.03 * 0.5 - 0.02 * 0.5, 9): 0.25}
    with pytest.raises(InputError, match="refinanced_claim_ratio"):
        cohorts(refinance_share=0.25)


def test_a_non_borrowing_spouse_shortens_a_new_loans_tenure_period(cohorts):
    plain, loans = cohorts(), cohorts(non_borrowing_share=1, max_mortgage_ratio=1.5)
    assert loans["non_borrowing_spouse"].equals(loans["spouse_birth_month"] >= 0)
    assert loans["max_mortgage"].equals(1.5 * loans["max_claim"])
    higher = loans["monthly_payment"] > plain["monthly_payment"]
    assert higher.any() and loans[higher]["non_borrowing_spouse"].all()
    assert loans["undrawn_line"].equals(plain["undrawn_line"])


def test_a_stress_reprices_new_loans_on_its_own_keys(cohorts):
    stressed = cohorts(review={"stresses.dear.new_business.expected_rate": 0.09})
    assert stressed.equals(cohorts(expected_rate=0.09)) and not stressed.equals(cohorts())
