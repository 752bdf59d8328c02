"""Tables by age, long or wide. Sex, year and item may be in a column or in the headers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.columns import map_columns, require
from jutaek.inputs.tabular.grid import is_missing, parse_distinct
from jutaek.inputs.tabular.headers import Header, choose, key, split_unit
from jutaek.inputs.tabular.numbers import parse_numbers
from jutaek.inputs.tabular.table import RawTable
from jutaek.inputs.tabular.units import parse_unit
from jutaek.models.columns import Column

AGE = Column(
    "age",
    "text",
    (
        "연령",
        "연령별",
        "나이",
        "각세별",
        "연령(5세)별",
        "연령계층별",
        "x",
        "age_group",
        "agegrp",
        "ages",
    ),
)
LABELS = (
    AGE,
    Column("sex", "text", ("성별", "gender"), required=False),
    Column("year", "text", ("연도", "년도", "시점", "time"), required=False),
    Column("item", "text", ("항목", "title"), required=False),
    Column("unit", "text", ("단위",), required=False),
)
SEX_WORDS = {
    "male": r"남자|남성|(?<![가-힣])남(?![가-힣])|\b(males?|men|m)\b",
    "female": r"여자|여성|(?<![가-힣])여(?![가-힣])|\b(females?|women|f)\b",
    "all": r"전체|남녀\S*|합계|(?<![가-힣])계(?![가-힣])|\b(total|all|both( sexes)?)\b",
}
YEAR = r"(?<![\d.])((?:19|20|21)\d\d)(?:\.0)?(?!\d) ?(?:년도?)?"
AGES = re.compile(
    r"만? ?(\d{1,3})(?:\.0)? ?세? ?"
    r"(?:(\+|이상|[-~–]$|(?:years )?(?:and|or) (?:over|older|above))|(?:[-~–]|to) ?(\d{1,3}) ?세?)?"
    r"(?: years?)?"
)
VALUE_HEADERS = ("value", "values", "데이터", "값")
ALL_AGES = ("계", "합계", "총계", "전체", "total", "all", "allages")


@dataclass(frozen=True)
class Item:
    """A quantity that such a table may hold, such as the death probability."""

    name: str
    kind: str  # rate, count or number
    aliases: tuple[str, ...]


@dataclass(frozen=True)
class Dimensions:
    """The sex and year that a header or label gives its values, as in "2024 male qx"."""

    sex: str  # "": not stated
    year: int  # 0: not stated
    rest: str  # the text that is left, which may name an item


def parse_dimensions(text: str) -> Dimensions:
    text = split_unit(text)[0].casefold().replace("_", " ")
    sexes = [sex for sex, words in SEX_WORDS.items() if re.search(words, text)]
    if len(sexes) > 1:  # "Total females" names one sex; "males and females" does not
        sexes = [sex for sex in sexes if sex != "all"]
    years = re.findall(YEAR, text)
    rest = re.sub("|".join([YEAR, *SEX_WORDS.values()]), "", text)
    return Dimensions(sexes[0] if len(sexes) == 1 else "", int(years[0]) if years else 0, key(rest))


def header_names(items: Sequence[Item]) -> list[str]:
    names = [name for item in items for name in (item.name, *item.aliases)]
    return [*(name for column in LABELS for name in column.names), *names, "male", "female"]


def values_by_age(table: RawTable, items: Sequence[Item]) -> pd.DataFrame:
    """One row for each cell that holds one of `items`; a value with no item named is the first.

    Columns: row, column, age_from, age_to (NaN when open), sex and year ("" and 0 when not
    stated), item, value (NaN when blank), and has_unit. Rows for all ages together are skipped.
    """
    settable = [Column(name, "text") for name in (items[0].name, "male", "female")]
    settable = [column for column in settable if column.name in table.source.columns]
    map_columns(table, [*LABELS, *settable])
    require(table, [AGE], "A table by age")
    table.problems.raise_any()
    spellings = {key(name): item for item in items for name in (item.name, *item.aliases)}
    value_columns = _value_columns(table, spellings)
    labels = _labels(table, value_columns)
    frames = [
        _cells(table, i, dimensions, labels, spellings) for i, dimensions in value_columns.items()
    ]
    table.problems.raise_any()
    if not sum(map(len, frames)):
        cure = f'Head them male and female, or set columns = {{ {items[0].name} = "…" }}.'
        raise InputError(Problem(f"No values of {items[0].name} were found.", cure))
    cells = pd.concat(frames, ignore_index=True)
    _refuse_repeats(table, cells)
    headings = cells.groupby("item")["column"].unique()
    used = {
        item: ", ".join(h if len(h) < 5 else [h[0], "…", h[-1]]) for item, h in headings.items()
    }
    table.reading = replace(table.reading, columns=used)
    return cells


def _value_columns(table: RawTable, spellings: Mapping[str, Item]) -> dict[int, Dimensions]:
    named = {position: name for name, position in table.mapping.items()}
    value_columns = {}
    for i, header in enumerate(table.headers):
        dimensions = parse_dimensions(named.get(i, header.text))
        lowest = parse_dimensions(header.parts[-1]).rest if header.parts else ""
        dimensions = replace(dimensions, rest=lowest) if lowest in spellings else dimensions
        is_value = dimensions.rest in (*spellings, *VALUE_HEADERS)
        if is_value or (not dimensions.rest and (dimensions.sex or dimensions.year)):
            value_columns[i] = (
                dimensions if dimensions.rest in spellings else replace(dimensions, rest="")
            )
    return value_columns


def _labels(table: RawTable, value_columns: Mapping[int, Dimensions]) -> pd.DataFrame:
    """Each usable row's ages, sex, year and item, indexed by its position in the table."""
    first_value = min(value_columns, default=0)
    others = [i for i in range(first_value) if i not in table.mapping.values()]
    unused = [
        h.text
        for i, h in enumerate(table.headers)
        if i not in (*value_columns, *table.mapping.values())
    ]
    table.reading = replace(table.reading, unused_columns=tuple(filter(None, unused)))
    stacked = len(table.cells[table.mapping["age"]].unique()) < len(table.rows)
    text = {name: _label_text(table, i, stacked) for name, i in table.mapping.items()}
    labels = pd.DataFrame(
        {"row": table.rows, "sex": "", "year": 0, "rest": "", "unit": text.get("unit", "")}
    )
    for name in ("item", "sex", "year"):
        if name not in text:
            continue
        found = text[name].map({label: parse_dimensions(label) for label in text[name].unique()})
        for part in ("sex", "year", "rest") if name == "item" else (name,):
            labels[part] = [getattr(dimensions, part) for dimensions in found]
        if name != "item":
            unread = (labels[name] == ("" if name == "sex" else 0)).to_numpy()
            cure = "Write male or female (남자, 여자)." if name == "sex" else "Write it as 2024."
            table.refuse(unread, name, f"This is not a {name}.", cure)
        elif "unit" not in text:
            labels["unit"] = text[name]
    labels[["age_from", "age_to"]] = _ages(table, text["age"])
    chosen = _chosen_rows(table, others) if stacked else True
    return labels[labels["age_from"].notna() & chosen]


def _label_text(table: RawTable, position: int, merged: bool) -> pd.Series:
    """A label merged down several rows is in the first of them only."""
    texts, index = parse_distinct(table.cells[position], str)
    labels = pd.Series(np.array(texts, dtype=object)[index])
    return labels.mask(labels == "").ffill().fillna("") if merged else labels


def _chosen_rows(table: RawTable, others: list[int]) -> pd.Series | bool:
    """Where a file stacks countries or projection variants, the rows of the one chosen."""
    texts = [_label_text(table, i, merged=True) for i in others]
    words = [t for t in texts if not t.str.fullmatch(r"[-\d.,]*").all()]
    if not words:
        return True
    names = pd.Series(map(" / ".join, zip(*words, strict=True)))
    name = choose(names.unique().tolist(), table.source.series, "series")
    table.note(f"Series {name}.", f"계열: {name}.")
    return names == name


def _ages(table: RawTable, labels: pd.Series) -> list[tuple[float, float]]:
    spans = {label: _age_range(label) for label in labels.unique()}
    total = labels.map(key).isin(ALL_AGES).to_numpy()
    table.skip("total", table.rows[total].tolist())
    table.refuse(
        labels.map(spans).isna().to_numpy() & ~total,
        "age",
        lambda i: f'"{table.text("age", i)}" is not an age.',
        "Write it as 65, 65세, 65-69 or 100+. Excel turns 5-9 into a date unless it is text.",
    )
    return [spans[label] or (np.nan, np.nan) for label in labels]


def _age_range(label: str) -> tuple[float, float] | None:
    found = AGES.fullmatch(label.casefold())
    if not found:
        return None
    first, last = int(found[1]), np.nan if found[2] else int(found[3] or found[1])
    return None if first > 130 or last < first or last > 130 else (first, last)


def _cells(
    table: RawTable,
    position: int,
    dimensions: Dimensions,
    labels: pd.DataFrame,
    spellings: Mapping[str, Item],
) -> pd.DataFrame:
    header = table.headers[position]
    frame = labels.assign(column=header.text, value=np.nan, has_unit=False)
    frame = frame.assign(**{part: stated for part, stated in vars(dimensions).items() if stated})
    items = {"": next(iter(spellings.values())), **spellings}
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
        table.refuse(bad, header.text, "This is not a number of zero or more.", "Correct it.")
    names = frame["rest"].map({rest: item.name for rest, item in items.items()})
    return frame.assign(item=names, value=values, has_unit=has_unit).drop(columns=["rest", "unit"])


def _refuse_repeats(table: RawTable, cells: pd.DataFrame) -> None:
    repeats = cells[cells.duplicated(["item", "sex", "year", "age_from", "age_to"])]
    message = "This age already has a value for the same sex and year."
    table.refuse(np.isin(table.rows, repeats["row"]), "age", message, "Keep one of them.")
    table.problems.raise_any()
