"""Each file under cases/ gives its known answer, as does a stored result of 0.1.0."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from jutaek.errors import InputError
from jutaek.inputs.market_data.curves import read_curve
from jutaek.inputs.market_data.life_tables import read_life_table
from jutaek.inputs.market_data.populations import read_population
from jutaek.inputs.market_data.series import read_series
from jutaek.inputs.tabular.source import Source
from jutaek.models.units import month_label
from tests.support import edit

CASES = Path(__file__).parent / "cases"


def case(name, **settings):
    return Source(path=next(CASES.glob(name)), **settings)


@pytest.fixture
def review(tmp_path):
    return shutil.copytree(CASES / "mx-header-read-as-male", tmp_path / "case") / "review.toml"


@pytest.mark.parametrize(
    ("table", "tolerance"),
    [('["men.csv", "women_q_only.csv"]', 1), (f"'{case('central*/rates.csv').path}'", 200)],
    ids=["m(x) beside q(x)", "central rates, rounded to six places"],
)
def test_the_value_is_that_on_the_probabilities(cli, review, tmp_path, table, tolerance):
    edit(review, '["men.csv", "women_q_only.csv"]', table)
    found = cli("run", review, "--out", tmp_path / "out", "--json").json
    assert found["headline"]["economic_value"] == pytest.approx(-112_980_069, abs=tolerance)


def test_a_result_that_the_release_misread_is_restated(cli, tmp_path):
    stored = shutil.copytree(CASES.parents[1] / "stored" / "misread-0.1.0", tmp_path / "stored")
    names = {each["name"] for each in cli("verify", stored, "--json").json["restated"]}
    assert names >= {
        "m_column_is_not_men",
        "central_rates_are_converted",
        "respelt_labels_lose_no_rows",
        "par_yields_are_bootstrapped",
    }


@pytest.mark.parametrize(
    ("name", "sex"),
    [
        ("mx*/women_by*", "female"),
        ("ssa*/*", "female"),
        ("hmd*/*", "female"),
        ("deaths*/*", "male"),
    ],
)
def test_mortality_histories(cli, name, sex):
    """45 ages improve by 1.5% a year, with noise."""
    drift = cli("fit", "mortality", case(name).path, "--json").json["estimates"][0]
    assert drift["name"] == f"{sex}.drift"
    assert drift["value"] == pytest.approx(-0.675, abs=drift["standard_error"])


def test_a_table_of_another_content_type_is_refused_or_in_a_stored_result_warned_of():
    with pytest.raises(InputError, match="content type is Disability Recovery"):
        read_life_table(case("xtbml-not*/*"), None)
    _, reading = read_life_table(case("xtbml-not*/*"), None, stored=True)
    assert "Disability Recovery" in reading.warnings[0].message


def test_a_setting_picks_a_part():
    table, reading = read_life_table(case("xtbml-many*/*", series="2"), None)
    assert table.q[0, 50] == 0.003887 and np.isnan(table.q[0, 49])
    assert [(each.reason, each.count) for each in reading.skipped] == [("other_series", 60)]


def test_a_hidden_loan_counts_with_a_note(cli, review):
    edit(review, '"loans.csv"', f"'{case('hidden*/*').path}'")
    out = cli("check", review).out
    assert "6 rows read (xlsx" in out and "Hidden or filtered rows count" in out


def test_a_label_spelt_two_ways_loses_no_row():
    clean, respelt = (read_series([case(f"label*/{n}.csv")], "rate")[0] for n in ("clean", "rates"))
    assert len(clean.values) == 72 and respelt.values.tolist() == clean.values.tolist()


@pytest.mark.parametrize(
    ("name", "aggregate"),
    [("yyyymm*", None), ("kofia*", None), ("fed*", None), ("daily*", "mean"), ("daily*", "last")],
)
def test_rates(name, aggregate):
    series, _ = read_series([case(f"{name}/*", aggregate=aggregate)], "rate")
    assert (month_label(series.months[0]), len(series.months)) == ("2015-01", 72)
    assert series.values.mean() == pytest.approx(0.02952, abs=5e-6)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("kb*", {"series": "전국"}),
        ("kb*", {"series": "Total"}),
        ("fhfa*", {"series": "index_nsa"}),
        ("two*", {"date_order": "mdy"}),
        ("two*", {}),
    ],
)
def test_indices(name, settings):
    series, _ = read_series([case(f"{name}/*", **settings)], "index")
    assert (month_label(series.months[0]), len(series.months)) == ("2015-01", 72)
    assert series.values[[0, -1]].tolist() == [100.38, 118.89]


def test_a_population_with_ages_across():
    people, _ = read_population(case("population*/*"))
    assert set(people["year"]) == {2021} and people["people"].sum() == 50_500_000
    assert people["people"][people["age_from"] >= 55].sum() == 23_000_000


def test_factors_under_a_subheading(cli):
    command = "quote --programme hecm --age 70 --house-value 400000 --expected-rate 0.05 --json"
    mapped = "--read columns.expected_rate=R0 --read columns.factor=PLF0"
    found = cli(*command.split(), *mapped.split(), "--plf", case("plf*/*").path).json
    assert found["principal_limit_factor"] == 0.44


def test_a_curve_with_terms_across_says_what_it_was_taken_for():
    curve, reading = read_curve(case("curve*/*", units="percent"), 12 * 2025 + 11)
    assert curve == {0.25: 0.031, 1: 0.032, 5: 0.034, 10: 0.036, 30: 0.038}
    assert 'yields = "par"' in reading.warnings[0].cure
