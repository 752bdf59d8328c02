"""The projected financial statements. They are layouts of the columns of `fiscal_years`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from jutaek.projection.accounts.statements import lines_in_income
from jutaek.reports.document.elements import Column, Exhibit, Kind, Table, Word, tabulate, word
from jutaek.reports.exhibits.common import books_of
from jutaek.reports.results import Results


@dataclass(frozen=True)
class Item:
    """A line of a statement."""

    name: str  # its column of `fiscal_years`, and its wording
    sign: int = 1  # −1: it is shown negative, so that the lines add up to their total
    opening: bool = False  # the figure as the year opens
    total: bool = False  # the sum of the lines above it, back to the last total

    @property
    def key(self) -> str:
        return f"opening_{self.name}" if self.opening else self.name

    def values(self, years: pd.DataFrame) -> pd.Series:
        return self.sign * years[self.name].shift(int(self.opening)) + 0.0


def _roll_forward(stock: str, *flows: Item) -> list[Item]:
    return [Item(stock, opening=True), *flows, Item(stock, total=True)]


def build(results: Results) -> list[Exhibit]:
    programme = results.programme
    income = [
        *map(Item, ("earned_fees", "unearned_fees_adjustment")),
        *(Item(line.name, line.sign) for line in lines_in_income(programme)),
        *map(Item, ("recoveries_arising", "change_in_notes", "investment_income")),
        Item("provision_charge", -1),
        Item("net_income", total=True),
    ]
    balance_sheet = [
        *map(Item, ("cash", "recoveries_owed", "assigned_notes")),
        *(Item(name, -1) for name in ("unearned_fees", "provisions")),
        Item("capital_resources", total=True),
        *map(Item, ("base_capital", "retained_earnings")),
    ]
    cash_flows = _roll_forward(
        "cash",
        *(Item(line.name, line.sign) for line in programme.cash_lines),
        *map(Item, ("investment_income", "injections", "government_cover")),
    )
    released = (Item(name, -1) for name in ("earned_fees", "unearned_fees_adjustment"))
    movements = {
        "provisions": _roll_forward("provisions", Item("provision_charge")),
        "unearned_fees": _roll_forward("unearned_fees", Item("upfront_fees"), *released),
        "recoveries_owed": _roll_forward(
            "recoveries_owed", Item("recoveries_arising"), Item("recoveries", -1)
        ),
    }
    held = (
        table
        for name, items in movements.items()
        if _in_use(results.fiscal_years[name])
        for table in _tables(results, items, title=name)
    )
    return [
        Exhibit("income_statement", _tables(results, income)),
        Exhibit("balance_sheet", _tables(results, balance_sheet, first_row=0)),
        Exhibit("cash_flow_statement", _tables(results, cash_flows)),
        *([Exhibit("movements", tables)] if (tables := tuple(held)) else []),
    ]


def _tables(
    results: Results, items: Sequence[Item], first_row: int = 1, title: str = ""
) -> tuple[Table, ...]:
    """One for each book, with the years down. The page has the first book's first years across."""
    tables: list[Table] = []
    for book, years in books_of(results).items():
        used = [item for item in items if item.total or item.opening or _in_use(years[item.name])]
        frame = years[["date"]].assign(**{item.key: item.values(years) for item in used})
        shown = [Column(item.key, Kind.MONEY, _label(item)) for item in used]
        total = next(at for at, item in enumerate(used) if item.total)
        formula = f"SUM({{{used[0].key}}}:{{{used[total - 1].key}}})" if total else ""
        shown[total] = replace(shown[total], formula=formula)
        heading = Word("financial_statements.table", {"stock": title, "book": book})
        date = Column("date", label=word("year_end"))
        table = tabulate(frame.iloc[first_row:], (date, *shown), title=heading, on_page=())
        if not tables:
            count = results.review.spec.fiscal.exhibit_years + 1 - first_row
            table = replace(table, on_page=_across(table, count, total), page_leads=True)
        tables.append(table)
    return tuple(tables)


def _in_use(amounts: pd.Series) -> bool:
    return bool(amounts.abs().max() >= 0.5)  # anything less is rounding error


def _label(item: Item) -> Word:
    return word("as_year_opens", stock=item.name) if item.opening else word(item.name)


def _across(table: Table, years: int, total: int) -> Table:
    dates, *lines = zip(*table.rows[:years], strict=True)
    shown = (Column("item"), *(Column(f"at_{date}", Kind.MONEY, str(date)) for date in dates))
    rows = tuple((c.heading, *line) for c, line in zip(table.columns[1:], lines, strict=True))
    note = Word("report.abridged") if years < len(table.rows) else None
    return Table(shown, rows, table.title, strong=(total,), page_note=note)
