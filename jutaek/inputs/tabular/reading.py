"""How a file was read: what `check` prints and the report's data section repeats."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from jutaek.errors import Problem
from jutaek.messages import joined, tr, translated, with_values
from jutaek.printable import printable

ROWS_LISTED = 8

# Why a row was left out. The codes are stable.
SKIP_REASONS = {
    "title": tr("above the header"),
    "blank": tr("blank"),
    "footnote": tr("footnote"),
    "total": tr("total or subtotal"),
    "repeated_header": tr("repeated header"),
    "open_age_group": tr("open last age group"),
    "subheading": tr("subheading"),
    "no_value": tr("with no value"),
    "other_series": tr("of another series"),
    "other_item": tr("of another quantity"),
    "other_date": tr("of another date"),
    "part_month": tr("in an incomplete month"),
    "sparse_ages": tr("past a gap at the oldest ages"),
}


def list_rows(rows: Sequence[int], count: int | None = None) -> str:
    """Row numbers for a message: the first few, and "…" for the rest."""
    more = ", …" if (count or len(rows)) > ROWS_LISTED else ""
    return ", ".join(map(str, rows[:ROWS_LISTED])) + more


def counted_rows(rows: Sequence[int]) -> str:
    """To follow a sentence."""
    return " " + tr("Rows ({count:,}): {rows}.", count=len(rows), rows=list_rows(rows))


def same_fault(rows: Sequence[int]) -> str:
    return tr(
        "{count:,} more rows have the same fault: {rows}", count=len(rows), rows=list_rows(rows)
    )


def _control_total(name: str, total: float) -> str:
    """The sum of a column keeps that column's name in every language."""
    figure = f"{total:,.0f}" if total >= 1e4 else f"{total:g}"  # a year takes no comma
    worded = {
        "loans": tr("loans {figure}", figure=figure),
        "contracts": tr("contracts {figure}", figure=figure),
        "observations": tr("observations {figure}", figure=figure),
        "series": tr("series {figure}", figure=figure),
        "terms": tr("terms {figure}", figure=figure),
        "paths": tr("paths {figure}", figure=figure),
        "months": tr("months {figure}", figure=figure),
        "years": tr("years {figure}", figure=figure),
        "first age": tr("first age {figure}", figure=figure),
        "last age": tr("last age {figure}", figure=figure),
        "first year": tr("first year {figure}", figure=figure),
        "last year": tr("last year {figure}", figure=figure),
    }
    return worded.get(name, name + " " + figure)


@dataclass(frozen=True)
class Skipped:
    reason: str  # a key of SKIP_REASONS
    count: int
    rows: tuple[int, ...]  # the first few

    def describe(self) -> str:
        reason, rows = SKIP_REASONS[self.reason], list_rows(self.rows, self.count)
        return tr("{count:,} {reason} (row {rows})", count=self.count, reason=reason, rows=rows)


@dataclass(frozen=True)
class Reading:
    """Holds no loan id, birth date or other detail of a borrower, so a report may show it all."""

    path: Path
    sha256: str  # of the bytes that were parsed
    container: str  # csv, tsv, text, xlsx, xls, parquet, json or xtbml
    encoding: str = ""
    sheet: str = ""
    header_row: int | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # our name -> the file's header
    unused_columns: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    rows_read: int = 0
    skipped: tuple[Skipped, ...] = ()
    control_totals: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[Problem, ...] = ()  # decisions taken, such as expanding an abridged table
    warnings: tuple[Problem, ...] = ()
    decisions: frozenset[str] = frozenset()  # codes for those notes that a correction asks about

    def describe(self) -> list[str]:
        """Lines for a terminal: the file first, then its details. Warnings are printed apart."""
        form = [self.container, self.encoding, self.sheet and tr("sheet {sheet}", sheet=self.sheet)]
        form += [tr("header in row {row}", row=self.header_row)] if self.header_row else []
        details: dict[str, Sequence[str]] = {
            tr("columns"): [n if n == h else f"{n} = {h}" for n, h in self.columns.items()],
            tr("not used"): list(self.unused_columns),
            tr("units"): [
                tr("{name} in {unit}", name=name, unit=unit) for name, unit in self.units.items()
            ],
            tr("skipped"): [each.describe() for each in self.skipped],
            tr("control totals"): [_control_total(*each) for each in self.control_totals.items()],
        }
        count, how = self.rows_read, joined(", ", filter(None, form))
        lines = [
            tr("{file}: {count:,} rows read ({how})", file=self.path.name, count=count, how=how),
            *(
                "  " + label + ": " + joined("; ", items)
                for label, items in details.items()
                if items
            ),
            *("  " + note.message for note in self.notes),
        ]
        return [with_values(line, printable) for line in lines]

    def to_json(self) -> dict[str, Any]:
        return {
            "file": self.path.name,
            "sha256": self.sha256,
            "container": self.container,
            "encoding": self.encoding,
            "sheet": self.sheet,
            "header_row": self.header_row,
            "columns": dict(self.columns),
            "unused_columns": list(self.unused_columns),
            "units": {name: str(unit) for name, unit in self.units.items()},
            "rows_read": self.rows_read,
            "skipped": [
                {"reason": s.reason, "count": s.count, "rows": list(s.rows)} for s in self.skipped
            ],
            "control_totals": {str(name): total for name, total in self.control_totals.items()},
            "notes": [str(note.message) for note in self.notes],
            "warnings": [str(warning) for warning in self.warnings],
        }


def naming_rows(warning: Problem, rows: list[int]) -> Problem:
    listed = counted_rows(rows)
    korean = warning.korean + translated(listed, "ko")
    return replace(warning, message=warning.message + listed, korean=korean)
