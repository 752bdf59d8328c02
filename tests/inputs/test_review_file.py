"""The review file: every fault is refused with its place and its cure."""

import re

import pytest

from jutaek import InputError
from jutaek.inputs.config.document import leaves
from jutaek.inputs.config.load import load_review
from jutaek.inputs.config.programme_keys import with_programme_keys
from jutaek.inputs.config.schema import ReviewFile
from jutaek.inputs.toml_files import read_toml
from tests.support import EXAMPLE, edit, tape_of, write_tape

PATHS = {"paths": 10, "seed": 1}
CORE_KEYS = [key for key, _ in leaves(read_toml(EXAMPLE))]


def problems_of(path, settings=None):
    with pytest.raises(InputError) as refused:
        load_review(path, settings)
    return refused.value.problems


@pytest.mark.parametrize("key", CORE_KEYS)
def test_no_core_key_has_a_default(key):
    assert [problem.key for problem in problems_of(EXAMPLE, {key: None})] == [key]


@pytest.mark.parametrize("key", [key for key in CORE_KEYS if "." in key])
@pytest.mark.parametrize("value", [float("nan"), float("inf"), True, [], {"x": 1}, "0.03"])
def test_no_key_takes_a_value_of_the_wrong_kind(key, value):
    assert all(problem.cure for problem in problems_of(EXAMPLE, {key: value}))


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"economy.discount_rate": 3.5}, "economy.discount_rate: .*write 0.035"),
        ({"economy.house_growth": {2026: 2}}, r"economy.house_growth.2026: .*write 0.02"),
        ({"recovery.sale_ratio": 88}, "write 0.88"),
        ({"fund.lender_contribution_rate": 0.2}, "write 0.002"),
        ({"economy.short_rate": "3%"}, "not a number"),
        ({"economy.house_growth": "-1%"}, "not a number"),
        ({"economy.discount_rate": "0,03"}, "not a number"),
        ({"economy.discount_rate": {"0": {"5": 0.02}}}, 'in quotes: { "0.5"'),
        ({"termination": {"fit": ""}}, "termination.fit: This names no file"),
        ({"portfolio.terms": ""}, "portfolio.terms: This names no file"),
        ({"new_business.demand": ""}, "new_business.demand: This names no file"),
        ({"stochastic": PATHS | {"house_price": {"fit": ""}}}, "fit: This names no file"),
        ({"stochastic": PATHS | {"short_rate": {"fit": " "}}}, "fit: This names no file"),
        ({"economy.short_rat": 0.03}, "Did you mean short_rate"),
        ({"economi": {}}, "Did you mean economy"),
        ({"portfolio.loans": {"path": "loans.csv", "shet": "a"}}, "Did you mean sheet"),
        ({"portfolio.loans": "lost.csv"}, "lost.csv, portfolio.loans: The file does not exist"),
        ({"portfolio.group_by": ["regoin"]}, "no column regoin"),
        ({"recovery.lags": [{"months": 0, "share": 0.9}]}, "sum to 0.9, not 1"),
        ({"recovery.lags": [{"months": -1, "share": 1}]}, r"recovery.lags\[1\].months"),
        ({"valuation_date": "2025-12-30"}, "ends on 2025-12-31"),
        ({"valuation_date": 20251231}, "Write it as 2025-12-31"),
        ({"format": 2, "novelty": 1}, "format 2.*Upgrade jutaek"),
        ({"programme": "KHFC"}, "Did you mean khfc"),
        ({"economy.short_rate": {2027: 0.03, 2029: 0.03}}, "no rate for 2026, 2028"),
        ({"fund.injections": {2025: 1e6}}, "2025 is over"),
        ({"mortality.trend": "fit.json"}, "improvement and trend are alternatives"),
        ({"mortality.table": ["life_table.csv", "korea-2024"]}, "same sex"),
        ({"termination.payoff_response": {"house_growth": 1}}, "column initial_house_value"),
        ({"termination.upfront_fee_refund": True}, "row 7, column upfront_fee"),
        ({"termination.default_rate": 0.01}, "no effect on khfc"),
        ({"economy.rate_shock": {"size": 0.02}}, "moves_discounting: This key is missing"),
        ({"analysis.risk_shares": True}, "needs random paths"),
        ({"capital.pd": 0.01}, "downturn_house_fall"),
        ({"new_business.contracts": {2027: 10}}, "no count for 2026"),
        ({"stresses.x": {}}, "stresses.x: This stress changes nothing"),
        ({"stresses.x": {"economy": {"house_groth": 0}}}, "stresses.x.economy.house_groth.*growth"),
        ({"stochastic": PATHS, "stresses.x": {"stochastic": {"seed": 2}}}, "shares the review's"),
        (
            {
                "stochastic": PATHS | {"house_price": {"model": "gbm", "volatility": 0.05}},
                "stresses.x.stochastic.region_volatilities": {"Seoul": 0.2},
            },
            "stresses.x.stochastic.region_volatilities.Seoul: No loan is in this region",
        ),
        ({"sources": {"economy.short": {"status": "sourced"}}}, "economy.short_rate"),
        ({"stochastic": PATHS | {"house_price": {"model": "gmb"}}}, "Did you mean gbm"),
        ({"stochastic": PATHS | {"short_rate": {"model": "cir"}}}, "needs speed, mean, volatility"),
        ({"stochastic": PATHS | {"mortality": {"model": "lee_carter"}}}, "mortality.trend"),
        (
            {
                "stochastic": PATHS
                | {
                    "house_price": {
                        "model": "momentum",
                        "volatility": 0.1,
                        "momentum": 1,
                        "reversion": 0,
                    }
                }
            },
            "explosive",
        ),
        (
            {
                "stochastic": PATHS
                | {
                    "correlations": {
                        "house_rate": 0.9,
                        "house_mortality": 0.9,
                        "rate_mortality": -0.9,
                    }
                }
            },
            "between 0.620 and 1.000",
        ),
    ],
)
def test_a_fault_is_named_with_its_cure(settings, expected):
    assert re.search(expected, "\n".join(map(str, problems_of(EXAMPLE, settings))))


@pytest.mark.parametrize(
    ("settings", "warned"),
    [
        ({"stresses.x.economy.house_growth": 0.01}, ["stresses.x"]),
        ({"stresses.x.economy.house_price_shock": 0}, ["stresses.x"]),
        ({"stresses.x.economy.house_growth": 0.02}, []),
        ({"fiscal": {"years": 3, "exhibit_years": 4}}, ["fiscal.exhibit_years"]),
        ({"fiscal.years": 3, "fund.injections": {2029: 1e6}}, ["fund.injections"]),
        ({"fiscal.years": 3, "fund.injections": {2028: 1e6}}, []),
    ],
)
def test_what_can_have_no_effect_is_warned_of(settings, warned):
    assert [warning.key for warning in load_review(EXAMPLE, settings).warnings] == warned


def test_faults_in_the_review_file_and_the_tape_are_listed_together(example):
    edit(example, "short_rate = 0.03", "short_rate = 3.0")
    edit(example, "sale_ratio", "sale_ration")
    tape = tape_of(example)
    tape.loc[1, "loan_id"], tape.loc[3, "balance"] = "A-001", -5
    write_tape(example, tape)
    places = {
        (p.file.replace("\\", "/").rpartition("/")[2], p.row, p.key or p.column)
        for p in problems_of(example)
    }
    assert places == {
        ("review.toml", 19, "economy.short_rate"),
        ("review.toml", 23, "recovery.sale_ratio"),
        ("review.toml", 24, "recovery.sale_ration"),
        ("loans.csv", 3, "loan_id"),
        ("loans.csv", 5, "balance"),
    }


def test_a_life_that_the_table_does_not_cover_is_refused(example):
    tape = tape_of(example)
    tape.loc[1, "spouse_birth_date"] = "1990-01-01"
    write_tape(example, tape)
    (problem,) = problems_of(example)
    assert (problem.row, problem.column) == (3, "spouse_birth_date")
    assert "no female rate at age 36" in problem.message


def test_a_forecast_that_ends_on_a_crash_draws_a_warning():
    def warned(growth):
        settings = {"stresses.x": {"economy": {"house_growth": growth}}}
        return [warning.key for warning in load_review(EXAMPLE, settings).warnings]

    assert warned({2026: -0.2}) == ["stresses.x.economy.house_growth"]
    assert warned({2026: -0.2, 2027: 0.02}) == []


def test_an_undrawn_line_needs_a_draw_rate(example):
    write_tape(example, tape_of(example).assign(undrawn_line=1e7, product="mixed"))
    assert [problem.key for problem in problems_of(example)] == ["servicing.draw_rate"]


def test_a_table_for_each_sex_makes_one_for_both(example):
    for sex in ("male", "female"):
        table = example.with_name("life_table.csv").read_text(encoding="utf-8").splitlines()
        column = table[0].split(",").index(sex)
        rows = (f"{cells[0]},{cells[column]}\n" for cells in (line.split(",") for line in table))
        example.with_name(f"{sex}.csv").write_text("".join(rows), encoding="utf-8")
    joined = load_review(example, {"mortality.table": ["female.csv", "male.csv"]})
    both = load_review(example)
    assert (joined.spec.basis.mortality.table.q == both.spec.basis.mortality.table.q)[:, 40:].all()


def test_each_assumption_is_marked_and_an_override_loses_its_source(sample):
    def marks(settings):
        return {each.key: each.status for each in load_review(sample, settings).assumptions}

    stated = marks({"new_business": None})
    assert stated["economy.short_rate"] == stated["mortality.table"] == "sourced"
    assert stated["stochastic.house_price.fit"] == stated["mortality.trend"] == "fitted"
    assert stated["recovery.sale_ratio"] == "assumed"
    assert (
        marks({"new_business": None, "economy.short_rate": 0.05})["economy.short_rate"] == "assumed"
    )


def test_every_key_is_in_the_manual():
    from jutaek.inputs.config.document import models_in

    manual = EXAMPLE.parents[2] / "docs" / "reference" / "review-file.md"
    page = manual.read_text(encoding="utf-8")

    def keys(model):
        for name, field in model.model_fields.items():
            yield name
            for inner in models_in(field.annotation):
                yield from () if inner.__name__ == "Source" else keys(inner)

    assert {
        key for key in keys(with_programme_keys(ReviewFile)) if not re.search(rf"\b{key}\b", page)
    } == set()
