"""Life tables: a plain CSV, a Statistics Korea download, or a Society of Actuaries file."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.market_data import abridged
from jutaek.inputs.tabular.by_age import Item, header_names, parse_dimensions, values_by_age
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.reading import Reading, list_rows
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.models.assumptions.graduation import graduate_interval_rates, graduate_one_year_rates
from jutaek.models.assumptions.mortality import SEXES, LifeTable, death_probability

_DATA = Path(__file__).parents[2] / "data"
BUILT_IN = {
    "korea-2024": Source(path=_DATA / "life_table_korea_2024.csv"),
    "us-1979-81": Source(path=_DATA / "life_table_us_1979_81.csv"),
}

Q = Item("q", "rate", ("qx", "nqx", "사망확률", "death_probability", "probability_of_dying"))
EXPECTANCY = Item("life_expectancy", "number", ("ex", "기대여명"))
# KOSIS's 사망자 and 정지인구 follow from q and a radix of 100,000, so they are not aliases.
DEATHS = Item("deaths", "number", ("관측사망자수",))
EXPOSURE = Item("exposure", "number", ("exposures", "연앙인구"))
ITEMS = (Q, EXPECTANCY, DEATHS, EXPOSURE)
TITLE_YEAR = re.compile(
    r"(\d{4})년? ?(?:완전|간이)? ?생명표"
    r"|(?:생명표|life tables?)[ ,(]*(\d{4})(?:[-–](\d\d)?(\d\d))?",
    re.I,
)


def read_life_table(source: Source, year: int | None) -> tuple[LifeTable, Reading]:
    """The table of `year`, which may be None where the file holds only one."""
    with open_table(source, header_names(ITEMS)) as table:
        cells = _of_year(table, _of_each_sex(table, values_by_age(table, [Q])), year)
        rates = _single_ages(table, cells)
        q = np.full((len(SEXES), rates["age"].max() + 1), np.nan)
        q[rates["sex"].map(SEXES.index).to_numpy(dtype=int), rates["age"]] = rates["q"]
        totals = {"first age": rates["age"].min(), "last age": rates["age"].max()}
        return LifeTable(q), table.finish(totals)


def read_mortality_history(source: Source) -> tuple[pd.DataFrame, Reading]:
    """Columns sex, age, year and q; and life_expectancy, deaths and exposure if the file has them.

    Where it has only deaths and central exposures, q = 1 − exp(−deaths / exposure).
    """
    with open_table(source, header_names(ITEMS)) as table:
        cells = _of_each_sex(table, values_by_age(table, ITEMS))
        if (cells["year"] == 0).any():
            cure = "Give it a year column, or a column for each year."
            raise InputError(Problem("The table gives no years.", cure))
        others = cells[(cells["item"] != "q") & (cells["age_from"] == cells["age_to"])]
        others = others.rename(columns={"age_from": "age"}).astype({"age": np.int64})
        wide = others.pivot(index=["sex", "age", "year"], columns="item", values="value")
        if not {"deaths", "exposure"} <= set(wide):
            wide = wide.drop(columns=["deaths", "exposure"], errors="ignore")
        if "deaths" in wide and not (cells["item"] == "q").any():
            observed = wide[(wide["exposure"] > 0) & wide["deaths"].notna()]
            history = observed.assign(
                q=death_probability(observed["deaths"] / observed["exposure"])
            )
            history = history.reset_index()
        else:
            rates = _single_ages(table, cells[cells["item"] == "q"])
            history = rates.join(wide, on=["sex", "age", "year"]) if wide.shape[1] else rates
        history = history.rename_axis(columns=None).sort_values(["sex", "year", "age"])
        totals = {"first year": history["year"].min(), "last year": history["year"].max()}
        return history.reset_index(drop=True), table.finish(totals)


def _of_each_sex(table: RawTable, cells: pd.DataFrame) -> pd.DataFrame:
    """The cells of men and of women. A one-sex table may name its sex in a title."""
    if not cells["sex"].isin(SEXES).any():
        titled = {parse_dimensions(line).sex for line in table.remarks} & set(SEXES)
        sex = table.source.sex or (titled.pop() if len(titled) == 1 else None)
        if sex is None:
            cure = 'Head its columns male and female, or set sex = "male" or "female".'
            raise InputError(Problem("The table does not say which sex it is for.", cure))
        cells = cells.assign(sex=sex)
    cells = cells[cells["sex"].isin(SEXES)]
    if cells["sex"].nunique() == 1:
        sex = cells["sex"].iloc[0]
        korean = "남자" if sex == "male" else "여자"
        table.note(f"The table is for {sex}s only.", f"{korean}만의 표입니다.")
    return cells


def _of_year(table: RawTable, cells: pd.DataFrame, year: int | None) -> pd.DataFrame:
    in_cells = sorted(set(cells["year"]) - {0})
    years = in_cells or _titled_years(table)
    span = list_rows(years) if len(years) < 4 else f"{years[0]} to {years[-1]}"
    if year is None and len(in_cells) > 1:
        raise InputError(Problem(f"The file holds the tables of {span}.", "Set table_year."))
    if year is not None and years and year not in years:
        cure = "Set table_year to a year that it holds."
        raise InputError(Problem(f"The life table is for {span}, not {year}.", cure))
    if len(in_cells) < 2:
        return cells
    table.note(f"The table of {year} was taken from {span}.", f"{year}년 생명표를 사용했습니다.")
    return cells[cells["year"] == year]


def _titled_years(table: RawTable) -> list[int]:
    built_in = [name for name, source in BUILT_IN.items() if source.path == table.source.path]
    titles = [f"life table {name.partition('-')[2]}" for name in built_in] + table.remarks
    found = next(filter(None, map(TITLE_YEAR.search, titles)), None)
    if found is None:
        return []
    first = int(found[1] or found[2])
    length = (int(found[4]) - first) % 100 if found[4] else 0  # 1979-81
    return list(range(first, first + length + 1))


def _single_ages(table: RawTable, cells: pd.DataFrame) -> pd.DataFrame:
    """Columns sex, age, year and q, with no gap between each table's first and last age."""
    is_open = cells["age_to"].isna()
    table.skip("open_age_group", sorted(set(cells["row"][is_open].tolist())))
    blank = Problem(
        "Some death probabilities are blank, and count as unknown.",
        "Fill them in if the review needs those ages.",
        korean="사망확률이 비어 있는 연령은 알 수 없는 값으로 두었습니다.",
    )
    table.warn(blank, np.isin(table.rows, cells["row"][~is_open & cells["value"].isna()]))
    cells = cells[~is_open].dropna(subset="value").sort_values("age_from")
    if cells.empty:
        raise InputError(Problem("The table holds no death probabilities.", "Add a column q."))
    cure = 'Write fractions, or set units = "percent" or "per mille".'
    for column, above in cells[cells["value"] > 1].groupby("column"):
        table.refuse(np.isin(table.rows, above["row"]), column, "A probability is above 1.", cure)
    table.problems.raise_any()
    zero = Problem(
        "Some death probabilities are zero, so nobody dies at those ages.",
        "Leave a rate blank if it is not known.",
        korean="사망확률이 0인 연령이 있습니다.",
    )
    table.warn(zero, np.isin(table.rows, cells["row"][cells["value"] == 0]))
    tables = []
    for (sex, year), group in cells.groupby(["sex", "year"]):
        with table.problems.gathering():
            tables.append(_one_table(table, group).assign(sex=sex, year=year))
    table.problems.raise_any()
    return pd.concat(tables, ignore_index=True)[["sex", "age", "year", "q"]]


def _one_table(table: RawTable, cells: pd.DataFrame) -> pd.DataFrame:
    ages, ends = (cells[name].to_numpy(dtype=np.int64) for name in ("age_from", "age_to"))
    q, steps = cells["value"].to_numpy(), np.diff(ages)
    if np.all(steps == 1) and np.all(ends - ages <= 1):  # US tables write age 65 as 65-66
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
        raise InputError(Problem("An abridged table needs rates between 0 and 1.", "Correct them."))
    setting = table.source.abridged or ("interval" if banded else None)
    intervals = abridged.covers_intervals(ages, q, setting)
    table.note(
        "The abridged table was expanded to single ages, taking each rate to cover "
        + ("its whole interval." if intervals else "one year."),
        f"간이생명표의 사망확률을 {'구간' if intervals else '1년'} 확률로 보고 보간했습니다.",
    )
    graduate = graduate_interval_rates if intervals else graduate_one_year_rates
    return pd.DataFrame({"age": np.arange(ages[0], end), "q": graduate(ages, q, end)})


def _gap(cell: pd.Series, last_age: int) -> Problem:
    return Problem(
        f"The {cell.sex} rates have a gap: after age {last_age} the next is {cell.age_from:g}.",
        f"Give a rate for every age, starting with {last_age + 1}; none is filled in.",
        row=int(cell.row),
        column=cell.column,
    )
