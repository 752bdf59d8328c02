"""A review's document as the rows of its workbook: the inverse of inputs/config/workbook/reader.

Every key has a row, set or not. A value that does not fit its rows is written whole, as TOML text.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from jutaek.inputs.config.comments import Comments
from jutaek.inputs.config.document import Document
from jutaek.inputs.config.keys import Key, Place, key_at, review_keys, scalar_at
from jutaek.inputs.config.workbook.cells import Cell, cell_of, is_plain_text
from jutaek.inputs.config.workbook.layout import (
    ANY_NAME,
    SOURCE_FIELDS,
    code_in,
    pair_of,
    place_of,
)
from jutaek.reports.review_file.words import KeyWords

UNSET: Any = object()
# The sheet that holds each section. The top of the file is on the first, and the rest on the last.
SECTIONS = {
    "basics": ("portfolio", "fund", "accounts"),
    "basis": ("mortality", "termination", "economy", "recovery", "servicing", "new_business"),
    "wording": ("disclosures", "reports"),
    "studies": (),
}
_SPARE_ROWS = 2  # under a table by year or name


@dataclass
class Line:
    key: Place
    place: Place  # of its value, which its entry may add to
    cells: dict[str, Cell] = field(default_factory=dict)  # by column
    is_heading: bool = False
    continues: bool = False  # the row above has the same key
    opens_group: bool = False  # the first row of a stress
    memo: str = ""

    @property
    def is_set(self) -> bool:
        return bool(self.cells.keys() - {"entry"})


def lines_of(document: Document, comments: Comments, words: KeyWords) -> dict[str, list[Line]]:
    """By sheet."""
    writer = _Writer(words)
    sheets: dict[str, list[Line]] = {name: [] for name in SECTIONS}
    sheets["basics"].append(Line((), (), is_heading=True))
    known = review_keys().fields
    placed = [name for name, key in known.items() if key.scalar]
    sheet_of = dict.fromkeys(placed, "basics")
    sheet_of |= {name: sheet for sheet, names in SECTIONS.items() for name in names}
    for name in dict.fromkeys((*sheet_of, *known, *document)):
        if name not in ("stresses", "sources"):
            lines = writer.lines((name,), document.get(name, UNSET))
            sheets[sheet_of.get(name, "studies")] += lines
    for name, rows_of in (("stresses", writer.stress), ("sources", writer.source)):
        table = document.get(name, UNSET)
        sheets[name] = [Line((name,), (name,), is_heading=True)]
        if name == "sources" and (name,) not in comments:  # its sheet has no column for help
            sheets[name].clear()
        if not _has_rows(table):
            writer.others += [writer.whole((name,), table)] * (table is not UNSET)
        elif all(is_plain_text(each) and code_in(each) == each for each in table):
            sheets[name] += [row for k, v in table.items() for row in rows_of((name, k), v)]
        else:
            writer.others.append(writer.whole((name,), table))
    sheets["studies"] += writer.others
    sheets["files"] = writer.files
    _add_memos([line for lines in sheets.values() for line in lines], comments)
    return sheets


@dataclass
class _Writer:
    words: KeyWords
    files: list[Line] = field(default_factory=list)
    others: list[Line] = field(default_factory=list)  # what its own sheet has no columns for

    def whole(self, place: Place, value: Any, key: Place = (), entry: str = "") -> Line:
        """One row that holds all of a value."""
        cells = {"entry": Cell(entry)} if entry else {}
        if value is not UNSET:
            cells["value"] = self._cell(place, value)
        return Line(key or place, place, cells)

    def lines(self, place: Place, value: Any) -> list[Line]:
        key = key_at(place)
        if value is UNSET and not self.words.applies(place):
            return []
        if key.entry and key.entry.fields:
            return self._named_sections(place, key.entry, value)
        if key.fields and not key.scalar:
            return self._section(place, key, value)
        named = key.fields.keys() & value.keys() if isinstance(value, dict) else set()
        if named and len(named) == len(value):  # a fit, in place of a value
            own, value = self._values(place, key, UNSET), value
        else:
            own, value = self._values(place, key, value), {}
        for at, line in enumerate(own):
            line.continues = at > 0
        inner = (self.lines((*place, name), value.get(name, UNSET)) for name in key.fields)
        return [*own, *(line for lines in inner for line in lines)]

    def stress(self, place: Place, value: Any) -> list[Line]:
        lines = [line for line in self.lines(place, value) if line.is_set]
        for line in lines:
            line.is_heading = line.continues = False
            line.opens_group = line is lines[0]
        return lines

    def source(self, place: Place, value: Any) -> list[Line]:
        columns = {name: column for column, name in SOURCE_FIELDS.items()}
        if not isinstance(value, dict):
            self.others.append(self.whole(place, value))
            return []
        line = Line(place, place)
        for name, each in value.items():
            at = (*place, name)
            if name in columns:
                line.cells[columns[name]] = self._cell(at, each)
            elif name == "note" and isinstance(each, dict) and each.keys() == {"en", "ko"}:
                line.cells |= {f"note.{k}": self._cell((*at, k), v) for k, v in each.items()}
            elif name == "note":
                line.cells[f"note.{self.words.language}"] = self._cell(at, each)
            else:
                self.others.append(self.whole(at, each))
        return [line]

    def _cell(self, place: Place, value: Any) -> Cell:
        scalar = scalar_at(place)
        if isinstance(value, str) and value in scalar.choices and value.strip():
            return Cell(self.words.choice(value, place), "@")
        return cell_of(value, scalar, self.words.language)

    def _section(self, place: Place, key: Key, value: Any) -> list[Line]:
        table: Document = value if _has_rows(value) else {}
        heading = self.whole(place, UNSET if table else value)
        heading.is_heading = True
        # A stress lists only its own keys, so they can keep their order.
        names = (*table, *key.fields) if place[0] == "stresses" else (*key.fields, *table)
        inner = (self.lines((*place, k), table.get(k, UNSET)) for k in dict.fromkeys(names))
        return [heading, *(line for lines in inner for line in lines)]

    def _named_sections(self, place: Place, section: Key, value: Any) -> list[Line]:
        """Sections under names of the user's, with one spare."""
        fits = _has_rows(value) and all(
            is_plain_text(name) and _has_rows(each) and each.keys() <= section.fields.keys()
            for name, each in value.items()
        )
        lines = [self.whole(place, UNSET if fits else value)]
        lines[0].is_heading = True
        tables: dict[str, Document] = value if fits else {}
        for name, table in {**tables, "": Document()}.items():
            for each in section.fields:
                key = (*place, ANY_NAME, each)
                lines.append(self.whole((*place, name, each), table.get(each, UNSET), key, name))
        return lines

    def _values(self, place: Place, key: Key, value: Any) -> list[Line]:
        if key.settings and isinstance(value, dict) and isinstance(value.get("path"), str):
            return [self._file(place, value, place)]
        lines = list(self._entries(place, key, value))
        if not lines or any(
            place_of(place, line.cells["entry"].text) != line.place
            or not is_plain_text(line.cells["entry"].value)
            for line in lines
            if not pair_of(key)
        ):
            lines = [self.whole(place, value)]
        elif isinstance(value, list) and key.item and key.item.settings:
            for at, each in enumerate(value):
                if isinstance(each, dict) and isinstance(each.get("path"), str):
                    lines[at] = self._file((*place, at), each, place, str(at + 1))
        has_entries = "entry" in lines[0].cells
        if (key.entry or key.item) and not key.entry_name.choices:
            spare = 1 if has_entries or not key.scalar else _SPARE_ROWS * bool(key.entry)
            lines += [Line(place, place) for _ in range(spare)]
        return lines

    def _entries(self, place: Place, key: Key, value: Any) -> Iterator[Line]:
        """A row for each year, name or position, if the value is such a table or list."""
        if (pair := pair_of(key)) and isinstance(value, list):
            if all(isinstance(each, dict) and each.keys() == set(pair) for each in value):
                for at, each in enumerate(value):
                    cells = (self._cell((*place, at, name), each[name]) for name in pair)
                    yield Line(
                        place, (*place, at), dict(zip(("entry", "value"), cells, strict=True))
                    )
        elif key.item and isinstance(value, list):
            for at, each in enumerate(value):
                yield self.whole((*place, at), each, place, str(at + 1))
        elif key.entry and isinstance(value, dict) and "" not in value:
            if key.entry.entry and not all(map(_has_rows, value.values())):
                return
            choices = key.entry_name.choices
            for name in sorted(value, reverse=True) if choices else value:  # Korean first
                if key.entry.entry:
                    for code, each in value[name].items():
                        yield self.whole((*place, name, code), each, place, f"{name}.{code}")
                else:
                    entry = self.words.choice(name, place) if name in choices else name
                    yield self.whole((*place, name), value[name], place, entry)

    def _file(self, place: Place, value: dict[str, Any], key: Place, entry: str = "") -> Line:
        """The path stays in its own row, and the settings go on their sheet."""
        settings = {name: each for name, each in value.items() if name != "path"}
        for name, each in settings.items():
            lines = self._values((*place, name), key_at((*place, name)), each)
            self.files += [line for line in lines if line.is_set]
        self.files += [self.whole(place, {})] * (not settings)
        return self.whole(place, value["path"], key, entry)


def _has_rows(value: Any) -> bool:
    """Whether its keys can be given rows of their own."""
    return isinstance(value, dict) and bool(value) and ANY_NAME not in value


def _add_memos(lines: list[Line], comments: Comments) -> None:
    """Each goes in the first row at or within its place, or else at or within the nearest."""
    for place, text in comments.items():
        for length in range(len(place), -1, -1):
            within = [line for line in lines if line.place[:length] == place[:length]]
            if within:
                own = (line for line in within if line.place == place and not line.continues)
                line = next(own, within[0])
                line.memo = "\n".join(filter(None, (line.memo, text)))
                break
