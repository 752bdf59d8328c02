"""The numbers of the rows that a sheet hides, whether by hand or by a filter."""

import io
import re
import zipfile
from xml.etree import ElementTree

ROW_TAG = re.compile(rb"<(?:\w+:)?row(\s[^>]*)?>")
ROW_NUMBER = re.compile(rb"""\sr=["'](\d+)""")
HIDDEN = re.compile(rb"""\shidden=["'](1|true)""")
PIECE_BYTES = 1 << 20


def hidden_xlsx_rows(data: bytes, sheet: str) -> tuple[int, ...]:
    """The sheet's XML is only scanned for its row tags, which takes far less time than parsing."""
    hidden, number, unread = [], 0, b""
    with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open(_part(archive, sheet)) as xml:
        while piece := xml.read(PIECE_BYTES):
            whole_tags, end, unread = (unread + piece).rpartition(b">")
            for attributes in ROW_TAG.findall(whole_tags + end):
                stated = ROW_NUMBER.search(attributes)
                number = int(stated[1]) if stated else number + 1
                if HIDDEN.search(attributes):
                    hidden.append(number)
    return tuple(hidden)


def _part(archive: zipfile.ZipFile, sheet: str) -> str:
    """The member of the archive that holds the sheet."""

    def member(ending: str) -> str:
        return next(name for name in archive.namelist() if name.endswith(ending))

    book, links = (
        ElementTree.fromstring(archive.read(member(name)))
        for name in ("workbook.xml", "workbook.xml.rels")
    )
    entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet)
    link = next(value for name, value in entry.items() if name.endswith("}id"))
    target = next(each.get("Target", "") for each in links if each.get("Id") == link)
    return member(target.lstrip("./"))


def hidden_xls_rows(data: bytes, sheet: str) -> tuple[int, ...]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, logfile=io.StringIO()
    )
    return tuple(i + 1 for i, row in book.sheet_by_name(sheet).rowinfo_map.items() if row.hidden)
