"""The loans in force: their profile, by age and by the user's own columns, and crossover."""

import re
from dataclasses import replace

import pandas as pd

from jutaek.projection.analyses.portfolio_profile import crossovers, profile
from jutaek.reports.document.elements import (
    Cell,
    Chart,
    Column,
    Exhibit,
    Figure,
    Kind,
    Section,
    Shape,
    Table,
    Word,
    columns,
    listing,
    section,
    tabulate,
    word,
)
from jutaek.reports.exhibits.common import (
    AGE_BAND,
    AGE_BAND_YEARS,
    exposure_figures,
    on_headline,
    ratio_column,
    with_ratios,
)
from jutaek.reports.exhibits.small_groups import (
    SMALLEST_GROUP,
    in_bands,
    is_small,
    suppress_small_cells,
)
from jutaek.reports.results import Results

GROUPS_ON_PAGE, GROUPS_IN_WORKBOOK = 20, 2000
_PERSONAL = re.compile(r"loan_id|birth|dob|^row$|생년|생일|출생|주민|성명", re.IGNORECASE)


def build(results: Results) -> Section:
    groups = (_group(results, name) for name in results.groups)
    return section("portfolio", _profile(results), _by_age(results), *groups, _crossover(results))


def _profile(results: Results) -> Exhibit:
    book = profile(results.review.spec, results.loans)
    figures = {
        "count": Figure(float(results.loans["count"].sum()), Kind.COUNT),
        "guarantee_balance": Figure(results.headline.guarantee_balance, Kind.MONEY),
        **exposure_figures(results),
        "collateral": Figure(book.collateral, Kind.MONEY),
        "loan_to_value": Figure(book.loan_to_value, Kind.PERCENT),
        "monthly_payments": Figure(book.monthly_payments, Kind.MONEY),
        "couples": Figure(book.couples, Kind.PERCENT),
        "under_water": Figure(book.under_water, Kind.COUNT),
    }
    rows: list[tuple[Cell, Cell]] = [(word(name), each) for name, each in figures.items()]
    return Exhibit("profile", (listing(rows, Kind.NUMBER),))


def _totals(results: Results, frame: pd.DataFrame, first: Column, **options: Table) -> Table:
    shown = (
        first,
        Column("count", Kind.COUNT),
        *columns(Kind.MONEY, "guarantee_balance", "collateral"),
        ratio_column("loan_to_value", Kind.PERCENT, "guarantee_balance", "collateral"),
        on_headline(results, "expected_loss"),
        on_headline(results, "npv"),
    )
    frame, total = with_ratios(frame, shown, loan_to_value=("guarantee_balance", "collateral"))
    deciding = (shown[-1].name, "guarantee_balance", "count")
    return tabulate(frame, shown, total=total, deciding=deciding, **options)


def _by_age(results: Results) -> Exhibit:
    table = in_bands(results.ages, lambda rows: _totals(results, rows, AGE_BAND), AGE_BAND_YEARS)
    return Exhibit("by_age", (table,))


def _names_of(results: Results, name: str) -> list[str]:
    """A `group_by` column's own name, and those of the loan columns that share its header."""
    mapped = results.review.files.readings["portfolio.loans"].columns
    header = mapped.get(f"group {name}", mapped.get(name))
    return [name, *(ours for ours, theirs in mapped.items() if theirs == header)]


def identifies_borrowers(results: Results, name: str) -> bool:
    return any(_PERSONAL.search(each) for each in _names_of(results, name))


def _group(results: Results, name: str) -> Exhibit:
    known_as, personal = _names_of(results, name), identifies_borrowers(results, name)
    broad = {each.name for each in results.programme.loan_schema.columns if each.broad_groups}
    field = next((each for each in known_as if each in broad), None)

    groups = results.groups[name].sort_values("guarantee_balance", ascending=False, kind="stable")
    is_broad = field is not None and len(groups) <= GROUPS_ON_PAGE  # a region may be a street
    is_large = (groups["count"] >= SMALLEST_GROUP) & (not personal)
    may_show = (is_large | is_broad) & (not personal)
    on_page = is_large & (is_large.cumsum() <= GROUPS_ON_PAGE)
    if on_page.any() and is_small(groups["count"][~on_page].sum()):  # "all others" is a group too
        on_page[groups["count"][on_page].idxmin()] = False
    label = Word(f"fields.{name}", otherwise=name)

    def table(apart: pd.Series, **options: Table) -> Table:
        frame = groups[apart].assign(
            group=[_value(field or known_as[-1], v) for v in groups["group"][apart]]
        )
        if not apart.all():
            others = groups[~apart].drop(columns="group").sum().to_frame().T
            others["group"] = [word("other_groups", count=int((~apart).sum()))]
            frame = pd.concat([frame, others], ignore_index=True)
        return _totals(results, frame, Column("group", label=label), **options)

    facts = {
        "column": label,
        "personal": personal,
        "small": 0 if personal else int((~is_large).sum()),
        "broad": is_broad,
        "smallest": SMALLEST_GROUP,
        "many": int(may_show.sum()) > GROUPS_ON_PAGE,
        "most": (GROUPS_ON_PAGE, GROUPS_IN_WORKBOOK),
    }
    whole = table(may_show & (may_show.cumsum() <= GROUPS_IN_WORKBOOK), on_page=table(on_page))
    return Exhibit("by_group", (whole,), facts=facts)


def _value(field: str, value: object) -> Cell:
    if isinstance(value, Word):
        return value
    if pd.isna(value) or value == "":
        return word("blank")
    return Word(f"values.{field}.{value}", otherwise=str(value))


def _crossover(results: Results) -> Exhibit:
    passed = crossovers(results.loans)
    passed["within"] = [word("within_years", years=years) for years in passed["years"]]
    shown = (
        Column("within", label=word("crossover")),
        Column("count", Kind.COUNT),
        Column("share", Kind.PERCENT, word("share_of_loans")),
        Column("guarantee_balance", Kind.MONEY),
    )
    table = tabulate(passed, shown)
    if any(hidden := suppress_small_cells(passed["count"], results.loans["count"].sum())):
        masked = passed.assign(guarantee_balance=passed["guarantee_balance"].mask(hidden))
        note = Word("report.masked", {"smallest": SMALLEST_GROUP})
        table = replace(table, on_page=tabulate(masked, shown, page_note=note))
    months = results.average_loan.months
    opening = {name: results.average_loan.loan[name] for name in ("balance", "house_value")}
    today = pd.DataFrame([{"month": 0, "in_force": 1.0, **opening}])
    yearly = pd.concat([today, months[today.columns].iloc[11::12]])
    yearly["years_ahead"] = yearly["month"] // 12
    path = (
        Column("years_ahead", Kind.WHOLE),
        *columns(Kind.MONEY, "balance", "house_value"),
        Column("in_force", Kind.PERCENT, word("chance_in_force")),
    )
    over = months[months["balance"] > months["house_value"]]
    first = over.iloc[0] if len(over) else None
    facts = {
        "years": None if first is None else first["month"] / 12,
        "in_force": None if first is None else first["in_force"],
    }
    marks = () if first is None else ((word("crossover"), float(first["month"] / 12)),)
    chart = Chart(
        Word("crossover.chart"),
        Shape.LINES,
        "years_ahead",
        ("house_value", "balance"),
        1,
        marks=marks,
    )
    average = tabulate(yearly, path, title=Word("crossover.chart"), on_page=())
    return Exhibit("crossover", (table, average), (chart,), facts)
