"""A column's declaration: its name, its type, and the values that it may hold."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

NO_MONTH = -1  # in a column of months, where there is none

Kind = Literal[
    "id",  # text that no two rows share
    "text",
    "category",  # text with few different values
    "choice",  # a categorical of the keys of `choices`
    "flag",
    "number",
    "integer",
    "count",  # a number that a unit such as 천명 may scale
    "money",
    "rate",  # a fraction, from 0.011 or 1.1%
    "date",  # datetime64
    "month",  # a date's calendar month, 12 × year + month − 1
    "year",  # an integer, from 2020 or 2020년
]


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    aliases: tuple[str, ...] = ()
    fallbacks: tuple[str, ...] = ()  # headers that stand for it only if the file has no other
    required: bool = True  # the file must have the column
    blank: bool = False  # a cell may be blank, or say "-"
    default: float | str | None = None  # for an absent column or a blank cell; else missing
    minimum: float = -math.inf
    maximum: float = math.inf
    positive: bool = False
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # key -> its spellings
    output: str = ""  # its name in the frame, when that differs

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, *self.aliases)
