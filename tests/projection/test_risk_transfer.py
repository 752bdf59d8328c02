import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from scipy.stats import expon

import jutaek
from jutaek.inputs.toml_files import read_toml
from jutaek.models.risk_transfer.loss_tranches import LossTranche, allocate, value_tranches
from jutaek.models.risk_transfer.losses import FundDistribution, Losses
from jutaek.models.risk_transfer.survivor_bond import SurvivorBond, value_bond
from jutaek.reports.document.wording import BUILT_IN
from jutaek.sample import write_sample

# Two years and two paths: one with no loss, and one that loses 30 and then 50.
TWO_PATHS = Losses(
    np.array([2026, 2027]),
    np.ones(2),
    np.array([[0, 30.0], [0, 50.0]]),
    np.array([[1 / 1.05] * 2, [1 / 1.05**2] * 2]),
    antithetic=False,
)
PV = 30 / 1.05 + 50 / 1.05**2
ANNUITY = 1 / 1.05 + 1 / 1.05**2
FUND = FundDistribution(np.array([100, 100 - PV]), np.array([0, -PV]), 0.99, antithetic=False)

PATHS = '[stochastic]\npaths = 40\nseed = 1\nhouse_price = { model = "gbm", volatility = 0.1 }\n'
DEALS = """[risk_transfer]
survivor_bond = { face = 1, years = 25, attachment = [0.0, 0.001], cap = 0.02 }
tranches.equity = { attachment = 0, detachment = 0.1, sold = false }
tranches.mezzanine = { attachment = 0.1, detachment = 0.4, loading = 0.5 }
tranches."<top>" = { attachment = 0.4, detachment = 1, spread = 0.0 }
"""


def append(review, text):
    review.write_text(f"{review.read_text(encoding='utf-8')}\n{text}", encoding="utf-8")
    return review


@pytest.mark.parametrize("seed", range(5))
def test_tranche_losses_follow_yangs_recursion_and_sum_to_the_pools(seed):
    random = np.random.default_rng(seed)
    losses = random.exponential(3, (20, 50)) * (random.random((20, 50)) < 0.6)
    faces = random.uniform(5, 25, 3)
    tops = np.cumsum(faces)
    tranches = [LossTranche("", a, b) for a, b in zip([0, *tops], tops, strict=False)]
    inside, outside = allocate(tranches, losses)
    assert inside.sum(axis=0) + outside == pytest.approx(losses)
    left = np.tile(faces[:, None], 50)
    for year, loss in enumerate(losses):
        for place in range(3):
            taken = np.minimum(loss, left[place])
            assert inside[place, year] == pytest.approx(taken, abs=1e-9)
            left[place], loss = left[place] - taken, loss - taken
        assert outside[year] == pytest.approx(loss, abs=1e-9)


def test_a_tranche_on_two_paths():
    mezzanine = LossTranche("mezzanine", 20, 60, loading=0.5)
    found = value_tranches([LossTranche("equity", 0, 10, sold=False), mezzanine], TWO_PATHS, FUND)
    protection, annuity = (10 / 1.05 + 30 / 1.05**2) / 2, 40 / 1.05 + 35 / 1.05**2
    equity, risk = found.tranches
    assert (risk.expected_loss, risk.chance_of_loss, equity.spread) == (20, 0.5, None)
    assert (risk.fair_spread, risk.spread) == pytest.approx(
        np.array([1, 1.5]) * protection / annuity
    )
    assert found.outside_expected_loss == (10 + 20) / 2
    assert found.after.economic_value == pytest.approx(100 - PV / 2 - 0.5 * protection)


def test_a_tranche_on_exponential_losses_has_its_closed_form():
    losses = expon.ppf((np.arange(20_000) + 0.5) / 20_000, scale=10)
    year = Losses(np.array([2026]), np.array([0.5]), losses[None], np.ones((1, 20_000)), False)
    fund = FundDistribution(-losses, -losses, 0.9, False)
    found = value_tranches([LossTranche("", 5, 30)], year, fund)
    (risk,), expected = found.tranches, 10 * (np.exp(-0.5) - np.exp(-3))
    assert risk.chance_of_loss == pytest.approx(np.exp(-0.5), rel=1e-3)
    assert risk.fair_spread == pytest.approx(expected / 25 / 0.5, rel=1e-3)
    assert fund.position().lifetime_capital == pytest.approx(10 * np.log(10), rel=1e-3)
    assert found.after.lifetime_capital == pytest.approx(5 + expected, rel=1e-3)
    assert found.after.value_at_risk == pytest.approx(5 + expected - 10, rel=1e-2)


def test_a_survivor_bond_on_two_paths():
    bond = SurvivorBond(face=1000, years=2, cap=45, attachment=(10, 20))
    payouts = (20 / 1.05 + 25 / 1.05**2) / 2
    fair = value_bond(bond, TWO_PATHS, FUND)
    assert (fair.risk_free_coupon, fair.price) == pytest.approx((0.05, 100))
    assert fair.fair_coupon == pytest.approx(0.05 + payouts / 1000 / ANNUITY)
    assert fair.after.economic_value == pytest.approx(100 - PV / 2)
    stated = value_bond(replace(bond, coupon=0.08), TWO_PATHS, FUND)
    price = 80 * ANNUITY - payouts + 1000 / 1.05**2
    assert stated.price == pytest.approx(price / 10)
    assert stated.after.economic_value == pytest.approx(100 - PV / 2 - (price - 1000))
    loaded = value_bond(replace(bond, loading=0.3), TWO_PATHS, FUND)
    assert loaded.pv_premiums == pytest.approx(1.3 * payouts)


def test_full_cover_removes_the_risk():
    after = value_bond(SurvivorBond(10_000, 2, 100, (0,)), TWO_PATHS, FUND).after
    assert (after.value_at_risk, after.lifetime_capital) == pytest.approx((0, PV / 2), abs=1e-9)


def test_no_more_than_the_coupon_is_paid_out():
    """Investors lose every coupon on one path of two, so they ask for twice the risk-free one."""
    found = value_bond(SurvivorBond(100, 2, 100, attachment_multiple=1.0), TWO_PATHS, FUND)
    assert found.by_year["attachment"].tolist() == [15, 25]
    assert (found.fair_coupon, found.chance_coupon_runs_out) == pytest.approx((0.1, 0.5))


def test_a_part_of_a_year_has_that_part_of_each_level():
    stub = replace(TWO_PATHS, lengths=np.array([0.25, 1]))
    found = value_bond(SurvivorBond(10_000, 2, 40, (8,)), stub, FUND)
    assert found.by_year["mean_payout"].tolist() == [(10 - 2) / 2, (40 - 8) / 2]


@pytest.mark.parametrize("programme", ["khfc", "hecm"])
def test_a_review_reports_and_verifies_its_deals(tmp_path, programme):
    review = append(write_sample(tmp_path / "in", programme, loans=20, seed=1), DEALS)
    settings = dict.fromkeys(("analysis", "stresses", "new_business"))
    settings |= {"stochastic.paths": 20, "economy.house_growth": 0.015}
    out = tmp_path / "out"
    results = jutaek.run_review(review, out, settings=settings)
    stored = json.loads((out / "results.json").read_text(encoding="utf-8"))
    before, bond, tranches = (
        stored["risk_transfer"][key] for key in ("before", "survivor_bond", "loss_tranches")
    )
    standards = {each["name"]: each["required"] for each in stored["capital_standards"]}
    assert before["lifetime_capital"] == pytest.approx(standards["lifetime_var"])
    assert before["value_at_risk"] == pytest.approx(results.distribution.tails["value_at_risk"][2])
    assert bond["after"]["economic_value"] == pytest.approx(stored["headline"]["economic_value"])
    assert bond["by_year"][0]["year"] == stored["fiscal_years"][1]["year"]
    borne = sum(each["expected_loss"] for each in tranches["tranches"])
    pool = results.distribution.yearly_losses.sum(axis=0).mean()
    assert borne + tranches["outside_expected_loss"] == pytest.approx(pool)
    for language in ("en", "ko"):
        words = read_toml(BUILT_IN / language / "risk_transfer.toml")
        page = (out / f"review.{language}.html").read_text(encoding="utf-8")
        book = openpyxl.load_workbook(out / f"review.{language}.xlsx", read_only=True)
        for key in ("survivor_bond", "loss_tranches", "before_and_after"):
            assert words[key]["title"] in page
            assert any(words[key].get("sheet", words[key]["title"]) in n for n in book.sheetnames)
        book.close()
        assert "&lt;top&gt;" in page
    assert jutaek.verify_result(out).identical


def test_check_lists_its_faults_with_the_others(cli, example):
    faulty = DEALS.replace("attachment = 0.4", "attachment = 0.3").replace("face = 1", "face = 2")
    outcome = cli("check", append(example, faulty), "--set", "economy.short_rate=3", "--json")
    problems = {each["key"]: each for each in json.loads(outcome.out)["problems"]}
    assert outcome.status == 2
    assert "economy.short_rate" in problems
    assert "needs random paths" in problems["risk_transfer"]["message"]
    assert "overlap, from 0.3 to 0.4" in problems["risk_transfer.tranches.<top>"]["message"]
    large = problems["risk_transfer.survivor_bond.face"]
    assert "larger than its pool" in large["message"]
    assert example.read_text(encoding="utf-8").split("\n")[large["row"] - 1].startswith("survivor")


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("=1", "not a table"),
        ("={}", "survivor_bond: This key is missing"),
        (".survivor_bond.years=99", "outlasts the projection"),
        (".survivor_bond.cap=0.001", "not below the cap"),
        (".survivor_bond.cupon=0.05", "Did you mean coupon?"),
        (".survivor_bond.coupon=5", "write 0.05"),
        (".survivor_bond.attachment_multiple=1", "alternatives"),
        (".tranches.equity.spread=0.01", "that the fund keeps"),
        (".tranches.mezzanine.detachment=0.1", "not above the attachment"),
        (".tranches.mezzanine.detachment=40", "larger than its pool"),
    ],
)
def test_a_faulty_deal_is_refused_before_the_run(cli, example, setting, said):
    outcome = cli("check", append(example, PATHS + DEALS), "--set", f"risk_transfer{setting}")
    assert outcome.status == 2
    assert said in outcome.err
