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
    ],
)
def test_a_doubtful_loan_draws_a_warning(tmp_path, changes, column):
    warnings = load_review(
        write_review(tmp_path, LOAN | changes), {"fund.assigned_notes": 0}
    ).warnings
    assert [warning.column for warning in warnings] == [column]
