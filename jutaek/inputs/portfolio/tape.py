"""The loan tape: one row for each loan, or each group of like loans."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from jutaek.errors import Problem, suggest
from jutaek.inputs.portfolio.house_index import fill_house_values
from jutaek.inputs.tabular.columns import find_header, map_columns, names_of
from jutaek.inputs.tabular.frames import typed_frame
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.reading import Reading
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.models.columns import Column
from jutaek.models.loans import BookKind
from jutaek.programmes.interface import Programme

_CURRENCIES = {"KRW": "won", "USD": "dollars"}  # those that a file's units can name


@dataclass(frozen=True)
class Tape:
    loans: pd.DataFrame  # `row`, every column of the schema, and those kept for grouping
    reading: Reading
    other_readings: tuple[Reading, ...] = ()  # the house-price index, if one was used


def read_tape(
    source: Source,
    programme: Programme,
    valuation_month: int,
    *,
    book: BookKind = "in_force",
    house_index: Source | None = None,
    keep: Sequence[str] = (),
) -> Tape:
    """Every loan of the file, checked; or every problem with it.

    `house_index` values the houses that have only an `initial_house_value`. `keep` names further
    columns to group by, which come as categorical text under the name given.
    """
    declared, checks = programme.loan_schema.read_from_file(book), programme.tape_checks
    label = programme.name.upper()
    subject = f"A {label} tape" if book == "in_force" else f"A file of new {label} loans"
    with open_table(source, names_of(declared), totals=True) as table:
        map_columns(table, declared)
        indexable = "initial_house_value" in table.mapping
        columns = [
            replace(c, required=False, blank=True) if indexable and c.name == "house_value" else c
            for c in declared
        ]
        kept, unknown = _kept_columns(table, columns, keep)
        loans = typed_frame(table, [*columns, *kept], subject)
        table.problems.add(*unknown)
        others: tuple[Reading, ...] = ()
        for rule in checks.rules_for(book):
            rule(table, loans, valuation_month)
        if indexable:
            with table.problems.gathering():
                others = fill_house_values(table, loans, house_index, valuation_month)
        table.problems.raise_any()
        _check_currency(table, programme.currency)
        for check in checks.sense_checks_for(book):
            check(table, loans, valuation_month)
        return Tape(loans, table.finish(_control_totals(loans, columns)), others)


def _kept_columns(
    table: RawTable, columns: Sequence[Column], keep: Sequence[str]
) -> tuple[list[Column], list[Problem]]:
    in_frame = ["row", *(column.output or column.name for column in columns)]
    kept, unknown = [], []
    for name in dict.fromkeys(keep):
        if name in in_frame:
            continue
        canonical = [c.name for c in columns if name in c.names and c.name in table.mapping]
        found = find_header(table.headers, name) or [table.mapping[n] for n in canonical]
        if len(found) == 1:
            table.mapping[f"group {name}"] = found[0]
            kept.append(
                Column(f"group {name}", "category", required=False, blank=True, output=name)
            )
        else:
            message = (
                f"The tape has {'more than one' if found else 'no'} column {name} to group by."
            )
            unknown.append(Problem(message, suggest(name, (h.text for h in table.headers))))
    return kept, unknown


def _check_currency(table: RawTable, currency: str) -> None:
    others = tuple(word for code, word in _CURRENCIES.items() if code != currency)
    own = _CURRENCIES.get(currency, currency)
    for name, unit in table.units.items():
        if unit.name.endswith(others):
            warning = Problem(
                f"The unit is {unit.name}, but the programme counts in {own}.",
                "Nothing is converted between currencies: check the amounts.",
                column=name,
                korean="표시된 통화가 제도의 통화와 다르며, 환산하지 않았습니다.",
            )
            table.warn(warning)


def _control_totals(loans: pd.DataFrame, columns: Sequence[Column]) -> dict[str, float]:
    """The number of loans, and each amount that is in use, summed over them."""
    count = loans["count"] if "count" in loans else pd.Series(1.0, loans.index)
    amounts = (column.name for column in columns if column.kind == "money")
    totals = {name: (loans[name] * count).sum() for name in amounts}
    return {"loans": count.sum()} | {name: total for name, total in totals.items() if total}
