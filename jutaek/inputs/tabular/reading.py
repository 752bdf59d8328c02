"""How a file was read: what `check` prints and the report's data section repeats."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from jutaek.errors import Problem
from jutaek.printable import printable

ROWS_LISTED = 8

# Why a row was left out. The codes are stable; each has its English and Korean wording.
SKIP_REASONS = {
    "title": ("above the header", "머리글 위의 제목"),
    "blank": ("blank", "빈 행"),
    "footnote": ("footnote", "주석"),
    "total": ("total or subtotal", "합계 또는 소계"),
    "repeated_header": ("repeated header", "반복된 머리글"),
    "open_age_group": ("open last age group", "마지막 개방 연령 구간"),
    "subheading": ("subheading", "소제목"),
    "no_value": ("with no value", "값이 없는 행"),
    "other_series": ("of another series", "다른 계열"),
    "other_item": ("of another quantity", "다른 항목"),
    "other_date": ("of another date", "다른 시점"),
    "part_month": ("in an incomplete month", "일부 기간만 있는 달"),
    "sparse_ages": ("past a gap at the oldest ages", "초고령 결측 이후의 연령"),
}


def list_rows(rows: Sequence[int], count: int | None = None) -> str:
    """Row numbers for a message: the first few, and "…" for the rest."""
    more = ", …" if (count or len(rows)) > ROWS_LISTED else ""
    return ", ".join(map(str, rows[:ROWS_LISTED])) + more


def _figure(total: float) -> str:
    return f"{total:,.0f}" if total >= 1e4 else f"{total:g}"  # a year takes no comma


@dataclass(frozen=True)
class Skipped:
    reason: str  # a key of SKIP_REASONS
    count: int
    rows: tuple[int, ...]  # the first few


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
        form = [self.container, self.encoding, self.sheet and f"sheet {self.sheet}"]
        form += [f"header in row {self.header_row}"] if self.header_row else []
        details = {
            "columns": [n if n == h else f"{n} = {h}" for n, h in self.columns.items()],
            "not used": list(self.unused_columns),
            "units": [f"{name} in {unit}" for name, unit in self.units.items()],
            "skipped": [
                f"{s.count:,} {SKIP_REASONS[s.reason][0]} (row {list_rows(s.rows, s.count)})"
                for s in self.skipped
            ],
            "control totals": [f"{n} {_figure(total)}" for n, total in self.control_totals.items()],
        }
        lines = [
            f"{self.path.name}: {self.rows_read:,} rows read ({', '.join(filter(None, form))})",
            *(f"  {label}: {'; '.join(items)}" for label, items in details.items() if items),
            *(f"  {note.message}" for note in self.notes),
        ]
        return [printable(line) for line in lines]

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
            "units": dict(self.units),
            "rows_read": self.rows_read,
            "skipped": [
                {"reason": s.reason, "count": s.count, "rows": list(s.rows)} for s in self.skipped
            ],
            "control_totals": dict(self.control_totals),
            "notes": [note.message for note in self.notes],
            "warnings": [str(warning) for warning in self.warnings],
        }


def naming_rows(warning: Problem, rows: list[int]) -> Problem:
    return replace(
        warning,
        message=f"{warning.message} Rows ({len(rows):,}): {list_rows(rows)}.",
        korean=f"{warning.korean} 해당 행({len(rows):,}개): {list_rows(rows)}.",
    )
