"""Finds the series in a table: dates down or across, one to a column or stacked by label."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.columns import map_columns
from jutaek.inputs.tabular.dates import parse_period
from jutaek.inputs.tabular.grid import MISSING_MARKS, Cells, clean, is_missing, matches
from jutaek.inputs.tabular.headers import Header
from jutaek.inputs.tabular.table import RawTable
from jutaek.inputs.tabular.units import Unit, parse_unit
from jutaek.models.columns import Column
from jutaek.models.units import Ints

DATE_NAMES = (
    *("date", "time", "period", "observation_date", "time_period", "month", "quarter", "year"),
    *("ym", "yyyymm", "기준년월", "기준연월"),
    *("날짜", "일자", "시점", "기간", "기준일", "연월", "년월", "연도", "년도", "월", "분기"),
)
VALUE_NAMES = ("value", "data_value", "obs_value", "데이터", "값")
UNIT_NAMES = ("unit", "unit_name", "단위")
ROLES = (
    Column("date", "date"),
    Column("value", "number", VALUE_NAMES),
    Column("unit", "text", UNIT_NAMES),
)
HEADER_NAMES = (*DATE_NAMES, *VALUE_NAMES, *UNIT_NAMES, "통계표", "계정항목", "항목")
NOT_A_NAME = re.compile(r"code|코드|^wgt$|가중치|^변환$|^통계표$|^statname$|source|출처")
ROW_NUMBERS = frozenset(("no", "순번", "번호", "column1"))  # the last is pandas' unnamed index
GAP_MARKS = (*MISSING_MARKS, "#N/A", "ND", "nan", "NaN")


@dataclass(frozen=True)
class RawSeries:
    """One series, still as text."""

    name: str
    dates: Cells
    values: Cells
    rows: Ints
    heading: str = ""  # of its column; "" when the dates run across
    unit: Unit | None = None
    codes: tuple[str, ...] = ()  # other names, such as KR for Korea


def find_series(table: RawTable) -> dict[str, RawSeries]:
    map_columns(table, ROLES)
    across = [i for i, header in enumerate(table.headers) if _period_part(header)]
    candidates = _wide_series(table, across) if len(across) > 1 else _long_series(table)
    candidates = [series for series in candidates if not is_missing(series.values, GAP_MARKS).all()]
    if not candidates:
        cure = 'Set header_row, or columns = { date = "…", value = "…" }.'
        raise InputError(Problem("No dates with numbers beside or under them were found.", cure))
    seen = Counter(series.name for series in candidates)
    return {
        series.name if seen[series.name] == 1 else f"{series.name} #{number}": series
        for number, series in enumerate(candidates, 1)
    }


def _period_part(header: Header) -> str:
    return next((part for part in header.parts if parse_period(part)), "")


def _sample(cells: Cells) -> list[str]:
    present = cells.filter(~is_missing(cells, GAP_MARKS))
    return [clean(text) for text in present[:: max(1, len(present) // 40)].to_pylist()]


def _is_dates(table: RawTable, position: int) -> bool:
    """Whether a column holds dates: by its name, or by cells that cannot be amounts."""
    keys, sample = table.headers[position].keys, _sample(table.cells[position])
    if not sample:
        return False
    if {name.replace("_", "") for name in DATE_NAMES} & set(keys):
        return True
    dated = [
        t for t in sample if parse_period(t) and not (position and re.fullmatch(r"[\d.]{1,8}", t))
    ]
    serials = position == 0 and all(re.fullmatch(r"[1-5]\d{4}", text) for text in sample)
    return serials or 2 * len(dated) > len(sample)


def _is_numbers(table: RawTable, position: int) -> bool:
    cells = table.cells[position]
    numeric = matches(cells, r"^[-+−△(₩$' ]*[\p{Nd}.,．， ]*\p{Nd}([eE][-+]?\d+)?[ %)건명]*$").sum()
    return bool(2 * numeric > (~is_missing(cells, GAP_MARKS)).sum())


def _is_name(header: Header) -> bool:
    return not any(map(NOT_A_NAME.search, header.keys))


def _rows_by_series(table: RawTable, labels: list[int], merged: bool) -> dict[str, Ints]:
    """The positions of each stacked series, by the labels that tell them apart."""
    named = [i for i in labels if _is_name(table.headers[i]) and i != table.mapping.get("unit")]
    texts = pd.DataFrame({i: table.cells[i].to_pandas() for i in named})
    texts = texts.loc[:, (texts != "").any()]
    if merged:
        texts = texts.mask(texts == "").ffill().fillna("")
    texts = texts.replace("소계", "")  # KOSIS's 서울 / 소계 is 서울 itself
    varying = texts.loc[:, texts.nunique() > 1]
    if not varying.shape[1]:
        name = " / ".join(filter(None, map(clean, texts.iloc[0]))) if texts.shape[1] else ""
        return {name: np.arange(len(table.rows))}
    groups = varying.groupby(list(varying.columns), sort=False).indices
    return {
        " / ".join(filter(None, map(clean, [label] if isinstance(label, str) else label))): where
        for label, where in groups.items()
    }


def _unit(table: RawTable, positions: Ints, name: str) -> Unit | None:
    if "unit" not in table.mapping:
        return Header((name,)).unit
    return parse_unit(clean(table.text("unit", int(positions[0]))))


def _wide_series(table: RawTable, across: list[int]) -> list[RawSeries]:
    """Each row is a series. `across` lists the columns whose headers are dates."""
    items: dict[str, list[int]] = {}
    for i in across:
        header = table.headers[i]
        items.setdefault(" ".join(p for p in header.parts if not parse_period(p)), []).append(i)
    for i in range(across[0], across[-1]):
        if i not in across and table.headers[i].parts:
            message = f'The header "{table.headers[i].text}" lies among dates, but is not one.'
            table.problems.add(Problem(message, "Correct it.", row=table.reading.header_row))
    candidates = []
    for label, positions in _rows_by_series(table, list(range(across[0])), merged=True).items():
        for item, columns in items.items():
            dates = pa.array([_period_part(table.headers[i]) for i in columns])
            name = " / ".join(filter(None, (label, item))) or table.source.path.stem
            for position in positions:
                values = pa.array([table.cells[i][position].as_py() for i in columns])
                rows = np.full(len(columns), table.rows[position])
                candidates.append(
                    RawSeries(name, dates, values, rows, unit=_unit(table, positions, name))
                )
    return candidates


def _long_series(table: RawTable) -> list[RawSeries]:
    """Each column of numbers goes with the nearest dates on its left, so tables may adjoin."""
    everything = range(len(table.headers))
    stated = table.mapping.get("date") if "date" in table.source.columns else None
    dated = [i for i in everything if _is_dates(table, i)] if stated is None else [stated]
    dates = _date_columns(table, dated)
    rest = [i for i in everything if i not in dated and dates]
    numeric = [i for i in rest if _is_numbers(table, i) and _is_name(table.headers[i])]
    numeric = [i for i in numeric if ROW_NUMBERS.isdisjoint(table.headers[i].keys)]
    if "value" in table.mapping:
        numeric = [table.mapping["value"]] if dates else []
    labels = [i for i in rest if i not in numeric and not _is_numbers(table, i)]
    groups = _rows_by_series(table, labels, merged=False)
    # Labels that never share a date are remarks on one series, not the names of several.
    if len(groups) > 1 and len((first := dates[min(dates)]).unique()) == len(first):
        groups = {"": np.arange(len(table.rows))}
    coded = [table.cells[i] for i in rest if not _is_name(table.headers[i])]
    candidates = []
    for i in numeric:
        header = table.headers[i]
        own = dates[max((d for d in dates if d < i), default=min(dates))]
        for label, where in groups.items():
            name = (
                f"{label} / {header.text}" if label and len(numeric) > 1 else label or header.text
            )
            unit = header.unit or _unit(table, where, label)
            codes = tuple(cells[where[0]].as_py() for cells in coded)
            cells = own.take(where), table.cells[i].take(where)
            candidates.append(RawSeries(name, *cells, table.rows[where], header.text, unit, codes))
    return candidates


def _date_columns(table: RawTable, dated: list[int]) -> dict[int, Cells]:
    """The dates by position; a year with its month or quarter in the next column is one date."""
    dates = {i: table.cells[i] for i in dated}
    for i in dated:
        keys = set(table.headers[i].keys)
        quarterly = bool(keys & {"quarter", "분기"})
        is_part = all(re.fullmatch(r"[qQ]?\d\d?(월|분기)?", text) for text in _sample(dates[i]))
        if i - 1 in dates and is_part and (quarterly or keys & {"month", "월"}):
            pairs = zip(dates.pop(i).to_pylist(), dates[i - 1].to_pylist(), strict=True)
            joint = "Q" if quarterly else "-"
            dates[i - 1] = pa.array(
                [year[:4] + joint + part.strip("qQ월분기") for part, year in pairs]
            )
    return dates
