"""Life tables and histories of mortality, as death probabilities at single ages."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.market_data import abridged
from jutaek.inputs.market_data.death_rates import (
    DEATHS,
    EXPOSURE,
    ITEMS,
    QUANTITY_NAMES,
    RATE,
    RATES,
    M,
    Q,
    check_rise_with_age,
    mortality_cells,
    titled_quantity,
)
from jutaek.inputs.tabular.by_age import header_names
from jutaek.inputs.tabular.files import naming
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.reading import Reading, list_rows
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import tr
from jutaek.models.assumptions.graduation import graduate_interval_rates, graduate_one_year_rates
from jutaek.models.assumptions.mortality import (
    SEX_NAMES,
    SEXES,
    LifeTable,
    death_probability,
    scale_force,
)

_DATA = Path(__file__).parents[2] / "data"
BUILT_IN = {
    "korea-2024": Source(path=_DATA / "life_table_korea_2024.csv"),
    "us-1979-81": Source(path=_DATA / "life_table_us_1979_81.csv"),
}

CELL = ["sex", "year", "age_from", "age_to"]
SPARSE_AGE = 100  # from here on, observed rates rest on so few lives that some are missing
TITLE_YEAR = re.compile(
    r"(\d{4})년? ?(?:완전|간이)? ?생명표"
    r"|(?:생명표|life tables?)[ ,(]*(\d{4})(?:[-–](\d\d)?(\d\d))?",
    re.I,
)


def read_life_table(
    source: Source, year: int | None, stored: bool = False
) -> tuple[LifeTable, Reading]:
    """The table of `year`, which may be None where the file holds only one.

    In a `stored` result, a table that may not be mortality is warned of and not refused.
    """
    items = [Q, M, RATE, *(replace(count, unless=RATES) for count in (DEATHS, EXPOSURE))]
    with open_table(source, header_names(ITEMS), subheadings=True) as table:
        cells = _of_year(table, mortality_cells(table, items, stored), year)
        rates, used = _single_ages(table, _rates(table, cells))
        check_rise_with_age(table, rates, stored)
        if _built_in_name(table):  # known to be probabilities, though its columns do not say so
            table.reading = replace(table.reading, notes=())
        q = np.full((len(SEXES), rates["age"].max() + 1), np.nan)
        q[rates["sex"].map(SEXES.index).to_numpy(dtype=int), rates["age"]] = rates["q"]
        totals = {"first age": rates["age"].min(), "last age": rates["age"].max()}
        return LifeTable(q), table.finish(totals, _rows_behind(table, cells, used))


def read_mortality_history(source: Source) -> tuple[pd.DataFrame, Reading]:
    """Columns sex, age, year and q; and life_expectancy, deaths and exposure if the file has them.

    Where it has only deaths and central exposures, q = 1 − exp(−deaths / exposure).
    """
    with open_table(source, header_names(ITEMS), subheadings=True) as table:
        cells = mortality_cells(table, list(ITEMS))
        history, used = _history(table, cells)
        return history, table.finish(_years_of(history), _rows_behind(table, cells, used))


def read_deaths_and_exposures(
    deaths: Source, exposures: Source
) -> tuple[pd.DataFrame, tuple[Reading, Reading]]:
    """Like `read_mortality_history`, from two files, as the Human Mortality Database has them."""
    parts = []
    for source, item in ((deaths, DEATHS), (exposures, EXPOSURE)):
        with open_table(source, header_names(ITEMS), subheadings=True) as table:
            if (held := titled_quantity(table)) and held != item.name:
                message = tr(
                    "The title says that the file holds {held}, and not {wanted}.",
                    held=QUANTITY_NAMES[held],
                    wanted=QUANTITY_NAMES[item.name],
                )
                raise InputError(Problem(message, tr("Give deaths first, and then --exposures.")))
            parts.append((table, mortality_cells(table, [item])))
    (first, dead), (second, exposed) = parts
    with naming(deaths.path):
        history, used = _history(first, pd.concat([dead, exposed], ignore_index=True))
    totals = _years_of(history)
    return history, (
        first.finish(totals, _rows_behind(first, dead, used)),
        second.finish(totals, _rows_behind(second, exposed, used)),
    )


def _years_of(history: pd.DataFrame) -> dict[str, float]:
    return {"first year": history["year"].min(), "last year": history["year"].max()}


def _rows_behind(table: RawTable, cells: pd.DataFrame, used: pd.DataFrame) -> pd.Series:
    """The rows that gave a value for any of the `used` sexes, years and ages."""
    cells = table.keep(cells, cells["age_to"].notna(), "open_age_group")
    cells = table.keep(cells, cells["value"].notna(), "no_value")
    cells = cells.merge(used[CELL].assign(used=True), how="left", on=CELL)
    # Deaths are of no use without their exposure, nor an expectancy without its rate.
    cells = table.keep(cells, cells["used"].notna() | cells["item"].isin(RATES), "no_value")
    return cells["row"][cells["used"].notna()]


def _history(table: RawTable, cells: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    if (cells["year"] == 0).any():
        cure = tr("Give it a year column, or a column for each year.")
        raise InputError(Problem(tr("The table gives no years."), cure))
    rates = _rates(table, cells)
    history, used = _single_ages(table, rates, gaps_allowed=True)
    check_rise_with_age(table, history)
    others = cells[~cells["item"].isin(RATES) & (cells["age_from"] == cells["age_to"])]
    wide = others.rename(columns={"age_from": "age"}).astype({"age": np.int64})
    wide = wide.pivot(index=["sex", "age", "year"], columns="item", values="value")
    if not {"deaths", "exposure"} <= set(wide) or len(history) > len(used):  # or are by band
        wide = wide.drop(columns=["deaths", "exposure"], errors="ignore")
    if wide.shape[1]:
        history = history.join(wide, on=["sex", "age", "year"])
    return history.sort_values(["sex", "year", "age"]).reset_index(drop=True), used


def _rates(table: RawTable, cells: pd.DataFrame) -> pd.DataFrame:
    """The cells of q or m: those given, or else deaths over exposures."""
    is_rate = cells["item"].isin(RATES)
    if is_rate.any():
        return cells[is_rate].assign(observed=False)
    deaths, exposure = (cells[cells["item"] == item.name] for item in (DEATHS, EXPOSURE))
    if deaths.empty or exposure.empty:
        message = tr("The table holds no death rates, nor both deaths and exposures.")
        cure = tr("Add a column q or m. To fit from two files, give the second with --exposures.")
        raise InputError(Problem(message, cure))
    both = deaths.merge(exposure[[*CELL, "value"]], on=CELL, suffixes=("", "_exposed"))
    if both.empty:
        message = tr("The deaths and the exposures share no sex, year and age.")
        raise InputError(Problem(message, tr("Give both for the same years and age groups.")))
    both = both[(both["value_exposed"] > 0) & both["value"].notna()]
    return both.assign(item=M.name, value=both["value"] / both["value_exposed"], observed=True)


def _of_year(table: RawTable, cells: pd.DataFrame, year: int | None) -> pd.DataFrame:
    in_cells = sorted(set(cells["year"]) - {0})
    years = in_cells or _titled_years(table)
    span = list_rows(years)
    if len(years) >= 4:
        span = tr("{first} to {last}", first=years[0], last=years[-1])
    if year is None and len(in_cells) > 1:
        message = tr("The file holds the tables of {years}.", years=span)
        raise InputError(Problem(message, tr("Set table_year.")))
    if year is not None and years and year not in years:
        cure = tr("Set table_year to a year that it holds.")
        message = tr("The life table is for {years}, not {year}.", years=span, year=year)
        raise InputError(Problem(message, cure))
    if len(in_cells) < 2:
        return cells
    table.note(tr("The table of {year} was taken from {years}.", year=year, years=span))
    return table.keep(cells, cells["year"] == year, "other_date")


def _built_in_name(table: RawTable) -> str:
    return next((name for name, own in BUILT_IN.items() if own.path == table.source.path), "")


def _titled_years(table: RawTable) -> list[int]:
    titles = [f"life table {_built_in_name(table).partition('-')[2]}", *table.remarks]
    found = next(filter(None, map(TITLE_YEAR.search, titles)), None)
    if found is None:
        return []
    first = int(found[1] or found[2])
    length = (int(found[4]) - first) % 100 if found[4] else 0  # 1979-81
    return list(range(first, first + length + 1))


def _single_ages(
    table: RawTable, cells: pd.DataFrame, gaps_allowed: bool = False
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Columns sex, age, year and q; and the cells that they came from."""
    cells = cells[cells["age_to"].notna()]
    blank = Problem(
        tr("Some death probabilities are blank, and count as unknown."),
        tr("Fill them in if the review needs those ages."),
    )
    table.warn(blank, np.isin(table.rows, cells["row"][cells["value"].isna() & ~_is_sparse(cells)]))
    cells = cells.dropna(subset="value").sort_values("age_from")
    if cells.empty:
        raise InputError(Problem(tr("The table holds no death rates."), tr("Fill them in.")))
    central = cells["item"] == M.name
    too_high = (cells["value"] > 1) & ~cells["observed"] & (~central | (cells["age_from"] < 90))
    cure = tr('Write fractions, or set units = "percent", "per mille" or "per 100,000".')
    for column, above in cells[too_high].groupby("column"):
        table.refuse(
            np.isin(table.rows, above["row"]), column, tr("A death rate is above 1."), cure
        )
    table.problems.raise_any()
    if not gaps_allowed:
        cells = pd.concat(_before_sparse_ages(table, own) for _, own in cells.groupby("sex"))
    zero = Problem(
        tr("Some death probabilities are zero, so nobody dies at those ages."),
        tr("Leave a rate blank if it is not known."),
    )
    if not (gaps_allowed and cells["observed"].all()):  # a fit to deaths allows for none
        table.warn(
            zero, np.isin(table.rows, cells["row"][(cells["value"] == 0) & ~_is_sparse(cells)])
        )
    tables = []
    for (sex, year), group in cells.groupby(["sex", "year"]):
        with table.problems.gathering():
            tables.append(_one_table(table, group, gaps_allowed).assign(sex=sex, year=year))
    table.problems.raise_any()
    return pd.concat(tables, ignore_index=True)[["sex", "age", "year", "q"]], cells


def _is_sparse(cells: pd.DataFrame) -> pd.Series:
    return (cells["item"] == M.name) & (cells["age_from"] >= SPARSE_AGE)


def _before_sparse_ages(table: RawTable, cells: pd.DataFrame) -> pd.DataFrame:
    """Central rates end at the first very old age that has no rate, or no deaths."""
    gap = cells["age_from"] > cells["age_to"].shift() + 1
    sparse = (gap & (cells["age_from"].diff().shift() == 1)) | (cells["value"] == 0)
    sparse = (sparse & _is_sparse(cells)).cummax()
    if sparse.any():
        last, sex = cells["age_to"][~sparse].max(), SEX_NAMES[cells["sex"].iloc[0]]
        table.skip("sparse_ages", cells["row"][sparse])
        table.note(
            tr(
                "The {sex} rates end at age {last:g}, since the next is missing or zero.",
                sex=sex,
                last=last,
            )
        )
    return cells[~sparse]


def _one_table(table: RawTable, cells: pd.DataFrame, gaps_allowed: bool) -> pd.DataFrame:
    ages, ends = (cells[name].to_numpy(dtype=np.int64) for name in ("age_from", "age_to"))
    central = (cells["item"] == M.name).to_numpy()
    q = np.where(central, death_probability(cells["value"].to_numpy()), cells["value"])
    unbroken = np.all(np.diff(ages) == 1) or (gaps_allowed and not abridged.is_abridged(ages))
    if unbroken and np.all(ends - ages <= 1):  # US tables write age 65 as 65-66
        return pd.DataFrame({"age": ages, "q": q})
    banded = bool(np.any(ends > ages))
    if banded and np.any(ends[:-1] == ages[1:]):  # and the five years from 65 as 65-70
        ends = ends - 1
    gaps = np.flatnonzero(ages[1:] != ends[:-1] + 1)
    if gaps.size and (banded or not abridged.is_abridged(ages)):
        raise InputError(*(_gap(cells.iloc[i + 1], ends[i]) for i in gaps))
    end = int(ends[-1] + 1 if banded else ages[-1] + 5)
    if q[-1] == 1:  # the open last group, without its "+"
        ages, q, end = ages[:-1], q[:-1], int(ages[-1])
    if len(q) < 2 or not np.all((q > 0) & (q < 1)):
        message = tr(
            "A table by age band needs two bands or more, each with a rate between 0 and 1."
        )
        raise InputError(
            Problem(message, tr("Correct them, or remove the bands that have no deaths."))
        )
    setting = table.source.abridged or ("interval" if banded or central.all() else None)
    intervals = abridged.covers_intervals(ages, q, setting)
    if intervals and central.all():  # a central rate is yearly, however wide its interval
        q = scale_force(q, np.diff(ages, append=end).astype(float))
    span = tr("its whole interval") if intervals else tr("one year")
    table.note(
        tr(
            "The abridged table was expanded to single ages, taking each rate to cover {span}.",
            span=span,
        )
    )
    graduate = graduate_interval_rates if intervals else graduate_one_year_rates
    return pd.DataFrame({"age": np.arange(ages[0], end), "q": graduate(ages, q, end)})


def _gap(cell: pd.Series, last_age: int) -> Problem:
    return Problem(
        tr(
            "The {sex} rates have a gap: after age {last_age} the next is {next_age:g}.",
            sex=SEX_NAMES[cell.sex],
            last_age=last_age,
            next_age=cell.age_from,
        ),
        tr("Give a rate for every age, starting with {age}; none is filled in.", age=last_age + 1),
        row=int(cell.row),
        column=cell.column,
    )
