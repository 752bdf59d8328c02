"""Masks resident numbers in a file of loans as it is read, and again in the snapshot's copy.

Both apply one `Masking`, so the copy reads to the same loans as the file did.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from jutaek import privacy
from jutaek.errors import Problem
from jutaek.inputs.tabular.grid import Cells, Grid, Mask, as_mask, clean, matches
from jutaek.inputs.tabular.headers import Header, key
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import tr
from jutaek.models.columns import Column
from jutaek.models.units import Ints

Rule = Callable[[str], str]

_HEADER = re.compile(r"주민(등록)?번호|실명번호|외국인등록번호|resident(reg|no|num|id)|^rrn|jumin")
_LAST_PART = re.compile(r"뒤|뒷|후7|last|back|2$")
_TEXT_KINDS = ("text", "category", "choice", "flag")
_CHUNK = 1 << 22  # bytes


def _all_but_seven(text: str) -> str:
    """For a column of nothing else: a mistyped number says nearly as much as a right one."""
    return re.sub(
        r"(\d{6}\D{0,3}\d)([\d -]*\d)",
        lambda found: found[1] + re.sub(r"\d", "*", found[2]),
        privacy.masked(text),
    )


def _all_but_one(text: str) -> str:
    """For a column that holds the part after the hyphen."""
    return re.sub(r"^(\d)\d{6}$", rf"\1{privacy.HIDDEN}", _all_but_seven(text))


def _apply(cells: Cells, rule: Rule, where: Mask | None = None) -> Cells:
    """Python sees only the cells that have digits enough."""
    whole = rule in (privacy.masked, privacy.masked_unless_amount)
    shortest, digits = (13, r"\pN{6}\PN{0,3}\pN{7}|\pN{7}[eE]") if whole else (7, r"\pN{6}")
    suspect = as_mask(pc.greater_equal(pc.binary_length(cells), shortest))
    suspect[suspect] = matches(cells.filter(suspect), digits)
    suspect &= True if where is None else where
    if not suspect.any():
        return cells
    texts = cells.filter(suspect).to_pylist()
    pairs = ((text, clean(text)) for text in texts)
    hidden = [text if (new := rule(plain)) == plain else new for text, plain in pairs]
    return pc.replace_with_mask(cells, pa.array(suspect), pa.array(hidden, cells.type))


def _as_ids(cells: Cells, rows: Ints) -> list[str]:
    """Masked numbers are no longer unique, so each takes its row's number."""
    pairs = zip(cells.to_pylist(), _apply(cells, _all_but_seven).to_pylist(), rows, strict=True)
    return [text if text == hidden else f"{hidden} #{row}" for text, hidden, row in pairs]


@dataclass(frozen=True, eq=False)
class Masking:
    """How each column of one table was masked. Any other cell takes `privacy.masked`."""

    rows: Ints  # the file's rows that hold loans
    rules: Mapping[int, Rule]  # by position
    id_position: int | None
    found: bool  # whether any cell had to be masked
    ids_hidden: bool = False

    def applied_to(self, grid: Grid) -> Grid:
        body = np.zeros(grid.height, dtype=bool)
        body[self.rows - 1] = True
        columns = []
        for position, cells in enumerate(grid.columns):
            rule = self.rules.get(position, privacy.masked)
            outside = rule if rule is privacy.masked_unless_amount else privacy.masked
            cells = _apply(cells, outside, ~body)
            if position != self.id_position:
                cells = _apply(cells, rule, body)
            elif self.ids_hidden:
                ids = pa.array(_as_ids(cells.filter(body), self.rows), cells.type)
                cells = pc.replace_with_mask(cells, pa.array(body), ids)
            columns.append(cells)
        return replace(grid, columns=columns)


def mask_table(table: RawTable, columns: Sequence[Column]) -> Masking:
    """Mask every column of a mapped table but its ids, which `hide_ids` judges later."""
    mapped = [(table.mapping[c.name], c) for c in columns if c.name in table.mapping]
    rules: dict[int, Rule] = {
        position: _all_but_one if _LAST_PART.search(key(header.text)) else _all_but_seven
        for position, header in enumerate(table.headers)
        if _HEADER.search(key(header.text))
    }
    for position, column in mapped:
        if column.name.endswith("resident_number"):
            rules[position] = _all_but_seven
        elif column.kind not in (*_TEXT_KINDS, "id"):
            rules[position] = privacy.masked_unless_amount
    id_position, found = table.mapping.get("loan_id"), False
    for position, cells in enumerate(table.cells):
        if position != id_position:
            table.cells[position] = _apply(cells, rules.get(position, privacy.masked))
            found |= not table.cells[position].equals(cells)
    table.headers = [Header(tuple(map(privacy.masked, each.parts))) for each in table.headers]
    table.titles = list(map(privacy.masked, table.titles))
    table.footnotes = list(map(privacy.masked, table.footnotes))
    return Masking(table.rows, rules, id_position, found)


def hide_ids(table: RawTable, rows: pd.DataFrame, masking: Masking) -> Masking:
    """Replace ids that are resident numbers.

    An ordinary id may have the same form, so most of those that do must also give their own
    borrower's month of birth.
    """
    if masking.id_position is None:
        return masking
    cells = table.cells[masking.id_position]
    hidden = _apply(cells, privacy.masked)
    alike = as_mask(pc.not_equal(hidden, cells))
    births = rows["birth_month"].to_numpy()[alike]
    own = sum(
        f"{birth // 12 % 100:02d}{birth % 12 + 1:02d}" in text
        for birth, text in zip(births, hidden.filter(alike).to_pylist(), strict=True)
    )
    if not alike.any() or (2 * own <= len(births) and masking.id_position not in masking.rules):
        return masking
    ids = _as_ids(cells, table.rows)
    for name, position in table.mapping.items():
        if position == masking.id_position and name in rows:
            rows[name] = pd.Series(ids).astype("category" if name != "loan_id" else "str")
    warning = Problem(
        tr("The ids are resident numbers, so each was masked and given its row's number."),
        tr("Use a loan number as loan_id, so that loans can be matched from year to year."),
        column="loan_id",
    )
    table.warn(warning)
    return replace(masking, found=True, ids_hidden=True)


def masked_grid(grid: Grid) -> Grid:
    """A table that holds no loans, but shares a file with one that does."""
    return replace(grid, columns=[_apply(c, privacy.masked_unless_amount) for c in grid.columns])


def may_hide_numbers(path: Path, container: str) -> bool:
    """Whether the file holds what looks like a resident number, even outside the cells that were
    read: on another sheet, in a comment, or in a nested field.
    """
    pattern = rf"[^\d.]({privacy.BIRTH}{privacy.SEPARATOR}?\d{{7}}\D|\d\.\d{{11,12}}[eE]\+?12)"
    return any(matches(pa.array([text]), pattern)[0] for text in _unread_text(path, container))


def _unread_text(path: Path, container: str) -> Iterator[str]:
    if container == "xlsx":
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                with archive.open(name) as member:
                    yield from _pieces(member)
    elif container == "parquet":
        from pyarrow import parquet

        file = parquet.ParquetFile(path)
        yield f" {file.metadata.metadata} {file.schema_arrow.names} "
        for each in file.schema_arrow:
            if pa.types.is_nested(each.type) or each.name.startswith("__index_level_"):
                yield str(file.read([each.name]).to_pydict())
    else:
        with path.open("rb") as whole:
            yield from _pieces(whole)
    if container == "xls":  # its numbers are binary
        import xlrd

        book = xlrd.open_workbook(file_contents=path.read_bytes(), logfile=io.StringIO())
        for sheet in book.sheets():
            yield from (str(sheet.col_values(column)) for column in range(sheet.ncols))


def _pieces(file: IO[bytes]) -> Iterator[str]:
    """Overlapping pieces. Without its zero bytes, UTF-16 has the same digits as UTF-8."""
    tail = b" "
    while piece := file.read(_CHUNK):
        piece = tail + piece.replace(b"\0", b"")
        yield piece.decode("utf-8", errors="replace") + " "
        tail = piece[-32:]
