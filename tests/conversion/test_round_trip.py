import random
import re
import shutil
import subprocess
from datetime import date, datetime, time
from pathlib import Path

import openpyxl
import pytest

from docs import review_keys as korean_reference
from jutaek import run_review
from jutaek.conversion import convert
from jutaek.inputs.config.forms import read_review_file
from jutaek.inputs.config.keys import key_at, named_keys, review_keys
from jutaek.inputs.toml_files import toml_key, toml_value
from jutaek.programmes import programme_named
from jutaek.reports.review_file.words import KeyWords
from jutaek.sample import write_sample
from tests.conversion.support import toml_of, typed
from tests.support import QUICK, edit

TEXTS = (
    *("", " ", " a ", "=1+1", "+82", "007", "1e5", "2025-12-31", "TRUE", "예", "#N/A", "500억"),
    *(
        "a\nb",
        "a\r\nb",
        "\t",
        "\x7f",
        "_x000D_",
        '"q"',
        "'q",
        "[1]",
        "[참고] 주석",
        "{}",
        "toml: 1",
    ),
    *("서울", "a.b", "*", "x (low)", "C:\\new\\a b", "http://example.invalid", "<fill in>", "😀"),
)
NUMBERS = (
    *(0, 1, 2, -7, 0.0, -0.0, 1.0, 0.027, 0.1 + 0.2, 1 / 3, 1e-300, 1e22, 123456789012345.0),
    *(2**63 - 1, 10**15, 10**15 - 1, 53_000_000_000, float("inf"), float("nan")),
)
OTHERS = (
    True,
    False,
    date(2025, 12, 31),
    date(1900, 1, 1),
    datetime(2025, 1, 1),
    time(1, 2),
    [],
    {},
)


def random_value(draw, key, wild, depth=0):
    """Mostly of a form that the key takes, and with the chance `wild` of any other."""
    if draw.random() < wild:
        value = draw.choice((*TEXTS, *NUMBERS, *OTHERS))
        return draw.choice((value, value, [value], {draw.choice(TEXTS): value}))
    forms = [
        name for name in ("scalar", "item", "entry", "fields", "settings") if getattr(key, name)
    ]
    form = draw.choice(forms) if forms else "any"

    def inner(each):
        return random_value(draw, each, wild, depth + 1)

    def some(keys, share):
        return {name: inner(each) for name, each in keys.items() if draw.random() < share}

    if form == "fields":
        return some(key.fields, 0.9 if depth == 0 or len(key.fields) < 3 else 0.45)
    if form == "settings":
        return some(key.settings, 0.2) | {"path": draw.choice(TEXTS)}
    if form == "item":
        return [inner(key.item) for _ in range(draw.randrange(4))]
    if form == "entry":
        names = key.entry_name.choices or ("2026", "2027", "0.5", "서울", "economy.short_rate")
        names += (draw.choice(TEXTS),) * (draw.random() < 3 * wild)
        return {name: inner(key.entry) for name in draw.sample(names, draw.randint(1, 2))}
    if form == "scalar" and key.scalar.choices:
        return draw.choice(key.scalar.choices)
    number = draw.choice((draw.choice(NUMBERS), draw.random(), round(draw.random(), 4)))
    by_kind = {"text": draw.choice(TEXTS), "flag": draw.random() < 0.5, "date": date(2025, 12, 31)}
    return by_kind.get(key.scalar and key.scalar.kind, number)


def random_review(seed, path):
    draw = random.Random(seed)
    document = random_value(draw, review_keys(), wild=0) if seed % 2 else {}
    for name, key in review_keys().fields.items():
        document.setdefault(name, random_value(draw, key, wild=0.12, depth=1))
    lines = (f"{toml_key(k)} = {toml_value(v)}\n" for k, v in (document | {"format": 1}).items())
    path.write_text("".join(lines), encoding="utf-8")
    return path


def there_and_back(review, language="ko"):
    convert(review, review.with_suffix(".xlsx"), language)
    convert(review.with_suffix(".xlsx"), back := review.with_name("back.toml"), language)
    return back


def comment_words(path):
    comments = read_review_file(path).comments().values()
    return sorted(word for text in comments for word in text.split())


@pytest.mark.parametrize("seed", range(8))
def test_any_document_comes_back_with_every_type_and_digit(seed, tmp_path):
    review = random_review(seed, tmp_path / "review.toml")
    back = there_and_back(review, ("ko", "en")[seed // 2 % 2])
    assert typed(toml_of(back)) == typed(toml_of(review))


@pytest.fixture(scope="module")
def saved_by_libreoffice(program, sample, tmp_path_factory):
    """Each review, and its workbook as LibreOffice saved it beside it."""
    soffice, folder = program("soffice", "libreoffice"), tmp_path_factory.mktemp("saved")
    shutil.copytree(sample.parent, folder / "khfc")
    write_sample(folder / "hecm", "hecm", loans=40, seed=2**63 - 1)
    reviews = {name: folder / name / "review.toml" for name in ("khfc", "hecm", "odd", "wild")}
    for seed, name in enumerate(("wild", "odd"), start=100):
        reviews[name].parent.mkdir()
        random_review(seed, reviews[name])
    books = [review.with_name(f"{name}.xlsx") for name, review in reviews.items()]
    for review, book in zip(reviews.values(), books, strict=True):
        convert(review, book, "en" if book.stem == "hecm" else "ko")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    save = ["--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([soffice, profile, *save, *books], check=True, timeout=600)
    for book in books:
        (folder / "out" / book.name).replace(book)
    return dict(zip(reviews, zip(reviews.values(), books, strict=True), strict=True))


@pytest.mark.parametrize("name", ["khfc", "hecm", "odd", "wild"])
def test_a_workbook_that_libreoffice_saved_gives_back_the_document(saved_by_libreoffice, name):
    review, book = saved_by_libreoffice[name]
    converted = convert(book, back := review.with_name("back.toml"), "ko")
    assert typed(toml_of(back)) == typed(toml_of(review))
    assert comment_words(back) == comment_words(review)
    if name in ("khfc", "hecm"):
        assert converted.warnings == ()
        assert list(toml_of(back)["stresses"]) == list(toml_of(review)["stresses"])


def test_the_saved_workbook_gives_the_same_figures(saved_by_libreoffice):
    first, second = (
        run_review(each, settings=QUICK).to_dict() for each in saved_by_libreoffice["khfc"]
    )
    for figures in (first, second):
        figures["assumptions"].sort(key=lambda each: each["key"])
        figures["warnings"] = len(figures["warnings"])  # which name their cells
    assert first == second


def test_each_comment_stays_with_its_key(tmp_path):
    review = tmp_path / "review.toml"
    review.write_text(
        '# whole\n\nformat = 1  # beside\n# on the fund\n[fund]\n# above\nbase_capital = "#1"\n'
        "# provisions = 0\ninjections.2026 = 1\ninjections.2027 = 2  # planned\n"
        '[disclosures]\npurpose = """a \\""" # not one\n""""  # after\n'
        "[servicing]\ndraw_rate = [\n  0.1,  # within\n]\n\n# [options]\n# rate = 0.03\n",
        encoding="utf-8",
    )
    expected = {
        (): "whole",
        ("format",): "beside",
        ("fund",): "on the fund",
        ("fund", "base_capital"): "above",
        ("fund", "provisions"): "provisions = 0",
        ("fund", "injections", "2027"): "planned",
        ("disclosures", "purpose"): "after",
        ("servicing", "draw_rate"): "within",
        ("options",): "[options]\nrate = 0.03",
    }
    assert read_review_file(there_and_back(review)).comments() == expected


def test_a_draft_converts_and_its_blanks_are_named_by_cell(cli, example, tmp_path):
    cli("init", tmp_path / "draft", "--tape", example.with_name("loans.csv"))
    review = tmp_path / "draft" / "review.toml"
    back = there_and_back(review)
    assert typed(toml_of(back)) == typed(toml_of(review))
    assert set(comment_words(review)) <= set(comment_words(back))
    refused = cli("check", review.with_suffix(".xlsx"))
    sheet, cell = re.search(r"(\w+)!(\w+), fund.base_capital: This is still", refused.err).groups()
    assert openpyxl.load_workbook(review.with_suffix(".xlsx"))[sheet][cell].value == "<fill in>"


def test_paths_are_rewritten_for_another_folder(cli, sample, tmp_path):
    review = shutil.copytree(sample.parent, tmp_path / "a") / "review.toml"
    note = '"mortality.trend" = { value = "inputs/fits/korea-mortality.json", status = "fitted" }'
    edit(review, "[sources]\n", f"[sources]\n{note}\n")
    paths = cli("convert", review, tmp_path / "b" / "review.xlsx", "--json").json["paths"]
    assert paths["portfolio.loans"] == "../a/inputs/synthetic_loans.csv"
    assert "stresses.past_growth.economy.house_growth.fit" in paths
    assert paths["sources.mortality.trend.value"] == paths["mortality.trend"]
    assert "mortality.table" not in paths  # it is built in
    cli("convert", tmp_path / "b" / "review.xlsx", back := review.with_name("back.toml"))
    assert toml_of(back) == toml_of(review)


def test_nothing_is_overwritten_unasked(cli, example):
    target = example.with_suffix(".xlsx")
    target.write_bytes(b"mine")
    refused = cli("convert", example, target)
    assert (refused.status, target.read_bytes()) == (2, b"mine") and "--overwrite" in refused.err
    assert cli("convert", example, target, "--overwrite").status == 0
    assert read_review_file(target).document == toml_of(example)
    assert ".xlsx or .toml" in cli("convert", example, example.with_suffix(".csv")).err


def test_an_empty_file_does_not_replace_a_review(cli, example):
    (empty := example.with_suffix(".xlsx")).touch()
    before = example.read_bytes()
    refused = cli("convert", empty, example, "--overwrite")
    assert (refused.status, example.read_bytes()) == (2, before) and "no review" in refused.err


def test_labels_are_korean_unless_english_is_asked_for(cli, example, monkeypatch):
    monkeypatch.delenv("JUTAEK_LANG", raising=False)
    for flags, label, yes in (((), "할인율 *", "예"), (("--lang", "en"), "Discount rate *", "yes")):
        cli(*flags, "convert", example, book := example.with_suffix(".xlsx"), "--overwrite")
        sheets = openpyxl.load_workbook(book)
        sheet = sheets.worksheets[2]
        rows = {row[6].value: row for row in reversed(list(sheet.iter_rows()))}
        assert rows["economy.discount_rate"][0].value == label
        flag = rows["termination.no_payoff_under_water"][2].coordinate
        [rule] = [each for each in sheet.data_validations.dataValidation if flag in each.sqref]
        name, cells = rule.formula1.replace("'", "").split("!")
        assert sheets[name][cells][0][0].value == yes


def test_a_workbook_of_the_first_format_still_opens():
    """Never write these files again: a new format gets a folder of its own."""
    folder = Path(__file__).with_name("format-1")
    stored = read_review_file(folder / "review.xlsx")
    assert typed(stored.document) == typed(toml_of(folder / "review.toml"))
    assert stored.comments() == read_review_file(folder / "review.toml").comments()
    assert stored.workbook.sheets.warnings == []


def test_a_text_too_long_for_a_cell_is_refused(cli, example):
    with example.open("a", encoding="utf-8") as file:
        file.write(f'\n[disclosures]\nlimits = "{"가" * 40_000}"\n')
    assert "without loss" in cli("convert", example, example.with_suffix(".xlsx")).err
    assert not example.with_suffix(".xlsx").exists()


@pytest.mark.parametrize("language", ["ko", "en"])
def test_every_key_has_a_label_and_help(language):
    file = ("portfolio", "loans")
    places = [at for at, _ in named_keys(review_keys())]
    places += [(*file, name) for name in key_at(file).settings]
    assert {
        ("stresses", "*", "economy", "house_growth", "fit"),
        ("servicing", "assignment_share"),
    } < set(places)
    for name in ("khfc", "hecm"):
        words = KeyWords(language, programme_named(name))
        said = {at: (words.label(at), words.meaning(at)) for at in places if words.applies(at)}
        assert [at for at, both in said.items() if not all(both)] == []
        in_korean = [at for at, both in said.items() if all(re.search("[가-힣]", t) for t in both)]
        assert in_korean == (list(said) if language == "ko" else [])


def test_the_korean_reference_is_current():
    page = korean_reference.PAGE.read_text(encoding="utf-8")
    assert page == korean_reference.page(), "Run `make docs`."
