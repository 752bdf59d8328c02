"""`jutaek reprice`, on the worked example's basis with new business."""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from jutaek import Contract, quote, run_review
from jutaek.inputs.config.load import load_review
from jutaek.inputs.dated_terms import month
from jutaek.models.assumptions.basis import Economy, Fund, Lag, Recovery
from jutaek.models.assumptions.curves import Curve, Forecast
from jutaek.models.assumptions.mortality import Mortality
from jutaek.models.assumptions.termination import Termination
from jutaek.models.pricing.equivalence import fair_payment
from jutaek.programmes.khfc.new_business.history_reader import load_history
from jutaek.programmes.khfc.pricing.tariff import terms_basis
from jutaek.programmes.khfc.pricing.terms_reader import load_terms
from jutaek.programmes.khfc.repricing import job
from jutaek.programmes.khfc.repricing.cohort import HOUSE_VALUE, Cohort
from jutaek.programmes.khfc.repricing.document import repricing_document
from jutaek.programmes.khfc.repricing.solution import STEPS, is_priced
from jutaek.projection.analyses.break_even import profit_margins, solve_scales, value_new_loans

EXAMPLE = Path(__file__).parents[2] / "worked_example"
SETTINGS = {
    "mortality": {
        "table": "korea-2024",
        "table_year": 2024,
        "limiting_age": 110,
        "improvement": 0.015,
    },
    "economy.house_growth": 0.02,
    "servicing.draw_rate": 0.1,
    "new_business": {"contracts": {"2026": 100}, "grow_limits": True},
    "fiscal.years": 12,
}
RANDOM = {
    "stochastic": {"paths": 16, "seed": 1, "house_price": {"model": "gbm", "volatility": 0.06}}
}
OWN_ERA = """format = 1
[[era]]
from = "2026-07"
status = "assumed"
source = "A plan"
annual_fee_rate = 0.012
"""


@pytest.fixture(scope="module")
def repriced(tmp_path_factory, engine):
    """Six years' tables for a margin of 10% on random paths: the review, the file and the JSON."""
    folder = shutil.copytree(EXAMPLE, tmp_path_factory.mktemp("reprice") / "review")
    (folder / "own.toml").write_text(OWN_ERA, encoding="utf-8")
    settings = SETTINGS | RANDOM | {"portfolio.terms": "own.toml"}
    found = job.reprice(engine, folder / "review.toml", settings, "2026-01", margin=0.1, years=6)
    (folder / "new.toml").write_text(found.terms_file, encoding="utf-8")
    return folder / "review.toml", folder / "new.toml", repricing_document(found)


def flags(settings):
    return [part for key, value in settings.items() for part in ("--set", f"{key}={toml(value)}")]


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(each)}" for key, each in value.items()) + "}"
    return json.dumps(value)


def test_the_solver_finds_the_largest_root_and_tells_where_there_is_none():
    curves = [
        lambda s: 1 - s / 1.7,
        lambda s: 0.2 - (s - 0.3) * (s - 0.9),  # too small a benefit loses money too
        lambda s: -s,
        lambda s: 9 - s,
    ]

    def margins(scales, numbers):
        return np.array([curves[n](s) for s, n in zip(scales, numbers, strict=True)])

    expected = [0.8 * 1.7, 0.9, np.nan, np.inf]
    np.testing.assert_allclose(solve_scales(margins, 4, 0.2), expected, rtol=1e-5)


def test_on_the_pricing_basis_the_engine_gives_the_equivalence_principles_payment(example, engine):
    """Entrants are evenly spread within their year of age, so theirs lies between two ages'."""
    schedule, start = load_terms(), month("2026-03")
    terms = replace(
        schedule.on(start), first_month=schedule.first_month, margins=(0.0,), loan_cap=1e12
    )
    basis = replace(
        load_review(example).spec.basis,
        mortality=Mortality(schedule.life_table.extended(100), 2024),
        termination=Termination(),
        economy=Economy(
            Forecast((terms.pricing_rate,)),
            Forecast((terms.house_growth,)),
            Curve(((1 + terms.pricing_rate / 12) ** 12 - 1,)),
        ),
        recovery=Recovery(1.0, 0.0, (Lag(0, 1.0),)),
        fund=Fund(0.0, 0.0),
    )
    mix = replace(
        load_history().mix_at(start),
        households={"couple": 0.0, "woman": 1.0, "man": 0.0},
        plans={"level": 1.0},
        products={"tenure": 1.0},
        mean_house_value=1e8,
    )
    cohort = Cohort(engine, basis, replace(schedule, eras=(terms,)), mix, False, start)
    ages = np.arange(60, 81)
    pricing = terms_basis(schedule, terms)
    fair = np.array([fair_payment(pricing, Contract(age, HOUSE_VALUE)) for age in range(60, 82)])
    solved = cohort.required_payments(ages, np.full(len(ages), 300_000.0), 0.0, "")
    np.testing.assert_allclose(solved, np.sqrt(fair[:-1] * fair[1:]), rtol=0.005)


def test_a_house_type_is_priced_on_its_own_growth(example, engine):
    basis = load_review(example, SETTINGS).spec.basis
    mix, start = load_history().mix_at(basis.valuation_month), month("2026-01")

    def margin(house_type, **economy):
        changed = basis.changed("economy", **economy)
        assert is_priced(changed, house_type)
        cohort = Cohort(engine, changed, load_terms(), mix, False, start, house_type, points=32)
        return cohort.margins(np.array([70]), np.array([300_000.0]), "")

    own = margin("officetel", house_type_growth_spreads=(("officetel", -0.01),))
    assert own == pytest.approx(margin("general", house_growth=Forecast((0.01,))), abs=0.005)
    assert own < margin("general") - 0.1
    assert not is_priced(basis, "officetel")


def test_cohorts_on_the_repriced_tables_earn_the_margin_when_a_review_runs_them(repriced, engine):
    review, terms, document = repriced
    many = {"new_business.points_per_year": 2048, "portfolio.terms": str(terms), "fiscal.years": 6}
    spec = load_review(review, SETTINGS | RANDOM | many).spec
    values = value_new_loans(engine, spec.basis, spec.new_loans, "")
    years = spec.new_loans["start_month"].to_numpy() // 12 - 2026
    margins = profit_margins(values, years)
    assert margins[[0, 5]] == pytest.approx(0.1, abs=0.01)  # the two years that were solved
    assert [row["new_margin"] for row in document["ages"]] == pytest.approx([0.1] * 36, abs=0.01)


def test_the_effect_on_the_fund_is_that_of_running_the_review_on_the_file(repriced):
    review, terms, document = repriced
    for case, file in (("as_it_stands", "own.toml"), ("repriced", str(terms))):
        results = run_review(review, settings=SETTINGS | RANDOM | {"portfolio.terms": file})
        stated = document["fund"][case]
        assert stated["new_business_npv"] == pytest.approx(results.new_business_npv)
        multiples = [row["operating_multiple"] for row in stated["fiscal_years"]]
        assert multiples[:6] == pytest.approx(list(results.fiscal_years["operating_multiple"][:6]))


def test_the_steps_lead_from_the_table_in_force_to_the_new_one(repriced):
    *_, document = repriced
    for row, steps in zip(document["ages"], document["changes"], strict=True):
        in_force = quote(Contract(row["age"], HOUSE_VALUE), "2025-12").monthly_payment
        assert row["current_payment"] == pytest.approx(in_force, rel=0.005)
        moved = sum(steps[name] for name in STEPS)
        assert row["current_payment"] + moved == pytest.approx(row["new_payment"], abs=0.5)
        # Growth of 2% for 2.7%, lengthening lives and a margin each lower the payment.
        assert max(steps["house_growth"], steps["longevity"], steps["margin"]) < 0


def test_loans_after_the_last_proposed_table_are_marked_as_estimates(repriced):
    review, terms, _ = repriced
    last = max(table.last_month for table in load_terms(terms).proposals)
    plan = {"contracts": {"2026": 10}, "points_per_year": 12}
    settings = {"portfolio.terms": str(terms), "new_business": plan, "fiscal.years": 12}
    loans = load_review(review, settings).spec.new_loans
    assert list(loans["price_is_estimate"]) == list(loans["start_month"] > last)
    assert 0 < loans["price_is_estimate"].sum() < len(loans)


def test_quotes_follow_the_file_and_all_else_in_the_terms_stays(repriced):
    _, terms, document = repriced
    rows = {
        (row["house_type"], row["age"]): row
        for row in document["ages"] + document["other_house_types"]
    }
    for house_type in ("general", "officetel"):
        found = quote(Contract(72, 3 * HOUSE_VALUE), "2026-08", house_type=house_type, terms=terms)
        assert found.monthly_payment == pytest.approx(3 * rows[house_type, 72]["new_payment"])
        assert (found.method, found.estimate, found.annual_fee_rate) == ("proposed", True, 0.012)
    assert rows["officetel", 72]["change"] == pytest.approx(rows["general", 72]["change"], abs=1e-5)
    couple = Contract(70, HOUSE_VALUE, spouse_age=50)
    assert (
        0
        < quote(couple, "2026-08", terms=terms).monthly_payment
        < rows["general", 55]["new_payment"]
    )

    for date, product in (("2025-12", None), ("2026-08", "preferential")):
        old, new = (
            quote(Contract(72, HOUSE_VALUE), date, product=product, terms=t) for t in (None, terms)
        )
        assert new.preferential_uplift == pytest.approx(old.preferential_uplift)
        assert (new.monthly_payment == old.monthly_payment) == (date == "2025-12")
    assert load_terms(terms).last_known_month == load_terms().last_known_month  # so caps still grow


def test_a_table_published_later_replaces_a_proposal_once_its_year_is_over():
    schedule = load_terms()
    published = schedule.nearest_table(month("2026-03"))
    proposal = replace(published, first_month=month("2025-06"), last_month=month("2026-05"))
    schedule = replace(schedule, proposals=(proposal,))
    found = [schedule.proposal_on(month(m), "general") for m in ("2025-05", "2026-05", "2026-06")]
    assert found == [None, proposal, None]


def test_the_command_caps_each_years_change_and_writes_both_files(cli, example):
    out = example.parent / "terms.toml"
    arguments = (
        "reprice",
        example,
        *flags(SETTINGS),
        "--max-change",
        0.02,
        "--years",
        2,
        "--out",
        out,
    )
    document = cli(*arguments, "--json").json
    assert document["from"] == "2026-03"
    assert any(row["capped"] for row in document["ages"])
    second = {row["age"]: row for row in document["later_years"] if row["house_type"] == "general"}
    for row in document["ages"]:
        for before, after in (
            (row["current_payment"], row),
            (row["new_payment"], second[row["age"]]),
        ):
            wanted = min(max(after["required_payment"], 0.98 * before), 1.02 * before)
            assert after["new_payment"] == round(wanted)
    sheet = openpyxl.load_workbook(out.with_suffix(".xlsx"))["월지급금 Payments"]
    assert [cell.value for cell in sheet["D"][4:40]] == [r["new_payment"] for r in document["ages"]]
    assert sheet["A5"].value == "일반주택 / general"
    for each in sheet.parent:  # no text is in English alone
        korean = each.iter_cols(max_col=1) if each.title == "주석 Notes" else each
        texts = [cell.value for row in korean for cell in row if isinstance(cell.value, str)]
        assert [text for text in texts if text != "–" and not re.search("[가-힣]", text)] == []
    assert any("option cost is left out" in note for note in document["notes"])

    edited = out.read_text(encoding="utf-8") + "# agreed\n"
    out.write_text(edited, encoding="utf-8")
    assert "left alone" in cli(*arguments).err
    assert out.read_text(encoding="utf-8") == edited


def test_where_no_payment_breaks_even_it_says_so_and_writes_nothing(cli, example):
    costly = flags(SETTINGS | {"fund.expense_per_loan": 20_000_000})
    outcome = cli("reprice", example, *costly, "--out", example.parent / "terms.toml")
    assert outcome.status == 2
    assert "No payment from 0.1 to 4 times the one in force breaks even" in outcome.err
    assert not list(example.parent.glob("terms.*"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--margin", 5), "--margin: It must be"),
        (("--max-change", 3), "write 0.03"),
        (("--years", 0), "--years"),
        (("--from", "2025-12"), "--from: 2025-12 is not in the two years after"),
        (("--from", "March"), "--from: March is not a date"),
        (("--out", "terms.xlsx"), "End its name in .toml"),
    ],
)
def test_bad_flags_are_named(cli, example, arguments, words):
    outcome = cli("reprice", example, *arguments)
    assert outcome.status == 2
    assert words in outcome.err
