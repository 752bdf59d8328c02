"""What became of each loan between two tapes, as a CSV file. It is personal data."""

from collections.abc import Iterable
from pathlib import Path

from jutaek.messages import tr
from jutaek.projection.analyses.tape_reconciliation import Reconciliation
from jutaek.reports.writers.atomic_write import write_atomically
from jutaek.reports.writers.csv_files import escape_formula


def write_loan_fates(tapes: Reconciliation, path: Path, sources: Iterable[Path]) -> None:
    loans = tapes.loans.drop(columns=["previous_position", "position"])
    loans["loan_id"] = loans["loan_id"].map(escape_formula)
    content = loans.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")
    # Someone may have annotated an earlier list, so only the very same one is written over.
    write_atomically(
        path, content, tr("the same list"), lambda found: found.read_bytes() == content, sources
    )
