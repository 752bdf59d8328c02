"""Populations by year, sex and age, as KOSIS, 행정안전부 and the UN give them."""

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.by_age import Item, header_names, values_by_age
from jutaek.inputs.tabular.dimensions import parse_dimensions
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.reading import Reading
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import tr

PEOPLE = Item("people", "count", ("population", "pop", "인구", "인구수", "추계인구", "총인구"))
FEWEST_PERSONS = 500_000  # Korea and the US, in thousands, are both below this


def read_population(source: Source) -> tuple[pd.DataFrame, Reading]:
    """Columns year, sex (male, female or all), age_from, age_to (NaN when open) and people.

    No two rows overlap, so any of them may be summed: "all" appears only where a year lacks
    one of the sexes.
    """
    with open_table(source, header_names([PEOPLE]), subheadings=True) as table:
        cells = values_by_age(table, [PEOPLE])
        titled = {parse_dimensions(title).year for title in table.titles} - {0}
        if len(titled) == 1 and (cells["year"] == 0).all():
            cells["year"] = year = titled.pop()
            table.note(tr("The year is the title's, {year}.", year=year))
        if (cells["year"] == 0).any():
            raise InputError(Problem(tr("The table gives no year."), tr("Add a year column.")))
        cells["sex"] = cells["sex"].replace("", source.sex or "all")
        blank = Problem(
            tr("Some numbers of people are blank, and were left out."),
            tr("Fill them in if they are for ages that the fit uses."),
        )
        table.warn(blank, np.isin(table.rows, cells["row"][cells["value"].isna()]))
        people = _without_subtotals(table, table.keep(cells, cells["value"].notna(), "no_value"))
        _check_unit(table, people)
        used = people["row"]
        people = people.rename(columns={"value": "people"}).astype({"age_from": np.int64})
        people = people[["year", "sex", "age_from", "age_to", "people"]].reset_index(drop=True)
        last = people["year"].max()
        total = people["people"][people["year"] == last].sum()
        return people, table.finish({tr("people in {year}", year=last): total}, used)


def _without_subtotals(table: RawTable, cells: pd.DataFrame) -> pd.DataFrame:
    if cells.empty:
        raise InputError(Problem(tr("The table holds no numbers."), tr("Export it again.")))
    sexes = cells["sex"].where(cells["sex"] != "all").groupby(cells["year"]).transform("nunique")
    apart = cells[(cells["sex"] != "all") | (sexes < 2)]
    kept = pd.concat(_finest_bands(table, group) for _, group in apart.groupby(["year", "sex"]))
    table.problems.raise_any()
    return table.keep(cells, cells.index.isin(kept.index), "total").loc[kept.index]


def _finest_bands(table: RawTable, group: pd.DataFrame) -> pd.DataFrame:
    """Drop each band that holds another, as 80세이상 holds 80-84; the rest must then adjoin."""
    group = group.sort_values("age_from")
    first, last = group["age_from"].to_numpy(), group["age_to"].fillna(np.inf).to_numpy()
    holds = (first[:, None] <= first) & (last[:, None] >= last)
    finest = holds.sum(axis=1) == 1
    for i in np.flatnonzero(first[finest][1:] != last[finest][:-1] + 1):
        band = group[finest].iloc[i]
        message = tr(
            "The band after ages {age_from:g}-{age_to:g} is missing or overlaps.",
            age_from=band.age_from,
            age_to=band.age_to,
        )
        table.problems.add(Problem(message, tr("Give each age once."), row=int(band.row)))
    if first[finest].min() > first.min() or last[finest].max() < last.max():
        message = tr("A subtotal covers ages that have no band of their own.")
        table.problems.add(Problem(message, tr("Add those bands."), row=int(group["row"].max())))
    return group[finest]


def _check_unit(table: RawTable, people: pd.DataFrame) -> None:
    largest = people.groupby("year")["value"].sum().max()
    if not people["has_unit"].all() and largest < FEWEST_PERSONS:
        raise InputError(
            Problem(
                tr(
                    "The file states no unit, and its largest population is only {largest:,.0f}.",
                    largest=largest,
                ),
                tr('Set units = "thousands", as for the UN\'s tables, or units = "persons".'),
            )
        )
