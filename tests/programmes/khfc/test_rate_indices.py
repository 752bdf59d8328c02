"""A spread between CD and COFIX, and their resets, against a plain loop."""

import pytest

from jutaek import InputError, run_review
from jutaek.projection.analyses.trace import trace
from jutaek.reports.exhibits import audit
from tests.support import spec_of, tape_of, write_tape

RATES = {2026: 0.02, 2027: 0.05, 2028: 0.01}


def with_one_loan(example, **cells):
    loan = {"start_date": "2020-05-10", "payment_plan": "level", "margin": 0.01} | cells
    write_tape(example, tape_of(example).head(1).assign(**loan))


@pytest.mark.parametrize("resets", [False, True])
@pytest.mark.parametrize(("index", "months", "spread"), [("CD금리", 3, 0), ("코픽스", 6, 0.003)])
def test_a_balance_accrues_at_the_rate_of_its_last_reset(example, index, months, spread, resets):
    with_one_loan(example, rate_index=index)
    settings = {
        "economy.short_rate": {str(year): rate for year, rate in RATES.items()},
        "economy.cofix_spread": 0.003,
        "economy.rate_resets": resets,
    }
    spec = spec_of(example, settings)
    loan = spec.loans.iloc[0]
    balance, rate, expected = loan["balance"], RATES[2026], []
    for month in range(36):  # from 2026-01; the loan's anniversary is in May
        if not resets or (month - 4) % months == 0:
            rate = RATES[2026 + month // 12]
        balance = (balance + loan["monthly_payment"]) * (1 + loan["annual_fee_rate"] / 12)
        balance *= 1 + (rate + spread + 0.01) / 12
        expected.append(balance)
    found = trace(spec.basis, spec.loans).months["balance"][:36]
    assert found.tolist() == pytest.approx(expected, rel=1e-12)


def test_the_audit_sheet_follows_them(example):
    with_one_loan(example, rate_index="cofix")
    settings = {
        "economy.short_rate": {str(year): rate for year, rate in RATES.items()},
        "economy.cofix_spread": 0.003,
        "economy.rate_resets": True,
    }
    comparison = audit.build(run_review(example, settings=settings))[0].tables[0]
    _, rebuilt, engine, _ = comparison.rows[-1]
    assert rebuilt.value == pytest.approx(engine, rel=1e-10)


@pytest.mark.parametrize(
    "settings",
    [
        {"economy.rate_resets": True},
        {"economy.cofix_spread": -0.002},
        {"stresses.wider": {"label": "Wider", "economy": {"cofix_spread": 0.01}}},
    ],
)
def test_they_need_each_loans_index(example, settings):
    with pytest.raises(InputError, match="turns on it") as refusal:
        spec_of(example, settings)
    assert refusal.value.problems[0].column == "rate_index"
