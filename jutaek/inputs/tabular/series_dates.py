"""The dates of a series, where a cell may lean on its neighbours for its year or its century."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.dates import YEAR, DatePeriod, date_style, parse_period
from jutaek.inputs.tabular.layout import TOTAL
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import joined, tr

SUMMARY = re.compile(
    rf"{TOTAL}|(\d{{4}}년? ?)?(기간 ?중?|연[간중]?|period|annual)? ?"
    r"(최[고저대소][가값치]?|평균[값치]?|중앙값|표준편차|증감[률율]?|전[년월일]\S* ?대?비.*"
    r"|high(est)?|low(est)?|max(imum)?|min(imum)?|mean|median|avg|average|change"
    r"|count|st(andar)?d\.? ?dev(iation)?)[.:]?"
)
YEAR_ALONE = re.compile(rf"{YEAR}(?: ?년도?|\.0)?")
PART_OF_YEAR = re.compile(
    r"m?(?P<number>\d\d?)(?:\.0)?(?P<month> ?월)?|(?P<name>[a-z]{3,9})\.?"
    r"|(?=q|.+[q기/])q?0?(?P<quarter>[1-4]) ?(?:q|/4)? ?(?:분기)?",
    re.I,
)
NUMBERED_PERIOD = re.compile(rf"{YEAR} period (\d\d?)")
# 15.01, '15.1, 1/1/15, 15년 1월, 1-Jan-15, 15Q1 or 1Q15
SHORT_YEAR = re.compile(
    r"['’]?(\d\d?|[a-z]{3,9}|[1-4]q|q[1-4])(?:[-./년 ]+|(?<=q)|(?=q))['’]?(\d\d?|[a-z]{3,9}|q[1-4])"
    r"(?:[-./월, ]+['’]?(\d\d?))?[.월일]?",
    re.I,
)


def joined_dates(years: Sequence[str], parts: Sequence[str], kind: str) -> list[str]:
    """Years and their months, quarters, periods or days, each pair as one date.

    A year that is merged down its rows is carried on. A pair that makes no date keeps the first.
    """
    dates, carried = [], ""
    for text, part in zip(years, parts, strict=True):
        carried = text or carried
        year = YEAR_ALONE.fullmatch(carried)
        if kind == "day" and re.fullmatch(rf"{YEAR}-\d\d?", carried) and part:
            dates.append(f"{carried}-{part.removesuffix('일')}")
        elif year and kind != "day":
            dates.append(_in_year(year[1], part, kind) or text)
        else:
            dates.append(text)
    return dates


def _in_year(year: str, part: str, kind: str) -> str | None:
    found = PART_OF_YEAR.fullmatch(part)
    if not found:
        return None
    if found["name"]:
        return f"{part} {year}" if parse_period(f"{part} {year}") else None
    if found["quarter"] or kind == "quarter":
        return f"{year}Q{found['quarter'] or found['number']}"
    if part.casefold() == "m13":  # the US Bureau of Labor Statistics' yearly average
        return f"{year} average"
    is_month = kind == "month" or found["month"] or part[0] in "mM"
    return f"{year}{'-' if is_month else ' period '}{found['number']}"


def is_shortened(texts: Sequence[str]) -> bool:
    """Whether most of these cells are dates, once they have their years in full."""
    given = [text for text in texts if text]
    readings = (with_years(_with_centuries(given, order)) for order in ("ymd", "mdy", "dmy"))
    return any(
        2 * sum(map(bool, map(parse_period, each))) > max(len(given), 2) for each in readings
    )


def with_years(texts: Sequence[str]) -> list[str]:
    """KB writes 2013.4, 5, 6 … 12, 2014.1: a bare month is in the year last written."""
    full, year, last = list(texts), "", -1
    for i, text in enumerate(texts):
        if start := re.match(rf"{YEAR}(?!\d)", text):
            year, last = start[1], i
            quarterly = bool(re.search(r"q|분기|/4$", text, re.I))
        elif year and (dated := _in_year(year, text, "quarter" if quarterly else "month")):
            full[i] = dated
            if last == i - 1 and (first := re.fullmatch(rf"{YEAR}\.(\d\d?)", texts[last])):
                is_october = first[2] == "1" and dated[5:] in ("11", "9")  # Excel cut its zero
                full[last] = f"{year}-{10 if is_october else first[2]}"
    if full != list(texts):  # a January at the very end has no bare month to follow it
        full = [re.sub(rf"^{YEAR}\.(\d\d?)$", r"\1-\2", text) for text in full]
    return full


def read_dates(table: RawTable, texts: Sequence[str]) -> list[DatePeriod | None]:
    """One series' dates, in the file's order."""
    texts = _numbered_periods(texts)
    short = [text for text in texts if SHORT_YEAR.fullmatch(text) and not parse_period(text)]
    if not any(re.search(r"\d", text) for text in short) or any(map(_has_full_year, texts)):
        return _parsed(with_years(texts), table.source.date_order)
    orders = [table.source.date_order] if table.source.date_order else ["ymd", "mdy", "dmy"]
    readings: dict[str, list[DatePeriod | None]] = {}
    for order in orders:
        periods = _parsed(with_years(_with_centuries(texts, order)), None)
        if periods not in readings.values():
            readings[order] = periods
    most = max(sum(map(bool, periods)) for periods in readings.values())
    readings = {order: each for order, each in readings.items() if sum(map(bool, each)) == most}
    readings = {order: each for order, each in readings.items() if _is_unbroken(each)} or readings
    if len(readings) > 1:
        message = tr(
            "{date} has a two-digit year, and could be read in more than one order.", date=short[0]
        )
        cure = tr("Set date_order = {orders}.", orders=joined(tr(" or "), map(_quoted, readings)))
        raise InputError(Problem(message, cure))
    (periods,) = readings.values()
    if years := [period.day.year for period in periods if period]:
        span = f"{min(years)}–{max(years)}"
        table.note(tr("Two-digit years were read as the latest that are past: {span}.", span=span))
    return periods


def _quoted(text: str) -> str:
    return f'"{text}"'


def _has_full_year(text: str) -> bool:
    return bool(re.search(YEAR, text) and parse_period(text))


def _parsed(texts: Sequence[str], order: str | None) -> list[DatePeriod | None]:
    style = date_style(texts, order)
    return [parse_period(text, style) for text in texts]


def _numbered_periods(texts: Sequence[str]) -> list[str]:
    """Periods are quarters if years go by and none passes 4; and otherwise months."""
    found = [match for match in map(NUMBERED_PERIOD.fullmatch, texts) if match]
    quarterly = len({m[1] for m in found}) > 1 and all(int(m[2]) <= 4 for m in found)
    return [NUMBERED_PERIOD.sub(r"\1Q\2" if quarterly else r"\1-\2", text) for text in texts]


def _with_centuries(texts: Sequence[str], order: str) -> list[str]:
    """Each date with a two-digit year, written out year first. No such year is in the future."""
    this_year = date.today().year
    full = []
    for text in texts:
        found = SHORT_YEAR.fullmatch(text)
        parts = [part for part in found.groups() if part] if found else [""]
        if order != "ymd":
            parts = parts[::-1] if order == "dmy" else [parts[-1], *parts[:-1]]
        if re.fullmatch(r"\d\d", parts[0]) and (order == "ymd" or not re.search("년|^['’]", text)):
            year = this_year - (this_year - int(parts[0])) % 100
            mark = "." if "." in text and len(parts) == 2 else "-"
            text = mark.join([str(year), *parts[1:]])
        full.append(text)
    return full


def _is_unbroken(periods: Sequence[DatePeriod | None]) -> bool:
    """Whether the dates fill every month, or fall once in every quarter or year."""
    months = [period.month for period in periods if period]
    steps = set(np.diff(np.unique(months)).tolist())
    return steps <= {1} or (steps in ({3}, {12}) and len(set(months)) == len(months))
