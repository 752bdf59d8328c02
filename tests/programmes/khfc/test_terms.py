from importlib.resources import files

import pytest

from jutaek.errors import InputError
from jutaek.inputs.dated_terms import month
from jutaek.models.contract.new_loan import Contract
from jutaek.programmes.khfc.pricing.terms_file import KhfcEra
from jutaek.programmes.khfc.pricing.terms_reader import TERM_KEYS, load_terms
from jutaek.programmes.khfc.quoting import quote

ERA = """format = 1
[[era]]
from = "2027-03"
status = "assumed"
source = "A test"
pricing_rate = 0.055
"""
TABLE = """format = 1
[[table]]
name = "Mine"
from = "2027-01"
until = 2027-12-31
status = "assumed"
source = "A test"
house_values = [100_000_000, 500_000_000]
[table.payments]
70 = [300000, 1500000]
80 = [480000, 2400000]
"""
ANCHOR = """format = 1
[[anchor]]
from = "2027-03"
until = "2028-02"
status = "assumed"
source = "A test"
payments = [[70, 500_000_000, 1_600_000]]
"""


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "terms.toml").write_text(text, encoding="utf-8")
        return tmp_path / "terms.toml"

    return write


@pytest.mark.parametrize(
    ("when", "expected"),
    [
        ("2007-07", (0.02, 0.005, 300e6, 65)),
        ("2009-03", (0.02, 0.005, 300e6, 65)),
        ("2009-04", (0.02, 0.005, 500e6, 60)),
        ("2015-02", (0.015, 0.0075, 500e6, 60)),
        ("2021-08", (0.015, 0.0075, 500e6, 55)),
        ("2023-10", (0.015, 0.0075, 600e6, 55)),
        ("2026-03", (0.01, 0.0095, 600e6, 55)),
    ],
)
def test_published_terms(when, expected):
    terms = load_terms().on(month(when))
    assert (
        terms.upfront_fee_rate,
        terms.annual_fee_rate,
        terms.loan_cap,
        terms.minimum_age,
    ) == expected


def test_every_term_has_a_source():
    assert set(load_terms().eras[-1].provenance) == set(TERM_KEYS)


@pytest.mark.parametrize("name", ["terms.toml", "payment_tables.toml"])
def test_the_built_in_files_pass_the_checks_on_a_users(name):
    assert len(load_terms(files("jutaek.programmes.khfc") / "data" / name).eras) == len(
        load_terms().eras
    )


def test_a_users_era_reprices_the_latest_table(written):
    before = quote(Contract(70, 5e8), "2027-06")
    after = quote(Contract(70, 5e8), "2027-06", terms=written(ERA))
    assert (before.method, before.monthly_payment) == ("carried_forward", pytest.approx(1_539_000))
    assert (after.method, after.annual_fee_rate) == ("repriced", 0.0095)
    assert after.monthly_payment < before.monthly_payment


def test_a_users_single_payment_sets_its_year_and_is_carried_on(written):
    path = written(ANCHOR)
    paid = [
        quote(Contract(70, 5e8), when, terms=path) for when in ("2027-02", "2027-03", "2031-01")
    ]
    assert [each.monthly_payment for each in paid] == pytest.approx([1_539_000, 1.6e6, 1.6e6])
    assert [each.method for each in paid] == ["table", "anchored", "carried_forward"]


def test_the_years_before_a_users_later_table_are_even_steps(written):
    path = written(TABLE.replace("2027-01", "2029-03").replace("2027-12-31", "2030-02-28"))
    months = ("2027-03", "2028-02", "2028-03", "2029-02")
    paid = [quote(Contract(70, 5e8), when, terms=path).monthly_payment for when in months]
    steps = [1_539_000 * (1_500_000 / 1_539_000) ** (year / 3) for year in (1, 1, 2, 2)]
    assert paid == pytest.approx(steps)


def test_a_users_table_takes_over_from_its_first_month(written):
    path = written(TABLE)
    assert quote(Contract(70, 5e8), "2026-12", terms=path).monthly_payment == 1_539_000
    assert quote(Contract(70, 5e8), "2027-01", terms=path).monthly_payment == 1_500_000


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ERA.replace("format = 1", "format = 2"), "Upgrade"),
        (ERA.replace("format = 1", ""), "format = 1"),
        (ERA.replace("0.055", "5.5"), r"era\[1\].pricing_rate.*write 0.055"),
        (ERA.replace("0.055", "nan"), "not nan"),
        (ERA.replace("0.055", '"5%"'), "not a number"),
        (ERA.replace("pricing_rate", "price_rate"), "Did you mean pricing_rate"),
        (ERA.replace("2027-03", "2027-13"), "not a date"),
        (ERA.replace("2027-03", "2001-03"), "before the programme"),
        (ERA.replace('source = "A test"', ""), "source.*missing"),
        (ERA.replace("[[era]]", "[era]"), "Head each entry"),
        (ERA + 'plans = ["step_up"]', "priced from level"),
        (ERA + "minimum_age = 55.5", "whole number"),
        (ERA + "fixed_terms = [[10, 74, 65]]", "not a term with its ages"),
        (ERA + "fixed_terms = [[10, 65, 74], [10, 55, 60]]", "listed twice"),
        (ERA + "repricing_month = 13", "repricing_month"),
        (ANCHOR.replace("1_600_000", "1600"), "out of scale"),
        (ANCHOR.replace("70, ", ""), "not a single payment"),
        (TABLE.replace("name =", "from_house_value = 1e8\nname ="), "Only a preferential"),
        (TABLE.replace("2027-12-31", "2026-12-31"), "ends before"),
        (TABLE.replace("[300000, 1500000]", "[300, 1500]"), "out of scale"),
        (TABLE.replace("[300000, 1500000]", "[300000]"), "Give 2 numbers"),
        (TABLE.replace("70 =", "seventy ="), "not an age"),
    ],
)
def test_a_bad_file_names_its_fault(written, text, words):
    with pytest.raises(InputError, match=words):
        load_terms(written(text))


def test_a_users_era_may_state_every_term():
    assert set(KhfcEra.model_fields) == {"first_month", "status", "source", *TERM_KEYS}


def test_all_of_a_files_faults_are_listed_together(written):
    era = ERA.replace("format = 1", "").replace("2027-03", "2001-03").replace("0.055", "5.5")
    table = TABLE.replace("format = 1", "").replace("from =", "form =")
    with pytest.raises(InputError, match="Did you mean from") as refusal:
        load_terms(written(era + table))
    keys = {"format", "era[1].from", "era[1].pricing_rate", "table[1].from", "table[1].form"}
    assert {each.key for each in refusal.value.problems} == keys
