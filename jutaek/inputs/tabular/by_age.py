"""Tables by age, long or wide. Age, sex, year and item may be in a column or in the headers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.columns import map_columns, require
from jutaek.inputs.tabular.dimensions import Dimensions, age_range, parse_dimensions
from jutaek.inputs.tabular.grid import is_missing
from jutaek.inputs.tabular.headers import Header, key, split_unit
from jutaek.inputs.tabular.labels import chosen_series, label_text
from jutaek.inputs.tabular.numbers import parse_numbers
from jutaek.inputs.tabular.table import RawTable
from jutaek.inputs.tabular.units import parse_unit
from jutaek.messages import tr
from jutaek.models.columns import Column

AGE_NAMES = (
    *("연령", "연령별", "나이", "각세별", "연령(5세)별", "연령계층별"),
    *("x", "age_group", "agegrp", "ages", "exact_age", "attained_age"),
)
AGE = Column("age", "text", AGE_NAMES)
LABELS = (
    AGE,
    Column("sex", "text", ("성별", "gender"), required=False),
    Column("year", "text", ("연도", "년도", "시점", "time"), required=False),
    Column("item", "text", ("항목", "title"), required=False),
    Column("unit", "text", ("단위",), required=False),
)
VALUE_HEADERS = ("value", "values", "데이터", "값")
ALL_AGES = ("계", "합계", "총계", "전체", "total", "all", "allages")
FEWEST_AGES_ACROSS = 2
BAD_LABELS = {  # the message and its cure
    "sex": (tr("This is not a sex."), tr("Write male or female (남자, 여자).")),
    "year": (tr("This is not a year."), tr("Write it as 2024.")),
}


@dataclass(frozen=True)
class Item:
    """A quantity that such a table may hold, such as the death probability."""

    name: str
    kind: str  # rate, count or number
    aliases: tuple[str, ...]
    unless: tuple[str, ...] = ()  # other items; it is not read from a table that has one of them

    @property
    def spellings(self) -> list[str]:
        """A header may give two of its names, as in "Central death rate m(x)"."""
        names = [key(name) for name in (self.name, *self.aliases)]
        return [*names, *(one + other for one in names for other in names)]


def header_names(items: Sequence[Item]) -> list[str]:
    names = [name for item in items for name in (item.name, *item.aliases) if name != "m"]
    return [*(name for column in LABELS for name in column.names), *names, "male", "female"]


def values_by_age(table: RawTable, items: Sequence[Item]) -> pd.DataFrame:
    """One row for each cell that holds one of `items`; a value with no item named is the first.

    Columns: row, column, series, age_from, age_to (NaN when open), sex and year ("" and 0 when
    not stated), item, called (the file's own words for it), value (NaN when blank), and has_unit.
    Rows for all ages together are skipped.
    """
    settable = [*(item.name for item in items), "male", "female"]
    map_columns(
        table, [*LABELS, *(Column(n, "text") for n in settable if n in table.source.columns)]
    )
    table.problems.raise_any()
    spellings = {spelling: item for item in items for spelling in item.spellings}
    value_columns = _value_columns(table, spellings)
    across = [each for each in value_columns.values() if age_range(each.text)]
    if len(across) < FEWEST_AGES_ACROSS:
        require(table, [AGE], tr("A table by age"))
    else:
        _refuse_other_ages(table, value_columns)
    table.problems.raise_any()
    labels = _labels(table, value_columns)
    wanted = _wanted(table, {"": items[0], **spellings}, value_columns, labels)
    frames = [_cells(table, i, each, labels, wanted) for i, each in value_columns.items()]
    table.problems.raise_any()
    if not sum(map(len, frames)):
        cure = tr(
            'Head them male and female, or set columns = {{ {name} = "…" }}.', name=items[0].name
        )
        message = tr("No values of {name} were found.", name=items[0].name)
        raise InputError(Problem(message, cure))
    cells = pd.concat([frame for frame in frames if len(frame)], ignore_index=True)
    table.skip("other_item", np.setdiff1d(labels["row"][labels["rest"] != ""], cells["row"]))
    _refuse_repeats(table, cells)
    record_columns(table, cells)
    return cells


def _value_columns(table: RawTable, spellings: Mapping[str, Item]) -> dict[int, Dimensions]:
    named = {position: name for name, position in table.mapping.items()}
    found = {}
    for i, header in enumerate(table.headers):
        own = parse_dimensions(header.text)
        if named.get(i) in ("male", "female"):
            found[i] = Dimensions(named[i], 0, "")
        elif i in named:
            if key(named[i]) in spellings:
                worded = len(header.text) > 1 and not table.source.sex
                found[i] = Dimensions(own.sex if worded else "", 0, named[i])
        elif header.parts and (lowest := parse_dimensions(header.parts[-1])).rest in spellings:
            found[i] = replace(own, text=lowest.text)
        elif own.rest in spellings or ("age" not in table.mapping and age_range(own.text)):
            found[i] = own
        elif header.parts and "age" not in table.mapping and age_range(header.parts[-1]):
            found[i] = replace(own, text=header.parts[-1])
        elif own.rest in VALUE_HEADERS or (not own.rest and (own.sex or own.year)):
            found[i] = replace(own, text="")
    if "mx" in spellings:
        central = [i for i in found if _is_central_m(table, found, i)]
        found |= {i: Dimensions("", found[i].year, "mx") for i in central}
    holds = {i: (own.sex, own.year, spellings.get(own.rest)) for i, own in found.items()}
    mapped = [holds[i] for i in found if i in named]  # which outrank others that hold the same
    return {i: own for i, own in found.items() if i in named or holds[i] not in mapped}


def _refuse_other_ages(table: RawTable, value_columns: Mapping[int, Dimensions]) -> None:
    for i, header in enumerate(table.headers):
        if i not in value_columns and parse_dimensions(header.text).text[:1].isdigit():
            message = tr(
                'The header "{header}" lies among ages, but is not one.', header=header.text
            )
            cure = tr("Write it as 65, 65세, 65-69 or 100+.")
            table.problems.add(Problem(message, cure, row=table.reading.header_row))


def _is_central_m(table: RawTable, found: Mapping[int, Dimensions], position: int) -> bool:
    """A column headed m is men's only as a guess, when nothing else settles the sex or the item."""
    header, others = table.headers[position], [d for i, d in found.items() if i != position]
    letters = re.findall(r"[^\W\d_]+", split_unit(header.text)[0].replace("년", ""))
    if position in table.mapping.values() or letters not in (["m"], ["M"]):
        return False
    said = {table.source.sex, *(parse_dimensions(title).sex for title in table.titles)}
    if any(other.sex == "female" for other in others):
        return False
    is_rate = (
        "sex" in table.mapping
        or any(other.rest and not other.sex for other in others)
        or ("female" in said and "male" not in said)
        or ("male" in said and letters == ["m"])
    )
    if not is_rate and letters == ["m"]:
        message = tr(
            "The column m was taken for men's rates, though m is also the central death rate."
        )
        cure = tr('If it is that, set sex = "male" or "female". If not, head it male.')
        table.warn(Problem(message, cure))
    return is_rate


def _wanted(
    table: RawTable,
    spellings: Mapping[str, Item],
    value_columns: Mapping[int, Dimensions],
    labels: pd.DataFrame,
) -> dict[str, Item]:
    """The spellings of the items to read."""
    in_headers = {_item_text(each) for each in value_columns.values()}
    texts = (in_headers - {""}) | (set(labels["rest"]) if "" in in_headers else set())
    if "mx" in texts:
        table.reading = replace(table.reading, decisions=table.reading.decisions | {"m_column"})
    present = {spellings[text].name for text in texts if text in spellings}
    return {
        text: item
        for text, item in spellings.items()
        if item.name in table.mapping or present.isdisjoint(item.unless)
    }


def _item_text(dimensions: Dimensions) -> str:
    return "" if age_range(dimensions.text) else dimensions.rest


def _labels(table: RawTable, value_columns: Mapping[int, Dimensions]) -> pd.DataFrame:
    """Each usable row's ages, sex, year and item, indexed by its position in the table."""
    others = [i for i in range(min(value_columns, default=0)) if i not in table.mapping.values()]
    ages = table.mapping.get("age")
    stacked = ages is None or len(table.cells[ages].unique()) < len(table.rows)
    text = {name: label_text(table, i, stacked) for name, i in table.mapping.items()}
    if "item" in text and (text["item"] == "q").any():  # beside q, m is no sex
        text["item"] = text["item"].replace("m", "mx")
    labels = pd.DataFrame({"row": table.rows, "sex": "", "year": 0, "rest": ""})
    labels["unit"] = text.get("unit", text.get("item", ""))
    _apply_subheadings(table, labels)
    for name in (name for name in ("item", "sex", "year") if name in text):
        found = text[name].map({label: parse_dimensions(label) for label in text[name].unique()})
        for part in ("sex", "year", "rest") if name == "item" else (name,):
            stated = pd.Series([getattr(dimensions, part) for dimensions in found])
            labels[part] = stated.where(stated.astype(bool), labels[part])
        if name != "item":
            table.refuse(~labels[name].to_numpy(dtype=bool), name, *BAD_LABELS[name])
    is_part = table.reading.container == "xtbml"  # the parts of such a file need share no age
    labels["series"], chosen = chosen_series(table, others) if stacked or is_part else ("", True)
    labels[["age_from", "age_to"]] = _ages(table, text["age"]) if "age" in text else 0
    return labels[labels["age_from"].notna() & chosen]


def _apply_subheadings(table: RawTable, labels: pd.DataFrame) -> None:
    """A subheading such as "Females" or "2024년" holds for the rows under it."""
    for row, text in table.subheadings.items():
        dimensions = parse_dimensions(text)
        for part in ("sex", "year"):
            if stated := getattr(dimensions, part):
                labels.loc[labels["row"] > row, part] = stated


def _ages(table: RawTable, labels: pd.Series) -> list[tuple[float, float]]:
    spans = {label: age_range(label) for label in labels.unique()}
    total = labels.map(key).isin(ALL_AGES).to_numpy()
    table.skip("total", table.rows[total])
    table.refuse(
        labels.map(spans).isna().to_numpy() & ~total,
        "age",
        lambda i: tr('"{text}" is not an age.', text=table.text("age", i)),
        tr("Write it as 65, 65세, 65-69 or 100+. Excel turns 5-9 into a date unless it is text."),
    )
    return [spans[label] or (np.nan, np.nan) for label in labels]


def _cells(
    table: RawTable,
    position: int,
    dimensions: Dimensions,
    labels: pd.DataFrame,
    items: Mapping[str, Item],
) -> pd.DataFrame:
    header = table.headers[position]
    stated = {"sex": dimensions.sex, "year": dimensions.year, "rest": _item_text(dimensions)}
    frame = labels.assign(column=header.text, **{k: v for k, v in stated.items() if v})
    if ages := age_range(dimensions.text):
        frame = frame.assign(age_from=ages[0], age_to=ages[1])
    elif "age" not in table.mapping:  # among ages across, a column for all ages together
        frame = frame[:0]
    frame = frame[frame["rest"].isin(items)]
    values, has_unit = np.full(len(frame), np.nan), np.zeros(len(frame), dtype=bool)
    for (rest, label), where in frame.groupby(["rest", "unit"]).indices.items():
        item, cells = items[rest], table.cells[position].take(frame.index[where].to_numpy())
        own = header.unit or parse_unit(label) or Header((label,)).unit
        unit = table.unit(item.name, item.kind, own)
        if unit:
            table.units[item.name] = unit
        numbers = parse_numbers(cells, item.kind, table.decimal)
        values[where], has_unit[where] = numbers.scaled(unit.scale if unit else 1), bool(unit)
        bad = np.zeros(len(table.rows), dtype=bool)
        bad[frame.index[where]] = ~(values[where] >= 0) & ~is_missing(cells)
        table.refuse(
            bad, header.text, tr("This is not a number of zero or more."), tr("Correct it.")
        )
    names = frame["rest"].map({rest: item.name for rest, item in items.items()})
    called = header.text if position in table.mapping.values() else frame["rest"]
    frame = frame.assign(item=names, called=called, value=values, has_unit=has_unit)
    return frame.drop(columns=["rest", "unit"])


def _refuse_repeats(table: RawTable, cells: pd.DataFrame) -> None:
    same = ["item", "sex", "year", "age_from", "age_to"]
    if len(twins := cells[cells.duplicated([*same, "row"], keep=False)]):
        name, (one, *others) = twins["item"].iloc[0], twins["column"].unique()
        message = tr(
            "Both {one} and {other} hold {name} for the same lives.",
            one=one,
            other=(others or [one])[0],
            name=name,
        )
        cure = tr('Remove one, or set columns = {{ {name} = "{header}" }}.', name=name, header=one)
        raise InputError(Problem(message, cure))
    message = tr("This age already has a value for the same sex and year.")
    repeats = np.isin(table.rows, cells["row"][cells.duplicated(same)])
    table.refuse(repeats, "age", message, tr("Keep one of them."))
    table.problems.raise_any()


def record_columns(table: RawTable, cells: pd.DataFrame) -> None:
    headings = cells.groupby("item")["column"].unique()
    used = {
        item: ", ".join(h if len(h) < 5 else [h[0], "…", h[-1]]) for item, h in headings.items()
    }
    taken = {*cells["column"].unique(), *map(table.heading, table.mapping), ""}
    unused = tuple(header.text for header in table.headers if header.text not in taken)
    table.reading = replace(table.reading, columns=used, unused_columns=unused)
