"""The measure by which the programme is managed, year by year beside its limits."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from jutaek.reports.adequacy import borrows, falls_below
from jutaek.reports.document.context import has_multiples
from jutaek.reports.document.elements import (
    Cell,
    Chart,
    Column,
    Exhibit,
    Kind,
    Row,
    Shape,
    Table,
    Text,
    Word,
    tabulate,
    word,
)
from jutaek.reports.exhibits.common import books_of, first_charted
from jutaek.reports.results import Results

# A ratio explodes as its denominator nears zero, so its chart stops some way past what matters.
_HEADROOM, _ROOMY_RATIO = 1.5, 0.4
_SHOWN_AFTER_YEARS = (0, 1, 5, 10, 20, 30)

Lines = Mapping[str, tuple[Text, pd.Series]]  # each line's label, and its values by year


def _measure(results: Results) -> tuple[str, Kind]:
    if has_multiples(results):
        return "operating_multiple", Kind.MULTIPLE
    return "capital_ratio", Kind.PERCENT


def charted(results: Results, lines: Lines) -> tuple[Table, Chart]:
    measure, kind = _measure(results)
    limits = results.limits[results.limits["measure"] == measure].set_index("name")["limit"]
    series = {name: values.to_numpy() for name, (_, values) in lines.items()}
    frame = results.fiscal_years[["year"]].assign(**series, **limits)
    shown = (
        Column("year", Kind.WHOLE),
        *(Column(name, kind, label) for name, (label, _) in lines.items()),
        *(Column(name, kind, Word(f"limits.{name}")) for name in limits.index),
    )
    starts = [value for name in lines for value in frame[name].dropna().head(1)][:1]
    chart = Chart(
        word(measure),
        Shape.LINES,
        "year",
        tuple(lines),
        levels=tuple(limits.index),
        first_row=first_charted(frame["year"]),
        ceiling=_HEADROOM * max([*limits, *starts, _ROOMY_RATIO]),
        floor=_HEADROOM * min([*starts, -_ROOMY_RATIO]),
    )
    return tabulate(frame, shown, on_page=()), chart


def by_book(results: Results) -> Exhibit:
    measure, _ = _measure(results)
    lines = {
        name: (Word(f"books.{name}"), years[measure]) for name, years in books_of(results).items()
    }
    table, chart = charted(results, lines)
    return Exhibit(f"{measure}_path", (table,), (chart,))


def by_stress(results: Results) -> Exhibit | None:
    """Every stress with new business, and the first year in which each passes each limit."""
    tests = results.stress_tests
    if tests is None:
        return None
    (measure, _), stated = _measure(results), results.review.config.stresses
    unstressed = results.milestones[results.milestones["book"] == next(iter(books_of(results)))]
    left_out = ["runs_out_if_sales_slow", *["runs_out"] * borrows(results)]
    events = [name for name in unstressed["event"] if name not in left_out]
    on_value = results.limits[results.limits["measure"] != "operating_multiple"]
    floors = {} if has_multiples(results) else on_value.set_index("name")["limit"].to_dict()

    def first_years(label: Text, milestones: pd.DataFrame, years: pd.DataFrame) -> Row:
        firsts = milestones.set_index("event")["year"].reindex(events)
        below = (falls_below(name, years, floor).year for name, floor in floors.items())
        return (label, *below, *(None if pd.isna(year) else int(year) for year in firsts))

    lines: dict[str, tuple[Text, pd.Series]] = {
        "unstressed": (word("unstressed"), results.fiscal_years[measure])
    }
    rows = [first_years(word("unstressed"), unstressed, results.fiscal_years)]
    for number, (name, years) in enumerate(tests.fiscal_years.groupby("name", sort=False)):
        label = stated[name].label or name
        lines[f"stress_{number}"] = label, years[measure]
        rows.append(first_years(label, tests.milestones[tests.milestones["name"] == name], years))
    table, chart = charted(results, lines)
    shown: tuple[Column, ...] = (
        Column("stress"),
        *(Column(e, Kind.WHOLE, Word(f"events.{e}")) for e in (*floors, *events)),
    )
    if (calls := results.accounts.government_cover) is not None:
        covers = (calls["present_value"][0], *tests.values["cover_present_value"])
        rows = [(*row, cover) for row, cover in zip(rows, covers, strict=True)]
        shown += (Column("cover", Kind.MONEY, Word("stress_paths.cover")),)
    deciding = (*list(results.programme.legal_multiples)[:1], *floors, "runs_out", "cover")
    passed = Table(
        shown, tuple(rows), Word("stress_paths.first_years"), strong=(0,), deciding=deciding
    )
    chart = replace(chart, table=1, series=chart.series[1:], lines=("unstressed",))
    return Exhibit("stress_paths", (passed, table), (chart,))


def by_policy(results: Results) -> Exhibit | None:
    if not has_multiples(results):
        return None
    multiples, own = results.accounts.multiples, results.accounts.policy
    labels = {name: Word("policies.name", {"policy": name}) for name in multiples.columns[1:]}
    table, chart = charted(results, {n: (label, multiples[n]) for n, label in labels.items()})
    spans = [span for span in _SHOWN_AFTER_YEARS if span < len(multiples)]
    dates = results.fiscal_years["date"][spans]
    rows: list[tuple[Cell, ...]] = [
        (label, *(None if pd.isna(value) else value for value in multiples[name][spans]))
        for name, label in labels.items()
    ]
    shown = (Column("policy"), *(Column(f"at_{date}", Kind.MULTIPLE, date) for date in dates))
    selected = Table(shown, tuple(rows), strong=(list(labels).index(own),))
    return Exhibit("policies", (selected, table), (replace(chart, table=1),))
