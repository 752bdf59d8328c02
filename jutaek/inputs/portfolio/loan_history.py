"""Experience data: a history of loans with their exits, and any other small typed table."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from jutaek.inputs.portfolio import servicing, tape_checks
from jutaek.inputs.portfolio.masking import mask_table
from jutaek.inputs.portfolio.resident_numbers import fill_lives
from jutaek.inputs.portfolio.unused_columns import undecided_columns
from jutaek.inputs.tabular.columns import map_columns, names_of
from jutaek.inputs.tabular.frames import typed_frame
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.reading import Reading
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.messages import tr
from jutaek.models import loans as tape
from jutaek.models.loans import LoanColumn
from jutaek.programmes import all_programmes

HISTORY = (
    *tape.BORROWERS,
    replace(tape.EXIT, aliases=(*tape.EXIT.aliases, "종료일", "종료일자"), required=True),
    replace(tape.EXIT_CAUSE, required=True),
    *(tape.STATUS, tape.DEATH, tape.SPOUSE_DEATH, *tape.RESIDENT_NUMBERS),
    tape.optional("observed_from", "date", "관찰시작일"),
    tape.REGION,
    tape.INITIAL_HOUSE_VALUE,
    tape.optional("initial_balance", "money", "가입시잔액", aliases=("최초잔액",)),
    tape.optional("initial_payment", "money", "가입시월지급금", aliases=("최초월지급금",)),
    replace(tape.PLAN, required=False, default="level"),
    tape.BOOST_YEARS,
    replace(tape.MARGIN, required=False),
    replace(tape.ANNUAL_FEE_RATE, required=False),
    tape.SYNTHETIC,
)
IN_ORDER = (
    ("birth_date", "start_date"),
    ("spouse_birth_date", "start_date"),
    ("start_date", "exit_date"),
    ("start_date", "death_date"),
    ("observed_from", "exit_date"),
)


def under_any_name(columns: Sequence[LoanColumn]) -> list[LoanColumn]:
    """A fit names no programme, so it knows a column by what any of them calls it."""
    declared = [each for programme in all_programmes() for each in programme.loan_schema.in_files]
    return [
        replace(
            column,
            fallbacks=(
                *column.fallbacks,
                *(
                    name
                    for each in declared
                    if each.name == column.name
                    for name in each.also_called
                ),
            ),
        )
        for column in columns
    ]


def read_history(source: Source) -> tuple[pd.DataFrame, Reading]:
    """Loans past and present, with dates to the day. A loan in force has no exit date or cause.

    An absent optional column is missing throughout, but for payment_plan (level), boost_years
    (0), region ("") and synthetic (false).
    """
    columns = [
        replace(c, kind="date", output="") if c.kind == "month" else c
        for c in under_any_name(HISTORY)
    ]
    with open_table(source, names_of(columns), totals=True) as table:
        map_columns(table, columns)
        servicing.clear_placeholder_dates(table)
        servicing.release_unreadable(table, [tape.STATUS])  # the exits say all that a fit needs
        mask_table(table, columns)
        fill_lives(table)
        loans = typed_frame(table, columns, tr("A history of loans"))
        _check(table, loans)
        exits = loans["exit_cause"].value_counts(sort=False).to_dict()
        return loans, table.finish({"loans": len(loans), **exits}, loans["row"])


def _check(table: RawTable, loans: pd.DataFrame) -> None:
    tape_checks.whole_spouse(table, loans)
    tape_checks.boost_period(table, loans)
    table.refuse_half("exit_date", "exit_cause", tr("Give both, or neither for a loan in force."))
    in_force = table.is_blank("exit_date")
    table.refuse(
        (loans["status"] == "closed").to_numpy() & in_force & table.is_blank("exit_cause"),
        "exit_date",
        tr("The loan is closed, but has no exit."),
        tr("Give its exit_date and exit_cause."),
    )
    bereaved = ~(table.is_blank("death_date") & table.is_blank("spouse_death_date"))
    table.problems.add(*undecided_columns(table, in_force, bereaved, codes_tell=False))
    for earlier, later in IN_ORDER:
        wrong = (loans[earlier] > loans[later]).to_numpy()
        message = tr("The {earlier} is after the {later}.", earlier=earlier, later=later)
        table.refuse(wrong, earlier, message, tr("Correct one of them."))
