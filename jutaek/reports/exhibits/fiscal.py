"""The fund year by year, with new business and without, and when it passes each limit."""

import pandas as pd

from jutaek.models.assumptions.accounts import CASH_BASIS
from jutaek.reports.document.context import has_multiples
from jutaek.reports.document.elements import (
    Chart,
    Column,
    Exhibit,
    Kind,
    Section,
    Shape,
    Word,
    columns,
    section,
    tabulate,
    word,
)
from jutaek.reports.exhibits import against_limits, statements
from jutaek.reports.exhibits.common import (
    books_of,
    measure_label,
    named,
    ratio_column,
    rows_on_page,
)
from jutaek.reports.results import Results

_FLOWS = ("income", "outgo", "investment_income", "injections", "government_cover")
_NEW_BOOK = ("new_book_value", "new_loans", "new_house_value")
_CAPITAL_RATIO = ratio_column("capital_ratio", Kind.PERCENT, "economic_value", "guarantee_balance")


def build(results: Results) -> Section:
    return section(
        "fiscal",
        _outlook(results),
        against_limits.by_book(results),
        against_limits.by_stress(results),
        against_limits.by_policy(results),
        *(_long_view(results, book, years) for book, years in books_of(results).items()),
        _milestones(results),
        _cash_needs(results),
        _government_cover(results),
        _opening_close(results),
        *statements.build(results),
    )


def _dated(years: pd.DataFrame) -> pd.DataFrame:
    """The first row stands at the valuation date, so it has no flows."""
    years = years.copy()
    years.loc[0, [*_FLOWS, *_NEW_BOOK]] = float("nan")
    return years


def _outlook(results: Results) -> Exhibit:
    spec = results.review.spec
    is_open = results.new_business_npv is not None
    new = (
        Column("new_book_value", Kind.MONEY),
        Column("new_loans", Kind.COUNT),
        Column("new_house_value", Kind.MONEY),
    )
    shown = (
        Column("date", label=word("year_end")),
        Column("economic_value", Kind.MONEY),
        *(new if is_open else ()),
        Column("guarantee_balance", Kind.MONEY),
        *columns(Kind.MONEY, *(each.column for each in results.programme.exposures)),
        Column("investment_income", Kind.MONEY),
        _CAPITAL_RATIO,
    )
    years = _dated(results.fiscal_years).head(spec.fiscal.exhibit_years + 1)
    new_loans, estimated = spec.new_loans, None
    if new_loans is not None:
        carried = new_loans["price_is_estimate"]
        estimated = int(new_loans["start_month"][carried].min()) // 12 if carried.any() else None
    stated = results.review.config.new_business
    facts = {
        "estimated_from": estimated,
        "priced_here": stated is not None and stated.loans is None,
        "grow_limits": bool(stated and stated.grow_limits),
        "last": len(years) - 1,
        "cover": float(years["government_cover"].sum()),
        "injected": float(years["injections"].sum()),
    }
    table = tabulate(years, shown, strong=(0,), deciding=("economic_value", "capital_ratio"))
    return Exhibit("outlook", (table,), facts=facts)


def _long_view(results: Results, book: str, years: pd.DataFrame) -> Exhibit:
    flows = [name for name in _FLOWS if name in _FLOWS[:3] or years[name].any()]
    multiples = (
        ratio_column("operating_multiple", Kind.MULTIPLE, "guarantee_balance", "capital_resources"),
        Column("strict_multiple", Kind.MULTIPLE, measure_label("strict_multiple")),
    )
    shown = (
        Column("date", label=word("year_end")),
        *columns(Kind.MONEY, *flows, "cash", "recoveries_owed"),
        *columns(Kind.MONEY, "capital_resources", "guarantee_balance"),
        *(multiples if has_multiples(results) else (Column("capital_ratio", Kind.PERCENT),)),
    )
    deciding = ("operating_multiple", "capital_ratio", "capital_resources", "cash")
    table = tabulate(_dated(years), shown, on_page=rows_on_page(len(years)), deciding=deciding)
    return Exhibit(f"{book}_book", (table,))


def _chance(results: Results, *others: Column) -> tuple[Column, ...]:
    chance = Column("chance", Kind.PERCENT, Word("milestones.chance"))
    return (chance, *others) if results.distribution else ()


def _milestones(results: Results) -> Exhibit:
    events = results.milestones
    frame = events.assign(
        book=named("books", events["book"]),
        event=named("events", events["event"]),
        first_year=[word("not_reached") if pd.isna(y) else int(y) for y in events["year"]],
    )
    shown = (Column("event"), Column("book"), Column("first_year", Kind.WHOLE), *_chance(results))
    return Exhibit(
        "milestones", (tabulate(frame, shown, deciding=("book", "first_year", "chance")),)
    )


def _cash_needs(results: Results) -> Exhibit:
    needs = results.cash_needs
    frame = needs.assign(
        book=named("books", needs["book"]),
        sales=[word("sales_delay", months=months) for months in needs["delay_months"]],
    )
    shown = (
        Column("sales"),
        Column("book"),
        Column("peak_need", Kind.MONEY, Word("cash_needs.peak")),
        Column("year", Kind.WHOLE, word("peak_year")),
        *_chance(results, Column("peak_need_95", Kind.MONEY)),
    )
    table = tabulate(frame, shown, deciding=("book", "peak_need", "peak_need_95"))
    return Exhibit("cash_needs", (table,))


def _government_cover(results: Results) -> Exhibit | None:
    calls, by_year = results.accounts.government_cover, results.accounts.cover_by_year
    if calls is None:
        return None

    def column(name: str, kind: Kind = Kind.MONEY) -> Column:
        return Column(name, kind, Word(f"government_cover.columns.{name}"))

    frame = calls.assign(
        book=named("books", calls["book"]),
        first_year=[word("not_reached") if pd.isna(y) else int(y) for y in calls["first_year"]],
    )
    shown = (
        Column("book"),
        Column("first_year", Kind.WHOLE),
        *map(column, ("first_call", "total", "present_value")),
        *_chance(results, column("mean_present_value"), column("present_value_95")),
    )
    tables = [tabulate(frame, shown, deciding=("first_year", "present_value", "present_value_95"))]
    for book, years in by_year.groupby("book", sort=False) if by_year is not None else ():
        yearly = (Column("year", Kind.WHOLE), column("chance", Kind.PERCENT), column("mean"))
        tables.append(tabulate(years, yearly, title=Word(f"books.{book}"), on_page=()))
    chart = Chart(Word("government_cover.chart"), Shape.COLUMNS, "year", ("chance",), table=1)
    is_called = by_year is not None and any(tables[1].cells("chance"))
    return Exhibit("government_cover", tuple(tables), (chart,) * is_called)


def _opening_close(results: Results) -> Exhibit | None:
    if results.accounts.policy == CASH_BASIS.name:
        return None
    opening = results.accounts.opening
    frame = opening.assign(
        item=named("words", opening["name"]), difference=opening["by_rule"] - opening["stated"]
    )
    shown = (
        Column("item"),
        *(
            Column(name, Kind.MONEY, Word(f"opening_close.{name}"))
            for name in ("stated", "by_rule")
        ),
        Column("difference", Kind.MONEY, formula="{by_rule}-{stated}"),
    )
    return Exhibit("opening_close", (tabulate(frame, shown, strong=(len(frame) - 1,)),))
