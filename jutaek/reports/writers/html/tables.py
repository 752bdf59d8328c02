"""A table as the page shows it: every cell written out, in one unit of money."""

from dataclasses import dataclass

from jutaek.reports.document.elements import (
    Cell,
    Column,
    Figure,
    Kind,
    Row,
    Table,
    Word,
    is_hash,
    number,
)
from jutaek.reports.document.notation import NO_VALUE, Unit
from jutaek.reports.document.wording import Wording

_FIT_A_PHONE = 3  # columns, beside the first


@dataclass(frozen=True)
class Shown:
    text: str
    style: str  # its CSS classes


@dataclass(frozen=True)
class LaidOut:
    title: str
    unit: str  # of the columns of money; blank if there are none
    headings: list[Shown]
    rows: list[tuple[str, list[Shown]]]  # each with its CSS class
    abridged: bool
    note: str
    is_narrow: bool
    is_long: bool  # it may break across printed pages
    decides: bool  # a phone puts some of its columns first


def lay_out(translate: Wording, whole: Table) -> LaidOut | None:
    table = whole.on_page if isinstance(whole.on_page, Table) else whole
    kept = whole.on_page if isinstance(whole.on_page, tuple) else range(len(table.rows))
    if not kept:
        return None
    unit = translate.notation.unit_of(table)

    names = [column.name for column in table.columns]
    deciding = enumerate([name for name in table.deciding if name in names][:_FIT_A_PHONE], start=1)
    ranks = {name: f"deciding-{rank}" for rank, name in deciding}

    def shown(text: str, column: Column, *styles: str) -> Shown:
        return Shown(text, " ".join(filter(None, (*styles, ranks.get(column.name)))))

    def written(row: Row) -> list[Shown]:
        cells = []
        for at, (column, cell) in enumerate(zip(table.columns, row, strict=True)):
            text, tone = (
                _text(translate, column, cell, unit),
                cell.tone if isinstance(cell, Word) else "",
            )
            cells.append(shown(text, column, _style(at, column, text), tone))
        return cells

    rows = [("strong" * (at in table.strong), written(table.rows[at])) for at in kept]
    rows += [("total", written(table.total))] if table.total else []
    prose = any(cell.style == "hash" or len(cell.text) > 55 for _, row in rows for cell in row)
    has_money = any(column.kind is Kind.MONEY for column in table.columns)
    return LaidOut(
        title=translate(table.title) if table.title else "",
        unit=unit.name if has_money else "",
        headings=[
            shown(translate(c.heading), c, _style(at, c)) for at, c in enumerate(table.columns)
        ],
        rows=rows,
        abridged=len(kept) < len(table.rows),
        note=translate(table.page_note) if table.page_note else "",
        is_narrow=len(table.columns) <= 4 and not prose,
        is_long=prose or len(rows) > 24,
        decides=bool(ranks),
    )


def _text(translate: Wording, column: Column, cell: Cell, unit: Unit) -> str:
    if cell is None:
        return NO_VALUE
    if isinstance(cell, Figure):
        if cell.kind is column.kind:
            return _text(translate, column, cell.value, unit)
        return translate.notation.written(cell.value, cell.kind)
    if not isinstance(cell, int | float):
        return translate(cell)
    if column.kind is Kind.MONEY:
        return unit.bare(cell)
    return translate.notation.written(number(cell), column.kind)


def _style(position: int, column: Column, text: str | None = None) -> str:
    if position and column.kind is not Kind.TEXT:
        return "figure wraps" if text and len(text) > 20 and " " in text else "figure"
    if text is None:
        return "text"
    if is_hash(text):
        return "hash"
    return "short" if len(text) <= 12 else "text prose"
