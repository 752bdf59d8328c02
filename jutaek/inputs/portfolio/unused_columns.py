"""Finds columns that are not read, yet say that some of the loans valued have ended."""

import re
from collections.abc import Iterator

import numpy as np

from jutaek.errors import Problem
from jutaek.inputs.tabular.columns import ignored_positions
from jutaek.inputs.tabular.dates import DateStyle, parse_period
from jutaek.inputs.tabular.grid import MISSING_MARKS, Mask, parse_distinct
from jutaek.inputs.tabular.headers import Header, key
from jutaek.inputs.tabular.numbers import parse_number
from jutaek.inputs.tabular.reading import counted_rows
from jutaek.inputs.tabular.table import RawTable
from jutaek.inputs.tabular.values import FLAGS
from jutaek.messages import tr

ANY_MONTH = 12 * 2200  # with no valuation date, every date in a file is taken to be past
GROUP = "group "  # starts the name of a column that is read only to group by

# Headers, without case, spaces or punctuation.
_DEATH = re.compile(r"사망|작고|death|died|deceased|dead|dod$")
_ENDING = re.compile(
    r"해지|해약|종료|소멸|완제|말소|대위변제|상환(일|완료)|정지|중단"
    r"|exit|terminat|closed|closure|paidoff|payoff|repaid|cancel|suspen|enddate|ended$|claimpaid"
)
_LIVING = re.compile(r"생존|alive|living")
_CONTINUING = re.compile(r"(유효|유지|정상)여부|^(is)?(active|inforce|open|live)(flag|yn)?$")
_STATUS = re.compile(r"상태|현황|구분|status|state$|stat(cd)?$")
_LOAN_STATUS = re.compile(
    r"(보증|계약|대출|계좌|진행|loan|case|account|contract|servicing)?(상태|status|stat)"
    r"(구분)?(코드|code|cd)?"
)
# The end of a term of payments, a forecast and a fee are no sign that a loan has ended.
_NO_EVENT = re.compile(
    r"(지급|증액|기간|거치)종료|예정|예상|수수료|[률율]$"
    r"|(payment|term|boost|draw|period)end|expected|projected|scheduled|rate$|prob|fee"
)
_ENDED_VALUE = re.compile(
    r"(?<!미)(해지|해약|종료|소멸|완제|대위변제|상환완료|사망|사별|정지)"
    r"|closed|terminated|paidoff|repaid|cancell?ed|inactive|suspended|deceased|died|dead|death"
)
_NOTHING = re.compile(r"정상|유지|유효|생존|미[가-힣]+|active|current|alive|no[nt].*|0+|9999.*")


def undecided_columns(
    table: RawTable,
    in_force: Mask,
    bereaved: Mask,
    valuation_month: int = ANY_MONTH,
    codes_tell: bool = True,
) -> Iterator[Problem]:
    """Closed rows are no evidence, nor is a death in a row that is `bereaved` already.

    With `codes_tell`, a status column of unknown codes is suspect too, if the file has no other.
    """
    read = {position for name, position in table.mapping.items() if not name.startswith(GROUP)}
    decided = read | ignored_positions(table)
    for position, header in enumerate(table.headers):
        name = key(header.text)
        of_death = bool(_DEATH.search(name) or _LIVING.search(name))
        telling = of_death or any(p.search(name) for p in (_ENDING, _CONTINUING, _STATUS))
        if position in decided or not telling or _NO_EVENT.search(name):
            continue
        texts, index = parse_distinct(table.cells[position], str)
        signs = np.array([_is_sign(name, text, valuation_month) for text in texts])
        rows = signs[index] & in_force & ~(bereaved & of_death)
        opaque = codes_tell and _LOAN_STATUS.fullmatch(name) and "status" not in table.mapping
        if opaque and not rows.any():
            # Codes such as 01 and 09 say only that some loans differ from the rest.
            rows = in_force & (index != np.bincount(index[in_force], minlength=1).argmax())
        if rows.any():
            yield _problem(header, table.rows[rows].tolist(), of_death)


def _is_sign(name: str, text: str, valuation_month: int) -> bool:
    word = key(text)
    if text in MISSING_MARKS:
        return False
    if _LIVING.search(name) or _CONTINUING.search(name):
        return word in (*FLAGS["false"], "false", "부") or bool(_ENDED_VALUE.search(word))
    if word in (*FLAGS["false"], "false", "부", "무") or _NOTHING.fullmatch(word):
        return False
    if not (_DEATH.search(name) or _ENDING.search(name)):
        return bool(_ENDED_VALUE.search(word))
    if re.search(r"액|amount|amt", name):
        return bool(parse_number(text, "money", ".")[0] > 0)
    period = parse_period(text, DateStyle())
    return period is None or period.month - max(period.months - 1, 0) <= valuation_month


def _problem(header: Header, rows: list[int], of_death: bool) -> Problem:
    if of_death:
        message = tr("This column is not read, but suggests that some borrowers have died.")
        names = tr("death_date or spouse_death_date")
    else:
        message = tr(
            "This column is not read, but suggests that some loans have ended or are suspended."
        )
        names = tr("status, exit_date or exit_cause")
    cure = tr(
        "Under columns, map it to {names}, whichever it holds. If it means something else, set "
        'ignore = ["{header}"].',
        names=names,
        header=header.text,
    )
    return Problem(message + counted_rows(rows), cure, column=header.text)
