"""A review workbook's rows become the document that the same review has as TOML."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from jutaek.errors import InputError, Problem, Problems
from jutaek.inputs.config.document import Document
from jutaek.inputs.config.keys import Key, Place, dotted, key_at, scalar_at
from jutaek.inputs.config.workbook.cells import require_calculated, value_of
from jutaek.inputs.config.workbook.layout import (
    ANY_NAME,
    SOURCE_FIELDS,
    code_in,
    pair_of,
    parse_key,
    place_of,
)
from jutaek.inputs.config.workbook.sheets import Address, Row, Sheets, read_sheets
from jutaek.inputs.config.workbook.tree import Stated, assembled
from jutaek.inputs.tabular import limits
from jutaek.inputs.tabular.grid import clean
from jutaek.inputs.tabular.numbers import parse_number
from jutaek.messages import tr

_NAMING_COLUMNS = {
    "keys": ("key",),
    "stresses": ("stress", "override"),
    "files": ("file", "setting"),
}


@dataclass(frozen=True)
class ReviewWorkbook:
    document: Document
    comments: dict[Place, str]
    sheets: Sheets
    filled: dict[str, Address]  # by dotted key
    blank: dict[str, Address]  # where a key that is not set would go

    def address_of(self, key: str) -> Address | None:
        """The key's own cell, or else the nearest that there is within or around it."""
        key = key.partition(" (")[0]  # a key that names several files is numbered
        while key:
            inside = (at for k, at in self.filled.items() if k.startswith((f"{key}.", f"{key}[")))
            if found := self.filled.get(key) or next(inside, None) or self.blank.get(key):
                return found
            key = key[: max(key.rfind("."), key.rfind("["), 0)]
        return None


def read_review_workbook(content: bytes) -> ReviewWorkbook:
    problems = Problems()
    sheets = read_sheets(content, problems)
    reader = _Reader(problems, sheets.warnings)
    for kind, rows in sheets.tables:
        reader.above, reader.last = None, (kind,) if kind in ("stresses", "sources") else ()
        for row in rows:
            with problems.gathering():
                reader.source_row(row) if kind == "sources" else reader.value_row(row, kind)
    document = assembled(reader.stated, problems)
    problems.raise_any()
    limits.check_depth(document)
    filled = {dotted(each.place): each.address for each in reader.stated}
    return ReviewWorkbook(document, reader.comments, sheets, filled, reader.blank)


@dataclass
class _Reader:
    problems: Problems
    warnings: list[Problem]
    stated: list[Stated] = field(default_factory=list)
    comments: dict[Place, str] = field(default_factory=dict)
    blank: dict[str, Address] = field(default_factory=dict)
    above: Place | None = None  # the key of the row above, for a row inserted into its table
    last: Place = ()  # what a comment in a row of its own is kept with
    pairs: dict[Place, Iterator[int]] = field(default_factory=dict)

    def value_row(self, row: Row, kind: str) -> None:
        entry, has_value = _text(row, "entry"), bool(row["value"].text)
        key = self._key(row, kind, entry)
        if key is None:
            self._comment(row, self.last)
            return
        # The comment in a key's first row is about all of it, and in a later one about that row.
        is_first, self.above, self.last = key != self.above, key, key
        self.blank.setdefault(dotted(key), row.address("value"))
        if pair_of(key_at(key)) and entry:
            pair = self._pair(row, key)
            self._comment(row, key if is_first else pair)
            return
        place = place_of(key, entry)
        if place is None and (entry or has_value):
            raise InputError(_wrong_entry(row, key, entry))
        if has_value and place is not None:
            self._state(row, "value", place, is_setting=kind == "files")
        elif entry and ANY_NAME not in key and not key_at(key).entry_name.choices:
            message = tr("{entry} has no value beside it.", entry=entry)
            cure = tr("Give its value, or clear both cells.")
            raise InputError(row.address("value").problem(message, cure, dotted(key)))
        elif kind != "keys" and not row["memo"].text:
            message = tr("This row has no value, so it changes nothing.")
            cure = tr("Give its value, or delete the row.")
            self.warnings.append(row.address("value").problem(message, cure, dotted(key)))
        elif kind == "keys" and key_at(key) == Key():  # typed over, or of a later jutaek
            message = tr("{text} is not a key.", text=row["key"].text)
            cure = tr("If it is meant as the value, move it to the value column.")
            self.warnings.append(row.address("key").problem(message, cure))
        elif place is not None:
            self.blank.setdefault(dotted(place), row.address("value"))
        if ANY_NAME in key:
            self._comment(row, place or key[: key.index(ANY_NAME)])
        else:
            self._comment(row, key if is_first else place or key)

    def source_row(self, row: Row) -> None:
        name = code_in(_text(row, "marked"))
        notes = [column for column in ("note.en", "note.ko") if row[column].text]
        given = [column for column in SOURCE_FIELDS if row[column].text]
        if not name and (notes or given):
            raise InputError(_nameless(row, "marked"))
        if name:
            self.last = place = ("sources", name)
            self.blank[dotted(place)] = row.address("marked")
            self.blank[dotted((*place, "status"))] = row.address("status")
            self.stated.append(Stated(place, {}, row.address("marked")))
            for column in given:
                self._state(row, column, (*place, SOURCE_FIELDS[column]))
            for column in notes:  # a note in one language serves for both
                self._state(row, column, (*place, *column.split(".")[: len(notes)]))
        self._comment(row, self.last)

    def _key(self, row: Row, kind: str, entry: str) -> Place | None:
        """None for a row that states nothing."""
        columns = _NAMING_COLUMNS[kind]
        names = [_text(row, column) for column in columns]
        if not any(names):
            if not (entry or row["value"].text):
                return None
            above = key_at(self.above) if self.above and ANY_NAME not in self.above else Key()
            if entry and (above.entry or above.item):
                return self.above
            raise InputError(_nameless(row, columns[-1]))
        if not names[0]:
            raise InputError(_nameless(row, columns[0]))
        place: Place = ()
        for column, name in zip(columns, names, strict=True):
            parts = ("stresses", name) if column == "stress" else parse_key(code_in(name))
            if parts is None or len(parts) > limits.DEPTH:
                cure = tr("Choose from the cell's list, or restore the key as it was written.")
                message = tr("{text} is not a key.", text=name)
                raise InputError(row.address(column).problem(message, cure))
            place += parts
        return place

    def _pair(self, row: Row, key: Place) -> Place:
        place = (*key, next(self.pairs.setdefault(key, count())))
        for column, name in zip(("entry", "value"), pair_of(key_at(key)), strict=True):
            self.blank[dotted((*place, name))] = row.address(column)
            if row[column].text:
                self._state(row, column, (*place, name))
        return place

    def _state(self, row: Row, column: str, place: Place, is_setting: bool = False) -> None:
        address = row.address(column)
        try:
            value: Any = value_of(row[column], scalar_at(place))
        except InputError as error:
            self.problems.add(*_at(address, error, dotted(place)))
            value = ""  # so that it leaves no gap in a list to be reported as well
        self.stated.append(Stated(place, value, address, is_setting))
        if row.hidden:
            message = tr("This row is hidden, but its value is read.")
            cure = tr("Unhide it. To leave the value out, clear it.")
            self.warnings.append(address.problem(message, cure, dotted(place)))

    def _comment(self, row: Row, place: Place) -> None:
        memo = _text(row, "memo").replace("\r\n", "\n")
        if not memo:
            return
        self.comments[place] = "\n".join(filter(None, (self.comments.get(place), memo)))
        is_figure = any(math.isfinite(parse_number(clean(memo), k)[0]) for k in ("money", "rate"))
        if is_figure and "value" in row.columns and not row["value"].text:
            message = tr("This comment is a figure, and the value beside it is blank.")
            cure = tr("If it is meant as the value, move it to the value column.")
            self.warnings.append(row.address("memo").problem(message, cure, dotted(place)))


def _text(row: Row, column: str) -> str:
    try:
        require_calculated(row[column])
    except InputError as error:
        raise InputError(*_at(row.address(column), error)) from None
    return row[column].text


def _at(address: Address, error: InputError, key: str = "") -> Iterator[Problem]:
    return (replace(each, row=address.row, cell=str(address), key=key) for each in error.problems)


def _nameless(row: Row, column: str) -> Problem:
    message = tr("This row has a value, but does not say which item it is for.")
    cure = tr("Fill in this cell, or move the value to its item's row.")
    return row.address(column).problem(message, cure)


def _wrong_entry(row: Row, place: Place, entry: str) -> Problem:
    key, message = key_at(place), tr("{entry} does not fit in this column.", entry=entry)
    if ANY_NAME in place:
        message, cure = tr("The name is missing."), tr("Type it in this cell.")
    elif key.entry and key.entry.entry:
        cure = tr("Write the column, a dot and your code, as in status.A.")
    elif key.entry and key.entry_name.choices:
        cure = tr("Choose from the cell's list.")
    elif key.entry or key.item:
        cure = tr("This column takes a year, term, age or position, and the next one its value.")
    else:
        cure = tr("This item has a single value. Type it in the value column, and clear this cell.")
    return row.address("entry").problem(message, cure, dotted(place))
