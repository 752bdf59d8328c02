"""Write ko/review-file.md from the schema and the words of the review workbook: `make docs`."""

from collections.abc import Iterator
from pathlib import Path

from jutaek.inputs.config.keys import Key, Place, key_at, named_keys, review_keys
from jutaek.programmes import programme_named
from jutaek.reports.review_file.words import KeyWords, single_value
from validation.markdown import table

PAGE = Path(__file__).parent / "ko" / "review-file.md"
_PROGRAMMES = ("khfc", "hecm")
_OPENING = """\
# 평가 파일의 키

이 문서의 한국어는 언어 모형이 번역한 것이며, 사람의 검수를 거치지 않았습니다.
뜻이 다르면 [영문 문서](../reference/review-file.md)를 따릅니다.
`make docs`가 이 문서를 만들므로 직접 고치지 마십시오.

평가 파일은 TOML 파일 또는 [엑셀 통합 문서](../tasks/review-in-excel.md)입니다.
`jutaek convert review.toml review.xlsx`로 서로 바꿀 수 있으며, 키는 두 형식에서 같습니다.

- **굵은 글씨**의 키는 반드시 적어야 합니다.
  나머지는 적지 않으면 그 기능을 쓰지 않거나 아래에 적힌 값을 씁니다.
- 비율은 TOML에서는 소수(`0.027`)로, 엑셀에서는 `2.7%`로 적습니다.
  예/아니오는 TOML에서 `true`/`false`입니다.
- 금액은 제도의 통화(원 또는 달러)로 적습니다.
  원화 평가에서는 `"500억"`, `"1조 3,410억원"`, `"△300억"`도 됩니다.
- 연도별·이름별 값은 `{ 2026 = 0.028, 2027 = 0.03 }`, 여러 값은 `[0.1, 0.3]`처럼 적습니다.
  엑셀에서는 ‘구분’ 칸에 연도, 이름 또는 순번을 적습니다.
- 경로는 평가 파일이 있는 폴더를 기준으로 합니다. 키의 `*` 자리에는 직접 정한 이름이 들어갑니다.
- `jutaek check 평가파일`은 모든 문제를 위치 및 해결 방법과 함께 알려 줍니다.
"""
_FILES = """\
## 파일 설정

파일을 적는 키에는 `{ path = "loans.xlsx", sheet = "12월" }`처럼 읽는 방법을 함께 적을 수 있습니다.
엑셀에서는 ‘파일설정’ 시트에 적습니다. 추정 결과 파일, 상품 조건 파일, 폴더에는 설정이 없습니다.
"""


def _row(place: Place, name: str, programmes: list[KeyWords]) -> tuple[str, ...]:
    takers = [words for words in programmes if words.applies(place)]
    words, scalar = takers[0], single_value(key_at(place))
    only = f"`{words.programme.name}` 전용. " * (len(takers) < len(programmes))

    def choice(code: str) -> str:
        label = next(filter(None, (each.choice_label(code, place) for each in takers)), "")
        shown = {"\t": '"\\t"', " ": '" "'}.get(code, code)
        return f"`{shown}` {label}".strip()

    entry = "" if "*" in place else words.entry(place)
    takes = (
        *map(choice, scalar.choices),
        "금액" if scalar.unit == "money" else words.unit(place),
        words.range(place).replace("~", r"\~"),
        f"{entry}별" if entry and entry != words["entries.position"] else "목록" * bool(entry),
    )
    return (
        f"**`{name}`**" if words.is_required(place) else f"`{name}`",
        words.label(place),
        ", ".join(filter(None, takes)),
        words.default(place),
        only + words.meaning(place),
    )


def _table(keys: list[tuple[Place, str]], programmes: list[KeyWords]) -> str:
    rows = (_row(place, name, programmes) for place, name in keys)
    return table(("키", "항목", "값", "기본값", "설명"), rows).replace("---:", "---") + "\n"


def _sections(top: Key, programmes: list[KeyWords]) -> Iterator[str]:
    words = programmes[0]
    yield f"## {words['words.top']}\n"
    yield _table([((name,), name) for name, key in top.fields.items() if key.scalar], programmes)
    for name, section in top.fields.items():
        if section.scalar:
            continue
        places = [
            place
            for place, _ in named_keys(section, (name,))
            if any(each.label(place) for each in programmes)
            and (name != "stresses" or place[-1] == "label")  # the rest are the review's own keys
        ]
        yield f"## {words.label((name,))} `[{name}]`\n\n{words.meaning((name,))}\n"
        yield _table([(place, ".".join(place[1:])) for place in places], programmes)
    file = ("portfolio", "loans")
    yield _FILES
    yield _table([((*file, name), name) for name in key_at(file).settings], programmes)


def page() -> str:
    programmes = [KeyWords("ko", programme_named(name)) for name in _PROGRAMMES]
    return "\n".join([_OPENING, *_sections(review_keys(), programmes)])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
