"""What each programme's loan tape holds. A new layout needs no change to the reader."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from jutaek.inputs.portfolio import tape_checks as checks
from jutaek.inputs.tabular.columns import Column, Kind
from jutaek.inputs.tabular.table import RawTable
from jutaek.models.contract.plans import PLANS, PRODUCTS

# Given the table, its loans and the valuation month; records errors or warnings on the table.
Rule = Callable[[RawTable, pd.DataFrame, int], None]


@dataclass(frozen=True)
class TapeLayout:
    name: str  # as a message's subject: "A KHFC tape"
    columns: tuple[Column, ...]
    rules: tuple[Rule, ...] = ()  # errors across columns
    sense_checks: tuple[Rule, ...] = ()  # warnings, on a tape that has no errors
    currency: str = "won"  # or "dollars"


def optional(name: str, kind: Kind, *aliases: str, default: float | str | None = None) -> Column:
    """A column that may be absent and whose cells may be blank. A number is never negative."""
    return Column(name, kind, aliases, required=False, blank=True, default=default, minimum=0)


SEX_SPELLINGS = {
    "M": ("남", "남자", "남성", "male", "males", "man", "men"),
    "F": ("여", "여자", "여성", "female", "females", "woman", "women"),
}
PLAN_SPELLINGS: dict[str, tuple[str, ...]] = {
    name: (p.korean, p.korean.removesuffix("형")) for name, p in PLANS.items()
}
PLAN_SPELLINGS["increasing"] += ("정률증가형",)
PLAN_SPELLINGS["decreasing"] += ("정률감소형",)
OTHER_PRODUCT_NAMES = {
    "fixed_term": ("확정기간혼합",),
    "preferential": ("우대", "우대지급", "우대혼합"),
}
PRODUCT_SPELLINGS = {
    name: tuple(
        stem + ending
        for stem in (korean, *OTHER_PRODUCT_NAMES.get(name, ()))
        for ending in ("", "방식", "형")
    )
    for name, korean in PRODUCTS.items()
}

LOAN_ID = Column("loan_id", "id", ("보증번호", "대출번호", "계약번호", "loan_number", "loan_no"))
START = Column(
    "start_date", "month", ("가입일", "가입일자", "가입년월", "가입연월"), output="start_month"
)
BIRTH = Column("birth_date", "month", ("생년월일", "date_of_birth", "dob"), output="birth_month")
SEX = Column("sex", "choice", ("성별", "gender"), choices=SEX_SPELLINGS)
SPOUSE_BIRTH = Column(
    "spouse_birth_date", "month", ("배우자생년월일",), blank=True, output="spouse_birth_month"
)
SPOUSE_SEX = replace(SEX, name="spouse_sex", aliases=("배우자성별", "spouse_gender"), blank=True)
HOUSE_VALUE = Column("house_value", "money", ("주택가격", "현재주택가격"), positive=True)
BALANCE = Column("balance", "money", ("보증잔액", "대출잔액"), minimum=0)
PAYMENT = Column("monthly_payment", "money", ("월지급금", "월지급액"), minimum=0)
PLAN = Column("payment_plan", "choice", ("지급유형",), choices=PLAN_SPELLINGS)
MARGIN = Column("margin", "rate", ("가산금리",), minimum=0, maximum=0.1)
ANNUAL_FEE = Column("annual_fee_rate", "rate", ("연보증료율",), minimum=0, maximum=0.05)
COUNT = Column("count", "number", ("건수",), required=False, default=1, minimum=0)
REGION = optional("region", "category", "지역", "시도")
PRODUCT = Column(
    "product", "choice", ("지급방식",), required=False, default="tenure", choices=PRODUCT_SPELLINGS
)
BOOST = optional("boost_years", "integer", "초기증액기간", "증액기간", default=0)
TERM = replace(optional("payment_years", "integer", "지급기간", "확정기간", default=0), maximum=60)
UNDRAWN_LINE = optional("undrawn_line", "money", "미인출한도", "잔여인출한도", default=0)
INITIAL_HOUSE_VALUE = replace(
    optional("initial_house_value", "money", "가입시주택가격", "주택가격(가입시)", "최초주택가격"),
    positive=True,
)
UPLIFT = replace(optional("preferential_uplift", "rate", "우대율", default=0), maximum=0.5)
SYNTHETIC = optional("synthetic", "flag", "합성자료")

BORROWERS = (LOAN_ID, START, BIRTH, SEX, SPOUSE_BIRTH, SPOUSE_SEX)
KHFC_CONTRACT = (PAYMENT, PLAN, MARGIN, ANNUAL_FEE)
KHFC_OPTIONS = (COUNT, REGION, PRODUCT, BOOST, TERM, UNDRAWN_LINE, UPLIFT, SYNTHETIC)
KHFC_RULES = (checks.born_before_start, checks.whole_spouse, checks.boost_period, checks.products)
KHFC_SENSE = (checks.won_amounts, checks.small_rates, checks.khfc_eligibility)

KHFC_TAPE = TapeLayout(
    "A KHFC tape",
    (
        *(*BORROWERS, HOUSE_VALUE, BALANCE, *KHFC_CONTRACT, *KHFC_OPTIONS),
        *(INITIAL_HOUSE_VALUE, optional("upfront_fee", "money", "초기보증료")),
    ),
    rules=(checks.already_started, *KHFC_RULES),
    sense_checks=(*KHFC_SENSE, checks.balance_follows_payments),
)
KHFC_NEW_LOANS = TapeLayout(
    "A file of new KHFC loans",
    (
        *(*BORROWERS, HOUSE_VALUE, *KHFC_CONTRACT, *KHFC_OPTIONS),
        Column("upfront_fee_rate", "rate", ("초기보증료율",), minimum=0, maximum=0.1),
        optional("initial_draw", "money", "초기인출금", "최초인출금", default=0),
    ),
    rules=(checks.not_yet_started, *KHFC_RULES),
    sense_checks=KHFC_SENSE,
)
