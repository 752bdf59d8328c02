import pickle
from dataclasses import replace
from string import Formatter

import polib
import pytest

from jutaek.errors import InputError, Problem, Problems, suggest
from jutaek.messages import CATALOGUES, catalogue, joined, tr, translated
from jutaek.particles import with_particles
from tests.catalogues import SOURCE, marked_messages
from tests.unmarked_text import unmarked_text

# Workbooks with headings in both languages, which are the same in every locale.
NOT_MESSAGES = "workbook.py"


def fields(template):
    return {field[1:] for field in Formatter().parse(template) if field[1] is not None}


@pytest.fixture(scope="module")
def marked():
    return marked_messages()


def test_every_message_has_a_korean_translation_with_the_same_fields(marked):
    korean = catalogue("ko")
    messages = [each for found in marked.values() for each in found]
    assert [each for each in messages if each not in korean] == [], "Run: make messages"
    assert [each for each in messages if fields(each) != fields(korean[each])] == []


def test_no_translation_is_stale_and_no_message_has_two(marked):
    for path in (CATALOGUES / "ko").glob("*.po"):
        entries = {each.msgid: each.msgstr for each in polib.pofile(str(path), encoding="utf-8")}
        assert set(entries) == set(marked.get(path.stem, ())), "Run: make messages"
        assert [each for each in entries if entries[each] != catalogue("ko").get(each)] == []


def test_no_english_is_shown_without_tr():
    found = [
        f"{path.relative_to(SOURCE)}:{line}: {text}"
        for path in sorted(SOURCE.rglob("*.py"))
        if not path.name.endswith(NOT_MESSAGES)
        for line, text in unmarked_text(path.read_text(encoding="utf-8"))
    ]
    assert found == []


@pytest.mark.parametrize(
    ("source", "count"),
    [
        ('Problem(tr("It is {x}.", x=1), "Remove it", key="a b")', 1),
        ('print_table(f"Loan {x}", ("", "standard error"), rows)', 2),
        ('Option(help="Threads")', 1),
        ('cure = tr("Give {what}.", what=tr("a date")) if x else "or not"', 1),
        ('notes = [f"The house counts up to {x:,} won."]', 1),
        ('raise ValueError("This is for a programmer.")', 0),
    ],
)
def test_unmarked_english_is_found(source, count):
    assert len(unmarked_text(source)) == count


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("0.58은(는)", "0.58은"),
        ("0.52은(는)", "0.52는"),
        ("780억원을(를)", "780억원을"),
        ("2.0%이(가)", "2.0%가"),
        ("40배과(와)", "40배와"),
        ("30(으)로", "30으로"),
        ("7(으)로", "7로"),
        ('"서울"(으)로', '"서울"로'),
        ("seed은(는)", "seed은(는)"),
    ],
)
def test_a_particle_follows_the_sound(written, read):
    assert with_particles(written) == read


def test_a_message_is_english_until_it_is_shown_however_it_was_put_together():
    cure = suggest("seeed", ["seed"])
    whole = pickle.loads(pickle.dumps("{a} " + joined(" ", [cure, "b"]) + "!"))
    assert whole == translated(whole, "en") == "{a} Did you mean seed? b!"
    assert translated(whole, "ko") == "{a} 혹시 seed입니까? b!"


def test_a_resident_number_is_masked_in_every_language():
    for number in ("450312-2345678", 4503122345678):
        problem = Problem(tr("Did you mean {name}?", name=number), file="a.csv", row=2)
        assert "345678" not in problem.message + problem.text("ko")
    quoted = Problem(tr("Did you mean {name}?", name="450312-2345678"), file="a.csv", row=2)
    assert quoted.text("ko") == "a.csv, 2행: 혹시 450312-2******입니까?"


def test_a_problems_korean_follows_its_message_unless_it_was_given():
    problem = Problem(suggest("seeed", ["seed"]))
    assert problem.korean == replace(problem, row=2).korean == "혹시 seed입니까?"
    assert replace(problem, message=suggest("pathz", ["paths"])).korean == "혹시 paths입니까?"
    assert replace(problem, message="Unmarked text.").korean == ""
    given = pickle.loads(pickle.dumps(Problem("Text.", korean="문구.")))
    assert replace(given, row=2).korean == "문구."


def test_an_error_in_english_loads_no_catalogue(monkeypatch):
    monkeypatch.setattr("jutaek.messages.catalogue", None)
    problems = Problems()
    problems.add(*(Problem(suggest("seeed", ["seed"]), row=2) for _ in range(2)))
    with pytest.raises(InputError, match=r"^row 2: Did you mean seed\?$"):
        problems.raise_any()
