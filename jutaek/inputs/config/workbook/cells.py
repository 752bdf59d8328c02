"""One value of a review as one cell, and back.

A cell holds 15 digits and knows no lists, empty text or difference between 1 and 1.0. So a whole
number is a float if its cell shows decimals, and what no cell can hold is written as TOML text.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any

from jutaek.errors import InputError, Problem, suggest
from jutaek.inputs.config.amounts import is_amount_in_words
from jutaek.inputs.config.document import TO_FILL
from jutaek.inputs.config.keys import Scalar
from jutaek.inputs.config.workbook.layout import code_in
from jutaek.inputs.tabular.dates import parse_period
from jutaek.inputs.tabular.grid import PADDING, UNCALCULATED, clean
from jutaek.inputs.tabular.numbers import parse_number
from jutaek.inputs.toml_files import loads_within_limits, toml_value
from jutaek.messages import tr

TEXT, DATE = "@", "yyyy-mm-dd"
FLAGS = {"ko": ("아니오", "예"), "en": ("no", "yes")}
_FLAG_WORDS = {word: bool(at) for pair in FLAGS.values() for at, word in enumerate(pair)}
_FLAG_WORDS |= {"false": False, "true": True, "아니요": False, "네": True, "n": False, "y": True}
_AS_TOML = "toml: "
_EXCEL_ERROR = re.compile(r"#(N/A|[A-Z/0_]+[!?])|Err:\d+")
# Spreadsheets drop or rewrite these.
_UNSAFE = re.compile(r"[\0-\x08\x0b-\x1f\x7f-\x9f\t\ufffe\uffff]")
_EXACT_BELOW = 10**15


@dataclass(frozen=True)
class Cell:
    value: Any = ""  # text, a number, a date or a truth value
    style: str = ""  # its number format

    @property
    def text(self) -> str:
        if type(self.value) is float:
            return f"{self.value:.15g}"
        return str(self.value).strip(PADDING)


def same(one: Any, other: Any) -> bool:
    """Equal, and of one type throughout: 1 is not 1.0, and not true."""
    if type(one) is not type(other):
        return False
    if isinstance(one, dict):
        return one.keys() == other.keys() and all(same(one[key], other[key]) for key in one)
    if isinstance(one, list):
        return len(one) == len(other) and all(map(same, one, other))
    return repr(one) == repr(other)


def is_plain_text(text: str) -> bool:
    """Whether a cell that names something gives this text back as it is."""
    trimmed = bool(text) and text == text.strip(PADDING)
    return trimmed and not (_UNSAFE.search(text) or _EXCEL_ERROR.fullmatch(text))


def number_format(scalar: Scalar, value: Any = None) -> str:
    """For a cell that holds this value, or is left to be filled. It hides no digit of a rate."""
    if scalar.kind == "date":
        return DATE
    if not scalar.is_numeric and type(value) not in (int, float):
        return "General" if scalar.kind == "any" else TEXT
    if scalar.unit == "rate":
        shown = "0.00#######%"
        return f"[=0]0%;[=1]0%;{shown}" if type(value) is int else shown
    if scalar.unit == "money":
        return "#,##0.0#" if type(value) is float else "#,##0"
    return "0.0#########" if type(value) is float else "General"


def cell_of(value: Any, scalar: Scalar, language: str) -> Cell:
    """The plainest cell from which `value_of` gives back just this value."""
    for cell in _candidates(value, scalar, language):
        with suppress(InputError):
            if cell.text and same(value_of(cell, scalar), value):
                return cell
    return Cell(_AS_TOML + _toml(value), TEXT)


def _candidates(value: Any, scalar: Scalar, language: str) -> Iterator[Cell]:
    if isinstance(value, bool):
        yield Cell(FLAGS[language][value], TEXT)
    elif isinstance(value, int | float):
        if value == 0 or 1e-100 < abs(value) < _EXACT_BELOW:
            yield Cell(float(value) + 0.0, number_format(scalar, value))
        yield Cell(repr(value), TEXT)
    elif type(value) is date and value.year > 1900:  # Excel's calendar is wrong before March 1900
        yield Cell(value, DATE)
    elif isinstance(value, str) and not _UNSAFE.search(value):
        yield Cell(value, number_format(scalar))
    yield Cell(_toml(value), TEXT)


def _toml(value: Any) -> str:
    return _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", toml_value(value))


def require_calculated(cell: Cell) -> None:
    if cell.value == UNCALCULATED:
        message = tr("A formula has no stored result: the workbook may never have been calculated.")
        cure = tr("Open it in Excel and save it, or replace its formulas with their values.")
        raise InputError(Problem(message, cure))
    if _EXCEL_ERROR.fullmatch(cell.text):
        message = tr("The cell shows the error {error}.", error=cell.text)
        raise InputError(Problem(message, tr("Mend its formula, or type the value.")))


def value_of(cell: Cell, scalar: Scalar) -> Any:
    """What a cell that is not blank means for a key of this kind."""
    require_calculated(cell)
    value = cell.value
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, str):
        return _from_text(cell.text.replace("\r\n", "\n"), scalar)
    if type(value) in (int, float) and scalar.kind not in ("date", "flag"):
        return _from_number(cell, scalar)
    if type(value) is bool and scalar.kind in ("flag", "any"):
        return value
    if type(value) is date and not (scalar.is_numeric or scalar.kind == "flag"):
        return value.isoformat() if scalar.kind == "text" else value
    if isinstance(value, date) and scalar.is_numeric:
        message = tr("Excel has made a date of this: {date}.", date=str(value))
        raise InputError(Problem(message, tr("Set the cell's format to General, and retype it.")))
    return _from_text(cell.text, scalar)


def _from_number(cell: Cell, scalar: Scalar) -> int | float:
    number = float(f"{cell.value:.15g}")  # the digits that Excel shows, without a formula's noise
    first_style = cell.style.split(";")[0]
    bare_style = re.sub(r'"[^"]*"|\\.|\[[^]]*\]', "", first_style)
    if "%" in bare_style and (scalar.unit == "money" or scalar.kind == "whole"):
        message = tr("The cell shows a percentage, and this key is not a rate.")
        raise InputError(Problem(message, tr("Set the cell's format to General, and retype it.")))
    if re.search("[조억만천백]", first_style) and not re.search(
        r"[0#],(?![0#])|\[[<>]", first_style
    ):
        message = tr("The cell's format shows a unit, but the cell holds {value}.", value=cell.text)
        cure = tr("Type the whole amount, or type its unit with it, as in 500억.")
        raise InputError(Problem(message, cure))
    if scalar.kind == "whole" and abs(number) >= _EXACT_BELOW:
        message = tr("Excel keeps only 15 digits of a number, so this may have been changed.")
        raise InputError(Problem(message, tr("Retype it after an apostrophe ('), as text.")))
    as_float = scalar.kind != "whole" and "." in bare_style
    return int(number) if number.is_integer() and not as_float else number


def _from_text(text: str, scalar: Scalar) -> Any:
    if text.startswith((_AS_TOML, "{", "[", '"')):
        with suppress(ValueError, RecursionError):
            parsed = loads_within_limits(f"value = {text.removeprefix(_AS_TOML)}")
            if len(parsed) == 1:
                return parsed["value"]
    if code_in(text) in scalar.choices:
        return code_in(text)
    if text == TO_FILL or scalar.kind in ("text", "any"):
        return text
    plain = clean(text)
    if scalar.kind == "flag":
        if plain.casefold() in _FLAG_WORDS:
            return _FLAG_WORDS[plain.casefold()]
        message = tr("{text} is neither yes nor no.", text=text)
        raise InputError(Problem(message, tr("Choose from the cell's list.")))
    if scalar.kind == "date":
        if (period := parse_period(plain)) and not period.months and not _year_last(plain):
            return period.day
        raise InputError(
            Problem(tr("{text} is not a date.", text=text), tr("Write it as 2025-12-31."))
        )
    return _typed_number(text, scalar)


def _year_last(text: str) -> bool:
    """03/04/2025 is in March for some, and in April for others."""
    found = re.match(r"(\d\d?)\D+(\d\d?)\D+\d{4}", text)
    return bool(found and max(map(int, found.groups())) <= 12)


def _typed_number(text: str, scalar: Scalar) -> Any:
    plain = clean(text)
    if scalar.unit == "money" and is_amount_in_words(text):
        return text  # as in a TOML file, it is read once the review's currency is known
    if re.fullmatch(r"[-+]?[0-9]{1,300}", plain):
        return int(plain)
    kinds = ("money",) if scalar.unit == "money" else ("number", "rate")
    for kind in kinds[: 1 if scalar.kind == "whole" else None]:
        if math.isfinite(number := parse_number(plain, kind)[0]):
            whole = number.is_integer() and (
                scalar.kind == "whole" or not re.search("[.e%]", plain)
            )
            return int(number) if whole else number
    if scalar.names_file and re.search(r"\.[A-Za-z]\w*$", text):
        return text
    cure: str = tr("Type a number, such as 2.7% or 1,000.")
    if scalar.unit == "money":
        cure = tr("Type an amount, such as 50,000,000,000 or 500억.")
    cure += " " + suggest(text, scalar.choices) if scalar.choices else ""
    raise InputError(Problem(tr("{text} is not a number.", text=text), cure))
