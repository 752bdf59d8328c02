"""A file's cells as text, before any of them has a meaning."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, zip_longest
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from jutaek.errors import Problem
from jutaek.inputs.tabular import limits
from jutaek.messages import tr
from jutaek.models.units import Ints

Cells: TypeAlias = Any  # a pyarrow array of strings, with no nulls
Mask = NDArray[np.bool_]
T = TypeVar("T")

UNCALCULATED = "\0"  # stands for a formula with no stored result; no text in XML can hold it
PADDING = " \t\r\n\u00a0\u3000\u200b\ufeff\u202f"
MISSING_MARKS = (
    *("", "-", "--", "–", "—", "－", "―", ".", "..", "...", "…", "없음", "해당없음", "해당 없음"),
    *("NA", "N/A", "n/a", "NULL", "null", "None", "none", "NaT", "\\N"),
)


@dataclass(frozen=True)
class Grid:
    columns: list[Cells]  # position i of each is the file's row i + 1
    container: str
    encoding: str = ""
    sheet: str = ""
    delimiter: str = ""
    widths: Ints | None = None  # the fields that each line of a delimited file really had
    warnings: tuple[Problem, ...] = ()
    notes: tuple[Problem, ...] = ()
    hidden_rows: tuple[int, ...] = ()

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def head(self, rows: int) -> list[list[str]]:
        columns = ([clean(text) for text in cells[:rows].to_pylist()] for cells in self.columns)
        return [list(row) for row in zip(*columns, strict=True)]


def columns_of(rows: Sequence[Sequence[str]]) -> list[Cells]:
    limits.check_shape(len(rows), max(map(len, rows), default=0))
    # Many cells may share one long text, of which each is about to get a copy.
    limits.check(
        sum(map(len, chain.from_iterable(rows))), limits.UNZIPPED_BYTES, tr("bytes of text")
    )
    return [trimmed(pa.array(cells, pa.string())) for cells in zip_longest(*rows, fillvalue="")]


def trimmed(cells: Cells) -> Cells:
    cells = pc.utf8_trim(cells, PADDING)
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells


def clean(text: str) -> str:
    """Composed Hangul, ordinary digits and single spaces, without Excel's ="007" and '007."""
    if not text.isascii():
        text = re.sub("[\u200b-\u200f\ufeff]", "", unicodedata.normalize("NFKC", text))
        text = text.replace("−", "-")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    return " ".join(text.removeprefix("'").split())


def as_mask(flags: Any) -> Mask:
    return np.array(flags.to_numpy(zero_copy_only=False), dtype=bool)


def matches(cells: Cells, pattern: str) -> Mask:
    return as_mask(pc.match_substring_regex(cells, pattern))


def is_missing(cells: Cells, marks: Sequence[str] = MISSING_MARKS) -> Mask:
    return as_mask(pc.is_in(cells, pa.array(marks)))


def parse_distinct(cells: Cells, parse: Callable[[str], T]) -> tuple[list[T], Ints]:
    """Each different cell parsed once, and every cell's position among them."""
    encoded = cells.dictionary_encode()
    parsed = [parse(clean(text)) for text in encoded.dictionary.to_pylist()]
    return parsed, encoded.indices.to_numpy().astype(np.int64)
