import hashlib
import json
import math

import pytest

from jutaek.fitting.terminations import ONE_INDEX
from jutaek.inputs.fitted_models import read_fit
from jutaek.models.assumptions.demand import Segment, demand_paths
from jutaek.programmes.khfc.synthetic.loan_history import COEFFICIENTS, generate_history
from validation import refit


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def plan(write):
    return write("plan.csv", "year,low,central,high\n2026,5,10,20\n2027,6,12,24\n")


def test_lee_carter_on_korean_women(cli, public_data):
    options = ["--sex", "F", "--ages", "55:99", "--years", "1990:2013", "--json"]
    found = cli("fit", "mortality", public_data / refit.LIFE_TABLES, *options).json
    assert (found["drift"], found["volatility"]) == pytest.approx((-1.424, 0.458), abs=5e-4)


def test_plain_moments_of_kb_prices(cli, public_data):
    file = public_data / "korea" / "kb_hpi_2000_2021.csv"
    found = cli("fit", "house-prices", file, "--series", "총지수", "--model", "gbm", "--json").json
    assert (found["observations"], found["first"], found["last"]) == (255, "2000-01", "2021-03")
    assert found["volatility"] == pytest.approx(0.018, abs=5e-4)
    assert found["shock_autocorrelation"] == pytest.approx(0.78, abs=5e-3)
    (by_horizon,) = found["tables"]
    assert by_horizon["rows"][0][:2] == pytest.approx([1, 0.040], abs=5e-4)  # 12-month changes
    assert found["data"][0]["sha256"] == hashlib.sha256(file.read_bytes()).hexdigest()


def test_joined_cd_rates(cli, public_data):
    files = [public_data / file for file in refit.CD]
    found = cli("fit", "rates", *files, "--series", "CD", "--json").json
    assert (found["observations"], found["first"], found["last"]) == (325, "1999-06", "2026-06")
    assert "On the command line: --series" in cli("fit", "rates", *files).err


def monthly(values):
    rows = (f"{2000 + i // 12}-{i % 12 + 1:02d},{value}\n" for i, value in enumerate(values))
    return "date,value\n" + "".join(rows)


def test_plain_moments_of_a_rate(cli, write, tmp_path):
    command = ["fit", "rates", "--model", "gbm", "--json"]
    file = write("rates.csv", monthly([2, 4] * 12 + [2]))  # 24 changes of ± ln 2
    found = cli(*command, file).json
    assert (found["observations"], found["first"], found["last"]) == (25, "2000-01", "2002-01")
    assert found["volatility"] == pytest.approx(math.log(2) * math.sqrt(12 * 24 / 23))
    assert cli(*command, file, "--out", tmp_path / "fit.json").status == 2
    assert "no logarithm" in cli(*command, write("nil.csv", monthly([2, 0] * 13))).err


def test_a_rate_given_as_house_prices_draws_a_warning(cli, write):
    file = write("rates.csv", monthly([2, 2.5, 3] * 9))
    assert "far more than house prices" in cli("fit", "house-prices", file, "--model", "gbm").err


def test_a_synthetic_history_gives_back_its_coefficients(cli, tmp_path):
    history = generate_history(10_000, seed=1, valuation_month=12 * 2025 + 11)
    for name, table in vars(history).items():
        table.to_csv(tmp_path / f"{name}.csv", index=False, encoding="utf-8")
    out = tmp_path / "fit.json"
    options = ["--prices", tmp_path / "house_prices.csv", "--rates", tmp_path / "short_rates.csv"]
    options += ["--improvement", 0.02, "--no-payoff-under-water", "--out", out]
    assert "SYNTHETIC" in cli("fit", "terminations", tmp_path / "loans.csv", *options).out
    fit = read_fit(out, "terminations")
    assert fit.synthetic
    assert len(fit.estimates) == 13
    for estimate in fit.estimates:
        cause, name = estimate.name.split(".")
        # 3.4 errors make the 13 intervals hold together 99% of the time.
        assert (
            abs(estimate.value - COEFFICIENTS[cause].get(name, 0)) < 3.4 * estimate.standard_error
        )
    rows = fit.table("experience_by_year").rows
    rates = [row[4] / row[2] for row in rows if row[0] == "payoff" and row[1] >= 2017]
    assert 0.028 < min(rates) < max(rates) < 0.054
    assert str(tmp_path) not in out.read_text(encoding="utf-8")
    assert ONE_INDEX in [note.english for note in fit.notes]
    plain = cli("fit", "terminations", tmp_path / "loans.csv", "--json")
    assert plain.json["loans"] == 10_000 and ONE_INDEX not in plain.err


def test_a_life_table_of_several_years_needs_its_year(cli, write):
    loans = write(
        "loans.csv",
        "loan_id,start_date,birth_date,sex,spouse_birth_date,spouse_sex,exit_date,exit_cause\n"
        "a,2015-01-01,1940-01-01,M,,,,\n",
    )
    outcome = cli("fit", "terminations", loans, "--life-table", "us-1979-81")
    assert outcome.status == 2 and "--life-table-year" in outcome.err


def test_published_counts_are_read_as_they_are(cli, published):
    khfc = cli("fit", "demand", published / "khfc_statistics.csv", "--json").json
    observed = {row[0]: row[1] for row in khfc["tables"][0]["rows"]}
    assert (len(observed), observed["2022"], observed["2023-01..2023-09"]) == (17, 14580, 10723)
    hecm = cli("fit", "demand", published / "hecm_endorsements.csv", "--no-trend", "--json").json
    assert (hecm["observations"], hecm["first"]) == (17, "2008-10..2009-09")
    assert -7 < hecm["intercept"] < -5.5  # about 50,000 a year among 24 million households


def test_a_plan_with_the_mix_of_the_latest_loans(cli, write, plan, tmp_path):
    tape = write(
        "tape.csv",
        "loan_id,start_date,birth_date,sex,spouse_birth_date,spouse_sex,house_value,count\n"
        "old,2015-01-01,1940-01-01,M,,,900,50\n"
        "a,2025-01-01,1955-01-01,F,,,100,2\n"
        "b,2025-01-01,1952-01-01,F,,,400,1\n"
        "c,2024-01-01,1950-01-01,M,1956-01-01,F,500,1\n",
    )
    out = tmp_path / "demand.json"
    assert cli("fit", "demand", plan, "--model", "plan", "--mix", tape, "--out", out).status == 0
    paths = demand_paths(read_fit(out, "demand"), range(2026, 2029))
    assert (paths.low.tolist(), paths.high.tolist()) == ([5, 6, 6], [20, 24, 24])
    assert set(paths.mix) == {
        Segment("female", 71, None, None, 200, 0.75),
        Segment("male", 74, "female", 68, 500, 0.25),
    }


def test_out_replaces_only_a_fit(cli, plan, write, tmp_path):
    command = ["fit", "demand", plan, "--model", "plan", "--out"]
    for taken in (plan, write("results.json", json.dumps({"format": 1}))):
        before = taken.read_bytes()
        assert cli(*command, taken).status == 2
        assert taken.read_bytes() == before
    assert cli(*command, tmp_path).status == 2
    assert [cli(*command, tmp_path / "fit.json").status for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("year,contracts\n2020,5\n2020,6\n", [], "row 3: 2020 overlaps 2020"),
        ("year,contracts\n2020-09..03,5\n", [], "not a year or part of one"),
        ("year,contracts\n2020,-5\n", [], "row 2"),
        ("year,contracts\n2020,5\n", ["--years", "2020"], "not a range"),
        ("year,contracts\n2020,5\n", ["--model", "takeup"], "Did you mean take-up"),
        ("year,contracts\n2020,5\n", ["--read", "shet=1"], "Did you mean sheet"),
        ("year,contracts\n2020,5\n", ["--model", "plan", "--step", "2020"], "does not use it"),
        ("year,contracts\n2020,5\n", ["--future-short-rate", "0.03"], "series is not given"),
        ("year,contracts\n2020,5\n", ["--minimum-age", "60"], "takes --population"),
        ("year,contracts\n2020,5\n", ["--model", "plan", "--read", "mix.sheet=1"], "not given"),
        ("year,contracts\n2020,5\n2022,6\n", ["--model", "plan"], "does not follow"),
        ("year,low,central,high\n2020,7,5,9\n", ["--model", "plan"], "not between"),
    ],
)
def test_bad_demand_input(cli, write, text, options, message):
    outcome = cli("fit", "demand", write("counts.csv", text), *options)
    assert outcome.status == 2
    assert message in outcome.err
