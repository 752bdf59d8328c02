"""Experience data: a history of loans with their exits, and any other small typed table."""

from dataclasses import replace

import pandas as pd

from jutaek.inputs.portfolio import tape_checks
from jutaek.inputs.tabular.columns import map_columns, names_of
from jutaek.inputs.tabular.frames import typed_frame
from jutaek.inputs.tabular.layout import open_table
from jutaek.inputs.tabular.reading import Reading
from jutaek.inputs.tabular.source import Source
from jutaek.inputs.tabular.table import RawTable
from jutaek.models import loans as tape
from jutaek.models.columns import Column

EXIT_CAUSES = {
    "death": ("사망", "died"),
    "move_out": ("이주", "전출", "move"),
    "payoff": ("중도상환", "중도해지", "refinance", "prepayment", "voluntary"),
}
HISTORY = (
    *(replace(c, kind="date", output="") if c.kind == "month" else c for c in tape.BORROWERS),
    Column("exit_date", "date", ("종료일", "해지일", "종료일자", "해지일자"), blank=True),
    Column("exit_cause", "choice", ("종료사유", "해지사유"), blank=True, choices=EXIT_CAUSES),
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
    ("observed_from", "exit_date"),
)


def read_history(source: Source) -> tuple[pd.DataFrame, Reading]:
    """Loans past and present, with dates to the day. A loan in force has no exit date or cause.

    An absent optional column is missing throughout, but for payment_plan (level), boost_years
    (0), region ("") and synthetic (false).
    """
    with open_table(source, names_of(HISTORY), totals=True) as table:
        map_columns(table, HISTORY)
        loans = typed_frame(table, HISTORY, "A history of loans")
        _check(table, loans)
        exits = loans["exit_cause"].value_counts(sort=False).to_dict()
        return loans, table.finish({"loans": len(loans), **exits})


def _check(table: RawTable, loans: pd.DataFrame) -> None:
    tape_checks.whole_spouse(table, loans)
    tape_checks.boost_period(table, loans)
    table.refuse_half("exit_date", "exit_cause", "Give both, or neither for a loan in force.")
    for earlier, later in IN_ORDER:
        wrong = (loans[earlier] > loans[later]).to_numpy()
        table.refuse(wrong, earlier, f"The {earlier} is after the {later}.", "Correct one of them.")
