import shutil

import pytest

from jutaek import InputError
from jutaek.inputs.config.load import load_review
from tests.conftest import ROOT
from tests.programmes.hecm.support import FIXED, LOAN, write_review, write_tape

KHFC = ROOT / "tests" / "worked_example"


def test_a_khfc_tape_is_refused_naming_the_missing_columns(tmp_path, cli):
    review = write_review(tmp_path, LOAN)
    shutil.copy(KHFC / "loans.csv", tmp_path)
    outcome = cli("check", review)
    assert outcome.status == 2 and "A HECM tape needs columns" in outcome.err
    assert all(name in outcome.err for name in ("max_claim", "rate_type", "note_rate", "assigned"))


def test_a_hecm_tape_is_refused_by_khfc(tmp_path, cli):
    shutil.copytree(KHFC, tmp_path, dirs_exist_ok=True)
    write_tape(tmp_path / "loans.csv", LOAN)
    outcome = cli("check", tmp_path / "review.toml")
    assert outcome.status == 2
    assert "A KHFC tape needs columns that are missing: payment_plan" in outcome.err


def test_a_servicers_names_and_spellings(tmp_path):
    servicers = {
        "FHA Case Number": "052-1234567",
        "Closing Date": "03/14/2015",
        "Borrower DOB": "06/20/1944",
        "Borrower Gender": "Female",
        "Co-Borrower DOB": "",
        "Co-Borrower Gender": "",
        "Current Property Value": "$260,000",
        "Maximum Claim Amount": "$250,000.00",
        "UPB": "$200,000.00",
        "Secretary Held": "No",
        "Payment Plan": "Modified Tenure",
        "Scheduled Payment": "$400",
        "Net Line of Credit": "30,000",
        "Rate Type": "Monthly Adjustable",
        "Interest Rate (%)": 6,
        "Margin (%)": 2,
        "Maximum Rate": "13%",
        "Annual MIP Rate": "1.25%",
    }
    theirs = load_review(write_review(tmp_path, servicers))
    ours = load_review(write_review(tmp_path, LOAN)).spec.loans
    assert not theirs.warnings
    assert theirs.spec.loans.drop(columns="loan_id").equals(ours.drop(columns="loan_id"))


@pytest.mark.parametrize(
    ("changes", "column"),
    [
        (FIXED | {"note_rate": ""}, "note_rate"),
        ({"note_rate": 6}, "note_rate"),
        ({"margin": ""}, "margin"),
        ({"rate_ceiling": ""}, "rate_ceiling"),
        ({"rate_ceiling": 0.05}, "rate_ceiling"),
        ({"rate_floor": 0.07}, "rate_floor"),
        ({"rate_type": "annual"}, "periodic_cap"),
        ({"rate_type": "adjustable"}, "rate_type"),
        ({"payment_option": "level"}, "payment_option"),
        ({"payment_option": "modified_term"}, "term_months"),
        ({"term_months": 120}, "term_months"),
        ({"payment_option": "tenure"}, "undrawn_line"),
        ({"payment_option": "line_of_credit"}, "monthly_payment"),
        ({"undrawn_line": ""}, "undrawn_line"),
        ({"assigned": ""}, "assigned"),
        ({"max_claim": 0}, "max_claim"),
        ({"set_aside": 9_000}, "set_aside_payment"),
        ({"max_mortgage": 0}, "max_mortgage"),
        ({"non_borrowing_spouse": "Y"}, "non_borrowing_spouse"),
        ({"start_date": "2025-06-01", "first_year_payment": 401}, "first_year_payment"),
    ],
)
def test_a_loan_that_cannot_be_valued_is_refused_by_row_and_column(tmp_path, changes, column):
    with pytest.raises(InputError) as refused:
        load_review(write_review(tmp_path, LOAN | changes))
    assert [(p.row, p.column) for p in refused.value.problems] == [(2, column)]


@pytest.mark.parametrize(
    ("changes", "column"),
    [
        ({"house_value": 260}, "house_value"),
        ({"max_claim": 250}, "max_claim"),
        ({"balance": 200}, "balance"),
        ({"max_claim": 630_000}, "max_claim"),
        ({"birth_date": "1960-01-01"}, "birth_date"),
        ({"assigned": "Y"}, "assigned"),
        ({"start_date": "2008-09-20"}, "start_date"),
        ({"spouse_birth_date": "1960-01-01", "spouse_sex": "M"}, "spouse_birth_date"),
    ],
)
def test_a_doubtful_loan_draws_a_warning(tmp_path, changes, column):
    warnings = load_review(
        write_review(tmp_path, LOAN | changes), {"fund.assigned_notes": 0}
    ).warnings
    assert [warning.column for warning in warnings] == [column]


@pytest.mark.parametrize(
    "changes",
    [
        {"start_date": "2008-09-20", "endorsement_date": "2008-10-15"},
        {"start_date": "2009-02-25", "max_claim": 625_500},
        {"spouse_birth_date": "1960-01-01", "spouse_sex": "M", "non_borrowing_spouse": "Y"},
    ],
)
def test_a_loan_within_the_rules_draws_none(tmp_path, changes):
    assert not load_review(write_review(tmp_path, LOAN | changes)).warnings


@pytest.mark.parametrize(("limit", "warned"), [(700_000, []), (200_000, ["max_claim"])])
def test_the_claim_limit_is_that_of_the_users_terms(tmp_path, limit, warned):
    era = f'from = "2015-01"\nstatus = "assumed"\nsource = "A test"\nclaim_limit = {limit}'
    (tmp_path / "terms.toml").write_text(f"format = 1\n[[era]]\n{era}", encoding="utf-8")
    review = write_review(tmp_path, LOAN | {"max_claim": 650_000 if limit > 650_000 else 250_000})
    warnings = load_review(review, {"portfolio.terms": "terms.toml"}).warnings
    assert [warning.column for warning in warnings] == warned


def test_the_terms_fill_a_savers_premium_and_the_lifetime_floor(tmp_path):
    annual = {"rate_type": "annual", "periodic_cap": 0.02, "start_date": "2012-01-05"}
    loans = [LOAN | annual | {"saver": "Y"}, LOAN | {"loan_id": "B", "start_date": "2012-01-05"}]
    settings = {"portfolio.fill_from_terms": ["upfront_fee", "rate_floor"]}
    review = load_review(write_review(tmp_path, *loans), settings)
    assert review.spec.loans["upfront_fee"].tolist() == pytest.approx([25, 5_000])
    assert review.spec.loans["rate_floor"].tolist() == [0.03, 0] and not review.warnings
    (warning,) = load_review(write_review(tmp_path, loans[1]), settings).warnings
    assert "Saver" in warning.message


@pytest.mark.parametrize("programme", ["hecm", "khfc"])
def test_the_move_out_factor_has_one_range(tmp_path, programme):
    review = write_review(tmp_path, LOAN) if programme == "hecm" else KHFC / "review.toml"
    key = "termination.move_out_factor"
    assert key in [warning.key for warning in load_review(review, {key: 0.9}).warnings]
    with pytest.raises(InputError) as refused:
        load_review(review, {key: 0})
    assert [problem.key for problem in refused.value.problems] == [key]
