"""The fund year by year, with new business and without, and when it passes each limit."""

import pandas as pd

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
from jutaek.reports.exhibits.common import first_charted, named, ratio_column, rows_on_page
from jutaek.reports.results import Results

_FLOWS = ("income", "outgo", "investment_income", "injections")
_NEW_BOOK = ("new_book_value", "new_loans", "new_house_value")
_CAPITAL_RATIO = ratio_column("capital_ratio", Kind.PERCENT, "economic_value", "guarantee_balance")
# A ratio explodes as its denominator nears zero, so its chart stops some way past what matters.
_HEADROOM, _ROOMY_RATIO = 1.5, 0.4


def build(results: Results) -> Section:
    books = {"open": results.fiscal_years} if results.new_business_npv is not None else {}
    books["closed"] = results.closed_fiscal_years
    return section(
        "fiscal",
        _outlook(results),
        _against_limits(results, books),
        *(_long_view(results, book, years) for book, years in books.items()),
        _milestones(results),
        _cash_needs(results),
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
    }
    return Exhibit("outlook", (tabulate(years, shown, strong=(0,)),), facts=facts)


def _against_limits(results: Results, books: dict[str, pd.DataFrame]) -> Exhibit:
    """The measure by which the programme is managed, beside its limits."""
    measure, kind = "capital_ratio", Kind.PERCENT
    if has_multiples(results):
        measure, kind = "operating_multiple", Kind.MULTIPLE
    limits = results.limits[results.limits["measure"] == measure].set_index("name")["limit"]
    series = {book: years[measure] for book, years in books.items()}
    frame = results.fiscal_years[["year"]].assign(**series, **limits)
    shown = (
        Column("year", Kind.WHOLE),
        *(Column(book, kind, Word(f"books.{book}")) for book in books),
        *(Column(name, kind, Word(f"limits.{name}")) for name in limits.index),
    )
    first_known = frame[next(iter(books))].dropna().head(1)
    chart = Chart(
        word(measure),
        Shape.LINES,
        "year",
        tuple(books),
        levels=tuple(limits.index),
        first_row=first_charted(frame["year"]),
        ceiling=_HEADROOM * max([*limits, *first_known, _ROOMY_RATIO]),
        floor=_HEADROOM * min([*first_known, -_ROOMY_RATIO]),
    )
    return Exhibit(f"{measure}_path", (tabulate(frame, shown, on_page=()),), (chart,))


def _long_view(results: Results, book: str, years: pd.DataFrame) -> Exhibit:
    flows = [name for name in _FLOWS if name != "injections" or years[name].any()]
    multiples = (
        ratio_column("operating_multiple", Kind.MULTIPLE, "guarantee_balance", "capital_resources"),
        Column("strict_multiple", Kind.MULTIPLE),
    )
    shown = (
        Column("date", label=word("year_end")),
        *columns(Kind.MONEY, *flows, "cash", "recoveries_owed"),
        *columns(Kind.MONEY, "capital_resources", "guarantee_balance"),
        *(multiples if has_multiples(results) else (Column("capital_ratio", Kind.PERCENT),)),
    )
    return Exhibit(
        f"{book}_book", (tabulate(_dated(years), shown, on_page=rows_on_page(len(years))),)
    )


def _chance(results: Results, *others: Column) -> tuple[Column, ...]:
    return (Column("chance", Kind.PERCENT), *others) if results.distribution else ()


def _milestones(results: Results) -> Exhibit:
    events = results.milestones
    frame = events.assign(
        book=named("books", events["book"]),
        event=named("events", events["event"]),
        first_year=[word("not_reached") if pd.isna(y) else int(y) for y in events["year"]],
    )
    shown = (Column("event"), Column("book"), Column("first_year", Kind.WHOLE), *_chance(results))
    return Exhibit("milestones", (tabulate(frame, shown),))


def _cash_needs(results: Results) -> Exhibit:
    needs = results.cash_needs
    frame = needs.assign(
        book=named("books", needs["book"]),
        sales=[word("sales_delay", months=months) for months in needs["delay_months"]],
    )
    shown = (
        Column("sales"),
        Column("book"),
        Column("peak_need", Kind.MONEY),
        Column("year", Kind.WHOLE, word("peak_year")),
        *_chance(results, Column("peak_need_95", Kind.MONEY)),
    )
    return Exhibit("cash_needs", (tabulate(frame, shown),))
