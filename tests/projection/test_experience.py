"""Experience by source, and the two tapes.

A year is built from traces of single loans. Last year's tape holds each loan as several weighted
rows, one for each fate that it may meet, so that a year can go exactly as expected.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from jutaek.projection.analyses import experience
from jutaek.projection.analyses.analysis_of_change import ReviewPosition, analyse_change
from jutaek.projection.analyses.trace import trace
from jutaek.projection.book import Book
from jutaek.projection.execution.engine import Engine
from tests.programmes.hecm import support as hecm
from tests.support import spec_of, tape_of, write_tape

RANDOM = {"stochastic": {"paths": 8, "seed": 1, "house_price": {"model": "gbm", "volatility": 0.1}}}
ROUNDING = 1e-3  # won or dollars, on books of hundreds of millions or more


@dataclass
class Fund:
    engine: Engine
    review: Path
    loans: pd.DataFrame  # each stands for 100
    basis: dict
    next_date: str

    def spec(self, tape, settings):
        write_tape(self.review, tape)
        return spec_of(self.review, self.basis | settings)

    def tapes(self, world=None):
        """Last year's and this year's, if the year ran on the settings `world`."""
        spec, old, new = self.spec(self.loans, world or {}), [], []
        for at, loan in enumerate(self.loans.to_dict("records")):
            row = spec.loans.iloc[[at]]
            months = trace(spec.basis, row).months.iloc[:12]
            for fate, share, changes in fates(spec.basis, row, months, self.next_date):
                old.append(loan | {"loan_id": f"{loan['loan_id']}-{fate}", "count": 100 * share})
                new.append(old[-1] | aged(loan, months) | {"status": "active"} | changes)
        return pd.DataFrame(old), pd.DataFrame(new)

    def accounts(self, world=None):
        """The fund's figures after that year."""
        spec = self.spec(self.loans.assign(count=100), world or {})
        close = self.engine.project(spec.basis, Book.of(spec.basis, spec.loans)).closed.mean
        return {
            "fund.base_capital": 0,
            "fund.retained_earnings": float(close["cash"][1] + close["recoveries_owed"][1]),
            "fund.investment_income": float(close["investment_income"][1]),
        }

    def earning_as_expected(self, world):
        accounts, key = self.accounts(world), "fund.investment_income"
        extra = accounts[key] - self.accounts()[key]
        return accounts | {name: accounts[name] - extra for name in (key, "fund.retained_earnings")}

    def walk(self, old, new, accounts=None, **settings):
        later = {"valuation_date": self.next_date, "fund.capital_paid_in": 0}
        later |= accounts or self.accounts()
        specs = self.spec(old, settings), self.spec(new, later | settings)
        return analyse_change(self.engine, *map(self._position, specs))

    def _position(self, spec):
        run = self.engine.project(spec.basis, Book.of(spec.basis, spec.loans), spec.paths)
        return ReviewPosition(spec, run.economic_value)


def fates(basis, row, months, day):
    opening = np.append(1.0, months["in_force"].iloc[:-1])
    exits, staying = opening @ months["exit_rate"], months["in_force"].iloc[-1]
    yield "exit", exits, {"status": "closed", "exit_cause": "death"}
    yield "payoff", max(1 - staying - exits, 0), {"status": "closed", "exit_cause": "payoff"}
    if row["spouse_birth_month"].iloc[0] < 0:
        yield "stay", staying, {}
        return
    spouse = row.assign(birth_month=row["spouse_birth_month"], sex=row["spouse_sex"])
    x, y = (
        trace(basis, r.assign(spouse_birth_month=-1)).months["alive"][11] for r in (row, spouse)
    )
    staying /= 1 - (1 - x) * (1 - y)
    yield "stay", staying * x * y, {}
    yield "widower", staying * x * (1 - y), {"spouse_death_date": day}
    yield "widow", staying * y * (1 - x), {"death_date": day}


def aged(loan, months):
    last, line, is_hecm = months.iloc[-1], loan["undrawn_line"], "note_rate" in loan
    now = {"balance": last["balance"], "house_value": last["house_value"]}
    if not line:
        now["monthly_payment"] = last["advance"]
    for month in months.itertuples() if line else ():  # such a loan's payment is level
        line -= month.advance - loan["monthly_payment"]
        line *= 1 + is_hecm * (month.loan_rate + loan["annual_fee_rate"]) / 12
    return now | {"undrawn_line": line} | ({"note_rate": last["loan_rate"]} if is_hecm else {})


@pytest.fixture
def khfc(engine, example):
    loans = tape_of(example).query("spouse_sex.isna()").assign(undrawn_line=[2e7, 0, 0])
    basis = {"servicing.draw_rate": 0.2, "fund.base_capital": 2e9}
    return Fund(engine, example, loans, basis, "2026-12-31")


@pytest.fixture
def couples(engine, example):
    loans = tape_of(example).dropna(subset="spouse_sex").assign(undrawn_line=0)
    return Fund(engine, example, loans, {"termination.move_out_factor": 1}, "2026-12-31")


@pytest.fixture
def us(engine, tmp_path):
    held = hecm.LOAN | {"balance": 150_000}
    note = held | hecm.FIXED | {"loan_id": "B", "balance": 270_000, "assigned": "Y"}
    review = hecm.write_review(tmp_path, held)
    basis = {"economy.short_rate": 0.04, "servicing.draw_rate": 0.3}
    return Fund(engine, review, pd.DataFrame([held, note]), basis, "2026-09-30")


@pytest.fixture(params=["khfc", "us"])
def fund(request):
    return request.getfixturevalue(request.param)


def parts_of(walk):
    parts = walk.experience.parts.set_index("name")
    step = walk.steps.set_index("name")["change"]["experience"]
    assert parts["change"].sum() == pytest.approx(step, abs=ROUNDING)
    return parts


def lands_in(walk, name, within=1e-9):
    parts = parts_of(walk)
    whole = parts["change"].sum()
    assert abs(whole) > 1e3
    assert parts["change"].drop(name).abs().sum() < within * abs(whole) + ROUNDING
    return parts.loc[name]


def test_a_year_as_expected_leaves_every_part_empty(fund):
    walk = fund.walk(*fund.tapes())
    parts = parts_of(walk)
    assert parts["change"].abs().max() < ROUNDING and walk.experience.caveats == ()
    known = parts.dropna()
    assert len(known) == 8
    assert list(known["actual"]) == pytest.approx(list(known["expected"]))


def test_house_prices(fund):
    part = lands_in(fund.walk(*fund.tapes({"economy.house_growth": -0.1})), "house_prices")
    expected = 0.01 if fund.next_date == "2026-12-31" else 0.03
    assert (part["actual"], part["expected"]) == pytest.approx((-0.1, expected))


def test_interest_accrued(fund):
    walk = fund.walk(*fund.tapes({"economy.short_rate": 0.06}))
    part = lands_in(walk, "interest_accrued", within=1e-6)
    assert part["actual"] > part["expected"]


# A tape does not say when in the year a line was drawn, so a little is taken for interest.
@pytest.mark.parametrize("rate", [0.0, 0.6])
def test_draws(fund, rate):
    part = lands_in(fund.walk(*fund.tapes({"servicing.draw_rate": rate})), "draws", within=0.02)
    assert (part["actual"] > part["expected"]) == bool(rate)


def test_payments_missed_in_a_suspension_are_not_taken_for_interest(khfc):
    old, new = khfc.tapes()
    suspended = new["loan_id"] == "A-003-stay"
    new.loc[suspended, "status"] = "suspended"
    new.loc[suspended, "balance"] -= 3 * 940_000
    part = lands_in(khfc.walk(old, new, **{"portfolio.suspended_payments": "resume"}), "draws")
    missed = 3 * 940_000 * new["count"][suspended].sum()
    assert part["expected"] - part["actual"] == pytest.approx(missed)


# The cash of an extra exit is that of one spread evenly over the year, as these nearly are.
def test_deaths_and_moves_with_the_claims_that_they_bring(fund):
    fund.basis["termination.voluntary_rate"] = 0.0
    world = {"mortality.force_multiplier": 2}
    walk = fund.walk(*fund.tapes(world), fund.earning_as_expected(world))
    part = lands_in(walk, "deaths_and_moves", within=0.01)
    assert part["actual"] > 1.5 * part["expected"]


def test_payoffs_with_the_cash_that_they_bring(fund):
    fund.basis["mortality.force_multiplier"] = 0.1  # or more payoffs would leave fewer to die
    world = {"termination.voluntary_rate": 0.06}
    walk = fund.walk(*fund.tapes(world), fund.earning_as_expected(world))
    part = lands_in(walk, "payoffs", within=0.01)
    assert part["actual"] == pytest.approx(3 * part["expected"], rel=1e-3)


def test_first_deaths(couples):
    old, new = couples.tapes()
    assert parts_of(couples.walk(old, new))["change"].abs().max() < 1
    dying = new["loan_id"] == "A-002-stay"
    new.loc[dying, "death_date"] = "2026-12-31"
    part = lands_in(couples.walk(old, new), "first_deaths")
    assert part["actual"] - part["expected"] == pytest.approx(new["count"][dying].sum())


def test_investment_return(fund):
    world = {"fund.investment_return": 0.1}
    lands_in(fund.walk(*fund.tapes(), fund.accounts(world)), "investment_return")


def test_an_investment_return_that_is_not_given_is_not_guessed(khfc):
    accounts = khfc.accounts({"fund.investment_return": 0.1})
    del accounts["fund.investment_income"]
    walk = khfc.walk(*khfc.tapes(), accounts)
    lands_in(walk, "other")
    assert walk.experience.caveats == ("investment_income_not_given",)
    assert np.isnan(parts_of(walk)["actual"]["investment_return"])


def test_an_overrun_of_expenses_is_the_rest(fund):
    accounts = fund.accounts()
    accounts["fund.retained_earnings"] -= 5e4
    assert lands_in(fund.walk(*fund.tapes(), accounts), "other")["change"] == pytest.approx(-5e4)


def test_a_corrected_birth_date_is_no_death(khfc):
    old, new = khfc.tapes()
    new.loc[new["loan_id"] == "A-003-stay", "birth_date"] = "1954-02-28"
    walk = khfc.walk(old, new)
    lands_in(walk, "other")
    assert list(walk.tapes.loans.query("changed_birth_date")["loan_id"]) == ["A-003-stay"]


def test_a_loan_that_vanishes_among_stated_exits_is_shown_apart(khfc):
    old, new = khfc.tapes()
    old.loc[len(old)] = old.iloc[-1].to_dict() | {"loan_id": "gone", "count": 1.0}
    old.loc[len(old) - 2, "count"] -= 1
    new.loc[len(new) - 1, "count"] -= 1
    parts = parts_of(khfc.walk(old, new))
    assert parts["actual"]["unexplained_exits"] == pytest.approx(1)
    tape_parts = parts["change"].drop(["unexplained_exits", "other"])
    assert tape_parts.abs().max() < ROUNDING < abs(parts["change"]["unexplained_exits"])


@pytest.mark.parametrize("form", ["ended loans vanish", "counts fall"])
def test_without_causes_all_exits_are_one_part(khfc, form):
    def walk(world):
        old, new = khfc.tapes(world)
        new = new.query("status == 'active'").drop(columns=["status", "exit_cause"])
        if form == "counts fall":
            old = old[old["loan_id"].isin(new["loan_id"])].assign(count=100)
        return khfc.walk(old, new, khfc.earning_as_expected(world))

    as_expected = walk({})
    assert as_expected.experience.caveats == ("causes_unknown",)
    assert parts_of(as_expected)["change"].abs().max() < ROUNDING
    world = {"termination.voluntary_rate": 0.04, "mortality.force_multiplier": 2}
    lands_in(walk(world), "terminations", within=0.01)


def test_on_random_paths_the_noise_has_a_part_of_its_own(khfc):
    quiet = parts_of(khfc.walk(*khfc.tapes(), **RANDOM))["change"]
    fallen = parts_of(khfc.walk(*khfc.tapes({"economy.house_growth": -0.1}), **RANDOM))["change"]
    assert quiet.drop(["roll_forward", "investment_return", "other"]).abs().max() < ROUNDING
    assert abs(quiet["other"]) < 0.1 * abs(quiet["roll_forward"])
    moved = (fallen - quiet).abs()
    assert moved.drop("house_prices").max() < ROUNDING and fallen["house_prices"] < -1e8


def test_representative_loans_add_no_noise_to_the_other_parts(khfc):
    sampled = {"stochastic": RANDOM["stochastic"] | {"paths": 140, "representative_loans": 100}}
    copies = (khfc.loans.assign(loan_id=khfc.loans["loan_id"] + f"{n}") for n in range(12))
    khfc.loans = pd.concat(
        each.assign(house_value=each["house_value"] * (1 + n / 20)) for n, each in enumerate(copies)
    )
    parts = parts_of(khfc.walk(*khfc.tapes(), **sampled))["change"]
    assert parts.drop(["roll_forward", "investment_return", "other"]).abs().max() < 10 * ROUNDING
    assert abs(parts["other"]) < 0.1 * abs(parts["roll_forward"])


@pytest.mark.parametrize("renamed", ["all new", "shuffled"])
def test_tapes_whose_ids_do_not_match_are_not_split(khfc, renamed):
    old, new = khfc.tapes({"economy.house_growth": -0.1})
    ids = new["loan_id"] + "x" if renamed == "all new" else np.roll(new["loan_id"], 3)
    walk = khfc.walk(old, new.assign(loan_id=ids))
    assert walk.experience.caveats == ("ids_do_not_match",) and not walk.tapes.ids_match
    lands_in(walk, "other")


def test_two_reviews_of_one_date_rerun_nothing_more(khfc):
    old, _ = khfc.tapes()
    stages = []
    khfc.engine = Engine(khfc.engine.workers, lambda stage, *_: stages.append(stage))
    khfc.next_date = "2025-12-31"
    walk = khfc.walk(old, old, {"fund.retained_earnings": 0})
    assert walk.experience.caveats == ("same_date",)
    assert set(stages) == {"", "change: the old review", "change: the new tape"}


def test_a_few_survivors_stand_for_many(couples, monkeypatch):
    old, new = couples.tapes()
    new = new.drop(columns=["death_date", "spouse_death_date"])
    exact = parts_of(couples.walk(old, new)).loc["first_deaths"]
    monkeypatch.setattr(experience, "SURVIVORS_VALUED", 20)
    sampled = parts_of(couples.walk(old, new)).loc["first_deaths"]
    assert sampled["change"] != exact["change"] and sampled["expected"] == exact["expected"]
    assert sampled["change"] == pytest.approx(exact["change"], rel=0.1)


def test_each_loan_has_one_fate_and_the_totals_tie_to_both_tapes(engine, example):
    old = tape_of(example).set_index("loan_id")
    old.loc["A-007"] = old.loc["A-001"]
    new = old.drop("A-004").assign(status="active")
    new.loc["A-001", ["status", "exit_cause"]] = "closed", "payoff"
    new.loc["A-007", ["status", "death_date"]] = "closed", "2026-03-01"
    new.loc["A-002", "death_date"] = "2026-05-01"
    new.loc["A-003", "status"] = "closed"
    new.loc["B-001"] = new.loc["A-006"]
    new.loc["B-002"] = new.loc["A-006"].to_dict() | {"start_date": "2026-06-01"}
    fund = Fund(engine, example, old, {}, "2026-12-31")
    tapes = fund.walk(old.reset_index(), new.reset_index(), {"fund.base_capital": 0}).tapes

    assert tapes.loans.set_index("loan_id")["fate"].to_dict() == {
        **dict.fromkeys(("A-002", "A-005", "A-006"), "continued"),
        **{"A-001": "closed_payoff", "A-003": "closed_no_cause", "A-007": "closed_death"},
        **{"A-004": "vanished", "B-001": "appeared", "B-002": "new"},
    }
    marked = {name: list(tapes.loans.query(name)["loan_id"]) for name in tapes.marked()["name"]}
    # A-005's payment was to fall by 3%.
    assert marked == {
        "changed_birth_date": [],
        "first_death": ["A-002"],
        "changed_payment": ["A-005"],
    }
    totals, live = tapes.totals(), new.query("status == 'active'")
    assert totals["previous_balance"].sum() == old["balance"].sum()
    assert totals["balance"].sum() == live["balance"].sum()
