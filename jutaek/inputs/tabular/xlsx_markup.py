"""What an xlsx sheet's XML says besides its values: formats, errors, formulas and hidden rows.

The XML is only searched, which takes far less time than parsing it.
"""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from xml.etree import ElementTree

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string

from jutaek.inputs.tabular import limits
from jutaek.inputs.tabular.grid import UNCALCULATED
from jutaek.messages import tr

PIECE_BYTES = 1 << 22
_ROW_END = re.compile(rb".*</(?:\w+:)?row>", re.DOTALL)
_ROW = re.compile(rb"<(?:\w+:)?row(\s[^>]*)?>")
_ROW_NUMBER = re.compile(rb"""\sr=["'](\d+)""")
_HIDDEN = re.compile(rb"""\shidden=["'](1|true)""")
_ANY_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^>]*?\s)?r=["']([A-Z]+)(\d+)""")
_ANY_FORMULA = re.compile(rb"[<:]f[\s/>]")
# The rest take a cell as Excel writes it: with no namespace prefix, and its place first.
_CELL = rb'<c r="([A-Z]+)(\d+)"'
_COLUMN = re.compile(rb'<c r="([A-Z]+)')
_UNUSUAL = re.compile(rb'<(?:c[\s/>](?!r=")|\w+:c[\s/>]|v>-?\d{16,}<)')  # a float drops digits
_FORMULA_OR_ERROR = re.compile(
    _CELL + rb"""([^>]*)(?<!/)>\s*(?:(?=<f)|(?<=t="e">))(.*?)</c>""", re.DOTALL
)
_KIND = re.compile(rb"""\st=["'](\w+)""")
_STORED = re.compile(rb"<v(?:\s[^>]*)?(?:/>|>([^<]*))")

ByCell = dict[int, dict[int, str]]  # by the row's number, and then the column's position from 0


@dataclass
class Markup:
    """`formats` and `texts` are whole only if the sheet is `usual`."""

    usual: bool = True  # written as Excel does, and small enough to hold as a full rectangle
    has_formulas: bool = False
    hidden_rows: list[int] = field(default_factory=list)
    formats: ByCell = field(default_factory=lambda: defaultdict(dict))
    texts: ByCell = field(default_factory=lambda: defaultdict(dict))  # errors, and UNCALCULATED


def awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Libraries that cannot calculate store 0 for a formula, and ask Excel to calculate it."""
    return bool(re.search(rb"fullCalcOnLoad=.(1|true)", _read(archive, "workbook.xml")))


def number_formats(archive: zipfile.ZipFile) -> list[str]:
    """By the style number that a cell gives."""
    if not any(name.endswith("styles.xml") for name in archive.namelist()):
        return []
    styles = ElementTree.fromstring(_read(archive, "styles.xml"))
    codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
    for own in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[own.get("numFmtId", "")] = own.get("formatCode", "")
    return [codes.get(xf.get("numFmtId", "0"), "") for xf in styles.iterfind("{*}cellXfs/{*}xf")]


def formula_columns(archive: zipfile.ZipFile, sheet: str) -> set[int]:
    """Their positions from 0, among cells that are written as Excel writes them."""
    cells = (found for xml in _pieces(archive, sheet) for found in _FORMULA_OR_ERROR.findall(xml))
    return {_position(letters) for letters, _, _, body in cells if body.startswith(b"<f")}


def scan(archive: zipfile.ZipFile, sheet: str, formats: Mapping[int, str]) -> Markup:
    """`formats` are the number formats whose cells are wanted, by style."""
    markup, height, width = Markup(usual=0 not in formats), 0, 0  # style 0 need not be written
    uncalculated = awaits_calculation(archive)
    styled = re.compile(
        _CELL + rb"""[^>]*?\ss=["'](%b)["']""" % b"|".join(b"%d" % s for s in formats)
    )
    for xml in _pieces(archive, sheet):
        for attributes in _ROW.findall(xml):
            stated = _ROW_NUMBER.search(attributes)
            number = int(stated[1]) if stated else height + 1
            if number <= height:
                raise ValueError(tr("row {number} is out of order", number=number))
            height = number
            if _HIDDEN.search(attributes):
                markup.hidden_rows.append(number)
        has_formulas = bool(_ANY_FORMULA.search(xml))
        markup.has_formulas |= has_formulas
        columns = {each: _position(each) for each in set(_COLUMN.findall(xml))}
        width = max([width, *(position + 1 for position in columns.values())])
        markup.usual &= height * width <= limits.WORKBOOK_CELLS and not _UNUSUAL.search(xml)
        if not markup.usual:
            continue
        for letters, row, style in styled.findall(xml) if formats else ():
            markup.formats[int(row)][columns[letters]] = formats[int(style)]
        errors = xml.count(b't="e"')
        for letters, row, tag, body in (
            _FORMULA_OR_ERROR.findall(xml) if has_formulas or errors else ()
        ):
            errors -= b't="e"' in tag
            if text := _in_place_of_value(tag, body, uncalculated):
                markup.texts[int(row)][columns[letters]] = text
        markup.usual &= errors == 0  # any that the pattern missed would be read as a blank
    return markup


def require_cells_in_order(archive: zipfile.ZipFile, sheet: str) -> None:
    """openpyxl would drop those that are not."""
    for xml in _pieces(archive, sheet):
        for (before, last_row), (letters, row) in pairwise(_ANY_CELL.findall(xml)):
            if row == last_row and (len(letters), letters) <= (len(before), before):
                raise ValueError(tr("cell {cell} is out of order", cell=(letters + row).decode()))


def _in_place_of_value(tag: bytes, body: bytes, uncalculated: bool) -> str:
    """For a cell that is a formula or an error. It is empty if the stored value will do."""
    kind, stored = _KIND.search(tag), _STORED.search(body)
    value = (stored and stored[1]) or b""
    if kind and (kind[1] == b"inlineStr" or (kind[1] == b"str" and stored and not value)):
        return ""  # ="" stores an empty text
    if not value or (uncalculated and value == b"0"):
        return UNCALCULATED
    return value.decode() if kind and kind[1] == b"e" else ""


def _position(letters: bytes) -> int:
    return int(column_index_from_string(letters.decode())) - 1


def _pieces(archive: zipfile.ZipFile, sheet: str) -> Iterator[bytes]:
    """The sheet's XML, cut only where a row ends."""
    unread = b""
    with archive.open(_part(archive, sheet)) as xml:
        while piece := xml.read(PIECE_BYTES):
            if rows := _ROW_END.match(piece):
                yield unread + rows[0]
                unread = piece[rows.end() :]
            else:
                unread += piece
    yield unread


def _member(archive: zipfile.ZipFile, ending: str) -> str:
    return next(name for name in archive.namelist() if name.endswith(ending))


def _read(archive: zipfile.ZipFile, ending: str) -> bytes:
    return archive.read(_member(archive, ending))


def _part(archive: zipfile.ZipFile, sheet: str) -> str:
    """The member of the archive that holds the sheet."""
    book, links = (
        ElementTree.fromstring(_read(archive, name))
        for name in ("workbook.xml", "workbook.xml.rels")
    )
    entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet)
    link = next(value for name, value in entry.items() if name.endswith("}id"))
    target = next(each.get("Target", "") for each in links if each.get("Id") == link)
    return _member(archive, target.lstrip("./"))
