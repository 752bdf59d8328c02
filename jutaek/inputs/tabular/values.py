"""A mapped column's text → typed values, with every bad cell recorded on the table."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.dates import DATE_CURE, DatePeriod, DateStyle, date_style, parse_period
from jutaek.inputs.tabular.grid import (
    MISSING_MARKS,
    Cells,
    Mask,
    as_mask,
    clean,
    is_missing,
    matches,
    parse_distinct,
)
from jutaek.inputs.tabular.headers import key
from jutaek.inputs.tabular.numbers import parse_numbers
from jutaek.inputs.tabular.reading import ROWS_LISTED, counted_rows, same_fault
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import joined, tr
from jutaek.models.columns import NO_MONTH, Column
from jutaek.models.units import Floats, Ints

DATE_KINDS = ("date", "month")
UNIT_KINDS = ("money", "rate", "count")
EXCEL_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!")
FLAGS = {
    "true": ("1", "1.0", "t", "y", "yes", "예", "참", "o"),
    "false": ("0", "0.0", "f", "n", "no", "아니오", "아니요", "거짓", "x"),
}
NUMBER_CURES = {
    "money": tr("Write an amount as 350000000, 350,000,000 or 3억 5,000만."),
    "rate": tr("Write a rate as 0.011 or 1.1%."),
}


def typed(table: RawTable, column: Column, style: DateStyle) -> Any:
    """The column's values. A cell that was refused is left missing."""
    if column.name not in table.mapping:
        return _default_values(column, len(table.rows))
    cells = table.cells[table.mapping[column.name]]
    missing = is_missing(
        cells, [mark for mark in MISSING_MARKS if column.kind != "id" or len(mark) < 2]
    )
    if not column.blank:
        may_be_nil = column.kind in UNIT_KINDS and not column.positive
        cure = tr("Fill it in, or 0 if it is nil.") if may_be_nil else tr("Fill it in.")
        table.refuse(missing, column.name, tr("The value is missing."), cure)
    if column.kind in ("id", "text", "category"):  # any other kind refuses these as unreadable
        failed = as_mask(pc.is_in(cells, pa.array(EXCEL_ERRORS)))
        fault = _cell_message(table, column, tr("is what Excel shows for a failed formula"))
        table.refuse(failed, column.name, fault, tr("Mend the formula, or write the value."))
    if column.kind in (*DATE_KINDS, "year"):
        return _dates(table, column, style, missing)
    return READERS.get(column.kind, _numbers)(table, column, cells, missing)


def _default_values(column: Column, size: int) -> Any:
    if column.kind in ("choice", "category"):
        default = str(column.default or "")
        names = list(column.choices) or [default]
        code = names.index(default) if default in names else -1
        return pd.Categorical.from_codes(np.full(size, code, dtype=np.int8), names)
    if column.kind in ("id", "text"):
        return np.full(size, column.default or "")
    empty_values = {
        "flag": bool(column.default),
        "month": NO_MONTH,
        "date": np.datetime64("NaT", "s"),
    }
    if column.kind in empty_values:
        return np.full(size, empty_values[column.kind])
    if column.default is None:
        return np.full(size, np.nan)
    return np.full(size, column.default, dtype=np.int64 if column.kind == "integer" else float)


def _cell_message(table: RawTable, column: Column, fault: str) -> Callable[[int], str]:
    return lambda position: f'"{table.text(column.name, position)}" ' + fault + "."


def _text(table: RawTable, column: Column, cells: Cells, missing: Mask) -> Any:
    needs_cleaning = matches(cells, r"[^ -~]|^['=]")
    if needs_cleaning.any():
        cleaned = pa.array([clean(text) for text in cells.filter(needs_cleaning).to_pylist()])
        cells = pc.replace_with_mask(cells, pa.array(needs_cleaning), cleaned)
    if column.kind == "id":
        _check_ids(table, column, cells, missing)
    return pc.if_else(pa.array(missing), column.default or "", cells).to_pandas()


def _check_ids(table: RawTable, column: Column, cells: Cells, missing: Mask) -> None:
    rounded = matches(cells, r"^\d\.\d+[eE]\+\d\d$")
    cure = tr("Export the file again with this column as text.")
    table.refuse(
        rounded, column.name, _cell_message(table, column, tr("is an id rounded by Excel")), cure
    )
    order = pc.sort_indices(cells).to_numpy()  # stable, and lighter than a hash of every id
    ranked = cells.take(order)
    same = as_mask(pc.equal(ranked[1:], ranked[:-1]))
    earlier = np.full(len(cells), -1)
    earlier[order[1:][same]] = order[:-1][same]
    table.refuse(
        (earlier >= 0) & ~missing & ~rounded,
        column.name,
        lambda i: tr(
            "{text} is a duplicate of row {row}.",
            text=table.text(column.name, i),
            row=table.rows[earlier[i]],
        ),
        tr("Give each row an id of its own, or remove the repeated row."),
    )


def _category(table: RawTable, column: Column, cells: Cells, missing: Mask) -> Any:
    texts, index = parse_distinct(
        cells, lambda t: str(column.default or "") if t in MISSING_MARKS else t
    )
    names, codes = np.unique(texts, return_inverse=True)
    return pd.Categorical.from_codes(codes[index], names.tolist())


def _choice_codes(cells: Cells, choices: Mapping[str, tuple[str, ...]]) -> Ints:
    """Each cell's position among the choices, or −1."""
    spellings = {key(s): i for i, name in enumerate(choices) for s in (name, *choices[name])}
    found, index = parse_distinct(cells, lambda text: spellings.get(key(text), -1))
    return np.array(found)[index]


def unknown_codes(table: RawTable, column: Column) -> dict[str, list[int]]:
    """What a column of choices or flags holds that is none of them, each with its rows."""
    cells = table.cells[table.mapping[column.name]]
    unknown = (_choice_codes(cells, column.choices or FLAGS) < 0) & ~is_missing(cells)
    positions = np.flatnonzero(unknown if table.unchecked is None else unknown & ~table.unchecked)
    rows: dict[str, list[int]] = {}
    for text, row in zip(cells.take(positions).to_pylist(), table.rows[positions], strict=True):
        rows.setdefault(" ".join(text.split())[:60], []).append(int(row))
    return rows


def _choice(table: RawTable, column: Column, cells: Cells, missing: Mask) -> Any:
    names = list(column.choices)
    codes = _choice_codes(cells, column.choices)
    if ((codes < 0) & ~missing).any():
        _refuse_codes(table, column)
    codes[missing] = names.index(str(column.default)) if column.blank and column.default else -1
    return pd.Categorical.from_codes(codes, names)


def _refuse_codes(table: RawTable, column: Column) -> None:
    """One problem for each code, however many rows have it."""
    name, heading = column.name, table.heading(column.name)
    choices = ", ".join(
        choice + "".join(f" ({s})" for s in others[:1]) for choice, others in column.choices.items()
    )
    unknown = list(unknown_codes(table, column).items())
    for text, rows in unknown[:ROWS_LISTED]:
        message: str = tr('"{text}" is not a known {name}.', text=text, name=name)
        message += counted_rows(rows) if rows[1:] else ""
        cure = tr(
            'Use one of: {choices}. Or map it: values = {{ {name} = {{ "{text}" = "…" }} }}.',
            choices=choices,
            name=name,
            text=text,
        )
        table.problems.add(Problem(message, cure, row=rows[0], column=heading))
    if rest := sorted(row for _, rows in unknown[ROWS_LISTED:] for row in rows):
        table.problems.add(Problem(same_fault(rest), column=heading))


def _flag(table: RawTable, column: Column, cells: Cells, missing: Mask) -> Any:
    as_choice = replace(column, choices=FLAGS, default=str(bool(column.default)).lower())
    return np.asarray(_choice(table, as_choice, cells, missing) == "true")


def _numbers(table: RawTable, column: Column, cells: Cells, missing: Mask) -> Any:
    name = column.name
    kind = column.kind if column.kind in UNIT_KINDS else "number"
    unit = table.unit(name, kind, table.headers[table.mapping[name]].unit)
    if unit:
        table.units[name] = unit
    values = parse_numbers(cells, kind, table.decimal).scaled(unit.scale if unit else 1)
    cure: str = NUMBER_CURES.get(kind, tr("Write it in digits."))
    unread = np.isnan(values) & ~missing
    if unread.any() and re.fullmatch(r"[\d.]*,[\d,]+%?", table.text(name, int(unread.argmax()))):
        cure += " " + tr('If the comma is a decimal mark, set decimal = ",".')
    table.refuse(unread, name, _cell_message(table, column, tr("is not a finite number")), cure)
    values[_out_of_range(table, column, values)] = np.nan
    if column.blank and column.default is not None:
        values[missing] = column.default
    whole = column.kind == "integer" and not np.isnan(values).any()
    return values.astype(np.int64) if whole else values


def _out_of_range(table: RawTable, column: Column, values: Floats) -> Mask:
    name = column.name
    cure = tr("Correct it.")
    if column.kind == "rate":
        cure = tr(
            "Rates are fractions: write 0.035 or 3.5%. If the whole column is in percent, add "
            '(%) to its header or set units = {{ {name} = "percent" }}.',
            name=name,
        )
    least = (
        tr("is negative")
        if column.minimum == 0
        else tr("is below {lowest:g}", lowest=column.minimum)
    )
    highest = min(column.maximum, 1e18)
    faults = [
        (values <= 0, tr("is not above zero"))
        if column.positive
        else (values < column.minimum, least),
        (values > highest, tr("is above {highest:g}", highest=highest)),
    ]
    if column.kind == "integer":
        faults.append((values % 1 > 0, tr("is not a whole number")))
    for bad, fault in faults:
        table.refuse(bad, name, _cell_message(table, column, fault), cure)
    outside: Mask = np.logical_or.reduce([bad for bad, _ in faults])
    return outside


def shared_date_style(table: RawTable, columns: Sequence[Column]) -> DateStyle:
    """One file has one order of day and month, so any of its date columns may settle it."""
    names = [c.name for c in columns if c.kind in DATE_KINDS and c.name in table.mapping]
    texts = [text for n in names for text in table.cells[table.mapping[n]].unique().to_pylist()]
    try:
        return date_style(map(clean, texts), table.source.date_order)
    except InputError as error:
        place = joined(tr(" or "), map(table.heading, names))
        raise InputError(*(replace(problem, column=place) for problem in error.problems)) from None


def _dates(table: RawTable, column: Column, style: DateStyle, missing: Mask) -> Any:
    def parse(text: str) -> DatePeriod | None:
        period = parse_period(text, style)
        return (
            period if period and (period.months == 12 if yearly else period.months <= 1) else None
        )

    yearly = column.kind == "year"
    periods, index = parse_distinct(table.cells[table.mapping[column.name]], parse)
    months = np.array([period.month if period else NO_MONTH for period in periods])[index]
    fault = _cell_message(table, column, tr("is not a year") if yearly else tr("is not a date"))
    cure = tr("Write it as 2020.") if yearly else DATE_CURE
    table.refuse((months == NO_MONTH) & ~missing, column.name, fault, cure)
    if column.kind != "date":
        return months // 12 if yearly else months
    if any(period and period.months for period in periods):
        table.note(
            tr("A {name} without a day was read as the first of its month.", name=column.name)
        )
    return np.array([period and period.day for period in periods], dtype="datetime64[s]")[index]


READERS = {"id": _text, "text": _text, "category": _category, "choice": _choice, "flag": _flag}
