"""The loan tape: one row for each loan, or each group of like loans."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from jutaek.errors import InputError, Problem, suggest
from jutaek.inputs.portfolio import servicing
from jutaek.inputs.portfolio.dated_fill import FILL_KEY, fill_from_terms
from jutaek.inputs.portfolio.house_index import fill_house_values, warn_of_later_valuations
from jutaek.inputs.portfolio.masking import Masking, hide_ids, mask_table
from jutaek.inputs.portfolio.resident_numbers import fill_lives
from jutaek.inputs.portfolio.unused_columns import GROUP, undecided_columns
from jutaek.inputs.tabular import limits
from jutaek.inputs.tabular.columns import find_header, map_columns, names_of
from jutaek.inputs.tabular.frames import typed_frame
from jutaek.inputs.tabular.grid import Mask
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.reading import Reading, list_rows
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.inputs.tabular.values import shared_date_style, typed
from jutaek.messages import tr
from jutaek.models import loans as schema
from jutaek.models.columns import Column
from jutaek.models.extract import EXTRACT_COLUMNS, Extract, happened
from jutaek.models.loans import BookKind, LoanColumn
from jutaek.programmes.interface import Programme, ReviewTerms

_CURRENCIES = {"KRW": tr("won"), "USD": tr("dollars")}  # those that a file's units can name
_EVENTS = ("loan_id", "status", "exit_date", "exit_cause")  # checked in every row


@dataclass(frozen=True)
class Tape:
    loans: pd.DataFrame  # those in force: `row`, and every column that the projection reads
    reading: Reading
    masking: Masking
    other_readings: tuple[Reading, ...] = ()  # the house-price index, if one was used
    groups: Mapping[str, pd.Series] = field(default_factory=dict)  # the labels to group by
    extract: Extract | None = None  # None for future loans


@dataclass(frozen=True)
class Completion:
    """What a review says about the things that its tape leaves open."""

    suspended_payments: str | None = None
    fill: Sequence[str] = ()  # columns whose blanks `terms` are to fill
    terms: ReviewTerms | None = None
    # Faults of the review that the loans show. They are listed here only beside the tape's own.
    review_faults: Callable[[pd.DataFrame], Iterable[Problem]] = lambda loans: ()
    # For a stored result that is otherwise refused: value every row, and read no servicing record.
    every_row: bool = False
    relied_on: Sequence[str] = ()  # descriptive columns on which this review's figures depend


def read_tape(
    source: Source,
    programme: Programme,
    valuation_month: int,
    *,
    book: BookKind = "in_force",
    house_index: Source | None = None,
    keep: Sequence[str] = (),
    completion: Completion | None = None,
) -> Tape:
    """Every loan in force, checked; or every problem with the file.

    `house_index` values the houses that have only an `initial_house_value`. `keep` names further
    columns to group by.
    """
    completion = completion or Completion()
    declared, checks = programme.loan_schema.read_from_file(book), programme.tape_checks
    with open_table(source, names_of(declared), totals=True) as table:
        if completion.every_row:
            as_run = (c for c in declared if not (c.extract_only or c.descriptive or c.newly_read))
            map_columns(table, list(as_run))
            columns = _relaxed(table, declared)
        else:
            columns = map_tape(table, declared, completion.fill, completion.relied_on)
            _refuse_long_ids(table)
        kept = _kept_columns(table, declared, keep)
        masking = mask_table(table, declared)
        rows = _typed_rows(table, [*columns, *kept], programme, book, valuation_month)
        masking = hide_ids(table, rows, masking)
        loans = rows
        if book == "in_force" and not completion.every_row:
            loans = _in_force(table, rows, valuation_month)
            _require_assumption(table, loans, completion)
        filled: dict[str, float] = {}
        if completion.terms:
            wanted = [column for column in declared if column.name in completion.fill]
            filled = fill_from_terms(table, loans, wanted, completion.terms)
        for rule in checks.rules_for(book):
            rule(table, loans, valuation_month)
        others: tuple[Reading, ...] = ()
        if "initial_house_value" in table.mapping:
            with table.problems.gathering():
                others = fill_house_values(table, loans, house_index, valuation_month)
        if "house_value_date" in completion.relied_on:
            warn_of_later_valuations(table, loans, valuation_month)
        _raise_any(table, columns, completion.review_faults(loans))

        _check_currency(table, programme.currency)
        for check in checks.sense_checks_for(book):
            check(table, loans, valuation_month)
        totals, extract = _control_totals(loans, declared), None
        if book == "in_force":
            payments = completion.suspended_payments
            absent = {"count": 1.0, "undrawn_line": 0.0}
            every = rows.assign(**{name: v for name, v in absent.items() if name not in rows})
            extract = Extract(every[list(EXTRACT_COLUMNS)], valuation_month, filled, payments)
            servicing.check_suspended(table, loans, payments)
            loans = servicing.as_valued(table, loans, valuation_month, payments)
        groups = {name: loans[GROUP + name if GROUP + name in loans else name] for name in keep}
        projected = ["row", *(column.key for column in declared if not column.extract_only)]
        projected += [schema.NO_SURVIVOR.key] if extract else []
        if (valued := schema.HOUSE_VALUE_DATE.key) in loans and valued not in projected:
            projected.append(valued)  # set by the index, in a programme with no such column
        reading = table.finish(totals, rows["row"])
        return Tape(loans[projected], reading, masking, others, groups, extract)


def map_tape(
    table: RawTable,
    declared: Sequence[LoanColumn],
    fill: Sequence[str] = (),
    relied_on: Sequence[str] = (),
) -> list[LoanColumn]:
    """Map the headers. Returns the columns, those that another supplies being no longer needed."""
    map_columns(table, declared)
    servicing.clear_placeholder_dates(table)
    if "status" in table.mapping:
        servicing.release_empty_status(table, next(c for c in declared if c.name == "status"))
    spare = {column.name for column in declared if column.descriptive} - set(relied_on)
    if "undrawn_line" in table.mapping:
        spare |= {"line_limit", "line_drawn"}
    elif "line_limit" not in table.mapping:
        spare.add("line_drawn")
    spare -= {"rate_index"} if "margin" in fill else set()
    servicing.release_unreadable(table, [column for column in declared if column.name in spare])
    return _relaxed(table, declared, fill)


def _refuse_long_ids(table: RawTable) -> None:
    """An id is copied into results and reports. So long a one is other text, run together."""
    if "loan_id" in table.mapping:
        most = limits.ID_CHARACTERS
        lengths = pc.utf8_length(table.cells[table.mapping["loan_id"]]).to_numpy()
        table.refuse(
            lengths > most,
            "loan_id",
            lambda i: tr(
                "The id has {length:,} characters; the limit is {most:,}.",
                length=lengths[i],
                most=most,
            ),
            tr("Give the loan's number alone, and look for a stray quotation mark."),
        )


def _relaxed(
    table: RawTable, declared: Sequence[LoanColumn], fill: Sequence[str] = ()
) -> list[LoanColumn]:
    supplied = {*fill, *(["house_value"] if "initial_house_value" in table.mapping else [])}
    return [replace(c, required=False, blank=True) if c.name in supplied else c for c in declared]


def typed_events(
    table: RawTable, columns: Sequence[LoanColumn], valuation_month: int
) -> pd.DataFrame:
    """Each row's id, its status at the valuation date, and its exit."""
    style = shared_date_style(table, columns)
    events = pd.DataFrame({c.key: typed(table, c, style) for c in columns if c.name in _EVENTS})
    return events.assign(status=servicing.status_at(table, events, valuation_month))


def _typed_rows(
    table: RawTable,
    columns: Sequence[LoanColumn],
    programme: Programme,
    book: BookKind,
    valuation_month: int,
) -> pd.DataFrame:
    """Every row. A closed loan is not valued, so a loan system may have cleared its details."""
    label = programme.name.upper()
    if book == "future":
        fill_lives(table)
        what = tr("A file of new {programme} loans", programme=label)
        return typed_frame(table, columns, what, carry_on=True)
    events = typed_events(table, columns, valuation_month)
    table.unchecked = (events["status"] == "closed").to_numpy()
    fill_lives(table)
    hints = {
        name: tr(
            'To take {name} from the dated terms, list "{name}" in {key}.', name=name, key=FILL_KEY
        )
        for name in programme.terms.fillable
    }
    what = tr("A {programme} tape", programme=label)
    rows = typed_frame(table, columns, what, events, hints, carry_on=True)
    table.unchecked = None
    return rows


def bereaved(rows: pd.DataFrame, valuation_month: int) -> Mask:
    deaths = (happened(rows[f"{life}death_month"], valuation_month) for life in ("", "spouse_"))
    return np.asarray(np.logical_or(*deaths))


def _in_force(table: RawTable, rows: pd.DataFrame, valuation_month: int) -> pd.DataFrame:
    """The loans in force. From here on, the table too holds only their rows."""
    in_force = (rows["status"] != "closed").to_numpy()
    died = bereaved(rows, valuation_month)
    table.problems.add(*undecided_columns(table, in_force, died, valuation_month))
    servicing.net_lines(table, rows, in_force)
    loans = rows.copy(deep=False)
    if not in_force.any():
        message = tr("Every loan in the file has closed by the valuation date.")
        table.problems.add(Problem(message, tr("Check the status and exit_date columns.")))
        table.problems.raise_any()
    if not in_force.all():
        table.rows, table.cells = table.rows[in_force], [c.filter(in_force) for c in table.cells]
        loans = rows[in_force].reset_index(drop=True)
        for name in loans.select_dtypes("category"):
            if name == "region" or name.startswith(GROUP):
                loans[name] = loans[name].cat.remove_unused_categories()
    servicing.check_events(table, loans, valuation_month)
    return loans


def _raise_any(table: RawTable, columns: Sequence[Column], beside: Iterable[Problem]) -> None:
    """A column that is missing is reported once, and not again by each rule that reads it."""
    missing = {c.name for c in columns if c.required and c.name not in table.mapping}
    if found := [problem for problem in table.problems.found if problem.column not in missing]:
        raise InputError(*dict.fromkeys([*found, *beside]))


def _require_assumption(table: RawTable, loans: pd.DataFrame, completion: Completion) -> None:
    rows = loans["row"][loans["status"] == "suspended"].tolist()
    if rows and completion.suspended_payments is None:
        message = tr(
            "Payments are suspended on {count:,} loan(s), in row {rows}.",
            count=len(rows),
            rows=list_rows(rows),
        )
        cure = tr('Under [portfolio], set suspended_payments = "resume" or "stop".')
        table.problems.add(Problem(message, cure, key="portfolio.suspended_payments"))


def _kept_columns(
    table: RawTable, declared: Sequence[LoanColumn], keep: Sequence[str]
) -> list[LoanColumn]:
    """Columns to group by, under the file's own labels, unless the projection reads them."""
    projected = ["row", *(c.key for c in declared if not (c.extract_only or c.descriptive))]
    kept = []
    for name in dict.fromkeys(keep):
        if name in projected:
            continue
        canonical = [c.name for c in declared if name in c.names and c.name in table.mapping]
        found = find_header(table.headers, name) or [table.mapping[n] for n in canonical]
        if len(found) == 1:
            table.mapping[GROUP + name] = found[0]
            kept.append(schema.optional(GROUP + name, "category", name))
        else:
            message = (
                tr("The tape has more than one column {name} to group by.", name=name)
                if found
                else tr("The tape has no column {name} to group by.", name=name)
            )
            table.problems.add(Problem(message, suggest(name, (h.text for h in table.headers))))
    return kept


def _check_currency(table: RawTable, currency: str) -> None:
    others = tuple(word for code, word in _CURRENCIES.items() if code != currency)
    own = _CURRENCIES.get(currency, currency)
    for name, unit in table.units.items():
        if unit.name.endswith(others):
            warning = Problem(
                tr(
                    "The unit is {unit}, but the programme counts in {currency}.",
                    unit=unit.name,
                    currency=own,
                ),
                tr("Nothing is converted between currencies: check the amounts."),
                column=name,
            )
            table.warn(warning)


def _control_totals(loans: pd.DataFrame, columns: Sequence[Column]) -> dict[str, float]:
    """The number of loans in force, and each amount that is in use, summed over them."""
    count = loans["count"] if "count" in loans else pd.Series(1.0, loans.index)
    amounts = (column.name for column in columns if column.kind == "money")
    totals = {name: (loans[name] * count).sum() for name in amounts}
    return {"loans": count.sum()} | {name: total for name, total in totals.items() if total}
