"""Where things stand in a review workbook, and how its rows name a place in the review."""

import re
import tomllib
from contextlib import suppress

from jutaek.inputs.config.keys import Key, Place, key_at
from jutaek.inputs.tabular.grid import clean
from jutaek.inputs.toml_files import toml_key

FORMAT = 1
# A hidden sheet holds this mark with the format beside it, and every label that the workbook shows.
FORMAT_MARK = "jutaek review workbook format"

# A sheet is known by its header row, in either language, and not by its name.
HEADERS = {
    "label": {"ko": "항목", "en": "Item"},
    "entry": {"ko": "구분", "en": "For"},
    "value": {"ko": "값", "en": "Value"},
    "unit": {"ko": "단위", "en": "Unit"},
    "help": {"ko": "설명", "en": "Help"},
    "memo": {"ko": "메모", "en": "Comment"},
    "key": {"ko": "키", "en": "Key"},
    "stress": {"ko": "스트레스 이름", "en": "Stress"},
    "override": {"ko": "바꿀 항목", "en": "Item to change"},
    "file": {"ko": "파일", "en": "File"},
    "setting": {"ko": "설정", "en": "Setting"},
    "marked": {"ko": "가정", "en": "Assumption"},
    "status": {"ko": "근거 유형", "en": "Status"},
    "note.ko": {"ko": "출처(한국어)", "en": "Note in Korean"},
    "note.en": {"ko": "출처(영어)", "en": "Note in English"},
    "noted": {"ko": "출처가 가리키는 값", "en": "Value that it is for"},
    "sample": {"ko": "예시용 값", "en": "Sample's own"},
}
COLUMNS = {
    "keys": ("label", "entry", "value", "unit", "help", "memo", "key"),
    "stresses": ("stress", "override", "entry", "value", "unit", "help", "memo"),
    "files": ("file", "setting", "entry", "value", "help", "memo"),
    "sources": ("marked", "status", "note.ko", "note.en", "noted", "sample", "memo"),
}
SHOWN_ONLY = ("label", "unit", "help")
SOURCE_FIELDS = {"noted": "value", "sample": "sample", "status": "status"}  # by column
ANY_NAME = "*"  # in a key, for a name that the row's entry gives

_PART = re.compile(r'\.(?:([\w*-]+)|("(?:[^"\\]|\\.)*"))|\[([1-9][0-9]{0,5})\]')
_CODE = re.compile(r".*\s\(([\w.*\[\]-]+)\)", re.DOTALL)


def labelled(label: str, code: str) -> str:
    """An item of a drop-down list. Only the code is read."""
    return (
        f"{label} ({code})" if label and label != code and code_in(f"x ({code})") == code else code
    )


def code_in(text: str) -> str:
    found = _CODE.fullmatch(text)
    return found[1] if found else text


def key_text(place: Place) -> str:
    def written(part: str | int) -> str:
        if isinstance(part, int):
            return f"[{part + 1}]"
        return f".{part if part == ANY_NAME else toml_key(part)}"

    return "".join(map(written, place)).removeprefix(".")


def parse_key(text: str) -> Place | None:
    """The inverse of `key_text`. None if the text is no key."""
    place: list[str | int] = []
    text, at = f".{text}" if text else "", 0
    with suppress(ValueError):
        while found := _PART.match(text, at):
            bare, quoted, position = found.groups()
            name = bare or (quoted and tomllib.loads(f"name = {quoted}")["name"])
            place.append(int(position) - 1 if position else name)
            at = found.end()
    return tuple(place) if at == len(text) else None


def pair_of(key: Key) -> tuple[str, ...]:
    """The fields of a list of pairs, such as months and shares. They share a row."""
    return tuple(key.item.fields) if key.item and len(key.item.fields) == 2 else ()


def place_of(place: Place, entry: str) -> Place | None:
    """Where a row's value goes, given its key and its entry. None if the key has no such entry."""
    key = key_at(place)
    if ANY_NAME in place:
        return tuple(entry if part == ANY_NAME else part for part in place) if entry else None
    if not entry:
        return place
    if key.entry and key.entry.entry:  # a column's name and one of its codes
        column, dot, code = entry.partition(".")
        return (*place, column, code) if dot else None
    if key.entry and key.entry_name.is_numeric:
        number = re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?(?:년도?|세)?", clean(entry))
        return (*place, number[1]) if number else None
    if key.entry and key.entry_name.choices:
        return (*place, code_in(entry)) if code_in(entry) in key.entry_name.choices else None
    if key.entry:
        return (*place, entry)
    if key.item and re.fullmatch("[1-9][0-9]{0,5}", entry):
        return (*place, int(entry) - 1)
    return None
