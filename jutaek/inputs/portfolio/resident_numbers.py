"""Resident registration numbers (주민등록번호), of which only the first seven digits are read.

They are the birth date as YYMMDD, and one digit for the century and the sex.
"""

import re
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from jutaek.errors import Problem
from jutaek.inputs.tabular.dates import DateStyle, parse_period
from jutaek.inputs.tabular.grid import Cells, Mask, as_mask, parse_distinct
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import tr
from jutaek.models.loans import SEX
from jutaek.models.units import month_of
from jutaek.privacy import SEPARATOR

LIVES = ("", "spouse_")
_FIRST_SEVEN = re.compile(
    rf"(\d\d)(\d\d)(\d\d){SEPARATOR}?(\d)(\.0|\d{{6}}|[*xX●#]{{6}})?(\.0| #\d+)?"
)
# By the seventh digit, which is odd for a man. 5 to 8 are foreign residents'.
_CENTURIES = (1800, 1900, 1900, 2000, 2000, 1900, 1900, 2000, 2000, 1800)


def birth_and_sex(text: str) -> tuple[date, str] | None:
    if not (found := _FIRST_SEVEN.fullmatch(text)):
        return None
    year, month, day, digit = map(int, found.groups()[:4])
    try:
        return date(_CENTURIES[digit] + year, month, day), "M" if digit % 2 else "F"
    except ValueError:
        return None


def fill_lives(table: RawTable) -> None:
    """Write the birth date and sex that each number gives, wherever the row does not state them."""
    for life in LIVES:
        name, birth, sex = f"{life}resident_number", f"{life}birth_date", f"{life}sex"
        if name not in table.mapping:
            continue
        parsed, index = parse_distinct(table.cells[table.mapping[name]], birth_and_sex)
        births = pa.array([each[0].isoformat() if each else "" for each in parsed]).take(index)
        sexes = pa.array([each[1] if each else "" for each in parsed]).take(index)
        readable = as_mask(pc.not_equal(sexes, ""))
        needed = table.is_blank(birth) | table.is_blank(sex)
        table.refuse(
            needed & ~readable & ~table.is_blank(name),
            name,
            tr("This is not the start of a resident number."),
            tr("Give its first seven digits as text, as 450312-2."),
        )
        _warn_of_disagreement(table, life, readable & ~needed, births, sexes)
        for column, cells in ((birth, births), (sex, sexes)):
            _fill_blanks(table, column, name, cells)


def _fill_blanks(table: RawTable, column: str, origin: str, cells: Cells) -> None:
    if column in table.mapping:
        position = table.mapping[column]
        table.cells[position] = pc.if_else(table.is_blank(column), cells, table.cells[position])
    else:
        table.mapping[column] = len(table.cells)
        table.headers.append(table.headers[table.mapping[origin]])
        table.cells.append(cells)


def _warn_of_disagreement(
    table: RawTable, life: str, both: Mask, births: Cells, sexes: Cells
) -> None:
    if not both.any():
        return
    stated_births, stated_sexes = (
        table.cells[table.mapping[life + name]] for name in ("birth_date", "sex")
    )
    spellings = {s.casefold(): code for code, names in SEX.choices.items() for s in (code, *names)}
    codes, index = parse_distinct(stated_sexes, lambda text: spellings.get(text.casefold(), ""))
    differs = np.array(codes)[index] != sexes.to_numpy(zero_copy_only=False)
    # A lunar birthday is a month or two off, so a smaller gap is passed over.
    differs |= np.abs(_months(stated_births) - _months(births)) >= 12
    warning = Problem(
        tr(
            "The resident number gives another sex, or a birth a year or more away, than the row "
            "does."
        ),
        tr("The stated birth date and sex were used. Check them."),
        column=f"{life}resident_number",
    )
    table.warn(warning, both & differs)


def _months(cells: Cells) -> np.ndarray:
    periods, index = parse_distinct(cells, lambda text: parse_period(text, DateStyle()))
    return np.array([month_of(each.day) if each else np.nan for each in periods])[index]
