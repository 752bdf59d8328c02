"""New contracts: past counts, a plan for the future, and the loans that show who signs."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.portfolio import tape_checks
from jutaek.inputs.portfolio.masking import mask_table
from jutaek.inputs.portfolio.resident_numbers import fill_lives
from jutaek.inputs.tabular.columns import map_columns, names_of
from jutaek.inputs.tabular.frames import typed_frame
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.reading import Reading
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import tr
from jutaek.models import loans as tape
from jutaek.models.assumptions.demand import Period
from jutaek.models.columns import Column

_CONTRACTS = ("new_contracts", "endorsements", "가입건수", "신규가입건수", "공급건수")
_ELIGIBLE = ("대상인구", "owner_households_65_plus")
COUNTS = (
    Column("period", "text", ("year", "연도", "기간"), required=False),
    Column("fiscal_year", "year", required=False),  # HUD's, from October to September
    Column("contracts", "count", (*_CONTRACTS, "value"), minimum=0),
    Column("months", "integer", ("개월수",), required=False, blank=True, minimum=1, maximum=12),
    Column("eligible", "count", _ELIGIBLE, required=False, positive=True),
    Column("measure", "text", required=False),  # only its new_contracts rows are counts
    tape.SYNTHETIC,
)
PLAN = (
    Column("year", "year", ("연도",)),
    Column("central", "count", ("contracts", *_CONTRACTS, "중위"), minimum=0),
    Column("low", "count", ("저위",), required=False, minimum=0),
    Column("high", "count", ("고위",), required=False, minimum=0),
)
ENTRANTS = (
    *tape.BORROWERS,
    *tape.RESIDENT_NUMBERS,
    tape.INITIAL_HOUSE_VALUE,
    replace(tape.HOUSE_VALUE, required=False, blank=True),
    tape.COUNT,
    tape.SYNTHETIC,
)
_MONTH = r"(0[1-9]|1[0-2])"
_PERIOD = re.compile(rf"(\d{{4}})(?:년|\.0)?(?:-{_MONTH}\.\.{_MONTH})?")


def read_counts(source: Source) -> tuple[tuple[Period, ...], bool, Reading]:
    """The periods in order, and whether they are synthetic. None overlaps another."""
    with open_table(source, names_of(COUNTS), totals=True) as table:
        map_columns(table, COUNTS)
        if ("period" in table.mapping) == ("fiscal_year" in table.mapping):
            cure = tr("Give one column, year or fiscal_year, beside contracts.")
            raise InputError(Problem(tr("The counts need one column of years."), cure))
        rows = typed_frame(table, COUNTS, tr("A table of new contracts"))
        table.problems.raise_any()
        if "measure" in table.mapping:
            rows = table.keep(rows, rows["measure"] == "new_contracts", "other_item")
        periods = {}
        for _, row in rows.iterrows():
            with table.problems.gathering():
                periods[int(row["row"])] = _period(row)
        table.problems.raise_any()
        kept = _without_parts(table, periods)
        if not kept:
            cure = tr("In a table with a measure column, label them new_contracts.")
            raise InputError(Problem(tr("The table has no counts of new contracts."), cure))
        total = sum(period.contracts for period in kept)
        used = [row for row, period in periods.items() if period in kept]
        return kept, bool(rows["synthetic"].any()), table.finish({"contracts": total}, used)


def _period(row: pd.Series) -> Period:
    if pd.notna(row["fiscal_year"]):
        first = 12 * int(row["fiscal_year"]) - 3
        last = first + 11
    else:
        found = _PERIOD.fullmatch(row["period"])
        if not found or (found[2] and (found[2] > found[3] or pd.notna(row["months"]))):
            cure = tr("Write 2021; for part of it, write 2021-01..09 or add a months column.")
            message = tr("{period} is not a year or part of one.", period=row["period"])
            raise InputError(Problem(message, cure, row=int(row["row"])))
        january = 12 * int(found[1])
        first, last = january + int(found[2] or 1) - 1, january + int(found[3] or 12) - 1
    if pd.notna(row["months"]):
        last = first + int(row["months"]) - 1
    eligible = float(row["eligible"]) if pd.notna(row["eligible"]) else None
    return Period(first, last, float(row["contracts"]), eligible)


def _without_parts(table: RawTable, periods: dict[int, Period]) -> tuple[Period, ...]:
    """A half-year that is also counted in its whole year must not be counted twice."""
    kept: list[Period] = []
    for row, period in sorted(periods.items(), key=lambda item: (item[1].first, -item[1].last)):
        if not kept or period.first > kept[-1].last:
            kept.append(period)
        elif period.last <= kept[-1].last and period.years < kept[-1].years:
            message = tr(
                "{part} is left out, as {whole} includes it.",
                part=period.label,
                whole=kept[-1].label,
            )
            table.note(message)
            table.skip("total", [row])
        else:
            message = tr("{period} overlaps {other}.", period=period.label, other=kept[-1].label)
            table.problems.add(Problem(message, tr("Count each month once."), row=row))
    return tuple(kept)


def read_plan(source: Source) -> tuple[pd.DataFrame, Reading]:
    """Consecutive years with low, central and high. Without low and high, all three are one."""
    with open_table(source, names_of(PLAN), totals=True) as table:
        map_columns(table, PLAN)
        plan = typed_frame(table, PLAN, tr("A plan of new contracts"))
        table.refuse_half("low", "high", tr("Give both, or neither."))
        table.problems.raise_any()
        plan = plan.fillna({"low": plan["central"], "high": plan["central"]})
        skips = np.diff(plan["year"], prepend=plan["year"].iloc[0] - 1) != 1
        table.refuse(
            skips, "year", tr("This year does not follow the last."), tr("List each, in order.")
        )
        crossed = (plan["low"] > plan["central"]) | (plan["central"] > plan["high"])
        table.refuse(
            crossed.to_numpy(), "central", tr("It is not between low and high."), tr("Mend it.")
        )
        return plan.astype({"year": int}), table.finish({}, plan["row"])


def read_entrants(source: Source) -> tuple[pd.DataFrame, Reading]:
    """The lives and houses of a tape or a history. house_value is the one at entry, if given."""
    with open_table(source, names_of(ENTRANTS), totals=True) as table:
        map_columns(table, ENTRANTS)
        mask_table(table, ENTRANTS)
        fill_lives(table)
        loans = typed_frame(table, ENTRANTS, tr("A tape or history of loans"))
        tape_checks.whole_spouse(table, loans)
        table.problems.raise_any()
        loans["house_value"] = loans["initial_house_value"].fillna(loans["house_value"])
        cure = tr("Give initial_house_value or house_value.")
        table.refuse(loans["house_value"].isna().to_numpy(), "house_value", tr("No value."), cure)
        return loans, table.finish({}, loans["row"])
