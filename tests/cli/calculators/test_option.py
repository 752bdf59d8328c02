import csv
from importlib.resources import files
from math import exp

import pytest

MARKET = "--house-value 300000 --rate 0.0265 --volatility 0.029444864"
LOAN = f"{MARKET} --payment 822 --loan-rate 0.0527 --upfront-fee-rate 0.02 --annual-fee-rate 0.005"


@pytest.fixture
def option(cli):
    return lambda line, *more: cli("option", *line.split(), *more)


def test_wang_and_kims_base_case(option):
    found = option(f"{LOAN} --years 22 --strike-method wang-kim --json").json
    assert (found["strike"], found["put"]) == pytest.approx((471_987, 3616), abs=1)
    assert found["straddle"] == pytest.approx(found["put"] + found["call"])
    by_term = {row["value"]: row["put"] for row in found["sensitivities"]["years"]}
    assert (by_term[20], by_term[24]) == pytest.approx((465, 13_449), abs=1)


def test_the_contracts_strike_is_the_default(option):
    text = option(f"{LOAN} --years 22 --sensitivities").out
    assert "459,092" in text
    assert "5.270% (base)" in text


def test_a_payment_in_another_unit_than_the_house_draws_a_warning(option):
    assert option(f"{LOAN} --years 22").err == ""
    assert "274% of the house" in option(f"{LOAN} --years 22 --payment 822000").err


def test_haugs_put_with_a_yield(option):
    line = "--house-value 100 --strike 95 --years 0.5 --rate 0.1 --volatility 0.2"
    assert "2.4648" in option(f"{line} --rental-yield 0.05").out


def test_an_infinite_greek_is_null(option):
    found = option(f"{MARKET} --strike 300000 --years 0 --json").json
    assert (found["put"], found["call"], found["greeks"]["gamma"]["put"]) == (0, 0, None)


def test_a_term_is_rounded_to_whole_months_aloud(option):
    outcome = option(f"{LOAN} --years 21.63 --json")
    assert outcome.json["years"] == 260 / 12
    assert "260 months" in outcome.err


def test_the_lifetime_put_against_a_month_by_month_sum(option, tmp_path):
    table = tmp_path / "life.csv"
    rows = "".join(f"{age},0.1,0.05\n" for age in range(101))
    table.write_text(f"age,male,female\n{rows}", encoding="utf-8")
    line = f"{LOAN} --volatility 0 --age 70 --sex F --spouse-age 75 --limiting-age 100 --json"
    found = option(line, "--life-table", table).json

    balance, alive, put, months = 6000.0, 1.0, 0.0, 0.0
    for t in range(1, 362):
        balance = (balance + 822) * (1 + 0.005 / 12) * (1 + 0.0527 / 12)
        wife, husband = 0.95 ** (t / 12) * (t <= 360), 0.9 ** (t / 12) * (t <= 300)
        ending = alive - (wife + husband - wife * husband)
        put += ending * max(balance * exp(-0.0265 * t / 12) - 300_000, 0)
        alive, months = alive - ending, months + ending * t
    assert found["lifetime"]["put"] == pytest.approx(put)
    assert found["years"] == found["at_life_expectancy"]["years"] == round(months) / 12


def test_the_put_at_life_expectancy_misses_the_long_lives(option):
    with (files("jutaek") / "data/life_table_korea_2024.csv").open(encoding="utf-8") as file:
        rates = [float(row["female"]) for row in csv.DictReader(file) if int(row["age"]) >= 65]
    alive, expectancy = 1.0, 0.5
    for q in rates:
        alive *= 1 - q
        expectancy += alive
    found = option(f"{LOAN} --age 65 --sex F --years 22 --json").json
    assert found["years"] == 22
    assert found["at_life_expectancy"]["years"] == pytest.approx(expectancy, abs=0.15)
    assert found["lifetime"]["put"] > found["at_life_expectancy"]["put"] > 0


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (f"{LOAN} --years -1 --volatility -0.1", ["--years", "--volatility"]),
        (f"{LOAN} --years 22 --loan-rate 5.27 --annual-fee-rate 0.75", ["0.0527", "0.0075"]),
        (f"{MARKET} --years inf --strike nan", ["--years", "--strike"]),
        (MARKET, ["--strike: It is missing", "--years: It is missing"]),
        (f"{MARKET} --years 22 --payment 822", ["--loan-rate:", "--annual-fee-rate:"]),
        (f"{LOAN} --years 22 --strike 5", ["--payment: It has no effect"]),
        (f"{LOAN} --years 22 --strike-method wang", ["wang-kim"]),
        (f"{LOAN} --years 22 --spouse-age 70", ["without --age"]),
        (f"{LOAN} --age 40", ["--age", "55 or over"]),
        (f"{LOAN} --age 115 --sex F", ["below 110"]),
        (f"{LOAN} --age 70 --sex F --spouse-age 5", ["--spouse-age"]),
        (f"{MARKET} --strike 5 --age 70 --sex F", ["every month"]),
    ],
)
def test_refusals(option, line, said):
    outcome = option(line)
    assert (outcome.status, outcome.out) == (2, "")
    assert all(words in outcome.err for words in said)


@pytest.mark.parametrize(("name", "start"), [("a.svg", b"<?xml"), ("a.png", b"\x89PNG")])
def test_a_chart_replaces_only_an_earlier_chart(option, tmp_path, name, start):
    chart, line = tmp_path / name, f"{LOAN} --years 22 --chart"
    assert [option(line, chart).status for _ in range(2)] == [0, 0]
    assert chart.read_bytes().startswith(start)
    chart.write_bytes(b"mine")
    assert option(line, chart).status == 2
    assert chart.read_bytes() == b"mine"


def test_a_chart_of_another_kind_is_refused(option, tmp_path):
    assert ".svg or .png" in option(f"{LOAN} --years 22 --chart", tmp_path / "a.gif").err
