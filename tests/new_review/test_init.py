"""`init --tape` and `init --previous`. tests/test_tutorial.py follows an extract through both."""

import json
import shutil
import tomllib

import pytest

from jutaek import run_review
from jutaek.inputs.config.document import TO_FILL, value_at
from jutaek.inputs.config.load import load_review
from tests.conftest import ROOT
from tests.programmes.hecm import support as hecm
from tests.support import edit, tape_of, write_tape

FIGURES = {"valuation_date": "2025-12-31", "economy.short_rate": 0.03}


def refused(cli, review):
    outcome = cli("run", review, "--out", review.parent / "results", "--json")
    assert outcome.status == 2
    return [problem["key"] for problem in json.loads(outcome.out)["problems"]]


def filled(cli, review, figures):
    return dict.fromkeys(refused(cli, review), 0) | figures


def document_of(review):
    return tomllib.loads(review.read_text(encoding="utf-8"))


@pytest.mark.parametrize("programme", ["khfc", "hecm"])
def test_a_first_review_runs_only_once_its_figures_are_filled(cli, example, tmp_path, programme):
    tape, review = example.with_name("loans.csv"), tmp_path / "first" / "review.toml"
    if programme == "hecm":
        hecm.write_tape(tape, hecm.LOAN)
    outcome = cli("init", review.parent, "--tape", tape, "--programme", programme)
    keys, lines = refused(cli, review), review.read_text(encoding="utf-8").splitlines()

    assert {"valuation_date", "fund.base_capital", "economy.house_growth"} <= set(keys)
    assert all(f"  {key}\n" in outcome.out for key in keys)
    blanks = [at for at, line in enumerate(lines) if line.endswith(f'= "{TO_FILL}"')]
    assert len(blanks) == len(keys) and all(lines[at - 1].startswith("# ") for at in blanks)
    written = {path.name for path in review.parent.rglob("*") if path.is_file()}
    assert written - {"lock"} == {"review.toml", "init.json"}
    loaded = load_review(review, filled(cli, review, FIGURES))
    assert not loaded.synthetic and not loaded.from_sample
    assert [each.key for each in loaded.assumptions if each.status == "sourced"] == [
        "mortality.table"
    ]


def test_columns_and_codes_that_are_not_known_are_asked_for(cli, example, tmp_path):
    tape = tape_of(example).rename(columns={"balance": "amt 7", "margin": "m2"})
    write_tape(example, tape.assign(보증상태=["01"] * 5 + ["9.1"]))
    cli("init", tmp_path / "first", "--tape", example.with_name("loans.csv"))
    review = tmp_path / "first" / "review.toml"
    asked = {"portfolio.loans.columns.balance", "portfolio.loans.columns.margin"}
    assert asked <= set(refused(cli, review))  # the terms give no margin without a rate index
    edit(review, f'margin = "{TO_FILL}"', 'margin = "m2"')
    edit(review, f'balance = "{TO_FILL}"', 'balance = "amt 7"')
    edit(review, f'01 = "{TO_FILL}"', '01 = "active"')
    edit(review, f'"9.1" = "{TO_FILL}"', '"9.1" = "closed"')
    assert len(load_review(review, filled(cli, review, FIGURES)).spec.loans) == 5


def test_init_refuses_what_it_cannot_use_and_leaves_an_edited_review(cli, example, tmp_path):
    tape, folder = example.with_name("loans.csv"), tmp_path / "first"
    assert "does not exist" in cli("init", folder, "--tape", tmp_path / "none.csv").err
    assert "--loans" in cli("init", folder, "--tape", tape, "--loans", 5).err
    assert cli("init", folder, "--previous", tmp_path).status == 2 and not folder.exists()
    assert cli("init", folder, "--tape", tape).status == 0
    edit(folder / "review.toml", "limiting_age = 110", "limiting_age = 105")
    assert "has changed" in cli("init", folder, "--tape", tape).err


def test_next_year_carries_the_review_as_it_was_run(cli, example, tmp_path):
    with example.open("a", encoding="utf-8") as file:
        file.write(
            "capital_paid_in = 5\ninjections = { 2026 = 1e6, 2027 = 2e6 }\n"
            '[stresses."a b"]\neconomy.house_growth = { 2026 = 0.0, 2027 = -0.01 }\n[sources]\n'
            '"economy.short_rate" = { status = "sourced", note = "Of 2025" }\n'
            '"recovery.sale_ratio" = { status = "sourced", note = "Auctions" }\n'
            '"economy.house_growth" = { status = "sourced", note = "Overridden" }\n'
            '"fund.base_capital" = { status = "sourced", note = "The accounts of 2025" }\n'
        )
    before = run_review(example, tmp_path / "old", settings={"economy.house_growth": 0.02})
    tape = shutil.move(example.with_name("loans.csv"), tmp_path / "next.csv")
    shutil.rmtree(example.parent)
    review = tmp_path / "new" / "review.toml"
    assert (
        "--programme"
        in cli("init", review.parent, "--previous", tmp_path / "old", "--programme", "hecm").err
    )
    outcome = cli("init", review.parent, "--previous", tmp_path / "old")

    assert "economy.short_rate: " in outcome.out
    assert refused(cli, review) == [
        *("portfolio.loans.path", "fund.base_capital", "fund.retained_earnings")
    ]
    assert not list(review.parent.rglob("loans.csv"))
    edit(review, "short_rate = 0.03", "short_rate = 0.04")
    after = load_review(review, filled(cli, review, {"portfolio.loans.path": str(tape)}))
    assert str(after.config.valuation_date) == "2026-12-31"
    assert after.spec.basis.fund.injections == ((2027, 2e6),)
    assert [stress.name for stress in after.spec.stresses] == ["a b"]
    was, now = before.review.spec.stated, after.spec.stated
    assert {key for key in was if key not in now or was[key].content != now[key].content} == {
        *("fund.base_capital", "fund.retained_earnings", "fund.injections"),
        *("fund.capital_paid_in", "economy.short_rate"),
    }
    assert {each.key: each.note.en for each in after.assumptions if each.note} == {
        "recovery.sale_ratio": "Auctions"
    }


@pytest.mark.parametrize("stored", ["format-1-khfc-2025", "format-1-hecm-2025"])
def test_a_result_of_the_first_release_starts_a_review(cli, tmp_path, stored):
    result = ROOT / "tests" / "stored" / stored
    assert cli("init", tmp_path, "--previous", result).status == 0
    document = document_of(tmp_path / "review.toml")
    assert value_at(document, "fund.retained_earnings") == TO_FILL
    assert document["valuation_date"].year == 2026


def test_last_years_tape_is_caught(cli, example, tmp_path):
    run_review(example, tmp_path / "old")
    tape = ROOT / "docs" / "tutorial" / "synthetic-2025.xlsx"
    outcome = cli("init", tmp_path / "new", "--previous", tmp_path / "old", "--tape", tape)
    assert outcome.status == 2 and "dates it 2025-12-31" in outcome.err
    same = example.with_name("loans.csv")
    outcome = cli("init", tmp_path / "new", "--previous", tmp_path / "old", "--tape", same)
    assert "the very file" in outcome.out
