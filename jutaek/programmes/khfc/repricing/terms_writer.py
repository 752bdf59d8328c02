"""New tables as a terms file, which `quote --terms` and `portfolio.terms` accept."""

from collections.abc import Iterator, Mapping
from hashlib import sha256
from pathlib import Path
from typing import Any

import pandas as pd

from jutaek.inputs.dated_terms import first_month
from jutaek.inputs.terms_file import FORMAT
from jutaek.inputs.toml_files import toml_value
from jutaek.models.units import month_label
from jutaek.programmes.khfc.repricing.cohort import HOUSE_VALUE

_MARK = "# Written by `jutaek reprice`. Checksum of the lines below: "


def terms_text(tables: pd.DataFrame, start: int, source: str, own_terms: Mapping[str, Any]) -> str:
    """A review names one terms file, so `own_terms` are kept, but for proposals now replaced."""
    entries = [("era", era) for era in own_terms.get("era", [])]
    entries += [
        ("table", table)
        for table in own_terms.get("table", [])
        if not (table.get("proposed") and first_month(table) >= start)
    ]
    for (year, house_type), rows in tables.groupby(["year", "house_type"]):
        month = start + 12 * year
        entry = {
            "name": f"{month_label(month)} {house_type}",
            "proposed": True,
            "house_type": house_type,
            "from": month_label(month),
            "until": month_label(month + 11),
            "status": "assumed",
            "source": source,
            "house_values": [HOUSE_VALUE],
            "payments": {str(row.age): [int(row.new_payment)] for row in rows.itertuples()},
        }
        entries.append(("table", entry))
    lines = [f"format = {FORMAT}", *(line for each in entries for line in _entry_lines(*each)), ""]
    body = "\n".join(lines)
    return f"{_MARK}{_digest(body)}\n{body}"


def is_unedited(path: Path) -> bool:
    """Whether this is a file that `terms_text` made, and that nobody has changed since."""
    first, _, body = path.read_text(encoding="utf-8", errors="replace").partition("\n")
    return first == _MARK + _digest(body)


def _digest(body: str) -> str:
    return sha256(body.encode()).hexdigest()[:16]


def _entry_lines(kind: str, entry: Mapping[str, Any]) -> Iterator[str]:
    yield f"\n[[{kind}]]"
    yield from (f"{key} = {toml_value(value)}" for key, value in entry.items() if key != "payments")
    if "payments" in entry:
        yield f"\n[{kind}.payments]"
        yield from (f"{age} = {toml_value(row)}" for age, row in entry["payments"].items())
