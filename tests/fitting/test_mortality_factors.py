"""Mortality factors: estimated from simulated lives, and applied in a review."""

import json

import numpy as np
import pandas as pd
import pytest

from jutaek import InputError, run_review
from jutaek.inputs.config.load import load_review
from jutaek.projection.analyses.trace import trace_by_id
from jutaek.reports.exhibits import audit
from tests.support import spec_of, tape_of, write_tape

END = 12 * 2025 + 11
AGES = np.arange(40, 120)
Q = np.minimum(0.03 * 1.05 ** (AGES - 70), 0.5)
BY_SEX_AND_AGE = np.array([[0.6, 0.8], [0.75, 0.9]])  # under 80, and from 80
BY_DURATION = np.array([0.6, 0.8, 1.1])


def dates(months, given=True):
    return np.where(given, [f"{month // 12}-{month % 12 + 1:02d}-01" for month in months], "")


def synthetic_history(loans, first_deaths=True):
    """Half are couples: a man and a woman. Each life is drawn month by month."""
    random = np.random.default_rng(4)
    start = END - random.integers(0, 84, loans)
    birth = start - random.integers(12 * 68, 12 * 88, (2, loans))
    couple = np.arange(loans) % 2 == 0
    sex = np.array([np.where(couple, 0, random.integers(0, 2, loans)), np.ones(loans, int)])
    death = np.full((2, loans), END + 1)
    for month in range(END, start.min() - 1, -1):  # backwards, so that the earliest death stands
        age = (month - birth) // 12
        factor = BY_SEX_AND_AGE[sex, 1 * (age >= 80)] * BY_DURATION.take(
            (month - start) // 12, mode="clip"
        )
        dies = random.random(death.shape) > (1 - Q[age - 40]) ** (factor / 12)
        death[dies & (month >= start)] = month
    last = np.where(couple, death.max(axis=0), death[0])
    columns = {
        "loan_id": np.arange(loans),
        "start_date": dates(start),
        "birth_date": dates(birth[0]),
        "sex": np.where(sex[0], "F", "M"),
        "spouse_birth_date": dates(birth[1], couple),
        "spouse_sex": np.where(couple, "F", ""),
        "exit_date": dates(last, last <= END),
        "exit_cause": np.where(last <= END, "death", ""),
    }
    if first_deaths:
        columns["death_date"] = dates(death[0], death[0] <= END)
        columns["spouse_death_date"] = dates(death[1], couple & (death[1] <= END))
    return pd.DataFrame(columns)


@pytest.fixture
def fit(example, cli):
    def run(history):
        write_tape(example, pd.DataFrame({"age": AGES, "male": Q, "female": Q}), "life_table.csv")
        write_tape(example, history, "history.csv")
        file, table, out = map(example.with_name, ("history.csv", "life_table.csv", "factors.json"))
        basis = ("--life-table", table, "--life-table-year", 2024, "--as-of", "2025-12-31")
        bands = ("--age-bands", 80, "--select-years", 2)
        outcome = cli("fit", "mortality-factors", file, *basis, *bands, "--out", out)
        assert outcome.status == 0, outcome.err
        found = json.loads(out.read_text(encoding="utf-8"))
        return found, *(pd.DataFrame(t["rows"], columns=t["columns"]) for t in found["tables"][:2])

    return run


def test_a_large_history_gives_back_the_factors_that_made_it(fit):
    _, by_age, by_duration = fit(synthetic_history(60_000))
    assert (by_age["credibility"] == 1).all()
    found = np.outer(by_age["factor"], by_duration["factor"])
    error = np.sqrt(np.add.outer(*(1 / t["actual"].to_numpy() for t in (by_age, by_duration))))
    assert (abs(found / np.outer(BY_SEX_AND_AGE, BY_DURATION) - 1) < 3 * error).all()


def test_a_small_history_is_believed_only_in_part(fit):
    found, by_age, by_duration = fit(synthetic_history(1500))
    deaths = by_age["actual"].sum()
    level = 1 + np.sqrt(deaths / 1082.2) * (deaths / by_age["expected"].sum() - 1)
    assert found["estimates"][1]["value"] == pytest.approx(level, abs=1e-3)
    for table, prior in ((by_age, level), (by_duration, 1.0)):
        weight = np.sqrt(table["actual"] / 1082.2)
        blend = weight * table["ratio"] + (1 - weight) * prior
        assert table["factor"].tolist() == pytest.approx(blend.tolist(), abs=1e-3)


def test_couples_are_left_out_where_first_deaths_are_not_recorded(fit):
    history = synthetic_history(1500, first_deaths=False)
    found, by_age, _ = fit(history)
    singles = history[history["spouse_sex"] == ""]
    assert by_age["actual"].sum() == (singles["exit_cause"] == "death").sum()
    assert "1,500 lives in couples are left out" in found["notes"][1]["english"]


def test_a_review_takes_the_fit_and_warns_of_another_baseline(example, fit):
    _, by_age, by_duration = fit(synthetic_history(1500))
    settings = {"mortality.factors.fit": "factors.json", "mortality.improvement": 0}
    settings |= {"mortality.table_year": 2024}
    review = load_review(example, settings)
    factors = review.spec.basis.mortality.factors
    assert factors.at_ages(100)[:, 79:81].ravel().tolist() == by_age["factor"].tolist()
    assert list(factors.by_duration) == by_duration["factor"].tolist()
    assert not [each for each in review.warnings if each.key == "mortality.factors"]
    twice = load_review(example, settings | {"mortality.force_multiplier": 0.8})
    assert [each for each in twice.warnings if each.key == "mortality.factors"]
    with pytest.raises(InputError, match="no effect beside a fit"):
        load_review(example, settings | {"mortality.factors.male": 0.8})


def test_stated_factors_scale_each_life_of_a_couple_and_the_audit_sheet_agrees(example):
    lives = {
        "birth_date": "1946-07-01",
        "sex": "M",
        "spouse_birth_date": "1950-01-01",
        "spouse_sex": "F",
    }
    loan = {"start_date": "2025-10-10", "region": "부산", **lives}
    write_tape(example, tape_of(example).head(1).assign(**loan))
    factors = {"male": {70: 0.6, 80: 0.9}, "female": 0.7, "duration": [0.5, 0.8]}
    settings = {"mortality.factors": factors, "mortality.improvement": 0}
    spec = spec_of(example, settings)
    q = spec.basis.mortality.table.q
    # He is 80 from month 7, and the second policy year starts in month 10.
    him = (1 - q[0, 79]) ** (0.6 * 0.5 * 6 / 12) * (1 - q[0, 80]) ** (0.9 * (0.5 + 0.8) * 3 / 12)
    her = (1 - q[1, 76]) ** (0.7 * (0.5 * 9 + 0.8 * 3) / 12)
    alive = trace_by_id(spec, spec.loans["loan_id"][0]).months["alive"][11]
    assert 1 - alive == pytest.approx((1 - him) * (1 - her), rel=1e-9)

    settings |= {
        "economy.region_growth_spreads.부산": -0.02,
        "economy.region_price_shocks.부산": -0.3,
    }
    comparison = audit.build(run_review(example, settings=settings))[0].tables[0]
    for _, rebuilt, engine, _ in comparison.rows:
        assert rebuilt.value == pytest.approx(engine, rel=1e-9)
