"""The auditor's formulas give the engine's figures for every kind of loan, not only the median."""

import shutil

import pytest

from jutaek.inputs.config.load import load_review
from jutaek.models.contract.plans import PLANS
from jutaek.reports.exhibits.audit import rebuild
from tests.programmes.hecm import test_rules as hecm
from tests.programmes.hecm.support import FIXED, LOAN, write_review, write_tape
from tests.support import EXAMPLE

COUPLE = {"spouse_birth_date": "1950-02-10", "spouse_sex": "M"}
LIVES = {
    "couple": COUPLE,
    "widowed": COUPLE | {"death_date": "2025-01-05"},
    "nobody left": {"death_date": "2025-01-05"},
    "past the limiting age": {"birth_date": "1910-01-01"},
    "one past the limiting age": COUPLE | {"birth_date": "1910-01-01"},
    "suspended": {"status": "suspended"},
    "a group": {"count": 7},
    "owes nothing": {"balance": 0},
}
HECM_KINDS = hecm.CASES | LIVES
HECM_KINDS |= {
    "between 98% and 100%": {"balance": 248_000},
    "at the maximum claim": FIXED | {"balance": 250_000},
    "interest within the cap": {"start_date": "2019-05-01", "house_value": 40_000},
    "non-borrowing spouse": hecm.SPOUSE | {"set_aside": 9_000, "set_aside_payment": 200},
    "in deferral": hecm.SPOUSE | {"death_date": "2025-01-05"},
}
KHFC_LOAN = {
    "start_date": "2024-03-10",
    "birth_date": "1948-06-20",
    "sex": "F",
    "spouse_birth_date": "",
    "spouse_sex": "",
    "house_value": 300_000_000,
    "balance": 40_000_000,
    "monthly_payment": 1_100_000,
    "payment_plan": "level",
    "margin": 0.011,
    "annual_fee_rate": 0.0075,
    "upfront_fee": 4_500_000,
}
KHFC_KINDS = LIVES | {plan: {"payment_plan": plan} for plan in PLANS}
KHFC_KINDS |= {
    "initial_boost": {"payment_plan": "initial_boost", "boost_years": 5},
    "past its step": {"payment_plan": "front_loaded", "start_date": "2014-03-10"},
    "a term": {"payment_years": 10},
    "a term that is over": {"payment_years": 10, "start_date": "2014-03-10"},
    "a line": {"undrawn_line": 50_000_000},
    "a line that waits": {"undrawn_line": 50_000_000, "line_wait_years": 10},
    "just started": {"start_date": "2025-12-10"},
    "under water": {"balance": 400_000_000},
}
AWKWARD = {
    "economy.discount_rate": {"1": 0.025, "10": 0.035, "30": 0.04},
    "economy.rate_shock": {"size": -0.02, "moves_discounting": True},
    "economy.house_price_shock": -0.1,
    "economy.depreciation": 0.02,
    "termination.no_payoff_under_water": True,
}
OWN = {
    "hecm": {"recovery.debenture_rate": 0.06},
    "khfc": {"termination.upfront_fee_refund": True, "recovery.direct_repayment_share": 0.3},
}


def _review(folder, programme):
    loan, kinds = (LOAN, HECM_KINDS) if programme == "hecm" else (KHFC_LOAN, KHFC_KINDS)
    usual = loan | {"status": "active", "count": 1}
    loans = [usual | changes | {"loan_id": kind} for kind, changes in kinds.items()]
    if programme == "hecm":
        return write_review(folder, *loans)
    shutil.copytree(EXAMPLE.parent, folder, dirs_exist_ok=True)
    write_tape(folder / "loans.csv", *loans)
    return folder / "review.toml"


@pytest.mark.parametrize("awkward", [False, True], ids=["plain", "awkward"])
@pytest.mark.parametrize("programme", OWN)
def test_every_line_of_every_kind_of_loan(tmp_path, programme, awkward):
    settings = {"portfolio.suspended_payments": "stop", "servicing.draw_rate": [0.3, 0.1]}
    settings |= AWKWARD | OWN[programme] if awkward else {}
    spec = load_review(_review(tmp_path, programme), settings).spec
    differing = {}
    for kind, row in spec.loans.groupby("loan_id"):
        comparison = rebuild(spec.basis, row, shows_id=True)[0].tables[0]
        rebuilt, engine = zip(*((line[1].value, line[2]) for line in comparison.rows), strict=True)
        if rebuilt != pytest.approx(engine, rel=1e-9, abs=1e-6):
            differing[kind] = rebuilt, engine
    assert differing == {} and len(spec.loans) > 15
