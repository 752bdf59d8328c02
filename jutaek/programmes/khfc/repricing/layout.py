"""The tables of a repricing, as both the terminal and the workbook show them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from jutaek.messages import tr

Row = Mapping[str, Any]
Style = Literal["text", "whole", "won", "won_change", "percent", "multiple"]


@dataclass(frozen=True)
class Column:
    key: str
    english: str
    korean: str
    style: Style
    on_screen: bool = True  # false: in the workbook alone


@dataclass(frozen=True)
class Table:
    sheet: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]


_AGE, _TYPE = (
    Column("age", "Age", "연령", "whole"),
    Column("house_type", "House", "주택유형", "text"),
)
_YEAR = Column("year", "Year", "연도", "whole")
_CURRENT = Column("current_payment", "In force", "현행", "won")
_REQUIRED = Column("required_payment", "Before the cap", "상한 적용 전", "won")
_NEW = Column("new_payment", "New", "재산정", "won")
_PAYMENTS = (
    *(_TYPE, _AGE, _CURRENT, _NEW, Column("change", "Change", "변동률", "percent")),
    Column("current_margin", "Margin in force", "현행 마진", "percent"),
    Column("new_margin", "New margin", "재산정 마진", "percent"),
)
_CHANGES = (
    *(_AGE, _CURRENT),
    Column("house_growth", "House growth", "주택가격상승률", "won_change"),
    Column("rates", "Rates", "금리", "won_change"),
    Column("longevity", "Longevity", "기대여명", "won_change"),
    Column("fees", "Fees", "보증료", "won_change"),
    Column("margin", "Margin", "마진", "won_change"),
    Column("other", "Other", "기타", "won_change"),
    Column("cap", "Cap", "변동 상한", "won_change"),
    _NEW,
)
_CASES = {"as_it_stands": (tr("as it stands"), "현행"), "repriced": (tr("repriced"), "재산정")}
_FUND: Mapping[str, tuple[str, str, Style]] = {
    "economic_value": ("Economic value", "경제적 가치", "won"),
    "capital_ratio": ("Capital ratio", "자본비율", "percent"),
    "operating_multiple": ("Multiple", "운용배수", "multiple"),
    "government_cover": ("Government cover", "정부 보전액", "won"),
}


def tables_of(document: Row) -> Iterator[Table]:
    capped = [_REQUIRED] if document["max_change"] is not None else []
    house = tr("in won, on a house of {house_value:,}", house_value=document["house_value"])
    title = tr("Level monthly payments from {month}, {house}", month=document["from"], house=house)
    rows = [*document["ages"], *document["other_house_types"]]
    yield Table("월지급금 Payments", title, (*_PAYMENTS, *capped), rows)
    steps = [row | step for row, step in zip(document["ages"], document["changes"], strict=True)]
    yield Table(
        "변동 요인 Change",
        tr("Why a general house's payment changes, {house}", house=house),
        _CHANGES,
        steps,
    )
    if later := document["later_years"]:
        title = tr("Later years' payments, {house}", house=house)
        yield Table("이후 연도 Later years", title, (_YEAR, _TYPE, _AGE, _NEW, *capped), later)
    if fund := document["fund"]:
        yield _new_business(fund)
        yield _fund(fund)


def _new_business(fund: Row) -> Table:
    columns = (
        Column("case", "Review", "구분", "text"),
        Column("new_business_npv", "NPV of all new business", "신규 가입분 순현재가치", "won"),
        Column("first_table_margin", "Margin in the first table's year", "첫해 마진", "percent"),
    )
    rows = [fund[case] | {"case": english} for case, (english, _) in _CASES.items()]
    return Table(
        "신규 계약 New business", tr("The review's own new business, in won"), columns, rows
    )


def _fund(fund: Row) -> Table:
    columns = [
        Column(
            f"{case}.{key}",
            f"{english}, {case_english}",
            f"{korean}({case_korean})",
            style,
            on_screen=key in ("operating_multiple", "government_cover"),
        )
        for key, (english, korean, style) in _FUND.items()
        for case, (case_english, case_korean) in _CASES.items()
    ]
    rows = [
        {"year": years[0]["year"]}
        | {
            f"{case}.{key}": each[key]
            for case, each in zip(_CASES, years, strict=True)
            for key in _FUND
        }
        for years in zip(*(fund[case]["fiscal_years"] for case in _CASES), strict=True)
    ]
    title = tr("The fund with new business, in won. Its figures include any government cover")
    return Table("기금 Fund", title, (_YEAR, *columns), rows)
