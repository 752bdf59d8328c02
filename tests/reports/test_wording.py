"""The wording files, a user's own, and how figures are written."""

import pytest

from jutaek import run_review
from jutaek.errors import InputError
from jutaek.programmes.hecm.programme import PROGRAMME as HECM
from jutaek.programmes.khfc.programme import PROGRAMME as KHFC
from jutaek.projection.analyses.analysis_of_change import assumption_steps
from jutaek.reports.document.elements import Kind
from jutaek.reports.document.notation import ticks
from jutaek.reports.document.wording import Wording
from jutaek.review import check_review

OWN = {"reports.templates": "own"}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


@pytest.mark.parametrize("programme", [KHFC, HECM])
def test_both_languages_have_the_same_keys(programme):
    korean, english = (
        {key for key in Wording(language, programme, {}).strings if not key.startswith("money.")}
        for language in ("ko", "en")
    )
    assert korean == {key for key in english if key in korean or not key.endswith(".sheet")}
    others = {
        key.step
        for key in (*KHFC.review_keys, *HECM.review_keys)
        if key not in programme.review_keys
    }
    assert {f"steps.{name}" for name, *_ in assumption_steps() if name not in others} <= korean
    assert {f"words.{line}" for line in programme.line_names} <= korean


def test_every_assumption_and_check_has_a_name(any_report):
    strings = Wording("ko", any_report.results.programme, {}).strings
    keys = {each.key.removesuffix(".fit") for each in any_report.results.review.assumptions}
    assert {key for key in keys if f"keys.{key}" not in strings} == set()
    assert all(f"checks.names.{check.name}" in strings for check in any_report.results.checks)


@pytest.mark.parametrize(
    ("programme", "amount", "korean", "english"),
    [
        (KHFC, 60_000, "60,000원", "₩60,000"),
        (KHFC, 45_000_000, "4,500만원", "₩45.0 million"),
        (KHFC, -19_300_000_000, "△193억원", "−₩19.3 billion"),
        (KHFC, 14_260_000_000_000, "14조 2,600억원", "₩14.3 trillion"),
        (KHFC, -0.2, "0원", "₩0"),
        (HECM, 2_500_000_000, "25억 달러", "$2.50 billion"),
        (KHFC, -1_341_000_000_000, "△1조 3,410억원", "−₩1.34 trillion"),
        (KHFC, 1_930_420_000, "19억 3,042만원", "₩1.93 billion"),
        (KHFC, 2_000_700_000_000, "2조 7억원", "₩2.00 trillion"),
        (KHFC, 1_999_970_000_000, "2조원", "₩2.00 trillion"),
        (KHFC, 999_970_000_000, "1조원", "₩1,000 billion"),
        (KHFC, 143_260_000_000_000, "143조원", "₩143 trillion"),
        (HECM, -134_100_000, "△1억 3,410만 달러", "−$134 million"),
    ],
)
def test_money(programme, amount, korean, english):
    written = [Wording(language, programme, {}).notation.money(amount) for language in ("ko", "en")]
    assert written == [korean, english]


def test_every_korean_figure_has_the_same_sign():
    notation = Wording("ko", KHFC, {}).notation
    eok = notation.unit_for([5e10])
    assert eok.bare(-5e10) == "△500.0" and eok.bare(-1.0) == "0.0"
    assert notation.written(-0.012, Kind.PERCENT) == "△1.2%"
    assert notation.written(-2e-7, Kind.NUMBER) == "△2.0e−07"
    assert (notation.level(-0.2), notation.plain(-0.5)) == ("△20%", "△0.5")
    assert notation.excel_format(1.0, Kind.MONEY, eok, False) == '#,##0.0;"△"#,##0.0'
    assert Wording("en", KHFC, {}).notation.excel_format(1.0, Kind.MONEY, eok, False) == "#,##0.0"


def test_a_users_wording_can_go_back_to_a_minus_and_decimals(tmp_path):
    write(tmp_path, {"ko/ours.toml": 'notation.minus = "−"\nnotation.between_units = ""'})
    translate = Wording("ko", KHFC, {}, own=tmp_path)
    assert translate.notation.money(-1.341e12) == "−1.34조원"
    assert translate.word("notation.legend") == ""


def test_a_particle_follows_the_sound_of_a_computed_value(tmp_path):
    write(tmp_path, {"ko/ours.toml": 'summary.text = "{{ x|plain }}은(는) {{ y|money }}을(를)"'})
    assert Wording("ko", KHFC, {}, tmp_path).word("summary.text", x=0.58, y=5) == "0.58은 5원을"
    assert Wording("ko", HECM, {}, tmp_path).word("summary.text", x=0.52, y=5) == "0.52는 5달러를"


@pytest.mark.parametrize(("low", "high"), [(0, 0), (-3e12, 7e11), (0.011, 0.019), (-5, -5), (0, 1)])
def test_ticks_cover_their_range(low, high):
    found = ticks(low, high, 5)
    assert found[0] <= low and high <= found[-1] and 2 <= len(found) <= 7


def test_a_users_templates_override_a_key_and_a_block(example, tmp_path):
    page = '{% extends "jutaek/page.html" %}{% block footer %}Our footer{% endblock %}'
    text = 'summary.text = "우리 계정의 자본재원은 {{ headline.capital_resources|money }}입니다."'
    write(example.with_name("own"), {"ko/ours.toml": text, "page.html": page})
    run_review(example, tmp_path / "out", settings=OWN)
    korean = (tmp_path / "out" / "review.ko.html").read_text(encoding="utf-8")
    assert "우리 계정의 자본재원은 6,500만원입니다." in korean
    assert "Our footer" in korean
    assert "한도 준수 여부" in korean


def test_all_faults_in_templates_are_found_before_the_run(example):
    faults = """
        sumary.text = "A slip in the key"
        summary.text = "{{ headlin.npv }}"
        profile.text = "{% if %}"
        cohorts.text = "{{ headline.npv|monee }}"
        cohorts.title = 3
        walk.text = "{{ headline.nvp }}"
        walk.note = "{{ base.pv_fees }} {{ headline.npv }}"
        survivor_bond.text = "A plug-in's key, and its own figure: {{ bond.coupon }}"
        crossover.note = "{{ years }} is one of this exhibit's own figures"
    """
    write(example.with_name("own"), {"en/ours.toml": faults, "page.html": "\n{% block %}"})
    with pytest.raises(InputError) as caught:
        check_review(example, OWN)
    found = {problem.key: str(problem) for problem in caught.value.problems}
    assert len(found) == 7
    assert "no figure named headline.nvp" in found["walk.text"]
    assert "Did you mean summary.text?" in found["sumary.text"]
    assert "Did you mean headline?" in found["summary.text"]
    assert "page.html, row 2" in found[""]


def test_a_template_may_set_a_name_of_its_own_within_a_condition(example):
    text = 'cautions.stress = "{% if stresses %}{% set ours = 1 %}{{ ours }}{% endif %}"'
    write(example.with_name("own"), {"en/ours.toml": text})
    assert check_review(example, OWN).review.config.reports.templates == "own"


def test_a_folder_without_templates_is_refused(example):
    with pytest.raises(InputError, match="does not exist"):
        check_review(example, OWN)


@pytest.mark.parametrize("expression", ["headline.nvp|money", "headline.__class__.__mro__"])
def test_a_template_that_fails_names_its_file_and_key(tmp_path, expression):
    write(tmp_path, {"en/ours.toml": f'summary.text = "{{{{ {expression} }}}}"'})
    with pytest.raises(InputError, match=r"ours\.toml, summary\.text: The template failed"):
        Wording("en", KHFC, {"headline": {}}, own=tmp_path).paragraphs("summary.text")


@pytest.mark.parametrize("language", ["ko", "en"])
def test_a_termination_fit_names_its_life_table_in_words(reported, language):
    assert "korea-2024" not in reported("fitted").text(language)
