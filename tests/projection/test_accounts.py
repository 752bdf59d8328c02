"""Deferred fees, provisions and government cover, and the statements that show them."""

import numpy as np
import pandas as pd
import pytest

from jutaek import InputError, run_review
from jutaek.projection.accounts.path_values import out_of_sample
from jutaek.projection.analyses.analysis_of_change import ReviewPosition, analyse_change
from jutaek.projection.analyses.trace import trace_by_id
from tests import accounts_model
from tests.support import QUICK, tape_of, write_tape

YEARS = 40
FUND = {
    "base_capital": 2e7,
    "retained_earnings": 4.5e7,
    "provisions": 3e7,
    "unearned_fees": 2.5e7,
    "recoveries_outstanding": 1e7,
}
NET_OUTFLOW, RATE = {"method": "net_outflow"}, {"method": "rate", "rate": 0.03}
FULL = {"deferral_years": 20, "provision": NET_OUTFLOW, "government_covers_losses": True}
RANDOM = {"paths": 40, "seed": 1, "house_price": {"model": "gbm", "volatility": 0.06}}


@pytest.fixture
def run(example):
    """The worked example, with upfront fees on its tape and two loans still to come."""
    tape = tape_of(example)
    write_tape(example, tape.assign(upfront_fee=0.015 * tape["house_value"]))
    new = tape.iloc[[0, 5]].drop(columns="balance").assign(loan_id=["N1", "N2"])
    new = new.assign(start_date=["2027-12-10", "2030-01-05"], upfront_fee_rate=0.02)
    write_tape(example, new, "new.csv")

    def run(accounts, fund=FUND, **settings):
        stated = {"accounts": accounts, "new_business.loans": "new.csv", "fiscal.years": YEARS}
        stated |= {f"fund.{key}": value for key, value in fund.items()}
        return run_review(
            example, settings=stated | {k.replace("__", "."): v for k, v in settings.items()}
        )

    return run


@pytest.mark.parametrize(
    ("accounts", "fund", "growth", "direct_share"),
    [
        ({}, FUND, 0.01, 0.0),
        ({"deferral_years": 15}, FUND, 0.03, 0.6),
        ({"provision": RATE, "government_covers_losses": True}, FUND, 0.01, 1.0),
        ({"deferral_years": 7.5, "provision": NET_OUTFLOW}, FUND, 0.02, 0.0),
        (FULL, FUND | {"investment_return": 0.02, "injections": {2028: 1e7}}, 0.01, 0.3),
    ],
)
def test_every_line_matches_a_month_by_month_calculation(
    run, example, accounts, fund, growth, direct_share
):
    results = run(
        accounts, fund, economy__house_growth=growth, recovery__direct_repayment_share=direct_share
    )
    for table, is_open in ((results.fiscal_years, True), (results.closed_fiscal_years, False)):
        by_hand = accounts_model.statements(
            example.parent, YEARS, fund, accounts, growth, direct_share, is_open
        )
        expected = pd.DataFrame(by_hand).fillna(0.0)
        assert len(expected.columns) == 23
        for line in expected:
            assert table[line].tolist() == pytest.approx(
                expected[line].tolist(), rel=1e-9, abs=1e-3
            ), line
        assert table["government_cover"].any() == accounts.get("government_covers_losses", False)


@pytest.mark.parametrize("seed", range(4))
def test_for_the_same_opening_cash_no_policy_moves_cash_or_value(run, seed):
    random = np.random.default_rng(seed)
    world = {"economy__house_growth": random.uniform(-0.01, 0.05)}
    if seed % 2:
        world["stochastic"] = RANDOM | {"seed": seed}
    plain = run({}, {"retained_earnings": 1e8}, **world)
    provisions, unearned = random.uniform(0, 5e7, 2)
    fund = {
        "provisions": provisions,
        "unearned_fees": unearned,
        "retained_earnings": 1e8 - provisions - unearned,
    }
    for provision in (RATE | {"rate": random.uniform(0, 0.2)}, NET_OUTFLOW):
        other = run(
            {"deferral_years": random.uniform(1, 30), "provision": provision}, fund, **world
        )
        assert other.headline.economic_value == pytest.approx(plain.headline.economic_value)
        pd.testing.assert_frame_equal(other.cash_needs, plain.cash_needs)
        for book in ("fiscal_years", "closed_fiscal_years"):
            ours, theirs = getattr(other, book), getattr(plain, book)
            for name in ("cash", "economic_value"):
                assert ours[name].tolist() == pytest.approx(theirs[name].tolist(), abs=1e-3)
            assert (ours["capital_resources"] - theirs["capital_resources"]).abs().max() > 1e6
    years = other.fiscal_years[1:]
    assert (years["capital_resources"] <= years["economic_value"] + 1e-3).all()


def test_each_policy_side_by_side_is_a_review_under_that_policy(run):
    beside = run(
        {"deferral_years": 20, "provision": RATE}, economy__house_growth=0.035
    ).accounts.multiples
    assert len(beside.columns) == 1 + 6
    for name, accounts in {
        "cash": {},
        "deferral": {"deferral_years": 20},
        "net_outflow": {"provision": NET_OUTFLOW},
    }.items():
        alone = run(accounts, economy__house_growth=0.035).fiscal_years["operating_multiple"]
        assert beside[name][1:].tolist() == pytest.approx(alone[1:].tolist(), nan_ok=True)
        assert alone.notna().sum() > 10


def test_the_opening_close_gives_the_rules_figures_beside_those_stated(run):
    results = run(FULL)
    close = results.accounts.opening.set_index("name")
    months_left = 240 - np.array([144, 81, 101, 163, 147, 1])
    unearned = 0.015 * np.array([390, 330, 210, 150, 520, 700]) * 1e6 @ months_left / 240
    assert close["stated"].tolist() == pytest.approx([2.5e7, 3e7, 6.5e7])
    assert close["by_rule"][:2].tolist() == pytest.approx(
        [unearned, -results.headline.npv - unearned]
    )
    assert close["by_rule"]["capital_resources"] == pytest.approx(results.headline.economic_value)
    from_tape = run(FULL, FUND | {"unearned_fees": "from_tape"})
    assert from_tape.headline.unearned_fees == pytest.approx(unearned)
    assert from_tape.fiscal_years["unearned_fees_adjustment"].abs().max() < 1e-6


@pytest.mark.parametrize("paths", [1, 6, 60])
def test_paths_with_no_volatility_call_the_government_as_the_base_case_does(run, paths):
    still = RANDOM | {"paths": paths, "house_price": {"model": "gbm", "volatility": 0.0}}
    settings = {"economy__house_growth": 0.0, "fiscal__slow_sales_months": 60}
    base, on_paths = run(FULL, **settings), run(FULL, stochastic=still, **settings)
    calls, needs = on_paths.accounts.government_cover, on_paths.cash_needs
    assert calls["first_year"].tolist() == [2026, 2026]
    assert calls["chance"].tolist() == [1, 1]
    assert calls["mean_present_value"].tolist() == pytest.approx(
        base.accounts.government_cover["present_value"].tolist()
    )
    assert needs["peak_need_95"].tolist() == pytest.approx(base.cash_needs["peak_need"].tolist())
    assert needs["peak_need"].max() > 0


def test_a_paths_estimate_never_uses_its_own_future_and_finds_the_true_mean():
    random = np.random.default_rng(1)
    terms = random.normal(size=(4000, 2))
    truth = 1 + 2 * terms[:, 0] - terms[:, 1]
    outcomes = truth + 3 * random.normal(size=4000)
    predicted = out_of_sample(outcomes, terms)
    assert np.sqrt(np.mean((predicted - truth) ** 2)) < 4 * 3 * np.sqrt(3 / 3600)
    outcomes[6:8] += 1e9  # a path and its mirror image
    assert out_of_sample(outcomes, terms)[6:8].tolist() == predicted[6:8].tolist()


def test_a_provision_on_a_path_is_near_a_fresh_valuation_from_where_it_stands(run, example):
    """Prices are 30% down, level or 40% up after a year. What follows is the same for all."""
    levels, paths = [0.7, 1.0, 1.4], 600
    random, months = np.random.default_rng(2), np.arange(1, 49)
    futures = np.exp(np.outer(random.normal(0, 0.15, paths // 3), months > 24))
    supplied = pd.DataFrame(
        {
            "path": np.repeat(np.arange(paths), 48),
            "month": np.tile(months, paths),
            "house_index": np.concatenate(
                [level ** np.minimum(months / 12, 1) * futures for level in levels]
            ).ravel(),
        }
    )
    write_tape(example, supplied, "paths.csv")
    model = {
        "paths": paths,
        "seed": 1,
        "supplied_paths": "paths.csv",
        "extend_supplied_paths": True,
    }
    results = run({"provision": NET_OUTFLOW}, stochastic=model, new_business=None)
    fan = results.distribution.fans.query("measure == 'capital_resources' and year == 2026").iloc[0]
    by_level = results.distribution.paths["economic_value"].to_numpy().reshape(3, -1).mean(axis=1)
    # Where a provision is held, capital resources are the economic value expected at the time.
    assert [fan["p25"], fan["p50"], fan["p75"]] == pytest.approx(
        (1.035 * by_level).tolist(), abs=5e6
    )
    assert np.ptp(by_level) > 1.5e8


def test_moving_money_into_provisions_changes_no_lifetime_surplus(run):
    def lifetime(provisions):
        fund = {"provisions": provisions, "retained_earnings": 1e8 - provisions}
        table = run({}, fund, stochastic=RANDOM).standards.table.set_index("name")
        return table.loc[["lifetime_var", "lifetime_tail_mean"], ["available", "surplus"]]

    pd.testing.assert_frame_equal(lifetime(5e7), lifetime(0))
    assert lifetime(5e7)["available"].tolist() == [1.2e8, 1.2e8]


@pytest.mark.parametrize("accounts", [{}, {"deferral_years": 20, "provision": NET_OUTFLOW}])
@pytest.mark.parametrize("earning", [{}, {"investment_return": 0.01}])
def test_a_year_exactly_as_expected_has_no_experience_and_no_capital_paid_in(
    run, example, engine, accounts, earning
):
    singles = tape_of(example).query("spouse_sex.isna()")
    write_tape(example, singles)
    before = run(accounts, FUND | earning, new_business=None)
    year_on = pd.DataFrame(
        trace_by_id(before.review.spec, i).months.iloc[11] for i in singles["loan_id"]
    )
    carried = {
        "balance": "balance",
        "house_value": "house_value",
        "monthly_payment": "advance",
        "count": "in_force",
    }
    write_tape(
        example, singles.assign(**{to: year_on[name].to_numpy() for to, name in carried.items()})
    )
    close = before.fiscal_years.iloc[1]
    fund = {name: close[name] for name in FUND if name in close}
    fund["recoveries_outstanding"] = close["recoveries_owed"]
    after = run(accounts, fund | earning, new_business=None, valuation_date="2026-12-31")

    assert after.headline.economic_value == pytest.approx(close["economic_value"], abs=1e-3)
    positions = (ReviewPosition(r.review.spec, r.headline.economic_value) for r in (before, after))
    steps = analyse_change(engine, *positions).steps.set_index("name")["change"]
    moved = {"interest", "recoveries_owed", *["return_spread"] * bool(earning)}
    assert set(steps[steps.abs() > 1e-3].index) == moved
    assert close["contributions"] > 5e5


def test_a_stress_by_year_is_the_review_run_on_its_assumptions(run):
    shock = {"size": 0.01, "moves_discounting": True}
    alone = run(FULL, stochastic=RANDOM, economy__rate_shock=shock)
    stressed = run(FULL, stresses={"s": {"economy": {"rate_shock": shock}}}, stochastic=RANDOM)
    years = stressed.stress_fiscal_years.drop(columns="name")
    pd.testing.assert_frame_equal(years, alone.fiscal_years[years.columns], rtol=1e-9)
    events = alone.milestones.query("book == 'open'")
    assert stressed.stress_tests.milestones["year"].tolist() == events["year"].tolist()
    (row,) = stressed.to_dict()["stresses"]
    assert row["fiscal_years"][0]["economic_value"] == pytest.approx(row["economic_value"])
    assert {"year", "operating_multiple", "capital_ratio"} <= row["fiscal_years"][-1].keys()


def test_a_stress_on_some_of_the_paths_starts_from_its_reported_value(run):
    crash = {"s": {"economy": {"house_price_shock": -0.3}}}
    results = run(FULL, stresses=crash, stochastic=RANDOM, analysis={"stress_paths": 4})
    first = results.stress_fiscal_years["economic_value"][0]
    assert first == pytest.approx(results.stresses["economic_value"][0])


def test_a_stress_that_changes_nothing_has_the_reviews_years_on_however_few_paths(run):
    idle = {"s": {"economy": {"house_price_shock": 0.0}}}
    settings = {"stochastic": RANDOM, "analysis": {"stress_paths": 4}}
    results = run(FULL, stresses=idle, economy__house_growth=0.01, **settings)
    years = results.stress_fiscal_years.drop(columns="name")
    assert years["government_cover"].sum() > 0
    pd.testing.assert_frame_equal(years, results.fiscal_years[years.columns], rtol=1e-9, atol=1e-3)


def test_a_stress_on_few_paths_is_nearer_the_whole_run_than_those_paths_alone(run):
    fall = {"s": {"economy": {"house_price_shock": -0.1}}}

    def cash(paths, stress_paths):
        settings = {"stochastic": RANDOM | {"paths": paths}, "analysis__stress_paths": stress_paths}
        return run(FULL, stresses=fall, **settings).stress_fiscal_years["cash"]

    whole = cash(128, 128)
    corrected, raw = ((cash(paths, 8) - whole).abs().mean() for paths in (128, 8))
    assert corrected < raw / 2


def test_a_stress_that_ends_the_loans_early_leaves_no_negative_balance(run):
    rates = {"model": "vasicek", "speed": 0.1, "mean": 0.04, "volatility": 0.01}
    stresses = {"s": {"mortality": {"force_multiplier": 5}}}
    for seed in range(4):  # the sampling error takes either sign
        random = RANDOM | {"short_rate": rates, "seed": seed}
        results = run(FULL, stresses=stresses, stochastic=random, analysis={"stress_paths": 2})
        assert results.stress_fiscal_years["guarantee_balance"].min() >= 0


def test_demand_stresses_move_the_years_and_not_todays_value(sample):
    stresses = {path: {"new_business": {"demand_path": path}} for path in ("low", "high")}
    results = run_review(
        sample,
        settings={k: v for k, v in QUICK.items() if k != "stresses"} | {"stresses": stresses},
    )
    assert results.stresses["change"].abs().max() < 1e-3
    high = run_review(sample, settings=QUICK | {"new_business.demand_path": "high"}).fiscal_years
    by_name = results.stress_fiscal_years.groupby("name")["guarantee_balance"]
    assert by_name.get_group("high").tolist() == pytest.approx(high["guarantee_balance"].tolist())
    assert by_name.last()["low"] < results.fiscal_years["guarantee_balance"].iloc[-1]


@pytest.mark.parametrize(
    ("accounts", "fund", "key", "said"),
    [
        ({"deferral_years": 0}, FUND, "accounts.deferral_years", "zero defers nothing"),
        ({"deferral_years": 20}, {}, "fund.unearned_fees", "from_tape"),
        ({"provision": {"method": "rate"}}, {}, "accounts.provision.rate", "needs rate"),
        ({"provision": RATE | {"rate": 3}}, {}, "accounts.provision.rate", "write 0.03"),
        ({"provision": {"method": "outflow"}}, {}, "accounts.provision.method", "net_outflow"),
        ({}, {"unearned_fees": "tape"}, "fund.unearned_fees", "from_tape"),
        ({}, {"assigned_notes": 1}, "fund.assigned_notes", "no effect on khfc"),
    ],
)
def test_a_faulty_policy_is_refused_by_name(run, accounts, fund, key, said):
    with pytest.raises(InputError, match=said) as refused:
        run(accounts, fund)
    assert [problem.key for problem in refused.value.problems] == [key]


@pytest.mark.parametrize("fees", [None, 0, [1e6, None, 1e6, 1e6, 1e6, 1e6]])
def test_deferral_needs_the_tapes_upfront_fees(run, example, fees):
    write_tape(example, tape_of(example).assign(upfront_fee=fees).dropna(axis=1, how="all"))
    with pytest.raises(InputError, match=r"upfront_fee.*accounts\.deferral_years"):
        run({"deferral_years": 20})


@pytest.mark.parametrize(("stated", "warned"), [(2.5e7, True), (0, False)])
def test_unearned_fees_with_no_deferral_are_warned_of_unless_there_are_none(run, stated, warned):
    keys = [each.key for each in run({}, {"unearned_fees": stated}).warnings]
    assert ("fund.unearned_fees" in keys) == warned
