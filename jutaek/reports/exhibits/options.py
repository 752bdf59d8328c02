"""The borrowers' options, beside the expected loss of the cash-flow projection."""

import pandas as pd

from jutaek.reports.document.elements import (
    Chart,
    Column,
    Exhibit,
    Kind,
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
from jutaek.reports.exhibits.common import AGE_BAND, AGE_BAND_YEARS, COHORT, on_headline
from jutaek.reports.exhibits.small_groups import in_bands
from jutaek.reports.results import Results

_OPTIONS = ("put", "call", "straddle")


def build(results: Results) -> Section:
    by_age = in_bands(results.ages, lambda rows: _totals(results, rows, AGE_BAND), AGE_BAND_YEARS)
    by_cohort = in_bands(results.cohorts, lambda rows: _totals(results, rows, COHORT))
    return section(
        "options",
        Exhibit("options_by_age", (by_age,)),
        Exhibit("options_by_cohort", (by_cohort,)),
        _sensitivities(results),
    )


def _totals(results: Results, frame: pd.DataFrame, first: Column) -> Table:
    shown = (
        first,
        on_headline(results, "expected_loss"),
        *(
            Column(prefix + name, Kind.MONEY, Word(f"options.columns.{prefix}{name}"))
            for name in _OPTIONS
            for prefix in ("lifetime_", "")
        ),
    )
    return tabulate(
        frame, shown, total=total_of(frame, shown), deciding=(shown[1].name, "lifetime_put")
    )


def _sensitivities(results: Results) -> Exhibit:
    tables, charts = [], []
    for place, each in enumerate(results.option_sensitivities):
        title = Word(f"option_sensitivities.inputs.{each.varied}")
        values = {name: getattr(each.options, name) for name in _OPTIONS}
        frame = pd.DataFrame({"input": each.points, "strike": each.strikes, **values})
        kind = Kind.TENTHS if each.varied == "years" else Kind.RATE
        shown = (Column("input", kind, title), *columns(Kind.MONEY, "strike", *_OPTIONS))
        tables.append(tabulate(frame, shown, title=title, on_page=()))
        marks = ((word("as_valued"), each.base),)
        charts.append(
            Chart(
                title, Shape.LINES, "input", _OPTIONS, place, marks=marks, small=True, unit_table=0
            )
        )
    return Exhibit("option_sensitivities", tuple(tables), tuple(charts))
