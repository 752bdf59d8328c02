"""The reports and the figures of an export."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from jutaek.errors import Problem
from jutaek.reports.document.context import context_of
from jutaek.reports.document.elements import Document, Exhibit, Kind, Table, Word
from jutaek.reports.document.wording import LANGUAGES, Wording
from jutaek.reports.exhibits import compose
from jutaek.reports.exhibits.small_groups import SMALLEST_GROUP
from jutaek.reports.export.protection import JOINED, Protected
from jutaek.reports.publish import write_document
from jutaek.reports.results import exposure_names

# A key that results.json gains stays out of an export until it is listed here.
_FIGURES = (
    *("format", "programme", "currency", "valuation_date", "synthetic", "loans_in_force"),
    *("extract", "headline", "base", "limits", "cutoff", "cohorts", "groups", "cash_flows"),
    *("new_business_npv", "fiscal_years", "closed_fiscal_years", "milestones", "cash_needs"),
    *("accounts", "capital_standards", "actuarial_multiples", "k_function", "decisions"),
    *("stochastic", "stresses", "sensitivities", "risk_shares", "reverse_stress", "options"),
    *("risk_transfer", "attribution", "assumptions", "checks", "warnings"),
    *("parameter_ranges", "drivers", "budget"),
)
_WORKINGS = ("live", "monthly", "cases")  # the others follow one loan
_COUNTS_ONLY = ("reconciliation", "tapes")
_TAPE_AMOUNTS = ("balance", "previous_balance", "undrawn_line")
_ABSOLUTE = re.compile(r"/[^/\s]|[A-Za-z]:[\\/]|\\\\")
_IN_PLACE_OF = "export.instead."  # the wording under it replaces the report's own


def figures_of(protected: Protected) -> dict[str, Any]:
    """As results.json. A joined row gives `last`, or has `joined` in place of a value."""
    results = protected.results
    groups = {
        name: table.assign(
            group=[None if each is JOINED else each for each in table["group"]],
            joined=[each is JOINED for each in table["group"]],
        )
        for name, table in results.groups.items()
    }
    whole = replace(results, groups=groups).to_dict()
    figures = {key: whole[key] for key in whole if key in (*_FIGURES, *exposure_names())}
    lines = [*figures["extract"]["by_status"], *figures["extract"]["valued"]]
    if figures["attribution"]:
        tapes = figures["attribution"]["reconciliation"]
        lines += [*tapes["fates"], *tapes["of_continued"]]
    for line in lines:
        line |= {key: None for key in line if key in _TAPE_AMOUNTS}
    return dict(_without_folders(figures))


def write_protected_reports(
    protected: Protected, folder: Path, restatement: Mapping[str, Any] | None
) -> list[Problem]:
    """`restatement` holds the facts for the wording that says the figures are not those stored."""
    results, context = protected.results, _without_folders(context_of(protected.results))
    cautions = [Word("export.protected", {"smallest": SMALLEST_GROUP})]
    cautions[:0] = [Word("export.restated", restatement)] if restatement else []
    wordings = [Wording(language, results.programme, context) for language in LANGUAGES]
    for strings in (each.strings for each in wordings):
        for key in [key for key in strings if key.startswith(_IN_PLACE_OF)]:
            strings[key.removeprefix(_IN_PLACE_OF)] = strings[key]
        if restatement:  # one of these two heads every page and sheet
            for key in ("report.subtitle", "report.synthetic_short"):
                strings[key] += " · " + strings["export.restated_mark"]
    return write_document(_document(protected, cautions), wordings, folder)


def _document(protected: Protected, cautions: Sequence[Word]) -> Document:
    whole = compose(protected.results)
    sections = tuple(
        replace(part, exhibits=tuple(_exhibit(each, protected) for each in part.exhibits))
        for part in whole.sections
    )
    workings = tuple(each for each in whole.workings.exhibits if each.key in _WORKINGS)
    document: Document = _without_folders(
        replace(
            whole,
            summary=replace(whole.summary, cautions=(*cautions, *whole.summary.cautions)),
            sections=sections,
            workings=replace(whole.workings, exhibits=workings),
        )
    )
    return document


def _exhibit(exhibit: Exhibit, protected: Protected) -> Exhibit:
    """The reconciliations and the crossover are drawn from the loans themselves."""
    if exhibit.key in _COUNTS_ONLY:
        return replace(exhibit, tables=tuple(map(_without_amounts, exhibit.tables)))
    if exhibit.key == "crossover":
        table, *others = exhibit.tables
        at = table.position("guarantee_balance")
        rows = tuple(
            row if shown else (*row[:at], None, *row[at + 1 :])
            for row, shown in zip(table.rows, protected.crossovers_shown, strict=True)
        )
        return replace(exhibit, tables=(replace(table, rows=rows, on_page=None), *others))
    return exhibit


def _without_amounts(table: Table) -> Table:
    kept = [at for at, each in enumerate(table.columns) if each.kind in (Kind.TEXT, Kind.COUNT)]
    return replace(
        table,
        columns=tuple(table.columns[at] for at in kept),
        rows=tuple(tuple(row[at] for at in kept) for row in table.rows),
        total=table.total and tuple(table.total[at] for at in kept),
        on_page=None,
    )


def _without_folders(value: Any) -> Any:
    """Every absolute path within it, from any system, becomes the file's name."""
    if isinstance(value, str | Path):
        return PureWindowsPath(value).name if _ABSOLUTE.match(str(value)) else value
    if isinstance(value, dict):
        return {key: _without_folders(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(_without_folders, value))
    if is_dataclass(value) and not isinstance(value, type):
        parts = {each.name: _without_folders(getattr(value, each.name)) for each in fields(value)}
        return replace(value, **parts)
    return value
