"""An exhibit for each fitted model: estimates, diagnostics, data, and its own cautions."""

import re
from collections.abc import Iterator
from dataclasses import replace

from jutaek.inputs.config.fields import Bilingual
from jutaek.models.assumptions import fits
from jutaek.models.assumptions.fits import Fit
from jutaek.reports.document.elements import (
    Cell,
    Chart,
    Column,
    Exhibit,
    Kind,
    Shape,
    Table,
    Text,
    Word,
    columns,
    listing,
    word,
)
from jutaek.reports.exhibits.common import DIAGNOSTICS
from jutaek.reports.results import Results

_WHOLE = ("year", "age", "cohort", "duration", "years")
_COUNTS = ("loan_years", "life_years", "actual", "observed", "fitted", "low", "central", "high")
_RATIOS = ("ratio", "low", "high", "credibility", "credible_ratio", "factor")
_FACTORS = ("factors_by_age", "factors_by_duration")
_ON_PAGE = ("deviation_by_horizon", "fitted_by_year", "experience_by_cause", "mix", *_FACTORS)
_SETTINGS = {  # a termination fit's baseline, which bears the names of the review's keys
    "life_table": Word("keys.mortality.table"),
    **{name: Word(f"keys.mortality.{name}") for name in ("table_year", "improvement", "trend")},
}
_CHARTED = ("k_by_year", "paths")


def fit_exhibits(results: Results) -> Iterator[Exhibit]:
    for fit in results.review.files.fits.values():
        own = [table for table in fit.tables if table.rows and not _is_experience(table)]
        tables = (*_estimates(fit), _diagnostics(fit), *_data(fit), *map(_table, own))
        first = len(tables) - len(own)
        charts = tuple(
            Chart(_term(each.name), Shape.LINES, each.columns[0], each.columns[1:], first + place)
            for place, each in enumerate(own)
            if each.name in _CHARTED
        )
        facts = {"kind": fit.kind, "source": source_of(fit)}
        yield Exhibit("fit", tables, charts, facts, notes_of(fit), DIAGNOSTICS)
        if experience := [_table(each) for each in fit.tables if _is_experience(each)]:
            by_cause_and_age = (replace(each, on_page=None) for each in experience[:2])
            yield Exhibit("experience", (*by_cause_and_age, *experience[2:]))


def source_of(fit: Fit) -> Word:
    parts = (fit.source or "").split("; ")
    return Word("fit.source", {"parts": [Word(f"publishers.{p}", otherwise=p) for p in parts]})


def notes_of(fit: Fit) -> tuple[Text, ...]:
    notes = tuple(Bilingual(en=note.english, ko=note.korean) for note in fit.notes)
    return (Word("fit.synthetic"), *notes) if fit.synthetic else notes


def _is_experience(table: fits.FitTable) -> bool:
    return table.name.startswith("experience")


def _term(name: str) -> Word:
    """A fit's own name for something. A compound one, such as payoff.age, is worded by parts."""
    if re.fullmatch(r"step_[-\d]+", name):
        return Word("fit.step", {"month": name.removeprefix("step_")})
    parts = [Word(f"terms.{part}", otherwise=part) for part in name.split(".")]
    return parts[0] if len(parts) == 1 else Word("fit.compound", {"parts": parts})


def _cell(value: fits.Cell) -> Cell:
    if isinstance(value, bool):
        return word("yes" if value else "no")
    if isinstance(value, str):
        return Word(f"terms.{value}", otherwise=re.sub(r"\.\.|:", " – ", value))
    return value


def _setting(name: str, value: fits.Cell) -> Cell:
    if name == "life_table":
        return Word(f"values.settings.{value}", otherwise=str(value))
    return str(value) if name == "table_year" else _cell(value)


def _estimates(fit: Fit) -> list[Table]:
    shown = (Column("parameter"), *columns(Kind.NUMBER, "estimate", "standard_error"))
    prefix = "take_up_" if fit.model == "take-up" else ""  # its speed is not one of reversion
    rows = tuple((_term(prefix + e.name), e.value, e.standard_error) for e in fit.estimates)
    return [Table(shown, rows, Word("fit.estimates"))] if rows else []


def _diagnostics(fit: Fit) -> Table:
    found = {"model": fit.model, **fit.diagnostics, **fit.settings}
    rows: list[tuple[Cell, Cell]] = [
        (_SETTINGS.get(name) or _term(name), _setting(name, value))
        for name, value in found.items()
        if value is not None
    ]
    return listing(rows, Kind.NUMBER, title=Word("fit.diagnostics"))


def _data(fit: Fit) -> list[Table]:
    rows = tuple((" · ".join(filter(None, (f.name, f.series))), f.sha256) for f in fit.data)
    return [Table(columns(Kind.TEXT, "file", "sha256"), rows, Word("fit.data"))] if rows else []


def _table(table: fits.FitTable) -> Table:
    def column(name: str) -> Column:
        kind, label = Kind.NUMBER, name
        if any(isinstance(cell, str) for cell in table.column(name)):
            kind = Kind.TEXT
        elif table.name == "regions" and name != "loading":
            kind = Kind.RATE
        elif name == "expected":
            kind = Kind.TENTHS
        elif name in _WHOLE:
            kind = Kind.WHOLE
        elif (_is_experience(table) or table.name in _FACTORS) and name in _RATIOS:
            kind, label = Kind.PERCENT, f"experience_{name}"
        elif name in _COUNTS and table.name != "deviation_by_horizon":
            kind = Kind.COUNT
        return Column(name, kind, _term(f"{label}_years" if name in ("age", "duration") else label))

    rows = tuple(tuple(map(_cell, row)) for row in table.rows)
    on_page = None if table.name in _ON_PAGE else ()
    return Table(tuple(map(column, table.columns)), rows, _term(table.name), on_page=on_page)
