"""Dates and periods. An ambiguous cell, such as 03/04/2020, is read as its column suggests."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from jutaek.errors import InputError, Problem
from jutaek.messages import tr
from jutaek.models.units import month_of

EXCEL_EPOCH = date(1899, 12, 30)
MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)
YEAR = r"((?:1[89]|2[01])\d\d)"
TIME = r"[ t](오[전후] )?\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|kst|[-+]\d\d:?\d\d)?$"
REMARK = r" ?(\([월화수목금토일pe]\)|[pe]\))$"  # a weekday, or KOSIS's mark of a provisional figure
TAIL = re.compile(f"{TIME}|{REMARK}")
DAY = re.compile(
    rf"{YEAR} ?[-./년 ] ?(\d\d?) ?[-./월 ] ?(\d\d?) ?[.일]?|{YEAR}(\d\d)(\d\d)(?:\.0)?"
)
MONTH = re.compile(rf"{YEAR} ?[-./년m] ?(\d\d?) ?[.월]?|{YEAR}(\d\d) ?월?")
QUARTER = re.compile(rf"{YEAR}[-./년 ]*(?:q([1-4])|([1-4]) ?(?:q|분기|/4(?: ?분기)?)| ([1-4]))")
YEAR_LAST = re.compile(rf"(\d\d?) ?[-./] ?(\d\d?) ?[-./] ?{YEAR}")
DATE_CURE = tr("Write it with a four-digit year, as 2020-10-05.")


@dataclass(frozen=True)
class DatePeriod:
    """A day, month, quarter or year. A quarter or year is dated by its last month."""

    day: date  # the first of the month, when the cell gave no day
    months: int  # its length; 0 for a day

    @property
    def month(self) -> int:
        return month_of(self.day)


@dataclass(frozen=True)
class DateStyle:
    order: str = "mdy"
    month_of_dot_one: int = 10  # the month that 2020.1 means: January, or October less its zero
    short_serials: bool = False  # 9000 is a day in 1924 only among other Excel serials


def date_style(texts: Iterable[str], order: str | None) -> DateStyle:
    """The one style that fits all these cells. Raises if they are ambiguous."""
    cells = [TAIL.sub("", text.casefold()) for text in texts]
    serials = any(re.fullmatch(r"\d{5}(\.\d+)?", text) for text in cells)
    stated = None if order == "ymd" else order  # which says nothing of a date that ends in its year
    return DateStyle(stated or _order(cells), _month_of_dot_one(cells), serials)


def _order(cells: list[str]) -> str:
    dates = [(int(m[1]), int(m[2]), m[0]) for m in map(YEAR_LAST.fullmatch, cells) if m]
    day_first = next((text for a, b, text in dates if a > 12 >= b), None)
    month_first = next((text for a, b, text in dates if b > 12 >= a), None)
    either = next((text for a, b, text in dates if a != b and max(a, b) <= 12), None)
    if day_first and month_first:
        message = tr(
            "{day_first} has the day first, but {month_first} has the month first.",
            day_first=day_first,
            month_first=month_first,
        )
        raise InputError(Problem(message, tr("Write every date as 2020-10-05.")))
    if either and not (day_first or month_first):
        message = tr("{date} could have the day or the month first.", date=either)
        raise InputError(Problem(message, tr('Set date_order = "dmy" or "mdy".')))
    return "dmy" if day_first else "mdy"


def _month_of_dot_one(cells: list[str]) -> int:
    """Excel turns KOSIS's 2020.10 into 2020.1; but beside 2020.2, that is January."""
    endings = {text[5:] for text in cells if re.fullmatch(rf"{YEAR}\.\d\d?", text)}
    padded = any(ending[0] == "0" for ending in endings)
    unpadded = bool(endings & set("23456789"))
    if "1" in endings and unpadded and (padded or "10" not in endings):
        message = tr("A date such as 2020.1 could be January, October or a first quarter here.")
        raise InputError(Problem(message, tr("Write months as 2020-01, or quarters as 2020Q1.")))
    return 1 if "10" in endings and not padded else 10


def parse_period(text: str, style: DateStyle | None = None) -> DatePeriod | None:
    """Without a `style`, as in a header, a bare number is never taken for an Excel serial."""
    try:
        return _period(TAIL.sub("", text.casefold()), style)
    except ValueError:  # no such day or month
        return None


def _period(text: str, style: DateStyle | None) -> DatePeriod | None:
    is_quarter = text.count("/") == 1 and text.endswith("/4")  # 2020.3/4, unlike 2020/3/4
    if not is_quarter and (found := DAY.fullmatch(text)):
        year, month, day = _numbers(found)
        return DatePeriod(date(year, month, day), 0)
    text = re.sub(rf"^(q[1-4]|[1-4]q|\d\d?)[-./ ]{YEAR}$", r"\2-\1", text)
    if found := QUARTER.fullmatch(text):
        year, quarter = _numbers(found)
        return DatePeriod(date(year, 3 * quarter, 1), 3)
    if found := re.fullmatch(rf"(?:fy ?)?{YEAR}(?: ?년도?|\.0)?", text):
        return DatePeriod(date(int(found[1]), 12, 1), 12)
    if found := MONTH.fullmatch(text):
        year, month = _numbers(found)
        month = (style or DateStyle()).month_of_dot_one if text[4:] == ".1" else month
        return DatePeriod(date(year, month, 1), 1)
    if found := YEAR_LAST.fullmatch(text):
        month, day, year = _numbers(found)
        if style.order == "dmy" if style else month > 12:
            month, day = day, month
        return DatePeriod(date(year, month, day), 0)
    if style and re.fullmatch(r"[1-7]\d{4}(\.\d+)?" + r"|\d{4}" * style.short_serials, text):
        return DatePeriod(EXCEL_EPOCH + timedelta(int(float(text))), 0)
    return _with_month_name(text)


def _numbers(found: re.Match[str]) -> list[int]:
    return [int(group) for group in found.groups() if group]


def _with_month_name(text: str) -> DatePeriod | None:
    # Excel saves 2020-01 as Jan-20, and itself reads 00-29 as this century.
    if short := re.fullmatch(r"([a-z]{3})-(\d\d)", text):
        text = f"{short[1]} {20 if short[2] < '30' else 19}{short[2]}"
    words = re.findall(r"[^\W\d]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    years = [int(word) for word in words if re.fullmatch(YEAR, word)]
    days = [int(word) for word in words if word.isdecimal() and len(word) <= 2]
    months = [
        number
        for number, name in enumerate(MONTH_NAMES, 1)
        for word in words
        if len(word) >= 3 and name.startswith(word)
    ]
    if len(years) != 1 or len(months) != 1 or len(days) > 1 or len(words) != 2 + len(days):
        return None
    return DatePeriod(date(years[0], months[0], days[0] if days else 1), 0 if days else 1)
