"""Source notes, and what is left of the sample beside a real tape."""

import re
import shutil

import pandas as pd
import pytest

from jutaek import run_review
from jutaek.archive.corrections import CORRECTIONS
from jutaek.archive.restatement import StoredResult
from jutaek.inputs.config.load import load_review
from jutaek.sample import write_sample
from tests.support import QUICK, edit

INVENTED = {"fund.base_capital", "fund.retained_earnings", "new_business.scale"}
WORDS = {"disclosures.purpose", "disclosures.limits"}


def rewrite(review, pattern, replacement):
    text, count = re.subn(pattern, replacement, review.read_text(encoding="utf-8"), flags=re.M)
    assert count
    review.write_text(text, encoding="utf-8")


def with_real_tape(review):
    tape = pd.read_csv(review.parent / "inputs/synthetic_loans.csv", encoding="utf-8-sig")
    tape.drop(columns="synthetic").iloc[::2].to_csv(review.with_name("real.csv"), index=False)
    edit(review, '"inputs/synthetic_loans.csv"', '"real.csv"')
    return review


@pytest.fixture(params=["today's", "the first release's"])
def review(request, sample, tmp_path):
    path = shutil.copytree(sample.parent, tmp_path / "copy") / "review.toml"
    if request.param != "today's":  # whose notes had no values
        rewrite(path, r'^"new_business.scale" = .*\n', "")
        rewrite(path, r"\{ value = .*?status =", "{ status =")
    return path


def loaded(review):
    return load_review(review, QUICK)


def marks(review):
    return {each.key: (each.status, bool(each.note)) for each in loaded(review).assumptions}


@pytest.mark.parametrize("programme", ["khfc", "hecm"])
def test_every_note_of_a_sample_is_for_the_value_beside_it(tmp_path, programme):
    review = loaded(write_sample(tmp_path, programme, loans=40, seed=1))
    assert all(note.value is not None for note in review.notes.values())
    assert not review.from_sample
    assert not [each for each in review.warnings if each.key.startswith("sources.")]


def test_a_note_lapses_when_its_value_is_changed_in_the_file(review):
    before = marks(review)
    assert before["economy.short_rate"] == ("sourced", True) and before["fund.base_capital"][1]
    edit(review, "short_rate = 0.0284", "short_rate = 0.035")
    rewrite(review, r"^base_capital = \S+", "base_capital = 5_000_000_000")
    lapsed = {"economy.short_rate": ("assumed", False), "fund.base_capital": ("assumed", False)}
    assert marks(review) == before | lapsed
    assert {f"sources.{key}" for key in lapsed} <= {each.key for each in loaded(review).warnings}


def test_only_a_lapsed_note_restates_a_stored_status(review):
    (correction,) = (c for c in CORRECTIONS if c.name == "source_notes_follow_their_values")
    assert not correction.restates(StoredResult("0.1.0", {}, loaded(review), None))
    edit(review, "short_rate = 0.0284", "short_rate = 0.035")
    assert correction.restates(StoredResult("0.1.0", {}, loaded(review), None))


def test_a_users_own_note_with_no_value_stands(review):
    edit(review, "short_rate = 0.0284", "short_rate = 0.035")
    own = '"economy.short_rate" = { status = "sourced", note = "The board" }'
    rewrite(review, r'^"economy.short_rate" = .*$', own)
    assert marks(review)["economy.short_rate"] == ("sourced", True)


@pytest.mark.parametrize("gone", ["nothing", "the notes", "the synthetic loans"])
def test_the_samples_figures_beside_a_real_tape_are_named_until_replaced(review, gone):
    with_real_tape(review)
    if gone == "the notes":
        rewrite(review, r'^"\w+\.[\w.]+" = \{.*\n', "")
    if gone == "the synthetic loans":
        (review.parent / "inputs/synthetic_loans.csv").unlink()
    assert set(loaded(review).from_sample) == INVENTED | WORDS
    rewrite(review, r"^(base_capital|retained_earnings) = \S+", r"\1 = 1_234_567_890")
    rewrite(review, r"^(scale|purpose|limits) = .*\n", "")
    assert loaded(review).from_sample == ()


def test_they_are_on_the_first_page_with_a_renamed_synthetic_index(sample, tmp_path):
    review = with_real_tape(shutil.copytree(sample.parent, tmp_path / "copy") / "review.toml")
    tape = pd.read_csv(review.with_name("real.csv")).drop(columns="house_value")
    tape.to_csv(review.with_name("real.csv"), index=False)
    shutil.copyfile(review.parent / "inputs/synthetic_house_prices.csv", review.with_name("i.csv"))
    settings = QUICK | {"portfolio.house_index": "i.csv", "stochastic": None}
    del settings["stochastic.paths"]
    results = run_review(review, tmp_path / "out", settings=settings)

    assert INVENTED | WORDS | {"portfolio.house_index"} <= {each.key for each in results.warnings}
    named = {"en": ("Base capital", "House-price index", "Purpose"), "ko": ("기본재산", "목적")}
    for language, labels in named.items():
        page = (tmp_path / f"out/review.{language}.html").read_text(encoding="utf-8")
        first_caution = re.search(r'(?s)id="summary".*?<li>(.*?)</li>', page)[1]
        assert all(label in first_caution for label in labels)
