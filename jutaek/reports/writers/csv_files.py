"""Every table as a CSV file that Korean Excel opens correctly."""

import csv
from collections.abc import Iterator
from pathlib import Path

from jutaek.reports.document.elements import (
    Cell,
    Column,
    Document,
    Exhibit,
    Figure,
    Kind,
    LiveText,
    Table,
    number,
)
from jutaek.reports.document.wording import Wording

_STARTS_A_FORMULA = tuple("=+-@＝＋－＠")


def write_csv_files(
    document: Document, translate: Wording, folder: Path, loans: Exhibit | None
) -> None:
    """Money is in whole won or dollars, and rates are fractions."""
    folder.mkdir(parents=True)
    for name, table in _tables(document, loans):
        headings = [_heading(column, translate) for column in table.columns]
        rows = [*table.rows, *([table.total] if table.total else [])]
        mark = [translate.word("words.yes")] * document.synthetic
        # Without the byte-order mark, Korean Excel would read the file as CP949.
        with (folder / f"{name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(headings + [translate.word("words.synthetic")] * document.synthetic)
            writer.writerows([*(_field(cell, translate) for cell in row), *mark] for row in rows)


def _tables(document: Document, loans: Exhibit | None) -> Iterator[tuple[str, Table]]:
    yield "summary", document.summary.figures
    yield "limits", document.summary.limits
    # An exhibit that an appendix shows is filed under its own section, where programs look for it.
    for chapter, section in enumerate((document.planning, *document.sections, document.workings)):
        for place, exhibit in enumerate(section.exhibits, start=1):
            for count, table in enumerate(exhibit.tables, start=1):
                ending = f"-{count}" if count > 1 else ""
                yield f"{chapter:02d}-{place:02d}-{exhibit.key}{ending}", table
    if loans:
        yield "loans", loans.tables[0]


def _heading(column: Column, translate: Wording) -> str:
    unit = (
        f" ({translate.notation.units[0].name})" if column.kind in (Kind.MONEY, Kind.AMOUNT) else ""
    )
    return escape_formula(translate(column.heading) + unit)


def _field(cell: Cell, translate: Wording) -> str:
    if isinstance(cell, LiveText):
        cell = cell.text
    if cell is None or isinstance(cell, Figure | int | float):
        value = number(cell)
        return "" if value is None else repr(value + 0.0).removesuffix(".0")
    return escape_formula(translate(cell))


def escape_formula(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    risky = text.lstrip().startswith(_STARTS_A_FORMULA) or text.startswith(("\t", "\r", "\n"))
    return "'" + text if risky else text
