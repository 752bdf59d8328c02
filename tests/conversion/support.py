"""Editing a review workbook as its user would."""

import tomllib

import openpyxl

from jutaek.conversion import convert


def toml_of(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def typed(value):
    """For comparing: 1, 1.0 and true differ, and so do 0.0 and −0.0."""
    if isinstance(value, dict):
        return {key: typed(each) for key, each in value.items()}
    if isinstance(value, list):
        return [typed(each) for each in value]
    return type(value).__name__, repr(value)


class Book:
    def __init__(self, review, language="ko"):
        self.path = review.with_suffix(".xlsx")
        convert(review, self.path, language)
        self.sheets = openpyxl.load_workbook(self.path)

    def cell(self, key, column="C", later=0):
        """In the first row of a key, or so many rows later."""
        rows = ((s, c.row) for s in self.sheets for c in s["G"] if c.value == key)
        sheet, row = next(rows)
        return sheet[f"{column}{row + later}"]

    def put(self, key, value, column="C", later=0, style=None):
        """Returns the cell's address."""
        cell = self.cell(key, column, later)
        cell.value, cell.number_format = value, style or cell.number_format
        return f"{cell.parent.title}!{cell.coordinate}"

    def save(self):
        self.sheets.save(self.path)
        return self.path
