"""Discount curves: spot rates or par yields, with terms down or across, on one date or many."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from jutaek.errors import InputError, Problem
from jutaek.inputs.market_data.series import checked_values, dated_positions
from jutaek.inputs.tabular.columns import map_columns, names_of
from jutaek.inputs.tabular.dates import DatePeriod
from jutaek.inputs.tabular.frames import typed_frame
from jutaek.inputs.tabular.grid import is_missing, parse_distinct
from jutaek.inputs.tabular.headers import choose, split_unit
from jutaek.inputs.tabular.labels import chosen_series
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.numbers import parse_number
from jutaek.inputs.tabular.reading import Reading
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.inputs.tabular.time_series import (
    DATE_NAMES,
    RawSeries,
    find_series,
    has_dates,
    rows_of,
)
from jutaek.messages import tr
from jutaek.models.assumptions.curves import spot_rates
from jutaek.models.columns import Column
from jutaek.models.units import month_label

TERM = Column(
    "term", "text", ("만기", "잔존만기", "기간", "term_years", "years", "maturity", "tenor")
)
RATE_NAMES = (
    *("현물이자율", "할인율", "금리", "이자율", "spot_rate", "spot", "discount_rate", "zero_rate"),
)
RATE = Column("rate", "rate", RATE_NAMES, minimum=-0.05, maximum=0.25)
YIELD_NAMES = {"yield", "paryield", "par", "parrate", "ytm", "수익률", "만기수익률"}
PER_YEAR = {
    r"년|years?|yrs?|y": 1,
    r"개월|월|months?|mos?|m": 12,
    r"주|weeks?|wks?|w": 365 / 7,
    r"일|days?|d": 365,
}
LENGTH = rf"([\d.,]+(?:e[-+]\d+)?)[ -]?({'|'.join(PER_YEAR)})(?![a-z])"
TERM_IN_NAME = re.compile(
    rf"(?<![\d.])(?:{LENGTH} ?)+|(?:^|(?<=DGS))[\d.,]+$", re.I
)  # FRED's DGS10
LONGEST_TERM = 150
LAST_WEEK = 22  # from this day of the month

SPOT = re.compile(r"spot|zero|현물|무이표", re.I)
PAR = re.compile(r"(?<![a-z])par(?![a-z])|ytm|to maturity|constant maturit|만기 ?수익률", re.I)
BOND_YIELDS = re.compile(r"treasury|DGS|국고채|회사채|시가평가", re.I)  # which are published at par
# The US Treasury's download has no title, so only these headers show whose it is.
TREASURY_HEADERS = {"3 Mo", "6 Mo", "1 Yr", "2 Yr", "3 Yr", "5 Yr", "7 Yr", "10 Yr"}


def read_curve(source: Source, month: int | None = None) -> tuple[dict[float, float], Reading]:
    """Term in years → yearly spot rate, by rising term. Terms may be 0.25, 3M, 6개월 or 10년.

    Of many dates it takes the `date` setting's, or else the last in the valuation `month`.
    """
    with open_table(source, [*names_of([TERM, RATE]), *YIELD_NAMES, "date"], totals=True) as table:
        map_columns(table, [TERM, RATE])
        for position, header in enumerate(table.headers):
            if YIELD_NAMES & set(header.keys):
                table.mapping.setdefault(RATE.name, position)
        named = sum(bool(TERM_IN_NAME.search(header.text)) for header in table.headers)
        down = len(table.mapping) == 2 or (named < 2 and not has_dates(table))
        points, name = _terms_down(table, month) if down else _terms_in_names(table, month)
        if source.date and "dated_curve" not in table.reading.decisions:
            raise InputError(
                Problem(tr("The file has no dates."), tr("Remove the setting."), key="date")
            )
        curve = points.set_index("term")["rate"].sort_index().to_dict()
        spots = _as_spot_rates(table, curve, name, down)
        return spots, table.finish({"terms": len(curve)}, points["row"])


def _terms_down(table: RawTable, month: int | None) -> tuple[pd.DataFrame, str]:
    """Columns row, term and rate; and what the file calls the rates."""
    others = (i for i in range(len(table.headers)) if i not in table.mapping.values())
    dates = next((i for i in others if set(DATE_NAMES) & set(table.headers[i].keys)), None)
    if dates is not None and len(table.mapping) == 2:
        terms = table.cells[table.mapping["term"]]
        if table.source.date or len(terms.unique()) < len(terms):
            raw = RawSeries(tr("The curve"), table.cells[dates], terms, table.rows)
            dated = dated_positions(table, raw, "rate")
            day = _chosen_date(table, set(dated.values()), month)
            table.remove("other_date", np.array([dated.get(i) != day for i in range(len(terms))]))
    frame = typed_frame(table, [TERM, RATE], tr("A curve"))
    monthly = bool(re.search("개월|month", table.heading("term"), re.I))
    years, index = parse_distinct(
        table.cells[table.mapping["term"]], lambda text: _years(table, text, monthly)
    )
    frame["term"] = np.array(years)[index]
    usable = frame["term"].between(0, LONGEST_TERM).to_numpy()
    table.refuse(
        ~usable & ~table.is_blank("term"),
        "term",
        lambda i: tr(
            '"{text}" is not a term of 0 to {longest} years.',
            text=table.text("term", i),
            longest=LONGEST_TERM,
        ),
        tr("Write it in years, or as 3M, 6개월 or 10년."),
    )
    repeated = usable & frame["term"].duplicated().to_numpy()
    table.refuse(repeated, "term", tr("The term appears twice."), tr("Remove one of the rows."))
    table.problems.raise_any()
    return frame, table.heading("rate")


def _terms_in_names(table: RawTable, month: int | None) -> tuple[pd.DataFrame, str]:
    """Each term is a series of its own, named like "10 Yr" or "국고채권 (3년)"."""
    table.mapping.clear()
    units = table.source.units
    if isinstance(units, dict):  # a series calls its one column value
        table.source = table.source.model_copy(update={"units": units.get(RATE.name)})
    dated = has_dates(table)
    candidates = list(find_series(table).values()) if dated else _undated_series(table)
    name, by_term = _one_curve(table, candidates)
    positions = dict.fromkeys(by_term, 0)
    if dated:
        found = {term: dated_positions(table, raw, "rate") for term, raw in by_term.items()}
        day = _chosen_date(table, {d for each in found.values() for d in each.values()}, month)
        on_day = [(term, i) for term, each in found.items() for i, d in each.items() if d == day]
        if len(positions := dict(on_day)) < len(on_day):
            message = tr("There are two curves for {day}.", day=day.day)
            raise InputError(Problem(message, tr("Keep one of them.")))
        table.skip("other_date", rows_of(by_term.values()))
    table.skip("other_series", rows_of(candidates))
    if absent := ", ".join(raw.name for term, raw in by_term.items() if term not in positions):
        table.note(tr("There is no rate that day for {terms}.", terms=absent))
    taken = [(by_term[term], i) for term, i in positions.items()]
    rows = np.array([raw.rows[i] for raw, i in taken])
    names, cells = [raw.name for raw, _ in taken], [raw.values[i].as_py() for raw, i in taken]
    unit = next(filter(None, (raw.unit for raw, _ in taken)), None)
    curve = RawSeries(tr("The curve"), pa.array(names), pa.array(cells), rows, unit=unit)
    rates = checked_values(table, curve, list(range(len(rows))), "rate")
    if not RATE.minimum <= rates.min() <= rates.max() <= RATE.maximum:
        message = tr(
            "The rates run from {lowest:.1%} to {highest:.1%}, which is not credible.",
            lowest=rates.min(),
            highest=rates.max(),
        )
        raise InputError(Problem(message, tr("Correct them or their units."), row=int(rows[0])))
    table.reading = replace(table.reading, columns={"rate": ", ".join(names)})
    return pd.DataFrame({"row": rows, "term": list(positions), "rate": rates}), name


def _undated_series(table: RawTable) -> list[RawSeries]:
    """One row with terms across. Where there are several, their labels choose."""
    across = [i for i, header in enumerate(table.headers) if TERM_IN_NAME.search(header.text)]
    label, chosen = chosen_series(table, range(across[0]))
    rows = np.flatnonzero(np.broadcast_to(chosen, len(table.rows)))
    if len(rows) > 1:
        cure = tr("Add a column of dates, or keep one row.")
        raise InputError(Problem(tr("Nothing tells the file's curves apart."), cure))
    table.titles.append(label)
    table.source = table.source.model_copy(
        update={"series": None if label else table.source.series}
    )
    headers = {i: table.headers[i] for i in across if table.cells[i][rows[0]].as_py().strip("-")}
    return [
        RawSeries(h.text, None, table.cells[i].take(rows), table.rows[rows], h.text, h.unit)
        for i, h in headers.items()
    ]


def _one_curve(table: RawTable, candidates: list[RawSeries]) -> tuple[str, dict[float, RawSeries]]:
    """Series whose names differ only in their terms make a curve. `series` picks among them."""
    curves: dict[str, dict[float, RawSeries]] = {}
    for raw in candidates:
        text = split_unit(raw.name)[0]
        if found := TERM_IN_NAME.search(text):
            name = " ".join(re.sub(r"\(\s*\)", "", text.replace(found[0], "")).split()).strip("/ ")
            term = _years(table, found[0].strip(), monthly=False)
            if curves.setdefault(name, {}).setdefault(term, raw) is not raw:
                message = tr("The term of {name} appears twice.", name=raw.name)
                raise InputError(Problem(message, tr("Remove one.")))
    curves = {
        name: {term: raw for term, raw in curve.items() if 0 <= term <= LONGEST_TERM}
        for name, curve in curves.items()
    }
    if not (names := [name for name, curve in curves.items() if len(curve) > 1]):
        cure = tr('Head columns as 3M or 10년, or set columns = {{ term = "…", rate = "…" }}.')
        raise InputError(Problem(tr("No terms were found, down or across."), cure))
    name = choose(names, table.source.series, "series")
    used = [raw.name for raw in curves[name].values()]
    empty = (
        h.text
        for h, cells in zip(table.headers, table.cells, strict=True)
        if is_missing(cells).all()
    )
    unused = tuple(
        each for each in (*(raw.name for raw in candidates), *empty) if each and each not in used
    )
    table.reading = replace(table.reading, unused_columns=unused)
    return name, curves[name]


def _chosen_date(table: RawTable, dates: set[DatePeriod], month: int | None) -> DatePeriod:
    wanted, in_order = table.source.date, sorted(dates, key=lambda each: each.day)
    if wanted:
        month = DatePeriod(wanted, 0).month
        found = [d for d in in_order if (d.month == month if d.months else d.day == wanted)]
    else:
        found = [d for d in in_order if d.month == month or (month is None and len(dates) == 1)]
    if not found:
        earlier = [d for d in in_order if month is None or d.month <= month]
        nearest = ([d for d in earlier if not wanted or d.day <= wanted] or in_order[:1])[-1]
        of_review = (
            tr("the valuation month, {month}", month=month_label(month)) if month else tr("no date")
        )
        message = tr(
            "The curves run from {first} to {last}, and the one wanted is for {wanted}.",
            first=in_order[0].day,
            last=in_order[-1].day,
            wanted=wanted or of_review,
        )
        cure = tr('Supply that curve, or set date = "{day}" to use that day\'s.', day=nearest.day)
        raise InputError(Problem(message, cure))
    day = found[-1].day if not found[-1].months else month_label(found[-1].month)
    table.note(tr("The curve is that of {day}.", day=day), code="dated_curve")
    if not wanted and not found[-1].months and found[-1].day.day < LAST_WEEK:
        message = tr("The valuation month's last curve is of {day}, well before its end.", day=day)
        table.warn(Problem(message, tr("Supply the curve at the valuation date.")))
    return found[-1]


def _years(table: RawTable, text: str, monthly: bool) -> float:
    """A bare number is in years, or in months if `monthly`. 1년6월 is a year and a half."""
    if not re.fullmatch(rf"(?:{LENGTH} ?)+", text, re.I):
        bare = re.fullmatch(r"[\d.,]+(e[-+]\d+)?", text, re.I)
        return (
            parse_number(text, "number", table.decimal)[0] / (12 if monthly else 1)
            if bare
            else math.nan
        )
    return sum(
        parse_number(number, "number", table.decimal)[0] / per_year
        for number, unit in re.findall(LENGTH, text, re.I)
        for units, per_year in PER_YEAR.items()
        if re.fullmatch(units, unit, re.I)
    )


def _as_spot_rates(
    table: RawTable, curve: Mapping[float, float], name: str, down: bool
) -> dict[float, float]:
    """By the setting, else the rates' own name, else the title. A plain list of terms is spot."""
    kind = table.source.yields
    for text in (name, " ".join(table.titles)):
        if kind is None and bool(SPOT.search(text)) != bool(PAR.search(text)):
            kind = "spot" if SPOT.search(text) else "par"
    of_bonds = BOND_YIELDS.search(" ".join([name, *table.titles]))
    if not kind and not down and (of_bonds or {h.text for h in table.headers} >= TREASURY_HEADERS):
        kind = "par"
    if kind is None:
        message = tr("The file does not say what its rates are, so they were taken for spot rates.")
        cure = tr('Set yields = "par" for the yields of coupon bonds, or "spot".')
        if not down or of_bonds or re.search("yield|수익률", name, re.I):
            table.warn(Problem(message, cure))
        else:
            table.note(message + " " + cure)
    if kind != "par":
        return dict(curve)
    table.note(
        tr(
            "The rates are par yields of bonds with half-yearly coupons, and were bootstrapped "
            'to spot rates. If they are spot rates already, set yields = "spot".'
        ),
        code="par_yields",
    )
    spots = spot_rates(curve)
    if any(map(math.isnan, spots.values())):
        raise InputError(
            Problem(tr("No spot rates give these par yields."), tr("Check the longest terms."))
        )
    return spots
