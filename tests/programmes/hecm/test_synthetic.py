from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

from jutaek.programmes.hecm.new_business.history_reader import load_history
from jutaek.programmes.hecm.pricing.principal_limit_factors import StatedFactor
from jutaek.programmes.hecm.synthetic.tape import Endorsements, generate_tape, roll_forward
from tests.programmes.hecm.support import VALUATION
from validation import hecm


@pytest.mark.parametrize(
    ("name", "original"),
    [
        ("programmes/hecm/data/endorsements.csv", "hecm_endorsements.csv"),
        ("data/life_table_us_1979_81.csv", "life_table_us_1979_81.csv"),
    ],
)
def test_the_built_in_figures_are_the_published_ones(published, name, original):
    assert (files("jutaek") / name).read_bytes() == (published / original).read_bytes()


def test_loans_at_closing_follow_the_published_endorsements():
    cells = hecm.cells().compared()
    assert len(cells) == 3 * 17 and cells["met"].all()


def test_a_seed_gives_one_tape():
    first, again, other = (generate_tape(60, s, VALUATION, StatedFactor(0.6)) for s in (1, 1, 2))
    assert first.equals(again) and not first.equals(other) and first["synthetic"].all()


def test_every_balance_line_and_flag_follows_from_the_loans_own_past():
    history = replace(load_history(), assignment_share=1.0)
    past, random = Endorsements(history, VALUATION), np.random.default_rng(3)
    written = past.closed(past.sample_in_force(300, random), random, StatedFactor(0.6))
    rolled = roll_forward(past, written, random)
    assert written["payment_option"].nunique() == 6 and 0 < rolled["assigned"].mean() < 1
    for loan, now in zip(written.itertuples(), rolled.itertuples(), strict=True):
        balance = loan.initial_draw + loan.upfront_fee_rate * loan.max_claim
        line, rate, mip = loan.undrawn_line, loan.note_rate, loan.annual_fee_rate
        for k, month in enumerate(range(loan.start_month, VALUATION + 1)):
            index = history.short_rate[max(y for y in history.short_rate if y <= month // 12)]
            if loan.rate_type == "monthly":
                rate = index + loan.margin
            if loan.rate_type == "annual" and k % 12 == 0:
                rate = min(
                    max(index + loan.margin, rate - 0.02), rate + 0.02, loan.note_rate + 0.05
                )
            draw = line * (1 - (1 - history.draw_rate[min(k // 12, 3)]) ** (1 / 12))
            line = (line - draw) * (1 + (rate + mip) / 12)
            balance += draw + loan.monthly_payment * (k < (loan.term_months or 999))
            balance *= (1 + mip / 12) * (1 + rate / 12)
        assert (now.balance, now.undrawn_line, now.note_rate) == pytest.approx(
            (balance, line, rate)
        )
        assert now.assigned == (balance >= 0.98 * loan.max_claim)


def test_with_no_exits_every_endorsement_is_in_force():
    history = load_history()
    table = replace(history.schedule.life_table, q=np.zeros((2, 140)))
    schedule = replace(history.schedule, life_table=table)
    immortal = replace(history, schedule=schedule, leaving_rate={2008: 0.0})
    assert Endorsements(immortal, 12 * 2010 + 8).expected_in_force() == pytest.approx(
        114_425 + 79_057
    )


def test_saver_loans_are_written_only_while_they_were_offered():
    past, random = Endorsements(load_history(), VALUATION), np.random.default_rng(3)
    loans = past.closed(past.sample_written(2_000, random), random, StatedFactor(0.6))
    savers = loans[loans["upfront_fee_rate"] == 0.0001]["start_month"]
    assert len(savers) and savers.between(12 * 2010 + 9, 12 * 2013 + 8).all()
