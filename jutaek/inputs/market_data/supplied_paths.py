"""An outside forecaster's paths, in long form: one row for each path and month."""

from dataclasses import replace

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.columns import map_columns, names_of
from jutaek.inputs.tabular.frames import typed_frame
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.reading import Reading, list_rows
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import tr
from jutaek.models.assumptions.supplied_paths import SuppliedPaths
from jutaek.models.columns import Column
from jutaek.models.units import Floats, Ints

SHORT_RATE = Column("short_rate", "rate", ("단기금리",), blank=True, minimum=-0.2, maximum=0.5)
COLUMNS = (
    Column("path", "category", ("경로", "scenario", "시나리오")),
    Column("month", "integer", ("월", "경과월"), minimum=0, maximum=2400),
    replace(SHORT_RATE, required=False),
    Column("house_index", "number", ("주택가격지수",), required=False, positive=True),
)
FIRST_MONTH_INDEX = (0.5, 2.0)  # an index outside this after one month was not based on 1


def read_paths(source: Source) -> tuple[SuppliedPaths, Reading]:
    """Paths in the order of their names. Rows for month 0 give the house index's base."""
    with open_table(source, names_of(COLUMNS)) as table:
        map_columns(table, COLUMNS)
        frame = typed_frame(table, COLUMNS, tr("A file of paths"))
        if not {"short_rate", "house_index"} & set(table.mapping):
            table.problems.add(
                Problem(tr("It has neither short_rate nor house_index."), tr("Add one."))
            )
        if "short_rate" in table.mapping:
            missing = table.is_blank("short_rate") & (frame["month"] > 0).to_numpy()
            table.refuse(missing, "short_rate", tr("The value is missing."), tr("Fill it in."))
        table.problems.raise_any()
        rows = _positions(table, frame)
        has_month_zero = bool(frame["month"].min() == 0)
        rate = house = None
        if "short_rate" in table.mapping:
            rate = frame["short_rate"].to_numpy()[rows[int(has_month_zero) :]]
        if "house_index" in table.mapping:
            house = _rebased(frame["house_index"].to_numpy()[rows], has_month_zero)
        totals = {"paths": rows.shape[1], "months": len(rows) - has_month_zero}
        return SuppliedPaths(rate, house), table.finish(totals, table.rows[rows].ravel())


def _positions(table: RawTable, frame: pd.DataFrame) -> Ints:
    """The table's position for each [month, path], once every path is known to be whole."""
    names = sorted(frame["path"].cat.categories, key=lambda name: (len(name), name))
    path = frame["path"].cat.reorder_categories(names).cat.codes.to_numpy()
    month = frame["month"].to_numpy()
    repeated = frame.duplicated(["path", "month"]).to_numpy()
    table.refuse(
        repeated, "month", tr("The path has this month twice."), tr("Remove one of the rows.")
    )
    months = np.arange(min(month.min(), 1), max(month.max(), 1) + 1)
    short = np.flatnonzero(np.bincount(path[~repeated]) < len(months))
    for code in short[:8]:
        absent = np.setdiff1d(months, month[path == code]).tolist()
        message = tr(
            "Path {path} lacks month {months}.", path=names[code], months=list_rows(absent)
        )
        cure = tr("Give every path months {first} to {last}.", first=months[0], last=months[-1])
        table.problems.add(Problem(message, cure))
    if len(short) > 8:
        table.problems.add(Problem(tr("{count:,} more paths lack months.", count=len(short) - 8)))
    table.problems.raise_any()
    return np.lexsort((path, month)).reshape(len(months), len(names))


def _rebased(index: Floats, has_month_zero: bool) -> Floats:
    index = index[1:] / index[0] if has_month_zero else index
    if not FIRST_MONTH_INDEX[0] < index[0].min() <= index[0].max() < FIRST_MONTH_INDEX[1]:
        raise InputError(
            Problem(
                tr(
                    "The index in month 1 is {lowest:g} to {highest:g}, far from 1.",
                    lowest=index[0].min(),
                    highest=index[0].max(),
                ),
                tr(
                    "Base it on 1 at the valuation date, or add rows for month 0 that give its "
                    "base."
                ),
                column="house_index",
            )
        )
    return index
