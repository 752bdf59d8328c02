"""What changed since the previous review, and why economic value moved."""

import numpy as np
import pandas as pd

from jutaek.projection.analyses.analysis_of_change import Attribution
from jutaek.reports.document.elements import (
    Chart,
    Column,
    Exhibit,
    Figure,
    Kind,
    Row,
    Section,
    Shape,
    Table,
    Word,
    columns,
    section,
    tabulate,
    total_of,
    word,
)
from jutaek.reports.exhibits.assumptions import as_written, label_of
from jutaek.reports.exhibits.common import MEASURES, measure_label
from jutaek.reports.exhibits.small_groups import is_small
from jutaek.reports.results import Results

_UNITS = {"money": Kind.MONEY, "loans": Kind.TENTHS, "growth": Kind.PERCENT}


def build(results: Results) -> Section:
    walk = results.attribution
    if walk is None:
        return section("change")
    return section(
        "change",
        _walk(walk),
        _experience(walk),
        _tapes(walk),
        _headline(walk),
        _assumptions(results, walk),
    )


def _headline(walk: Attribution) -> Exhibit:
    rows: list[Row] = []
    for name, *figures in walk.headline.itertuples(index=False):
        label = measure_label(name) if name in MEASURES else Word(f"year_on_year.{name}")
        rows.append((label, *(_figure(each, MEASURES.get(name, Kind.COUNT)) for each in figures)))
    return Exhibit("year_on_year", (Table((Column("item"), *_both(Kind.MONEY)), tuple(rows)),))


def _both(kind: Kind) -> tuple[Column, ...]:
    return tuple(Column(n, kind, Word(f"year_on_year.{n}")) for n in ("previous", "current"))


def _figure(value: float | None, kind: Kind) -> Figure:
    return Figure(None if value is None or np.isnan(value) else value, kind)


def _walk(walk: Attribution) -> Exhibit:
    """Steps that changed nothing are left out. The residual is always shown."""
    steps = walk.steps[(walk.steps["change"].abs() >= 0.5) | (walk.steps["name"] == "residual")]
    labels = [Word(f"steps.{name}") for name in ("opening", *steps["name"], "closing")]
    amounts = [walk.opening_value, *steps["change"], walk.closing_value]
    closing = Figure(walk.closing_value, Kind.MONEY, f"SUM({{0}}:{{{len(steps)}}})")
    table = Table(
        (Column("step"), Column("economic_value", Kind.MONEY)),
        tuple(zip(labels, [*amounts[:-1], closing], strict=True)),
        strong=(0, len(labels) - 1),
        on_page=(),  # the waterfall gives every figure
    )

    ends = np.append(np.cumsum(amounts[:-1]), walk.closing_value)
    starts = np.concatenate([[0.0], ends[:-2], [0.0]])
    low, high = np.minimum(starts, ends), np.maximum(starts, ends)
    parts = {
        "change": amounts,
        "bar_offset": low.clip(min=0) + high.clip(max=0),
        "bar_above": high.clip(min=0) - low.clip(min=0),
        "bar_below": low.clip(max=0) - high.clip(max=0),
    }
    bars = tabulate(
        pd.DataFrame({"step": labels, **parts}),
        (Column("step"), *columns(Kind.MONEY, *parts)),
        title=Word("words.chart_data"),
        strong=table.strong,
        on_page=(),
    )
    chart = Chart(Word("walk.chart"), Shape.WATERFALL, "step", tuple(parts), table=1)
    return Exhibit("walk", (table, bars), (chart,))


def _experience(walk: Attribution) -> Exhibit | None:
    parts = walk.experience.parts
    if len(parts) == 1 and abs(parts["change"].sum()) < 0.5:
        return None
    # On a few loans, an amount of interest or of advances would be a borrower's own.
    few = is_small(walk.tapes.totals().set_index("name")["loans"]["continued"])
    rows = tuple(
        (
            Word(f"experience_split.parts.{part.name}"),
            *(
                None if few and part.unit == "money" else _figure(each, _UNITS[part.unit])
                for each in (part.actual, part.expected)
            ),
            part.change,
        )
        for part in parts.fillna({"unit": "money"}).itertuples()
    )
    amounts = ("actual", "expected", "change")
    shown = (
        Column("source", label=Word("experience_split.source")),
        *(Column(name, Kind.MONEY, Word(f"experience_split.{name}")) for name in amounts),
    )
    table = Table(
        shown,
        rows,
        total=(word("total"), None, None, float(parts["change"].sum())),
        deciding=("change",),
    )
    caveats = tuple(Word(f"experience_split.caveats.{name}") for name in walk.experience.caveats)
    return Exhibit("experience_split", (table,), cautions=caveats)


def _tapes(walk: Attribution) -> Exhibit:
    def named(kind: Kind, *names: str) -> tuple[Column, ...]:
        return tuple(Column(name, kind, Word(f"tapes.{name}")) for name in names)

    def labelled(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(fate=[Word(f"tapes.names.{name}") for name in frame["name"]])

    counts = (*named(Kind.TEXT, "fate"), *named(Kind.COUNT, "previous_loans", "loans"))
    whole = (*counts, *named(Kind.MONEY, "previous_balance", "balance"))
    fates, note = labelled(walk.tapes.totals()), Word("tapes.counts_only")
    on_page = tabulate(fates, counts, total=total_of(fates, counts), page_note=note)
    tables = (
        tabulate(fates, whole, total=total_of(fates, whole), on_page=on_page),
        tabulate(labelled(walk.tapes.marked()), counts[::2], title=Word("tapes.of_continued")),
    )
    return Exhibit("tapes", tables)


def _assumptions(results: Results, walk: Attribution) -> Exhibit:
    rows = []
    for key, previous, current, changed in walk.assumptions.itertuples(index=False):
        was, now = (
            Word("basis_change.left_out") if value is None else as_written(results, key, value)
            for value in (previous, current)
        )
        if changed and previous == current:  # a file of the same name
            now = Word("basis_change.other_content", {"name": now})
        rows.append((label_of(key), was, now, word("yes" if changed else "no")))
    shown = (Column("assumption"), *_both(Kind.TEXT))
    changes = zip(rows, walk.assumptions["changed"], strict=True)
    on_page = Table(shown, tuple(row[:-1] for row, changed in changes if changed))
    whole = (*shown, Column("changed", label=Word("basis_change.changed")))
    table = Table(whole, tuple(rows), on_page=on_page if on_page.rows else ())
    return Exhibit("basis_change", (table,))
