"""A table with named columns → a typed DataFrame."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from jutaek.errors import Problem, suggest
from jutaek.inputs.tabular.columns import map_columns, names_of, require, unused_headers
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.numbers import parse_number
from jutaek.inputs.tabular.reading import Reading
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.inputs.tabular.values import UNIT_KINDS, shared_date_style, typed
from jutaek.messages import tr
from jutaek.models.columns import Column


def read_table(source: Source, columns: Sequence[Column]) -> tuple[pd.DataFrame, Reading]:
    """Any typed table. The frame has `row` (the file's row) and every one of `columns`.

    frame, reading = read_table(source, [
        Column("year", "year", ("연도",)),
        Column("contracts", "count", ("가입건수",), minimum=0),
        Column("months", "integer", required=False, blank=True, default=12, minimum=1, maximum=12),
    ])
    """
    with open_table(source, names_of(columns), totals=True) as table:
        map_columns(table, columns)
        frame = typed_frame(table, columns)
        return frame, table.finish({}, frame["row"])


def typed_frame(
    table: RawTable,
    columns: Sequence[Column],
    what: str = tr("The table"),
    ready: pd.DataFrame | None = None,
    hints: Mapping[str, str] | None = None,
    *,
    carry_on: bool = False,
) -> pd.DataFrame:
    """The mapped table's values. Bad cells are recorded on the table.

    An absent column raises once the others have been checked; with `carry_on` it is only recorded,
    and left missing. `hints` are further cures for one. `ready` holds columns already typed.
    """
    complete = require(table, columns, what, hints)
    _check_unit_names(table, columns)
    done = pd.DataFrame() if ready is None else ready
    values: dict[str, Any] = {"row": table.rows}
    with table.problems.gathering():
        style = shared_date_style(table, columns)
        for column in columns:
            name = column.output or column.name
            with table.problems.gathering():
                values[name] = done[name] if name in done else typed(table, column, style)
    if not (complete or carry_on) or any((c.output or c.name) not in values for c in columns):
        table.problems.raise_any()
    frame = pd.DataFrame(values, copy=False)
    unused = tuple(header.text for header in unused_headers(table))
    table.reading = replace(table.reading, unused_columns=unused)
    _compare_total_row(table, frame, columns)
    return frame


def _check_unit_names(table: RawTable, columns: Sequence[Column]) -> None:
    known = [column.name for column in columns if column.kind in UNIT_KINDS]
    for name in table.source.units if isinstance(table.source.units, dict) else ():
        if name not in known:
            message = tr("{name} is not a column that has a unit.", name=name)
            table.problems.add(Problem(message, suggest(name, known), key=f"units.{name}"))


def _compare_total_row(table: RawTable, frame: pd.DataFrame, columns: Sequence[Column]) -> None:
    """A 합계 row that the rows do not add up to is a sign that some were lost."""
    grand = {"합계", "총계", "총합계", "계", "total", "grandtotal"}
    rows = [
        (number, row)
        for number, row in table.total_rows.items()
        if next(filter(None, row)).replace(" ", "").casefold() in grand
    ]
    if len(rows) != 1:
        return
    number, row = rows[0]
    for name in (c.name for c in columns if c.kind == "money" and c.name in table.mapping):
        scale = table.units[name].scale if name in table.units else 1.0
        stated, has_unit = parse_number(row[table.mapping[name]], "money", table.decimal)
        stated *= 1 if has_unit else scale
        sums = np.array([frame[name].sum(), (frame[name] * frame.get("count", 1)).sum()])
        if np.abs(sums - stated).min() > scale * (len(frame) + 1) / 2:  # each cell may be rounded
            table.warn(
                Problem(
                    tr(
                        "The total row says {stated:,.0f}, but the rows add up to {total:,.0f}.",
                        stated=stated,
                        total=sums[0],
                    ),
                    tr("Check that no row is missing from the file."),
                    row=number,
                    column=name,
                )
            )
