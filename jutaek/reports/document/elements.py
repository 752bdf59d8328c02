"""What a report is made of, in no language and no file format.

The page, the workbook and the CSV files are all drawn from these, so they cannot disagree.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

import pandas as pd

from jutaek.inputs.config.fields import Bilingual


class Kind(Enum):
    TEXT = auto()
    WHOLE = auto()  # a year, an age or a number of months: no commas
    COUNT = auto()
    TENTHS = auto()
    MONEY = auto()  # in the one unit that suits its table, such as 억원
    AMOUNT = auto()  # in whole won or dollars
    PERCENT = auto()
    RATE = auto()  # a percentage with more digits
    MULTIPLE = auto()
    FINE_MULTIPLE = auto()  # with more digits
    NUMBER = auto()  # to four significant digits
    FACTOR = auto()  # to six decimals


@dataclass(frozen=True)
class Word:
    """Text from the wording files, by its dotted key. Any plain `str` is a user's own text."""

    key: str
    facts: Mapping[str, Any] = field(default_factory=dict)
    otherwise: str | None = None  # shown if there is no such key; None makes that a bug
    tone: str = ""  # "good" or "bad"


@dataclass(frozen=True)
class Figure:
    """A number that differs from the rest of its column, in its kind or in its formula."""

    value: float | None
    kind: Kind
    formula: str = ""  # see Column
    name: str = ""  # by which formulas know it
    is_input: bool = False


Text = str | Word | Bilingual


@dataclass(frozen=True)
class LiveText(Figure):
    """A workbook's cell of text, which its reader picks from a list or its formula gives."""

    text: Text = ""  # what it says as it is saved
    listed_in: str = ""  # the name of the range that its drop-down list shows
    options: tuple[Text, ...] = ()  # all that it may say. {options[0]} in its formula is the first


Cell = Text | Figure | float | None
Row = tuple[Cell, ...]


@dataclass(frozen=True)
class Column:
    """A workbook computes a column that has a `formula`, and stores each cell's value beside it.

    In a formula, {balance} is that column's cell in the same row, {above[balance]} the one above
    it, {3} this column's cell in row 3 of the table, and {unit} the size of the money unit.
    """

    name: str
    kind: Kind = Kind.TEXT
    label: Text | None = None  # None: the wording of words.NAME
    formula: str = ""
    range_name: str = ""  # by which formulas know the whole column
    is_input: bool = False

    @property
    def heading(self) -> Text:
        return word(self.name) if self.label is None else self.label


@dataclass(frozen=True)
class Table:
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    title: Text | None = None
    total: Row | None = None  # a workbook sums the amounts and counts above it
    strong: tuple[int, ...] = ()  # rows that stand out, such as subtotals
    on_page: "tuple[int, ...] | Table | None" = None  # some rows, or another table; None: all
    page_note: Word | None = None  # why the page shows this table in place of the whole
    deciding: tuple[str, ...] = ()  # a phone shows first those of these columns that it has
    page_leads: bool = False  # a workbook shows the page's table too, and prints only that
    spans: tuple[int, ...] = ()  # how many of a sheet's columns each takes; left out, one
    scale: float = 0.0  # a workbook's unit suits this amount; 0: it suits the table's largest

    def position(self, name: str) -> int:
        return [column.name for column in self.columns].index(name)

    def cells(self, name: str) -> list[Cell]:
        at = self.position(name)
        return [row[at] for row in self.rows]


class Shape(Enum):
    LINES = auto()
    FAN = auto()  # series: the 5th, 25th, 50th, 75th and 95th percentiles
    COLUMNS = auto()  # stacked
    BARS = auto()  # one row for each label, every series from zero
    WATERFALL = auto()  # series: the change, then its bar's offset and parts above and below zero


@dataclass(frozen=True)
class Chart:
    """It names columns of one of its exhibit's tables, so that a workbook can draw it natively."""

    title: Word
    shape: Shape
    x: str
    series: tuple[str, ...]
    table: int = 0
    lines: tuple[str, ...] = ()  # drawn over the series
    levels: tuple[str, ...] = ()  # dashed, such as limits
    marks: tuple[tuple[Word, float], ...] = ()  # places on the x axis
    first_row: int = 0
    floor: float | None = None  # the axis goes no lower, however low the figures
    ceiling: float | None = None
    colours: tuple[str, ...] = ()  # one for each series; left out, they follow its name
    small: bool = False  # two stand side by side
    reference: float = 0.0  # a bar is coloured by the side of this on which it ends
    unit_table: int | None = None  # the table whose unit of money the page uses, if not its own
    beside: int = 0  # it follows a sheet's inputs, and stands at this column, to their right


@dataclass(frozen=True)
class Exhibit:
    """Its wording is KEY.title, and optionally KEY.text before it and KEY.note after it."""

    key: str
    tables: tuple[Table, ...]
    charts: tuple[Chart, ...] = ()
    facts: Mapping[str, Any] = field(default_factory=dict)  # for that wording
    cautions: tuple[Text, ...] = ()
    appendix: str = ""  # the key of the appendix that shows it, in place of its own section


@dataclass(frozen=True)
class Section:
    """Its wording is KEY.title and optionally KEY.text, which says what is absent and why."""

    key: str
    exhibits: tuple[Exhibit, ...]


@dataclass(frozen=True)
class Card:
    """One of the figures on the first screen."""

    label: Word
    figure: Figure
    detail: Word
    muted: bool = False  # it is for information, and decides nothing


@dataclass(frozen=True)
class Finding:
    """Its heading is finding.title, and finding.note says that it is no opinion."""

    verdict: Word  # its tone is blank where it is neither plainly good nor bad
    points: tuple[tuple[Word, Word], ...]  # each one's label and text


@dataclass(frozen=True)
class SignOff:
    """Its wording is opinion.title, opinion.text and opinion.note."""

    table: Table  # what no person has filled in is blank
    is_draft: bool


@dataclass(frozen=True)
class Summary:
    finding: Finding
    sign_off: SignOff
    cards: tuple[Card, ...]
    figures: Table
    limits: Table
    cautions: tuple[Text, ...]


@dataclass(frozen=True)
class Document:
    summary: Summary
    sections: tuple[Section, ...]
    workings: Section  # for the workbook alone
    synthetic: bool
    planning: Section = Section("planning", ())  # likewise, and ahead of all the others


def word(name: str, **facts: Any) -> Word:
    return Word(f"words.{name}", facts)


def columns(kind: Kind, *names: str) -> tuple[Column, ...]:
    return tuple(Column(name, kind) for name in names)


def section(key: str, *exhibits: Exhibit | None) -> Section:
    return Section(key, tuple(exhibit for exhibit in exhibits if exhibit))


def tabulate(frame: pd.DataFrame, shown: Iterable[Column], **options: Any) -> Table:
    """The named columns of a frame. A missing value becomes None."""
    shown = tuple(shown)
    values = frame[[column.name for column in shown]].astype(object)
    rows = values.where(values.notna(), None).itertuples(index=False, name=None)
    return Table(shown, tuple(rows), **options)


def listing(rows: Sequence[tuple[Cell, Cell]], kind: Kind = Kind.TEXT, **options: Any) -> Table:
    """Items down the side, each with its value."""
    return Table((Column("item"), Column("value", kind)), tuple(rows), **options)


def total_of(frame: pd.DataFrame, shown: Sequence[Column], **others: Cell) -> Row:
    """A last row that sums each amount and count. `others` gives any cell that is no sum."""

    def cell(column: Column) -> Cell:
        summed = column.kind in (Kind.MONEY, Kind.AMOUNT, Kind.COUNT)
        return others.get(column.name, float(frame[column.name].sum()) if summed else None)

    return (word("total"), *map(cell, shown[1:]))


def number(cell: Cell) -> float | None:
    if isinstance(cell, Figure):
        return cell.value
    return None if cell is None or isinstance(cell, str | Word | Bilingual) else float(cell)


def is_hash(text: str) -> bool:
    return len(text) == 64 and text.isalnum()
