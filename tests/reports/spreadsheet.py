"""Changing a workbook's inputs, and having LibreOffice work it out from scratch."""

import re
import subprocess
from xml.sax.saxutils import escape
from zipfile import ZipFile

import openpyxl


class Values:
    """What a workbook stores, by sheet and by defined name."""

    def __init__(self, path):
        book = openpyxl.load_workbook(path, read_only=True, data_only=True)
        self.sheets = {sheet.title: list(sheet.values) for sheet in book}
        self.places = {name: next(each.destinations) for name, each in book.defined_names.items()}
        book.close()

    def __getitem__(self, name):
        return self.column(name)[0]

    def column(self, name):
        sheet, cells = self.places[name]
        column, first, _, last = openpyxl.utils.range_boundaries(cells)
        return [row[column - 1] for row in self.sheets[sheet][first - 1 : last]]

    def cells(self):
        for title, rows in self.sheets.items():
            for r, row in enumerate(rows):
                yield from (((title, r, c), v) for c, v in enumerate(row) if v not in (None, ""))


def without_values(source, stored, target, inputs):
    """A copy in which no formula has a stored value, and some inputs are changed.

    An input is known by its name, or by its range's name and its row within that, from 0.
    """
    with ZipFile(source) as old, ZipFile(target, "w") as new:
        parts = {name: old.read(name).decode() for name in old.namelist()}
        for key, value in inputs.items():
            name, down = (key, 0) if isinstance(key, str) else key
            sheet, cells = stored.places[name]
            column, row, *_ = openpyxl.utils.range_boundaries(cells)
            cell = f"{openpyxl.utils.get_column_letter(column)}{row + down}"
            part = f"xl/worksheets/sheet{list(stored.sheets).index(sheet) + 1}.xml"
            content = f"><v>{value}</v>"
            if isinstance(value, str):
                content = f' t="inlineStr"><is><t>{escape(value)}</t></is>'
            pattern = rf'<c r="{cell}"[^>]*?(/>|>.*?</c>)'
            parts[part], found = re.subn(pattern, f'<c r="{cell}"{content}</c>', parts[part])
            assert found == 1
        for name, xml in parts.items():
            without_charts = re.sub(r"<drawing [^>]*/>", "", xml)  # they are slow to convert
            new.writestr(name, re.sub(r"</f><v>[^<]*</v>", "</f>", without_charts))
    return target


def recalculated(soffice, files, folder):
    """The `Values` of each of `files`, under the same keys."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([soffice, profile, *convert, *files.values()], check=True, timeout=600)
    return {key: Values(folder / "out" / path.name) for key, path in files.items()}
