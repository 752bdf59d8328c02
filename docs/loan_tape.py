"""Write the tables of loan-tape.md from each programme's loan schema: `make docs`."""

import math
import re
from pathlib import Path

from jutaek.models.loans import LoanColumn
from jutaek.programmes import programme_named
from validation.markdown import table

PAGE = Path(__file__).parent / "reference" / "loan-tape.md"
_TYPES = {"id": "text", "category": "text", "month": "date", "flag": "yes or no"}


def _values(column: LoanColumn) -> str:
    if column.choices:
        named = ((key, "".join(names[:1])) for key, names in column.choices.items())
        return ", ".join(f"`{key}` {other}".strip() for key, other in named)
    kind = _TYPES.get(column.kind, column.kind)
    if math.isinf(column.maximum):
        return kind
    return f"{kind}, to {column.maximum:{'.0%' if column.kind == 'rate' else 'g'}}"


def _if_absent(column: LoanColumn) -> str:
    if column.required:
        return "Needed"
    return "Blank" if column.default is None else f"`{column.default}`"


def _row(column: LoanColumn) -> tuple[str, ...]:
    only = {None: "", "in_force": "Tape only", "future": "Future loans only"}[column.only]
    names = ", ".join((*column.also_called[:2], column.korean))
    holds = ". ".join(filter(None, (only, column.meaning)))
    return f"`{column.name}`", names, _values(column), _if_absent(column), holds


def with_tables(page: str) -> str:
    """The page, with a fresh table under each <!-- columns: PROGRAMME --> line."""

    def fresh(found: re.Match[str]) -> str:
        columns = programme_named(found[2]).loan_schema.in_files
        rows = (_row(column) for column in columns)
        return (
            found[1] + table(("Column", "Also called", "Type", "If absent", "Notes"), rows) + "\n"
        )

    return re.sub(r"(<!-- columns: (\w+) -->\n)(?:\|.*\n)*", fresh, page)


if __name__ == "__main__":
    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
