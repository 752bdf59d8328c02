"""Data quality: warnings, rows read to loans valued, how each file was read, and self-checks."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import pandas as pd

from jutaek.errors import Problem
from jutaek.inputs.config.fields import Bilingual
from jutaek.inputs.tabular.reading import SKIP_REASONS, Reading, list_rows
from jutaek.messages import translated
from jutaek.models.extract import Extract
from jutaek.reports.document.elements import (
    Cell,
    Column,
    Exhibit,
    Figure,
    Kind,
    Section,
    Table,
    Text,
    Word,
    columns,
    listing,
    section,
    word,
)
from jutaek.reports.exhibits.assumptions import label_of
from jutaek.reports.exhibits.common import DIAGNOSTICS, verdict
from jutaek.reports.exhibits.small_groups import SMALLEST_GROUP, is_small
from jutaek.reports.results import Results


def build(results: Results) -> Section:
    readings = (_reading(key, each) for key, each in results.review.files.readings.items())
    extract = results.review.extract
    tape = (_reconciliation(extract), _filled(extract))
    return section("data", _warnings(results), *tape, *readings, _checks(results))


def _reconciliation(extract: Extract) -> Exhibit:
    statuses, valued = extract.by_status().set_index("name"), extract.valued().set_index("name")
    statuses.loc["read"] = statuses.sum()
    marked = valued.drop("in_force").query("rows > 0")
    lines = pd.concat(
        [
            statuses.loc[["read", "closed"]],
            valued.loc[["in_force"]],
            statuses.loc[["active", "suspended"]],
            marked,
        ]
    )
    # A small group's amount could also be found by subtraction, so its complement is hidden too.
    hidden = {name for name, loans in lines["loans"].items() if is_small(loans)}
    hidden |= {"active", "suspended"} if hidden & {"active", "suspended"} else set()
    hidden |= {"read"} if "closed" in hidden else set()

    def table(without: Collection[object]) -> Table:
        shown = (
            Column("item"),
            Column("rows", Kind.COUNT, Word("reconciliation.rows")),
            Column("loans", Kind.COUNT, _field("loans")),
            Column("balance", Kind.AMOUNT, _field("balance")),
        )
        rows = tuple(
            (
                Word(f"reconciliation.lines.{name}"),
                *(float(line[key]) for key in ("rows", "loans")),
                None if name in without else float(line["balance"]),
            )
            for name, line in lines.iterrows()
        )
        return Table(shown, rows, strong=(2,))

    whole = table(())
    if hidden:
        note = Word("reconciliation.hidden", {"smallest": SMALLEST_GROUP})
        whole = replace(whole, on_page=replace(table(hidden), page_note=note))
    facts = {
        "suspended": extract.suspended_payments if lines["rows"]["suspended"] else None,
        "marked": list(marked.index),
    }
    return Exhibit("reconciliation", (whole,), facts=facts)


def _filled(extract: Extract) -> Exhibit | None:
    shown = (Column("item"), Column("loans", Kind.COUNT, _field("loans")))
    rows = tuple((_field(name), loans) for name, loans in extract.filled.items())
    return Exhibit("filled", (Table(shown, rows),)) if rows else None


def _said(problem: Problem) -> Bilingual:
    english = f"{problem.message} {problem.cure}".strip()
    cure = translated(problem.cure, "ko")
    korean = problem.korean if cure == problem.cure else f"{problem.korean} {cure}"
    return Bilingual(en=english, ko=korean if problem.korean else english)


def _field(name: str) -> Word:
    name = name.removeprefix("group ")
    return Word(f"fields.{name.replace(' ', '_')}", otherwise=name)


def _warnings(results: Results) -> Exhibit | None:
    rows = tuple(
        (Word("warnings.place", vars(warning)), _said(warning)) for warning in results.warnings
    )
    return (
        Exhibit("warnings", (Table(columns(Kind.TEXT, "place", "warning"), rows),))
        if rows
        else None
    )


def _reading(key: str, reading: Reading) -> Exhibit:
    tables = [listing(list(_details(reading)))]
    is_tape = key.endswith(".loans")
    totals: list[tuple[Cell, Cell]] = [
        (_field(name), Figure(total, _kind_of_total(name, is_tape)))
        for name, total in reading.control_totals.items()
    ]
    if totals:
        tables.append(listing(totals, Kind.NUMBER, title=Word("reading.totals")))
    facts = {"what": label_of(key.partition(" (")[0]), "is_tape": is_tape}
    return Exhibit("reading", tuple(tables), facts=facts, appendix=DIAGNOSTICS)


def _kind_of_total(name: str, is_tape: bool) -> Kind:
    if is_tape:
        return Kind.COUNT if name == "loans" else Kind.AMOUNT
    return Kind.WHOLE if name.endswith("year") else Kind.NUMBER


def _details(reading: Reading) -> Iterator[tuple[Cell, Cell]]:
    yield word("file"), reading.path.name
    yield word("sha256"), reading.sha256
    yield Word("reading.form"), Word("reading.form_is", vars(reading))
    yield Word("reading.rows"), f"{reading.rows_read:,}"
    for skipped in reading.skipped:
        facts = {"count": skipped.count, "rows": list_rows(skipped.rows, skipped.count)}
        why = SKIP_REASONS[skipped.reason]
        reason = {"reason": Bilingual(en=why, ko=translated(why, "ko"))}
        yield Word("reading.skipped"), Word("reading.skipped_are", facts | reason)
    listed: dict[str, list[Text]] = {
        "columns": [_of_column("column", n, header=each) for n, each in reading.columns.items()],
        "unused": list(reading.unused_columns),
        "units": [_of_column("unit", n, unit=each) for n, each in reading.units.items()],
    }
    for name, items in listed.items():
        if items:
            yield Word(f"reading.{name}"), Word("reading.list", {"items": items})
    for note in reading.notes:
        yield Word("reading.decision"), _said(note)


def _of_column(key: str, name: str, **facts: str) -> Word:
    return Word(
        f"reading.{key}", {"name": name.removeprefix("group "), "label": _field(name), **facts}
    )


def _checks(results: Results) -> Exhibit:
    rows = tuple(
        (
            Word(f"checks.names.{check.name}", otherwise=check.name),
            check.gap,
            check.tolerance,
            verdict(not check.passed, "passed", "failed"),
        )
        for check in results.checks
    )
    shown = (Column("check"), *columns(Kind.NUMBER, "gap", "tolerance"), Column("status"))
    return Exhibit("checks", (Table(shown, rows, deciding=("status",)),), appendix=DIAGNOSTICS)
