"""Finds the series in a table: dates down or across, one to a column or stacked by label."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.columns import map_columns
from jutaek.inputs.tabular.dates import parse_period
from jutaek.inputs.tabular.grid import MISSING_MARKS, Cells, clean, is_missing, matches
from jutaek.inputs.tabular.header_rows import VALUE
from jutaek.inputs.tabular.headers import Header
from jutaek.inputs.tabular.labels import label_text, series_labels
from jutaek.inputs.tabular.series_dates import SUMMARY, is_shortened, joined_dates, with_years
from jutaek.inputs.tabular.table import RawTable
from jutaek.inputs.tabular.units import Unit, parse_unit
from jutaek.messages import tr
from jutaek.models.columns import Column
from jutaek.models.units import Ints

DATE_NAMES = (
    *("date", "time", "period", "observation_date", "time_period", "month", "quarter", "year"),
    *("ym", "yyyymm", "기준년월", "기준연월", "yr", "qtr"),
    *("날짜", "일자", "시점", "기간", "기준일", "연월", "년월", "연도", "년도", "월", "분기"),
)
DATE_PARTS = {
    **dict.fromkeys(("month", "mon", "mo", "월"), "month"),
    **dict.fromkeys(("quarter", "qtr", "분기"), "quarter"),
    **dict.fromkeys(("period", "기간", "시점"), "period"),
    **dict.fromkeys(("day", "일"), "day"),
}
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
NUMBER = r"^[-+−△(₩$' ]*[\p{Nd}.,．， ]*\p{Nd}([eE][-+]?\d+)?[ %)건명]*$"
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
    across = _dates_across(table.headers)
    found = _wide_series(table, across) if len(across) > 1 else _long_series(table)
    candidates = [series for series in found if not is_missing(series.values, GAP_MARKS).all()]
    table.skip("no_value", np.setdiff1d(rows_of(found), rows_of(candidates)))
    if not candidates:
        cure = tr('Set header_row, or columns = {{ date = "…", value = "…" }}.')
        raise InputError(
            Problem(tr("No dates with numbers beside or under them were found."), cure)
        )
    seen = Counter(series.name for series in candidates)
    return {
        series.name if seen[series.name] == 1 else f"{series.name} #{number}": series
        for number, series in enumerate(candidates, 1)
    }


def has_dates(table: RawTable) -> bool:
    down = (_is_dates(table, i) for i in range(len(table.headers)))
    return any(down) or sum(any(map(parse_period, h.parts)) for h in table.headers) > 1


def rows_of(series: Iterable[RawSeries]) -> Ints:
    return np.concatenate([np.empty(0, dtype=np.int64), *(each.rows for each in series)])


def _dates_across(headers: list[Header]) -> dict[int, tuple[str, str]]:
    """Each column that is headed by a date: that date, and the rest of its header."""
    found = {}
    lowest = [header.parts[-1] if header.parts else "" for header in headers]
    shortened = is_shortened(lowest)
    for i, header in enumerate(headers):
        dates = [part for part in header.parts if parse_period(part)]
        rest = [part for part in header.parts if part not in dates]
        if (
            len(dates) == 1
            and rest
            and (joined := joined_dates(dates, rest[-1:], "month")[0]) != dates[0]
        ):
            dates, rest = [joined], rest[:-1]  # a year, merged over its months
        elif not dates and shortened and VALUE.fullmatch(lowest[i].lstrip("'’")):
            dates, rest = [lowest[i]], rest[:-1]
        if dates:
            found[i] = dates[0], " ".join(rest)
    return found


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
    numeric = matches(cells, NUMBER).sum()
    return bool(2 * numeric > (~is_missing(cells, GAP_MARKS)).sum())


def _is_name(header: Header) -> bool:
    return not any(map(NOT_A_NAME.search, header.keys))


def _rows_by_series(table: RawTable, labels: list[int], merged: bool) -> dict[str, Ints]:
    """The positions of each stacked series, by the labels that tell them apart."""
    named = [i for i in labels if _is_name(table.headers[i]) and i != table.mapping.get("unit")]
    texts = pd.DataFrame({i: series_labels(table, i, merged) for i in named})
    texts = texts.loc[:, (~texts.isin(["", "-"])).any()]
    texts = texts.replace("소계", "")  # KOSIS's 서울 / 소계 is 서울 itself
    varying = texts.loc[:, texts.nunique() > 1]
    if not varying.shape[1]:
        name = " / ".join(filter(None, texts.iloc[0])) if texts.shape[1] else ""
        return {name: np.arange(len(table.rows))}
    names = pd.Series([" / ".join(filter(None, row)) for row in varying.to_numpy().tolist()])
    return dict(names.groupby(names, sort=False).indices)


def _unit(table: RawTable, positions: Ints, name: str) -> Unit | None:
    if "unit" not in table.mapping:
        return Header((name,)).unit
    return parse_unit(clean(table.text("unit", int(positions[0]))))


def _wide_series(table: RawTable, across: dict[int, tuple[str, str]]) -> list[RawSeries]:
    """Each row is a series."""
    items: dict[str, list[int]] = {}
    for i, (_, item) in across.items():
        items.setdefault(item, []).append(i)
    for i in range(min(across), max(across)):
        header = table.headers[i]
        if i not in across and header.parts and not SUMMARY.fullmatch(header.parts[-1]):
            message = tr(
                'The header "{header}" lies among dates, but is not one.', header=header.text
            )
            table.problems.add(Problem(message, tr("Correct it."), row=table.reading.header_row))
    candidates = []
    for label, positions in _rows_by_series(table, list(range(min(across))), merged=True).items():
        for item, columns in items.items():
            dates = pa.array([across[i][0] for i in columns])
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
    first_row, top = table.rows[0], [clean(cells[0].as_py()) for cells in table.cells]
    subheadings = _remove_subheadings(table)
    translation = dict(enumerate(top)) if table.rows[0] != first_row else {}  # of the header
    everything = range(len(table.headers))
    stated = table.mapping.get("date") if "date" in table.source.columns else None
    dated = [i for i in everything if _is_dates(table, i)] if stated is None else [stated]
    dated = dated or [i for i in everything if is_shortened(_texts(table, i))][:1]
    dates, dated = _date_columns(table, dated)
    rest = [i for i in everything if i not in dated and dates]
    numeric = [i for i in rest if _is_numbers(table, i) and _is_name(table.headers[i])]
    numeric = [i for i in numeric if ROW_NUMBERS.isdisjoint(table.headers[i].keys)]
    if "value" in table.mapping:
        numeric = [table.mapping["value"]] if dates else []
    if len(dates) == 1 and not table.source.series:
        matrix = _years_by_months(table, dates[min(dates)], numeric)
        if matrix:
            return [matrix]
    labels = [i for i in rest if i not in numeric and not _is_numbers(table, i)]
    groups = _rows_by_series(table, labels, merged=False)
    if len(groups) == 1 < subheadings.nunique():
        groups = dict(subheadings.groupby(subheadings, sort=False).indices)
    # Labels that never share a date are remarks on one series, not the names of several.
    if (
        len(groups) > 1
        and dates
        and len(set(with_years(dates[min(dates)].to_pylist()))) == len(table.rows)
    ):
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
            codes = (
                header.text,
                translation.get(i, ""),
                *(cells[where[0]].as_py() for cells in coded),
            )
            cells = own.take(where), table.cells[i].take(where)
            candidates.append(RawSeries(name, *cells, table.rows[where], header.text, unit, codes))
    return candidates


def _years_by_months(table: RawTable, years: Cells, numeric: list[int]) -> RawSeries | None:
    """One series with a row for each year, and a column for each month or quarter."""
    texts = [clean(text) for text in years.to_pylist()]
    dates = {
        i: joined
        for i in numeric
        if (joined := joined_dates(texts, [table.headers[i].text] * len(texts), "month")) != texts
    }
    if len(dates) < 4 or len(set(texts)) < len(texts):
        return None
    values = pa.concat_arrays([table.cells[i] for i in dates])
    every = pa.array([date for column in dates.values() for date in column])
    return RawSeries(table.source.path.stem, every, values, np.tile(table.rows, len(dates)))


def _remove_subheadings(table: RawTable) -> pd.Series:
    """Rows of words alone, such as a header's translation. Returns the one over each other row."""
    first = label_text(table, 0, merged=False)
    figures = np.logical_or.reduce(
        [matches(cells, r"^\P{L}*\p{Nd}\P{L}*(\pL|bp)?$") for cells in table.cells]
    )
    is_heading = (
        ~figures & (first != "").to_numpy() & ~first.str.contains(r"\d").to_numpy() & figures.any()
    )
    table.remove("subheading", is_heading)
    return first.where(is_heading).ffill().fillna("")[~is_heading].reset_index(drop=True)


def _texts(table: RawTable, position: int) -> list[str]:
    return [clean(text) for text in table.cells[position].to_pylist()]


def _date_columns(table: RawTable, dated: list[int]) -> tuple[dict[int, Cells], list[int]]:
    """The dates by position, and all their columns, since year, month and day may be apart."""
    dates, taken = {i: table.cells[i] for i in dated}, list(dated)
    for year in dated:
        for i in (i for i in (year + 1, year - 1, year + 2) if 0 <= i < len(table.headers)):
            name = next((k for k in table.headers[i].keys if k in DATE_PARTS), None)
            if name is None or year not in dates:
                continue
            so_far = [clean(text) for text in dates[year].to_pylist()]
            joined = joined_dates(so_far, _texts(table, i), DATE_PARTS[name])
            if joined != so_far:
                dates[year] = pa.array(joined)
                dates.pop(i, None)
                taken.append(i)
    return dates, taken
