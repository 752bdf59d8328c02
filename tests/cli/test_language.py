import os
import re
import subprocess
import sys
import tomllib

import pytest

from jutaek.cli.language import chosen_language
from jutaek.cli.review.change_labels import label_of
from jutaek.inputs.config.load import load_review
from jutaek.messages import Message
from jutaek.projection.analyses.analysis_of_change import assumption_steps
from jutaek.projection.analyses.side_by_side import headline_figures
from tests.catalogues import commands

HANGUL = re.compile("[가-힣]")
# What a user types, and so stays as it is: commands, flags and their placeholders, and paths.
TYPED = re.compile(r"`.*?`|jutaek [a-z -]+|fit mortality|--[\w-]+|\S*/\S*|<.*?>")


def english_in(text):
    """Each run of two or more English words."""
    return re.findall(r"\b[A-Za-z][a-z]* [a-z]{2,}\b(?!_)", TYPED.sub("…", text))


@pytest.mark.parametrize(
    ("arguments", "environment", "language"),
    [
        (["--lang", "en", "run"], {"JUTAEK_LANG": "ko", "LANG": "ko_KR.UTF-8"}, "en"),
        (["--version", "--lang=KO"], {"JUTAEK_LANG": "nonsense"}, "ko"),
        (["run", "--lang", "ko"], {"LANG": "en_US.UTF-8"}, "en"),
        ([], {"JUTAEK_LANG": "ko", "LC_ALL": "C"}, "ko"),
        ([], {"JUTAEK_LANG": "", "LANG": "ko_KR.EUC-KR"}, "ko"),
        ([], {"LC_ALL": "en_GB.UTF-8", "LC_MESSAGES": "ko_KR", "LANG": "ko_KR"}, "en"),
        ([], {"LC_MESSAGES": "ko_KR", "LANG": "en_US"}, "ko"),
        ([], {"LANGUAGE": "ja:ko:en", "LANG": "en_US.UTF-8"}, "ko"),
        ([], {"LANGUAGE": "ko", "LC_ALL": "C"}, "en"),
        ([], {"LANG": "kok_IN"}, "en"),
    ],
)
def test_the_flag_comes_before_the_variable_and_that_before_the_locale(
    arguments, environment, language
):
    assert chosen_language(arguments, environment) == language


def test_an_unknown_language_is_refused(cli, monkeypatch):
    monkeypatch.setenv("LC_ALL", "C")
    refusal = 'There are no messages in the language "fr". Give ko for Korean, or en for English.'
    outcome = cli("--lang", "fr", "quote")
    assert (outcome.status, outcome.err) == (2, f"error: --lang: {refusal}\n")
    monkeypatch.setenv("JUTAEK_LANG", "fr")
    outcome = cli("--help")
    assert (outcome.status, outcome.err) == (2, f"error: JUTAEK_LANG: {refusal}\n")


def test_the_help_of_every_command_is_in_korean(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "400")  # so that no line is wrapped
    for words, _ in commands():
        outcome = cli("--lang", "ko", *words, "--help")
        assert outcome.status == 0 and "사용법:" in outcome.out
        assert english_in(outcome.out) == [], words
        assert not re.search(r"Options|Arguments|Commands|default:|required", outcome.out), words
    assert not HANGUL.search(cli("check", "--help").out)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("check", "'REVIEW' 인수가 필요합니다"),
        ("run a.toml", "'--out' 옵션이 필요합니다"),
        ("check a.toml --jsn", "없는 옵션입니다: --jsn"),
        ("fit ratse", "없는 명령입니다: 'ratse'"),
        ("check a.toml b.toml", "불필요한 인수"),
        ("quote --age", "'--age' 옵션에는 값이 필요합니다"),
        ("quote --age old", "'--age' 값이 잘못되었습니다: 정수여야 합니다"),
        ("init a --loans 0", "'--loans' 값이 잘못되었습니다"),
        ("fit terminations a.csv --as-of today", "형식에 맞지 않습니다"),
    ],
)
def test_typers_own_errors_are_in_korean(cli, monkeypatch, arguments, said):
    monkeypatch.setenv("COLUMNS", "400")
    outcome = cli("--lang", "ko", *arguments.split())
    assert outcome.status == 2 and said in outcome.err
    assert english_in(outcome.err) == []


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("quote --age 71 --house-value 3e8 --date 2024-06 --plan step_up", 0),
        ("quote --age 40 --house-value 3 --date 2024-06", 2),
        ("quote --programme hecm --age 70 --house-value 4e5 --expected-rate 0.06 --plf 0.4", 0),
        ("option --house-value 100 --rate 0.03 --volatility 0.4 --years 9 --strike 80", 0),
        ("capital k --pd 0.0001 --lgd 0.2 --asset-class mortgage", 0),
        ("capital bis --ratio 10.5 --risk-weight 0.5", 2),
        ("check {review}", 0),
        ("check {review} --set economy.short_rate=3 --set fund.base_capitl=1", 2),
        ("run {review} --out {out} --workers 1 --fail-on any --set fund.base_capital=1", 3),
    ],
)
def test_only_what_people_read_changes_with_the_language(
    cli, example, monkeypatch, arguments, status
):
    monkeypatch.setattr("jutaek.review.write_reports", lambda *_: [])  # slow, and always in both
    words = [each.format(review=example, out=example.parent / "out") for each in arguments.split()]
    english, korean = (cli("--lang", each, *words, "--json") for each in ("en", "ko"))
    assert (english.status, korean.status) == (status, status)
    assert english.out == korean.out != ""
    read = cli("--lang", "ko", *words)
    assert read.status == status and HANGUL.search(read.out + read.err)
    assert english_in(read.out + read.err) == []


def test_like_faults_are_joined_in_korean_too(cli, sample, tmp_path):
    header, *rows = (sample.parent / "inputs/synthetic_loans.csv").read_text("utf-8").splitlines()
    position = header.split(",").index("balance")
    cells = [row.split(",") for row in rows]
    for row, text in zip(cells, ("?!", "!?", "!!"), strict=False):
        row[position] = text
    tape = tmp_path / "tape.csv"
    tape.write_text("\n".join([header, *map(",".join, cells)]), encoding="utf-8")
    outcome = cli("--lang", "ko", "check", sample, "--set", f"portfolio.loans='{tape}'")
    (line,) = outcome.err.splitlines()
    assert line.startswith("오류: tape.csv, 2행, balance 열: ") and line.endswith(
        "3, 4행도 같습니다."
    )


def test_no_line_of_korean_help_is_cut_short(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    assert "…" not in cli("--lang", "ko", "quote", "--help").out


def test_every_step_and_figure_of_a_comparison_has_a_translation(example):
    names = [name for name, *_ in assumption_steps()]
    names += headline_figures(load_review(example).spec, 0.0)
    assert [name for name in names if not isinstance(label_of(name), Message)] == []


@pytest.mark.parametrize("programme", ["khfc", "hecm"])
def test_a_review_file_has_korean_comments_and_the_same_values(
    cli, tmp_path, monkeypatch, programme
):
    monkeypatch.setattr("jutaek.programmes.khfc.synthetic.sample.HISTORY_LOANS", 50)
    tape = tmp_path / "sample-en" / "inputs" / "synthetic_loans.csv"
    for kind, flags in {"sample": ("--loans", 20), "first": ("--tape", tape)}.items():
        texts = {}
        for language in ("en", "ko"):
            folder = tmp_path / f"{kind}-{language}"
            outcome = cli("--lang", language, "init", folder, "--programme", programme, *flags)
            assert outcome.status == 0, outcome.err
            texts[language] = (folder / "review.toml").read_text(encoding="utf-8")
        assert tomllib.loads(texts["ko"]) == tomllib.loads(texts["en"])
        assert english_in("\n".join(re.findall("# .*", texts["ko"])) + outcome.out) == []
        switched_off = [re.findall(r"(?m)^# ([\w.]+ = [^#\n]*)", text) for text in texts.values()]
        assert switched_off[0] == switched_off[1] != []


@pytest.mark.parametrize("encoding", ["ascii", "cp949"])
def test_korean_is_written_whatever_the_streams_encoding(encoding):
    environment = {k: v for k, v in os.environ.items() if k not in ("JUTAEK_LANG", "LANGUAGE")}
    environment |= {"LC_ALL": "ko_KR.EUC-KR", "PYTHONIOENCODING": encoding}
    command = [sys.executable, "-m", "jutaek", "check"]
    done = subprocess.run(command, env=environment, capture_output=True, check=False)
    assert done.returncode == 2 and "인수가 필요합니다" in done.stderr.decode("utf-8")
