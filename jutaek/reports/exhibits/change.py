"""Why economic value moved since the previous review."""

import numpy as np
import pandas as pd

from jutaek.projection.analyses.analysis_of_change import Attribution
from jutaek.reports.document.elements import (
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
    section,
    tabulate,
)
from jutaek.reports.results import Results


def build(results: Results) -> Section:
    return section("change", _walk(results.attribution) if results.attribution else None)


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
