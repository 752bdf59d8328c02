"""Hides the last six digits of a Korean resident registration number, wherever text holds one."""

import re

# A birth date as YYMMDD, then seven digits.
BIRTH = r"\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
SEPARATOR = r"(?: ?[-–‐‑—_/] ?| )"
HIDDEN = "******"
_NUMBER = re.compile(rf"(?<!\d)(?<!\d\.)({BIRTH}{SEPARATOR}?\d)\d{{6}}(?!\d)")
_SEPARATED = re.compile(rf"(?<!\d)({BIRTH}{SEPARATOR}\d)\d{{6}}(?!\d)")
_SCIENTIFIC = re.compile(r"(?<![\d.])(\d)\.(\d{7,12})[eE]\+?12(?!\d)")  # one stored as a float


def masked(text: str) -> str:
    """450312-2345678 → 450312-2******, with or without its hyphen."""
    plain = _SCIENTIFIC.sub(lambda found: (found[1] + found[2]).ljust(13, "0"), text)
    hidden = _NUMBER.sub(rf"\1{HIDDEN}", plain)
    return text if hidden == plain else hidden


def masked_unless_amount(text: str) -> str:
    """Thirteen bare digits are left, since an amount may have as many."""
    return _SEPARATED.sub(rf"\1{HIDDEN}", text)
