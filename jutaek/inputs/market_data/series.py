"""Time series of rates, price indices and counts, as ECOS, KOSIS, KB, BIS and FRED give them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal

import numpy as np

from jutaek.errors import InputError, Problem, Problems
from jutaek.inputs.market_data.aggregation import to_months
from jutaek.inputs.tabular.dates import DATE_CURE, DatePeriod
from jutaek.inputs.tabular.grid import clean, is_missing
from jutaek.inputs.tabular.headers import choose
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.numbers import Numbers, parse_numbers
from jutaek.inputs.tabular.reading import ROWS_LISTED, Reading
from jutaek.inputs.tabular.series_dates import SUMMARY, read_dates
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.inputs.tabular.time_series import (
    GAP_MARKS,
    HEADER_NAMES,
    RawSeries,
    find_series,
    rows_of,
)
from jutaek.inputs.tabular.units import FRACTION, PERCENT, Unit
from jutaek.messages import joined, tr, with_values
from jutaek.models.units import Floats, Ints, month_label
from jutaek.printable import printable

SeriesKind = Literal["rate", "index", "count"]
KIND_NAMES = {"rate": tr("rate"), "index": tr("index"), "count": tr("count")}
RANGES = {"rate": (-0.5, 1.0), "index": (0.0, np.inf), "count": (0.0, np.inf)}


@dataclass(frozen=True)
class Series:
    """Rising months with no gap. A quarter or a year is dated by its last month.

    So 2020Q4, FRED's quarterly 2020-10-01 and the year 2020 are all 2020-12.
    """

    name: str
    months: Ints
    values: Floats  # rates as fractions
    step_months: int  # 1, 3 or 12


def read_series(sources: Sequence[Source], kind: SeriesKind) -> tuple[Series, tuple[Reading, ...]]:
    """One series, joined from its files, which must agree wherever they overlap."""
    problems = Problems()
    parts = []
    for source in sources:
        with problems.gathering():
            parts.append(_read_one(source, kind, joining=len(sources) > 1))
    if not sources:
        problems.add(Problem(tr("No file was given for the series."), tr("Name at least one.")))
    problems.raise_any()
    in_order = sorted(parts, key=lambda part: part[0].months[0])
    whole, _ = reduce(lambda a, b: (_joined(a[0], b[0], b[1], kind), b[1]), in_order)
    return whole, tuple(reading for _, reading in parts)


def read_series_table(source: Source, kind: SeriesKind) -> tuple[dict[str, Series], Reading]:
    """All of a file's series by name, or the one that `series` names.

    One that cannot be read, as for a gap, is left out with a warning.
    """
    with open_table(source, HEADER_NAMES) as table:
        candidates = find_series(table)
        names = [_choose_series(candidates, source.series)] if source.series else list(candidates)
        found, used, problems = {}, [], Problems()
        for name in names:
            with problems.gathering():
                found[name], rows = _series(table, candidates[name], kind)
                used.append(rows)
        # If only one of several could be read, it would be taken for the file's only series.
        if not found or len(found) == 1 < len(names):
            problems.raise_any()
        if left_out := ", ".join(name for name in names if name not in found):
            first = problems.found[0]
            said = joined(" ", filter(None, (first.message, first.cure)))
            fault = with_values(joined(": ", filter(None, (first.place, said))), printable)
            table.warn(
                Problem(
                    tr(
                        "Series left out: {left_out}. The first fault: {fault}",
                        left_out=left_out,
                        fault=fault,
                    )
                )
            )
        read = rows_of(candidates[name] for name in found)
        table.skip("other_series", np.setdiff1d(rows_of(candidates.values()), read))
        return found, table.finish({"series": len(found)}, np.concatenate(used))


def _choose_series(candidates: dict[str, RawSeries], wanted: str | None) -> str:
    coded = [
        name for name, raw in candidates.items() if wanted in raw.codes and wanted not in candidates
    ]
    return coded[0] if len(coded) == 1 else choose(list(candidates), wanted, "series")


def _read_one(source: Source, kind: SeriesKind, joining: bool) -> tuple[Series, Reading]:
    with open_table(source, HEADER_NAMES) as table:
        candidates = find_series(table)
        # Publishers rename a series, so among several files the name need only settle a choice.
        wanted = None if joining and len(candidates) == 1 else source.series
        raw = candidates[_choose_series(candidates, wanted)]
        series, used = _series(table, raw, kind)
        table.skip("other_series", np.setdiff1d(rows_of(candidates.values()), raw.rows))
        table.reading = replace(table.reading, columns={"value": raw.heading or raw.name})
        span = f"{month_label(series.months[0])} – {month_label(series.months[-1])}"
        table.note(tr("Series {name}, {span}.", name=series.name, span=span))
        return series, table.finish({"observations": len(series.values)}, used)


def _series(table: RawTable, raw: RawSeries, kind: SeriesKind) -> tuple[Series, Ints]:
    """The series, and the rows that it came from."""
    dated = dated_positions(table, raw, kind)
    values = checked_values(table, raw, list(dated), kind)
    dated = _highest_frequency(table, raw, dated)
    order = sorted(dated, key=lambda i: dated[i].day)
    months = np.array([dated[i].month for i in order], dtype=np.int64)
    days = [dated[i].day for i in order]
    # More than a stray second value in a month shows daily or weekly data.
    if len(set(days)) > (1 if table.source.aggregate else 1.5) * len(set(months)):
        repeats = [i for i in range(1, len(days)) if days[i] == days[i - 1]]
        message = tr("{name} has a duplicate value for this day.", name=raw.name)
        _raise_first_few([_problem_at(raw, order[i], message, tr("Keep one.")) for i in repeats])
        kept, monthly = to_months(table, raw, order, days, values[order])
        used = np.array(order)[kept]
        months, firsts = np.unique(months[kept], return_index=True)
        order = used[firsts].tolist()
    else:
        used, monthly = np.array(order), values[order]
    step = _step(months, dated[order[0]].months)
    if months[0] % step == 0:  # dated by the period's first month
        months += step - 1
    _raise_first_few(_gaps_and_duplicates(raw, order, months, step))
    return Series(raw.name, months, monthly, step), raw.rows[used]


def dated_positions(table: RawTable, raw: RawSeries, kind: SeriesKind) -> dict[int, DatePeriod]:
    """The date of each position that holds an observation. The other rows are listed as skipped."""
    texts, cells = ([clean(text) for text in each.to_pylist()] for each in (raw.dates, raw.values))
    present = ~is_missing(raw.values, GAP_MARKS)
    if kind == "index":  # KB writes 0 for the months before a region was surveyed
        present &= parse_numbers(raw.values, "number", table.decimal).values != 0
    table.skip("no_value", raw.rows[~present])
    periods, dated, faults = read_dates(table, texts), {}, []
    for i in map(int, np.flatnonzero(present)):
        if period := periods[i]:
            dated[i] = period
        elif SUMMARY.fullmatch(texts[i]):
            table.skip("total", [raw.rows[i]])
        elif not re.search(r"\d", texts[i]) and re.search(r"[^\W\d]{2}", cells[i]):
            table.skip("subheading", [raw.rows[i]])
        else:
            message = tr('"{text}" is not a date.', text=texts[i])
            faults.append(_problem_at(raw, i, message, DATE_CURE))
    _raise_first_few(faults)
    if not dated:
        raise InputError(
            Problem(tr("{name} has no values.", name=raw.name), tr("Choose another series."))
        )
    return dated


def checked_values(table: RawTable, raw: RawSeries, used: list[int], kind: SeriesKind) -> Floats:
    """All the values, with rates as fractions. Those at the `used` positions must be sound."""
    numbers = parse_numbers(raw.values, "number" if kind == "index" else kind, table.decimal)
    unit = _unit(table, raw, Numbers(numbers.values[used], numbers.has_unit[used]), kind)
    values = numbers.scaled(unit.scale if unit else 1)
    low, high = RANGES[kind]
    messages = {
        i: tr(
            '"{text}" ({date}) is not a usable {kind}.',
            text=raw.values[i].as_py(),
            date=raw.dates[i].as_py(),
            kind=KIND_NAMES[kind],
        )
        for i in used
        if not low <= values[i] <= high
    }
    _raise_first_few([_problem_at(raw, i, text, tr("Correct it.")) for i, text in messages.items()])
    return values


def _problem_at(raw: RawSeries, position: int, message: str, cure: str) -> Problem:
    return Problem(message, cure, row=int(raw.rows[position]), column=raw.heading)


def _raise_first_few(faults: list[Problem]) -> None:
    more = len(faults) - ROWS_LISTED
    if faults:
        rest = [Problem(tr("And {count:,} more.", count=more))] if more > 0 else []
        raise InputError(*faults[:ROWS_LISTED], *rest)


def _highest_frequency(
    table: RawTable, raw: RawSeries, periods: dict[int, DatePeriod]
) -> dict[int, DatePeriod]:
    """KOSIS and ECOS can put years and quarters among the months that they sum up."""
    finest = min(max(period.months, 1) for period in periods.values())
    kept = {i: period for i, period in periods.items() if period.months <= finest}
    if len(kept) < len(periods):
        message = tr(
            "{count} values for longer periods than the rest were left out.",
            count=len(periods) - len(kept),
        )
        table.skip("total", raw.rows[[i for i in periods if i not in kept]])
        table.warn(Problem(message, tr("Check that they are only summaries.")))
    return kept


def _step(months: Ints, stated: int) -> int:
    if stated > 1 or months[0] == months[-1]:
        return max(stated, 1)
    return next(step for step in (12, 3, 1) if not np.any(np.diff(months) % step))


def _gaps_and_duplicates(
    raw: RawSeries, order: list[int], months: Ints, step: int
) -> list[Problem]:
    faults = []
    for i in np.flatnonzero(np.diff(months) != step):
        if months[i] == months[i + 1]:
            message = tr(
                "{name} has a duplicate value for {month}.",
                name=raw.name,
                month=month_label(months[i]),
            )
            cure = tr("Keep one of them.")
        else:
            message = tr(
                "{name} has a gap: {gap}.", name=raw.name, gap=_gap(months[i], months[i + 1], step)
            )
            cure = tr("Fill it, or cut the series there.")
        faults.append(_problem_at(raw, order[i + 1], message, cure))
    return faults


def _gap(before: int, after: int, step: int) -> str:
    ends = dict.fromkeys((month_label(before + step), month_label(after - step)))
    return tr("no value for {months}", months=joined(tr(" to "), ends))


def _unit(table: RawTable, raw: RawSeries, numbers: Numbers, kind: SeriesKind) -> Unit | None:
    if kind == "index":
        if raw.unit and raw.unit.kind == "rate":
            message = tr(
                "{name} is in {unit}, so it is a rate and not an index.",
                name=raw.name,
                unit=raw.unit.name,
            )
            raise InputError(Problem(message, tr("Supply the index itself, not its changes.")))
        return None
    unit = table.unit("value", kind, raw.unit)
    bare = np.abs(numbers.values[~numbers.has_unit & ~np.isnan(numbers.values)])
    if unit is None and kind == "rate" and bare.size:
        unit = _unit_by_size(raw, bare)
        table.note(
            tr(
                "The file states no unit; the size of its rates shows them to be in {unit}.",
                unit=unit.name,
            )
        )
    if unit:
        table.units["value"] = unit
    return unit


def _unit_by_size(raw: RawSeries, sizes: Floats) -> Unit:
    """Percent or fractions, judged by the values.

    No rate stays above 50% for long, so large values are percentages. Small ones are less sure to
    be fractions, since real rates stood at 0.1% for years.
    """
    higher, lower = np.maximum(sizes[1:], sizes[:-1]), np.minimum(sizes[1:], sizes[:-1])
    mixed = np.any((higher >= 1) & (higher > 40 * lower) & (lower > 0))  # as from 0.031 to 3.1
    if np.mean(sizes >= 0.5) >= 0.25 and not mixed:
        return PERCENT
    if sizes.max() < 0.3 and np.median(sizes) < 0.08:
        return FRACTION
    message = tr(
        "{name} runs from {lowest:g} to {highest:g}: percent, or fractions?",
        name=raw.name,
        lowest=sizes.min(),
        highest=sizes.max(),
    )
    cure = tr('Add (%) to its header, or set units = "percent" or "fraction".')
    raise InputError(Problem(message, cure, column=raw.heading))


def _joined(early: Series, late: Series, reading: Reading, kind: SeriesKind) -> Series:
    step = early.step_months
    shared, in_early, in_late = np.intersect1d(early.months, late.months, return_indices=True)
    # One publisher may round a rate to two decimals of a percent, and an index to one decimal.
    absolute, relative = {"rate": (0.0000501, 0), "index": (0, 1e-3), "count": (0, 0)}[kind]
    a, b = early.values[in_early], late.values[in_late]
    messages = [
        tr(
            "For {month} this file has {late:g}, but the earlier one has {early:g}.",
            month=month_label(shared[i]),
            late=b[i],
            early=a[i],
        )
        for i in np.flatnonzero(~np.isclose(a, b, relative, absolute))
    ]
    if late.step_months != step or (late.months[0] - early.months[0]) % step:
        messages = [tr("The files differ in their frequency, or in how they date a period.")]
    elif late.months[0] > early.months[-1] + step:
        messages = [
            tr(
                "There is a gap between the files: {gap}.",
                gap=_gap(early.months[-1], late.months[0], step),
            )
        ]
    cure = tr("Join only files of one series, on one base, that meet or overlap.")
    _raise_first_few([Problem(message, cure, file=reading.path.name) for message in messages])
    new = late.months > early.months[-1]
    months, values = (
        np.append(early.months, late.months[new]),
        np.append(early.values, late.values[new]),
    )
    return replace(early, months=months, values=values)
