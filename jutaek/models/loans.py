"""The loan schema: every column of the tables of loans that pass between the layers.

Reading a tape, the kernel's records and docs/reference/loan-tape.md all follow from these
declarations. Money is in the programme's currency, and is for one of a row's `count` loans. Rates
are yearly fractions. A month is 12 × year + month − 1, and −1 where there is none.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import nan
from typing import Any, Literal

import pandas as pd

from jutaek.models.columns import NO_MONTH, Column, Kind
from jutaek.models.contract.plans import PLANS

BookKind = Literal["in_force", "future"]  # a tape, or loans that start after the valuation date


@dataclass(frozen=True, kw_only=True)
class LoanColumn(Column):
    korean: str  # its usual Korean header
    meaning: str = ""  # for the manual
    also_called: tuple[str, ...] = ()  # its usual headers in a programme outside Korea
    only: BookKind | None = None  # None: both books have it
    derived: bool = False  # worked out by the programme, and never read from a file
    extract_only: bool = False  # settles which loans and lives are valued, and is then dropped
    descriptive: bool = False  # no figure depends on it, unless a key of the review asks
    newly_read: bool = False  # figures depend on it, but release 0.1.0 left such a column unused
    in_kernel: bool = False  # copied to the field of its name in the loan's record
    kernel_blank: float = 0.0  # that field, where the cell is blank or the book has no such column
    neutral: float | str | None = None  # its value in a programme that has no such feature
    # A value, or a function of the book. None: the book's mean, for money or a rate.
    in_average_loan: float | str | Callable[[pd.DataFrame], float] | None = None
    broad_groups: bool = False  # so few values that totals by it point to no borrower

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, *self.also_called, self.korean, *self.aliases)

    @property
    def key(self) -> str:
        """Its name in a table of loans."""
        return self.output or self.name

    def is_in(self, book: BookKind) -> bool:
        return self.only in (None, book)


def column(name: str, kind: Kind, korean: str, meaning: str = "", **more: Any) -> LoanColumn:
    return LoanColumn(name, kind, korean=korean, meaning=meaning, **more)


def optional(name: str, kind: Kind, korean: str, meaning: str = "", **more: Any) -> LoanColumn:
    """A column that may be absent and whose cells may be blank. A number is never negative."""
    return column(name, kind, korean, meaning, required=False, blank=True, minimum=0, **more)


def from_extract(name: str, kind: Kind, korean: str, meaning: str = "", **more: Any) -> LoanColumn:
    return optional(name, kind, korean, meaning, **{"only": "in_force", **more}, extract_only=True)


def derived(name: str, kind: Kind, meaning: str, **more: Any) -> LoanColumn:
    return column(name, kind, "", meaning, derived=True, **more)


_SEXES = {
    "M": ("남", "남자", "남성", "male", "males", "man", "men"),
    "F": ("여", "여자", "여성", "female", "females", "woman", "women"),
}
_PLANS = {
    name: (plan.korean, plan.korean.removesuffix("형"), *plan.other_names)
    for name, plan in PLANS.items()
}

LOAN_ID = column(
    "loan_id",
    "id",
    "보증번호",
    "Unique; leading zeros are kept",
    aliases=("대출번호", "계약번호", "loan_number", "loan_no"),
)
START = column(
    "start_date",
    "month",
    "가입일",
    "On a tape, in or before the valuation month",
    aliases=("가입일자", "가입년월", "가입연월"),
    fallbacks=("보증실행일", "보증실행일자"),
    output="start_month",
)
BIRTH = column(
    "birth_date", "month", "생년월일", aliases=("date_of_birth", "dob"), output="birth_month"
)
SEX = column("sex", "choice", "성별", aliases=("gender",), choices=_SEXES, broad_groups=True)
SPOUSE_BIRTH = column(
    "spouse_birth_date",
    "month",
    "배우자생년월일",
    "Blank for one life",
    blank=True,
    output="spouse_birth_month",
)
SPOUSE_SEX = column(
    "spouse_sex",
    "choice",
    "배우자성별",
    "Blank for one life",
    aliases=("spouse_gender",),
    blank=True,
    choices=_SEXES,
)
HOUSE_VALUE = column(
    "house_value",
    "money",
    "주택가격",
    "At the prices of the valuation date",
    aliases=("현재주택가격",),
    positive=True,
    in_kernel=True,
)
BALANCE = column(
    "balance",
    "money",
    "보증잔액",
    "At the valuation date",
    aliases=("대출잔액",),
    minimum=0,
    only="in_force",
    in_kernel=True,
)
PAYMENT = column(
    "monthly_payment",
    "money",
    "월지급금",
    "As paid in the valuation month; for a future loan, the first",
    aliases=("월지급액",),
    minimum=0,
    neutral=0.0,
)
PLAN = column(
    "payment_plan",
    "choice",
    "지급유형",
    choices=_PLANS,
    neutral="level",
    in_average_loan="level",
    broad_groups=True,
)
BOOST_YEARS = optional(
    "boost_years",
    "integer",
    "초기증액기간",
    "3, 5, 7 or 10; needed for `initial_boost`",
    aliases=("증액기간",),
    default=0,
    neutral=0,
    in_average_loan=0,
)
PAYMENT_YEARS = optional(
    "payment_years",
    "integer",
    "지급기간",
    "Years for which it pays; 0 is for life",
    aliases=("확정기간",),
    default=0,
    maximum=60,
    neutral=0,
    in_average_loan=0,
)
MARGIN = column(
    "margin",
    "rate",
    "가산금리",
    "Over the short rate",
    minimum=0,
    maximum=0.1,
    in_kernel=True,
    neutral=0.0,
)
ANNUAL_FEE_RATE = column(
    "annual_fee_rate", "rate", "연보증료율", "On the balance", minimum=0, maximum=0.05
)
COUNT = column(
    "count",
    "number",
    "건수",
    "The loans that the row stands for",
    required=False,
    default=1,
    minimum=0,
    in_kernel=True,
    neutral=1.0,
    in_average_loan=1.0,
)
REGION = optional(
    "region",
    "category",
    "지역",
    aliases=("시도",),
    neutral="",
    in_average_loan="",
    broad_groups=True,
)
UNDRAWN_LINE = optional(
    "undrawn_line",
    "money",
    "미인출한도",
    "What may still be drawn",
    aliases=("잔여인출한도",),
    default=0,
    in_kernel=True,
    neutral=0.0,
)
LINE_WAIT_YEARS = optional(
    "line_wait_years",
    "integer",
    "인출제한기간",
    "Years from the start before `undrawn_line` may be drawn",
    default=0,
    maximum=60,
    neutral=0,
    in_average_loan=0,
)
INITIAL_HOUSE_VALUE = optional(
    "initial_house_value",
    "money",
    "가입시주택가격",
    "At the start date",
    aliases=("주택가격(가입시)", "최초주택가격"),
    positive=True,
    only="in_force",
    neutral=nan,
)
UPFRONT_FEE = optional(
    "upfront_fee",
    "money",
    "초기보증료",
    "The amount paid",
    only="in_force",
    in_kernel=True,
    neutral=nan,
)
UPFRONT_FEE_RATE = column(
    "upfront_fee_rate", "rate", "초기보증료율", minimum=0, maximum=0.1, only="future"
)
INITIAL_DRAW = optional(
    "initial_draw",
    "money",
    "초기인출금",
    "The opening balance less the upfront fee",
    aliases=("최초인출금",),
    default=0,
    only="future",
)
SYNTHETIC = optional("synthetic", "flag", "합성자료", "True on a generated tape", neutral=False)
HOUSE_VALUE_DATE = optional(
    "house_value_date",
    "month",
    "평가일",
    "When this house was itself last valued. On random paths it has drifted since",
    output="house_value_month",
    only="in_force",
    descriptive=True,
    neutral=NO_MONTH,
    in_average_loan=NO_MONTH,
)

STATUS = from_extract(
    "status",
    "choice",
    "보증상태",
    "A closed loan is not valued",
    aliases=("계약상태", "loan_status"),
    choices={
        "active": ("정상", "in force", "current", "performing"),
        "suspended": ("지급정지", "payments suspended"),
        "closed": ("해지", "대위변제", "terminated", "paid off"),
    },
)
EXIT = from_extract(
    "exit_date",
    "month",
    "해지일",
    "A loan that closed after the valuation date was in force at it",
    aliases=("해지일자", "termination_date"),
    output="exit_month",
)
EXIT_CAUSE = from_extract(
    "exit_cause",
    "choice",
    "해지사유",
    aliases=("종료사유", "termination_reason"),
    choices={
        "death": ("사망", "died"),
        # Any exit in which the loan falls due while a borrower lives.
        "move_out": ("이주", "전출", "move", "실거주위반", "소유권상실"),
        "payoff": ("중도상환", "중도해지", "refinance", "prepayment", "voluntary"),
    },
)
DEATH = from_extract(
    "death_date",
    "month",
    "사망일",
    "The survivor is valued as one life",
    aliases=("사망일자", "가입자사망일", "date_of_death"),
    output="death_month",
)
SPOUSE_DEATH = from_extract(
    "spouse_death_date",
    "month",
    "배우자사망일",
    aliases=("배우자사망일자", "spouse_date_of_death"),
    output="spouse_death_month",
)
_RESIDENT = tuple(stem + end for stem in ("주민번호", "주민등록번호") for end in ("", "앞7자리"))
RESIDENT_NUMBER = from_extract(
    "resident_number",
    "text",
    _RESIDENT[0],
    "Its first seven digits stand for `birth_date` and `sex`",
    aliases=_RESIDENT[1:],
    only=None,
)
SPOUSE_RESIDENT_NUMBER = from_extract(
    "spouse_resident_number",
    "text",
    "배우자" + _RESIDENT[0],
    aliases=tuple("배우자" + name for name in _RESIDENT[1:]),
    only=None,
)
LINE_LIMIT = from_extract(
    "line_limit", "money", "인출한도", "Less `line_drawn`, it stands for `undrawn_line`"
)
LINE_DRAWN = from_extract("line_drawn", "money", "개별인출누계", "All that has been drawn of it")

ROW = derived("row", "integer", "In its file; 0 for a model point", neutral=0)
REFUND_YEARS = derived(
    "refund_years",
    "integer",
    "How long part of the upfront fee is refunded",
    neutral=0,
    in_average_loan=0,
)
FULL_REFUND_MONTHS = derived(
    "full_refund_months", "integer", "How long all of it is", neutral=0, in_average_loan=0
)
PAYMENT_UPLIFT = derived(
    "payment_uplift",
    "rate",
    "By which the payment exceeds the priced one",
    in_kernel=True,
    neutral=0.0,
)
PRICE_IS_ESTIMATE = derived(
    "price_is_estimate",
    "flag",
    "No published terms reach its start date",
    only="future",
    neutral=False,
)
NO_SURVIVOR = derived(
    "no_survivor",
    "flag",
    "Every borrower has died, so it ends in month 1",
    only="in_force",
    neutral=False,
    in_average_loan=False,
)

BORROWERS = (LOAN_ID, START, BIRTH, SEX, SPOUSE_BIRTH, SPOUSE_SEX)
RESIDENT_NUMBERS = (RESIDENT_NUMBER, SPOUSE_RESIDENT_NUMBER)
# Every programme's tape may have these, whether or not the programme declares them.
SERVICING = (STATUS, EXIT, EXIT_CAUSE, DEATH, SPOUSE_DEATH, LINE_LIMIT, LINE_DRAWN)
# What the core reads. A programme may leave out those that have a `neutral` value.
CORE_COLUMNS = (
    *(*BORROWERS, HOUSE_VALUE, BALANCE, PAYMENT, PLAN, BOOST_YEARS, PAYMENT_YEARS, MARGIN),
    *(ANNUAL_FEE_RATE, COUNT, REGION, UNDRAWN_LINE, INITIAL_HOUSE_VALUE, UPFRONT_FEE),
    *(UPFRONT_FEE_RATE, INITIAL_DRAW, SYNTHETIC, HOUSE_VALUE_DATE),
    *(LINE_WAIT_YEARS, FULL_REFUND_MONTHS),
    *(ROW, REFUND_YEARS, PAYMENT_UPLIFT, PRICE_IS_ESTIMATE, NO_SURVIVOR),
)


def also_called(shared: LoanColumn, *names: str, **changes: Any) -> LoanColumn:
    """A core column under a programme's own names."""
    return replace(shared, also_called=names, **changes)


class SchemaError(RuntimeError):
    """A table of loans does not match its schema. That is a fault in code, never in an input."""


@dataclass(frozen=True)
class LoanSchema:
    """One programme's columns: the core's that it uses, and its own."""

    declared: tuple[LoanColumn, ...]

    def __post_init__(self) -> None:
        if lacking := [each.name for each in self._left_out if each.neutral is None]:
            raise SchemaError(f"Every loan schema needs {', '.join(lacking)}.")

    @property
    def _left_out(self) -> tuple[LoanColumn, ...]:
        keys = {each.key for each in self.declared}
        return tuple(each for each in CORE_COLUMNS if each.key not in keys)

    @property
    def columns(self) -> tuple[LoanColumn, ...]:
        """Those of a table of loans, as the projection gets it."""
        return tuple(each for each in (*self.declared, *self._left_out) if not each.extract_only)

    @property
    def in_files(self) -> tuple[LoanColumn, ...]:
        names = {each.name for each in self.declared}
        shared = (each for each in SERVICING if each.name not in names)
        return tuple(each for each in (*self.declared, *shared) if not each.derived)

    @property
    def house_types(self) -> tuple[str, ...]:
        """Empty where the programme tells none apart. A future loan is of the first."""
        return tuple(next((c.choices for c in self.declared if c.name == "house_type"), ()))

    def read_from_file(self, book: BookKind) -> tuple[LoanColumn, ...]:
        return tuple(each for each in self.in_files if each.is_in(book))

    def conform(self, loans: pd.DataFrame, book: BookKind) -> pd.DataFrame:
        """The table with every column of the schema. One that is missing or unknown is refused."""
        needed = (each for each in self.declared if each.is_in(book) and not each.extract_only)
        missing = [each.key for each in needed if each.key not in loans]
        known = {each.key for each in self.columns if each.is_in(book)}
        unknown = [name for name in loans if name not in known]
        if missing or unknown:
            raise SchemaError(f"The {book} loans lack {missing}, and have undeclared {unknown}.")
        unused = (each for each in self._left_out if each.is_in(book) and each.key not in loans)
        return loans.assign(**{each.key: each.neutral for each in unused})
