"""Growth by region and house type, a stress on one region, and indices fitted by region."""

import json

import numpy as np
import pandas as pd
import pytest

from jutaek import InputError, run_review
from jutaek.models.region_names import matching_series
from jutaek.projection.analyses.trace import trace_by_id
from jutaek.projection.scenarios.draws import blocks, draw
from tests.support import QUICK, spec_of, tape_of, write_tape

NAMES = ("서울", "부산", "경기", "대구", "광주", "대전")
VOLATILITIES = np.array([0.04, 0.02, 0.03, 0.025, 0.035, 0.03])
LOADINGS = np.array([0.9, 0.5, 0.8, 0.7, 0.6, 0.4])
MOMENTUM, REVERSION = 0.7, 0.01


def synthetic_indices(months, seed):
    """Up to December 2025. The last series starts halfway through."""
    random = np.random.default_rng(seed)
    common, own = random.standard_normal((months, 1)), random.standard_normal((months, len(NAMES)))
    gap, change, logs = 0.0, 0.0, []
    for t, shock in enumerate(LOADINGS * common + np.sqrt(1 - LOADINGS**2) * own):
        change = MOMENTUM * change - REVERSION * gap + VOLATILITIES / np.sqrt(12) * shock
        gap = gap + change
        logs.append(gap + 0.03 * t / 12)
    dates = pd.period_range(end="2025-12", periods=months, freq="M").astype(str)
    table = pd.DataFrame(100 * np.exp(logs), pd.Index(dates, name="date"), NAMES)
    table.iloc[: months // 2, -1] = np.nan
    return table


@pytest.fixture
def regional(example):
    types = ["오피스텔", "아파트", "아파트"]
    tape = tape_of(example).head(3).assign(region=["서울특별시", "부산", "부산"], house_type=types)
    write_tape(example, tape)
    return example


@pytest.fixture
def fitted(regional, cli):
    """The settings of a review on a fit by region."""
    indices, fit = regional.with_name("synthetic.csv"), regional.with_name("regions.json")
    synthetic_indices(1200, 1).to_csv(indices, encoding="utf-8")
    assert cli("fit", "house-prices", indices, "--regions", "--out", fit).status == 0
    return {"stochastic": {"paths": 4096, "seed": 1, "house_price": {"fit": fit.name}}}


def houses(spec, months):
    """Each loan's house after so many months, against the tape's."""
    traces = (trace_by_id(spec, each) for each in spec.loans["loan_id"])
    return [each.months["house_value"][months - 1] / each.loan["house_value"] for each in traces]


def test_regions_that_would_not_fit_in_memory_are_refused_before_the_run(example, monkeypatch):
    """One block of paths for 2,500 regions takes gigabytes, however few the loans."""
    names = [f"R{number}" for number in range(2500)]
    tape = tape_of(example).iloc[[0] * 2500].assign(loan_id=names, region=names)
    write_tape(example, tape)
    monkeypatch.setattr("jutaek.projection.execution.memory.available_bytes", lambda: 2 * 10**9)
    monkeypatch.delattr("jutaek.projection.scenarios.draws._house_gaps")  # which would take them
    prices = {"model": "gbm", "volatility": 0.05}
    random = {"paths": 128, "seed": 1, "house_price": prices, "region_correlation": 0.7}
    with pytest.raises(InputError, match=r"2,500 regions need about .* broader regions"):
        run_review(example, settings={"stochastic": random})


def test_a_fit_by_region_recovers_known_parameters(regional, fitted):
    fit = json.loads(regional.with_name("regions.json").read_text(encoding="utf-8"))
    estimates = {each["name"]: each for each in fit["estimates"]}
    known = {"momentum": MOMENTUM, "reversion": REVERSION, "log_growth": 0.03, "volatility": 0.03}
    for name, value in known.items():
        assert abs(estimates[name]["value"] - value) < 3 * estimates[name]["standard_error"]
        assert estimates[name]["standard_error"] < 0.2 * value
    table = pd.DataFrame(fit["tables"][0]["rows"], columns=fit["tables"][0]["columns"])
    assert table["region"].tolist() == list(NAMES)
    assert table["volatility"].to_numpy() == pytest.approx(VOLATILITIES, rel=0.07)
    assert table["loading"].to_numpy() == pytest.approx(LOADINGS, abs=0.08)


def test_paths_have_each_regions_volatility_and_their_correlation(regional, fitted):
    basis = spec_of(regional, fitted).basis
    regions = ("서울특별시", "부산")
    first = np.hstack([draw(basis, block, 1, regions).log_house[0] for block in blocks(4096)])
    assert first.std(axis=1) * np.sqrt(12) == pytest.approx(VOLATILITIES[:2], rel=0.1)
    assert np.corrcoef(first)[0, 1] == pytest.approx(0.9 * 0.5, abs=0.08)


def test_regions_start_from_their_last_change_which_fades(regional, fitted):
    last = np.log(synthetic_indices(1200, 1)).diff().iloc[-1][["서울", "부산", "부산"]].to_numpy()
    stated = fitted | {
        "stochastic.house_price.momentum": 0.5,
        "stochastic.house_price.reversion": 0,
    }
    excess = last - np.log(1.01) / 12
    spec = spec_of(regional, stated)
    assert houses(spec, 1) == pytest.approx(1.01 ** (1 / 12) * np.exp(0.5 * excess))
    assert houses(spec, 120) == pytest.approx(1.01**10 * np.exp(excess))  # ½ + ¼ + … = 1
    a_month_on = spec_of(regional, stated | {"valuation_date": "2026-01-31"})
    assert houses(a_month_on, 120) == pytest.approx(1.01**10 * np.exp(excess / 2))
    without = spec_of(regional, stated | {"stochastic.regional_momentum": False})
    assert houses(without, 120) == pytest.approx([1.01**10] * 3)


def test_a_region_that_the_fit_lacks_must_be_given_a_series(regional, fitted):
    write_tape(regional, tape_of(regional).assign(region="기타"))
    with pytest.raises(InputError, match='region_series: The fit has no series "기타"'):
        spec_of(regional, fitted)
    spec = spec_of(regional, fitted | {"stochastic.region_series": {"기타": "대구"}})
    assert spec.basis.stochastic.regions.find("기타").name == "대구"
    with pytest.raises(InputError, match="already gives this"):
        spec_of(regional, fitted | {"stochastic.region_correlation": 0.5})
    with pytest.raises(InputError, match="2025-12, after the valuation date"):
        spec_of(regional, fitted | {"valuation_date": "2025-11-30"})


def test_spreads_by_region_and_type_add_to_the_national_growth(regional):
    settings = {
        "economy.region_growth_spreads": {"서울특별시": 0.015, "부산": -0.005},
        "economy.house_type_growth_spreads": {"officetel": -0.02},
    }
    assert houses(spec_of(regional, settings), 120) == pytest.approx([1.005**10] * 3)


def test_a_stress_on_one_region_is_a_fall_in_its_houses_alone(regional):
    shock = {"economy": {"region_price_shocks": {"부산": -0.3}}}
    stressed = run_review(regional, settings={"stresses.busan": shock}).stresses
    tape = tape_of(regional)
    write_tape(regional, tape.assign(house_value=tape["house_value"] * [1, 0.7, 0.7]))
    fallen = run_review(regional).base.economic_value
    assert stressed["economic_value"][0] == pytest.approx(fallen, rel=1e-12)


def test_representative_loans_follow_a_stress_on_one_region(sample):
    shock = {"economy": {"region_price_shocks": {"서울": -0.3}}}
    settings = QUICK | {"new_business": None, "stresses.seoul": shock}
    changes = [
        run_review(sample, settings=settings | {"stochastic.representative_loans": loans}).stresses
        for loans in (60, 1000)
    ]
    assert changes[0]["change"][0] == pytest.approx(changes[1]["change"][0], rel=0.1)


@pytest.mark.parametrize(
    ("house_type", "key", "value", "message"),
    [
        ("APT", "house_type_growth_spreads", {"officetel": -0.01}, "house_type.*APT"),
        ("", "house_type_growth_spreads", {"officetel": -0.01}, "growth depends on it"),
        ("아파트", "house_type_growth_spreads", {"oficetel": -0.01}, "Did you mean officetel"),
        ("APT", "region_price_shocks", {"Busan": -0.1}, "No loan is in this region"),
    ],
)
def test_what_does_not_fit_the_tape_is_refused(regional, house_type, key, value, message):
    write_tape(regional, tape_of(regional).assign(house_type=house_type))
    assert len(spec_of(regional).loans) == 3
    with pytest.raises(InputError, match=message):
        spec_of(regional, {f"stresses.x.economy.{key}": value})


def test_a_province_is_told_from_the_city_of_its_name():
    assert matching_series("제주특별자치도", ["제주도", "제주", "서울"]) == "제주도"
