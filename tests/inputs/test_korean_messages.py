"""What is said of a file stays translatable on its way through pydantic, the parsers and tables."""

import copy
import json
from dataclasses import asdict

import pytest

from jutaek.errors import InputError
from jutaek.inputs.config.assumptions import EconomySection, ShortRateSection
from jutaek.inputs.config.document import validated
from jutaek.inputs.library_messages import library_message
from jutaek.inputs.tabular.frames import read_table
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.toml_files import read_toml
from jutaek.messages import translated
from jutaek.models.columns import Column

COLUMNS = [Column("year", "year"), Column("balance", "money", minimum=0)]


def refusals(read, *arguments):
    with pytest.raises(InputError) as raised:
        read(*arguments)
    return raised.value.problems


def table(tmp_path, text):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    return Source(path=tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("said", "korean"),
    [
        ("Permission denied", "접근 권한이 없습니다"),
        ("[Errno 36] File name too long: '{a}'", "[Errno 36] 파일 이름이 너무 깁니다: '{a}'"),
        ("Expecting value: line 2 column 7 (char 9)", "값이 있어야 합니다: 2행 7열(문자 위치 9)"),
        ("Cannot declare ('fund',) twice", "('fund',) 섹션을 두 번 선언함"),
        ("Something else", "Something else"),
    ],
)
def test_what_a_library_says_is_translated_as_far_as_it_is_known(said, korean):
    message = library_message(ValueError(said))
    assert (message, translated(message, "ko")) == (said, korean)


def test_the_toml_parsers_reason_is_in_korean(tmp_path):
    (tmp_path / "a.toml").write_text("seed = 1\nseed = 2\n", encoding="utf-8")
    (problem,) = refusals(read_toml, tmp_path / "a.toml")
    assert problem.message == "This is not valid TOML (Cannot overwrite a value): seed = 2"
    assert "2행: 올바른 TOML 형식이 아닙니다(이미 지정한 값을 다시 지정함)" in problem.text("ko")


def test_a_validators_refusal_passes_through_pydantic():
    (problem,) = refusals(validated, ShortRateSection, {"model": "cir", "speed": 1, "mean": 0.03})
    assert (
        problem.text("ko") == "volatility: cir 모형에는 volatility 키가 필요합니다. 추가하십시오."
    )
    economy = {"short_rate": "3%", "house_growth": 0.02, "discount_rate": 0.03}
    (problem,) = refusals(validated, EconomySection, economy)
    assert problem.text("ko").startswith("short_rate: '3%' 값은 숫자가 아닙니다.")


def test_a_bad_cell_is_quoted_as_it_stands(tmp_path):
    (problem,) = refusals(read_table, table(tmp_path, "year,balance\n2024,{x}\n"), COLUMNS)
    assert problem.message == '"{x}" is not a finite number.'
    assert problem.text("ko").startswith(
        'a.csv, 2행, balance 열: "{x}" 값은 유한한 숫자가 아닙니다.'
    )


def test_a_reading_is_described_in_korean_and_stored_in_english(tmp_path):
    _, reading = read_table(table(tmp_path, "year,balance(천원)\n2024,5\n합계,5\n"), COLUMNS)
    assert [translated(line, "ko") for line in reading.describe()] == [
        "a.csv: 1개 행을 읽었습니다(csv, utf-8, 머리글 1행)",
        "  열: year; balance = balance(천원)",
        "  단위: balance: 천원",
        "  제외한 행: 합계 또는 소계 1개(행: 3)",
    ]
    assert json.loads(json.dumps(reading.to_json()))["units"] == {"balance": "thousands of won"}
    assert asdict(copy.deepcopy(reading))["units"] == {"balance": "thousands of won"}
