"""What a loan system records after a loan starts: its status, its exit, deaths, and draws."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from jutaek.errors import Problem, Problems
from jutaek.inputs.tabular.grid import Mask, is_missing, matches
from jutaek.inputs.tabular.table import RawTable
from jutaek.inputs.tabular.values import shared_date_style, typed, unknown_codes
from jutaek.messages import tr
from jutaek.models import loans as schema
from jutaek.models.columns import NO_MONTH, Column
from jutaek.models.extract import STATUSES, happened, lives_left
from jutaek.models.units import month_label

EVENT_DATES = ("exit_date", "death_date", "spouse_death_date")
_OPEN_ENDED = r"^(9999[-./]?(12[-./]?31|99[-./]?99)|0000[-./]?00[-./]?00|0)(\.0|[ T].*)?$"


def clear_placeholder_dates(table: RawTable) -> None:
    """A loan system that allows no empty date writes 99991231 or 00000000 for "not yet"."""
    for name in filter(table.mapping.__contains__, EVENT_DATES):
        position = table.mapping[name]
        if (open_ended := matches(table.cells[position], _OPEN_ENDED)).any():
            table.cells[position] = pc.if_else(open_ended, "", table.cells[position])
            table.note(
                tr(
                    "In {column}, a date of zeros or in 9999 was read as none.",
                    column=table.heading(name),
                )
            )


def release_unreadable(table: RawTable, columns: Sequence[Column]) -> None:
    """Leave unused those of `columns` that were matched by name alone, and cannot be read.

    They are columns on which no figure depends, so they are no reason to refuse a tape.
    """
    for column in columns:
        name, source = column.name, table.source
        if name not in table.mapping or name in source.columns or name in source.values:
            continue
        trial = replace(table, problems=Problems(), units={})
        with trial.problems.gathering():
            typed(trial, column, shared_date_style(trial, [column]))
        if trial.problems.found:
            _release(table, name, tr("It cannot be read as {name}, so it is not used.", name=name))


def release_empty_status(table: RawTable, status: Column) -> None:
    """A status that is the same unknown word in every row tells no loan from another."""
    if "status" in table.source.columns:
        return
    cells = table.cells[table.mapping["status"]]
    if is_missing(cells).all():
        del table.mapping["status"]
    elif len(cells.unique()) == 1 and unknown_codes(table, status):
        _release(
            table, "status", tr("Every row has one status that is not known, so it is not used.")
        )


def _release(table: RawTable, name: str, message: str) -> None:
    cure = tr(
        'Map its codes under values, or set ignore = ["{header}"].', header=table.heading(name)
    )
    table.warn(Problem(message, cure, column=name))
    del table.mapping[name]


def status_at(table: RawTable, events: pd.DataFrame, valuation_month: int) -> pd.Categorical:
    """Each loan's status at the valuation date, from its stated status and its exit."""
    stated, exit_month = events["status"], events["exit_month"]
    ended, later = happened(exit_month, valuation_month), exit_month > valuation_month
    live = stated.isin(["active", "suspended"])
    caused = ~table.is_blank("exit_cause") & table.is_blank("exit_date")
    table.refuse(
        (live & ended).to_numpy(),
        "exit_date",
        tr("The loan has ended by the valuation date, yet its status says that it is in force."),
        tr("Correct one of the two."),
    )
    if "status" in table.mapping:
        table.refuse(
            table.is_blank("status") & table.is_blank("exit_date") & ~caused,
            "status",
            tr("The value is missing."),
            tr(
                'Fill it in. If a blank means in force, set values = {{ status = {{ "" = '
                '"active" }} }}.'
            ),
        )
    stray = Problem(
        tr("Loans that are in force have a cause of exit, and no date. They are valued."),
        tr("Check their status."),
        column="exit_cause",
    )
    table.warn(stray, (live & caused).to_numpy())
    closed = ~later & ~live & ((stated == "closed") | ended | caused)
    codes = np.select([closed, stated == "suspended"], [2, 1], 0)
    return pd.Categorical.from_codes(codes, pd.Index(STATUSES))


def check_events(table: RawTable, loans: pd.DataFrame, valuation_month: int) -> None:
    """Of loans in force. An extract taken after the valuation date may lack that date's amounts."""
    start, label = loans["start_month"], month_label(valuation_month)
    table.refuse(
        (
            happened(loans["death_month"], valuation_month) & (loans["death_month"] < start)
        ).to_numpy(),
        "death_date",
        tr("The borrower died before the loan started."),
        tr("Correct one of the two dates."),
    )
    table.refuse(
        ((loans["exit_month"] > valuation_month) & (loans["balance"] == 0)).to_numpy(),
        "balance",
        tr(
            "The loan closed after the valuation date ({month}), so it owed a balance at that "
            "date.",
            month=label,
        ),
        tr("Give that balance, or export the file as at the valuation date."),
    )
    dates = loans[["exit_month", "death_month", "spouse_death_month"]]
    later = Problem(
        tr(
            "Exits or deaths after the valuation date ({month}) are taken not to have happened "
            "yet.",
            month=label,
        ),
        tr("Check that balances, payments and statuses are those of the valuation date."),
    )
    table.warn(later, (dates > valuation_month).any(axis=1).to_numpy())


def net_lines(table: RawTable, loans: pd.DataFrame, in_force: Mask) -> None:
    """Where `undrawn_line` is not given, it is the limit less what has been drawn."""
    if "line_limit" not in table.mapping:
        _warn_of_gross_line(table)
        return
    limit, drawn = loans["line_limit"], loans["line_drawn"]
    wanted = table.is_blank("undrawn_line") & limit.notna().to_numpy()
    if "line_drawn" not in table.mapping:
        if "undrawn_line" not in table.mapping and (in_force & (limit > 0)).any():
            heading = table.heading("line_limit")
            message = tr(
                "This is a line's whole limit, and the tape does not say how much is drawn."
            )
            cure = tr(
                "Add line_drawn ({header}). If it is what may still be drawn, set columns = {{ "
                'undrawn_line = "{heading}" }}.',
                header=schema.LINE_DRAWN.korean,
                heading=heading,
            )
            table.problems.add(Problem(message, cure, column=heading))
        return
    net = limit - drawn.fillna(0.0)
    table.refuse(
        in_force & wanted & (net < 0).to_numpy(),
        "line_drawn",
        tr("More has been drawn than the line's limit."),
        tr("Correct one of the two, or give undrawn_line."),
    )
    other = Problem(
        tr("This is not the limit less the amount drawn. It was used as it is given."),
        tr("Check which is right."),
        column="undrawn_line",
    )
    table.warn(other, in_force & ~wanted & ((net - loans["undrawn_line"]).abs() > 1).to_numpy())
    loans["undrawn_line"] = net.where(wanted, loans["undrawn_line"])


def _warn_of_gross_line(table: RawTable) -> None:
    if "undrawn_line" not in table.mapping or "line_drawn" not in table.mapping:
        return
    if schema.LINE_LIMIT.korean in table.headers[table.mapping["undrawn_line"]].keys:
        drawn = table.heading("line_drawn")
        warning = Problem(
            tr(
                "This is read as what may still be drawn, with nothing taken off for {drawn}.",
                drawn=drawn,
            ),
            tr("If it is the whole limit, remove undrawn_line from columns."),
            column="undrawn_line",
        )
        table.warn(warning)


def check_suspended(table: RawTable, loans: pd.DataFrame, payments: str | None) -> None:
    unpaid = Problem(
        tr("Suspended loans are assumed to resume, but their payment is 0."),
        tr("Give the payment that is due on resuming, if there is one."),
        column="monthly_payment",
    )
    if payments == "resume" and "monthly_payment" in loans:
        suspended = loans["status"] == "suspended"
        table.warn(unpaid, (suspended & (loans["monthly_payment"] == 0)).to_numpy())


def as_valued(
    table: RawTable, loans: pd.DataFrame, valuation_month: int, suspended_payments: str | None
) -> pd.DataFrame:
    """Loans in force with only their living borrowers, and only the advances still to be made."""
    borrower, spouse = lives_left(loans, valuation_month)
    nobody, widowed = ~borrower & ~spouse, ~borrower & spouse
    stopped = nobody | ((loans["status"] == "suspended") & (suspended_payments == "stop"))
    if "non_borrowing_spouse" in loans:  # who may stay in the house, but is advanced nothing
        stopped |= widowed & loans["non_borrowing_spouse"]
    due = Problem(
        tr(
            "Loans are in force, but every borrower has died. Nothing more is advanced, and each "
            "ends in month 1, when its balance is set against its house."
        ),
        tr("Check that no surviving spouse is missing from the tape."),
    )
    table.warn(due, nobody.to_numpy())
    advances = [name for name in ("monthly_payment", "undrawn_line", "set_aside") if name in loans]
    return loans.assign(
        birth_month=loans["birth_month"].mask(widowed, loans["spouse_birth_month"]),
        sex=loans["sex"].mask(widowed, loans["spouse_sex"]),
        spouse_birth_month=loans["spouse_birth_month"].where(borrower & spouse, NO_MONTH),
        spouse_sex=loans["spouse_sex"].where(borrower & spouse),
        no_survivor=nobody,
        **{name: loans[name].mask(stopped, 0.0) for name in advances},
    )
