"""Numbers as people write them: 1,234,567, 3억 5,000만, ₩, $, 1.1%, (500) and 0,011."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from jutaek.inputs.tabular.grid import Cells, Mask, matches, parse_distinct
from jutaek.models.units import Floats

WITH_POINT = r"([0-9]+|[1-9][0-9]{0,2}(,[0-9]{3})+)(\.[0-9]*)?|\.[0-9]+"
PLAIN = rf"^-?({WITH_POINT})([eE][-+]?[0-9]+)?$"
SWAP_MARKS = str.maketrans(",.", ".,")
CURRENCY = re.compile(r"^(₩|\\|US\$|\$|KRW|USD) ?| ?(₩|\$|KRW|USD|won|달러)$", re.I)
RATE_SIGNS = {"%": -2, "%p": -2, "‰": -3, "bp": -4, "bps": -4}
COUNTERS = {"count": "건|명|호", "number": "년|세|개월|회|건"}
LARGE = {"조": 1e12, "억": 1e8, "만": 1e4, "": 1.0}
SMALL = {"천": 1e3, "백": 1e2, "십": 10.0, "": 1.0}


@dataclass(frozen=True)
class Numbers:
    values: Floats  # NaN where a cell is not a finite number
    has_unit: Mask  # the cell named its own unit, as 3억 and 1.1% do, so no other applies

    def scaled(self, scale: float) -> Floats:
        if scale == 1:
            return self.values
        # Rounding removes the floating-point error of scaling, so that 1.1% is exactly 0.011.
        with np.errstate(over="ignore"):
            scaled = np.round(self.values * scale, 4 if scale > 1 else 15)
        return np.where(self.has_unit, self.values, np.where(np.isinf(scaled), np.nan, scaled))


def parse_numbers(cells: Cells, kind: str, decimal: str) -> Numbers:
    """`kind` (money, rate, count or number) says which signs a cell may carry."""
    values = np.full(len(cells), np.nan)
    has_unit = np.zeros(len(cells), dtype=bool)
    plain = matches(cells, PLAIN if decimal == "." else r"^-?[0-9]+(,[0-9]+)?$")
    digits = pc.replace_substring(cells.filter(plain), ",", "" if decimal == "." else ".")
    values[plain] = digits.cast(pa.float64()).to_numpy()
    if not plain.all():
        parsed, index = parse_distinct(
            cells.filter(~plain), lambda t: parse_number(t, kind, decimal)
        )
        values[~plain] = np.array([value for value, _ in parsed])[index]
        has_unit[~plain] = np.array([own for _, own in parsed])[index]
    values[np.isinf(values)] = np.nan
    return Numbers(values, has_unit)


def parse_number(text: str, kind: str, decimal: str = ".") -> tuple[float, bool]:
    """One cell's value, or NaN, and whether it named its own unit."""
    if decimal == ",":
        text = text.translate(SWAP_MARKS)
    if kind == "money":
        text = CURRENCY.sub("", text)
    negative = re.fullmatch(r"\((.+)\)|[-△▲] ?(.+)|(.+)-", text)
    text = next(filter(None, negative.groups())) if negative else text.removeprefix("+")
    value, has_unit = _unsigned(CURRENCY.sub("", text) if kind == "money" else text, kind)
    return -value if negative else value, has_unit


def _unsigned(text: str, kind: str) -> tuple[float, bool]:
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", ",", text).replace(" ", "")
    if kind == "rate" and (marked := re.fullmatch(r"연?([\d.,]+)(%p?|‰|bps?)", text)):
        digits = marked[1].replace(",", "")
        known = not math.isnan(_plain(marked[1]))
        return float(f"{digits}e{RATE_SIGNS[marked[2]]}") if known else math.nan, True
    if kind == "money" and re.search("[조억만천백원]", text):
        return _korean_amount(text), True
    if kind in COUNTERS:
        text = re.sub(f"({COUNTERS[kind]})$", "", text)
    return _plain(text), False


def _plain(text: str) -> float:
    return float(text.replace(",", "")) if re.match(PLAIN, text) and text[0] != "-" else math.nan


def _korean_amount(text: str) -> float:
    # In speech 3억 5천 means 3억 5천만, and read to the letter it does not: neither is safe.
    if re.search(r"[억조][^억만]+$", text.removesuffix("원")) and not re.search(r"\d원$", text):
        return math.nan
    return round(_sum_of_places(text.removesuffix("원"), LARGE), 4)


def _sum_of_places(text: str, places: dict[str, float]) -> float:
    signs = "".join(places)
    terms = re.findall(f"([^{signs}]+)([{signs}]?)", text)
    sizes = [places[sign] for _, sign in terms]
    if not terms or "".join(map("".join, terms)) != text or sizes != sorted(set(sizes))[::-1]:
        return math.nan
    return sum(
        (_sum_of_places(digits, SMALL) if places is LARGE else _plain(digits)) * places[sign]
        for digits, sign in terms
    )


def decimal_evidence(columns: Sequence[Cells]) -> tuple[int, int, int]:
    """How many cells can only have a decimal point, only a decimal comma, or either."""
    cells = pa.concat_arrays([cells[:5000] for cells in columns])
    cells = cells.filter(~matches(cells, r"^(19|20)\d\d\.\d\d?$"))  # 2020.10 is a month

    def count(pattern: str) -> int:
        return int(matches(cells, rf"^[-+(₩$ ]*({pattern})([eE][-+]?\d+)?[ %)원]*$").sum())

    def only(mark: str, group: str) -> int:
        return count(
            rf"\d*[{mark}](\d\d?|\d{{4,}})|(0|\d{{4,}})[{mark}]\d+"
            rf"|\d{{1,3}}([{group} ]\d{{3}})+[{mark}]\d+|\d{{1,3}}([{group}]\d{{3}}){{2,}}"
        )

    return only(".", ","), only(",", "."), count(r"[1-9]\d{0,2}[.,]\d{3}")
