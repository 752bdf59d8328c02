"""KHFC's dated terms and payment tables: the built-in ones, and a user's additions.

A quote reads these, so the built-in files are read without the slow libraries.
"""

import tomllib
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from jutaek.inputs.built_in import BuiltInFile, Locate, installed
from jutaek.inputs.dated_terms import (
    Entry,
    built_in_life_table,
    first_month,
    fold_eras,
    month,
    provenance_of,
)
from jutaek.programmes.khfc.pricing.terms import (
    TERM_RANGES,
    Anchors,
    KhfcSchedule,
    KhfcTerms,
    PaymentTable,
)

DATA = Path(__file__).parents[1] / "data"
TERM_KEYS = [f.name for f in fields(KhfcTerms) if f.name not in ("first_month", "provenance")]
LARGEST_PAYMENT = 0.05  # of the house, a month; the tables' own reach 0.01
SMALLEST_PAYMENT = 1e-4


def load_terms(extra: Path | None = None, locate: Locate = installed) -> KhfcSchedule:
    """The built-in schedule, with the eras and tables of `extra` laid over it."""
    documents = [read_built_in(name, locate) for name in ("terms.toml", "payment_tables.toml")]
    if extra is not None:
        documents.append(_users_entries(Path(extra), first_month(documents[0]["era"][0])))
    eras, tables, anchors = (
        [entry for d in documents for entry in d.get(kind, [])]
        for kind in ("era", "table", "anchor")
    )
    whole, tables = fold_eras(eras, TERM_KEYS), sorted(tables, key=first_month)
    return KhfcSchedule(
        tuple(
            KhfcTerms(**{key: _typed(key, value) for key, value in era.items()}) for era in whole
        ),
        tuple(_table(entry) for entry in tables if not entry.get("proposed")),
        built_in_life_table("life_table_korea_2024.csv", locate),
        proposals=tuple(_table(entry) for entry in tables if entry.get("proposed")),
        anchors=tuple(map(_anchors, sorted(anchors, key=first_month))),
    )


def read_built_in(name: str, locate: Locate) -> Entry:
    path = locate(BuiltInFile(f"khfc/{name}", DATA / name))
    return tomllib.loads(path.read_text(encoding="utf-8"))


def _typed(key: str, value: Any) -> Any:
    if isinstance(value, list):  # a list within it is a fixed term with its ages
        return tuple(tuple(map(int, each)) if isinstance(each, list) else each for each in value)
    return int(value) if key in TERM_RANGES and TERM_RANGES[key].whole else value


def _table(entry: Entry) -> PaymentTable:
    rows = sorted((int(age), row) for age, row in entry["payments"].items())
    return PaymentTable(
        name=entry["name"],
        product=entry.get("product", "tenure"),
        first_month=first_month(entry),
        last_month=month(entry["until"]),
        ages=np.array([age for age, _ in rows], dtype=np.int64),
        house_values=np.array(entry["house_values"], dtype=float),
        payments=np.array([row for _, row in rows], dtype=float),
        provenance=provenance_of(entry),
        house_type=entry.get("house_type", "general"),
        from_house_value=entry.get("from_house_value", 0.0),
    )


def _anchors(entry: Entry) -> Anchors:
    ages, houses, payments = np.array(sorted(entry["payments"]), dtype=float).T
    return Anchors(
        first_month(entry),
        month(entry["until"]),
        ages.astype(np.int64),
        payments / houses,
        provenance_of(entry),
    )


def _users_entries(path: Path, opening_month: int) -> Entry:
    from jutaek.inputs.terms_file import read_terms_file  # brings in pydantic
    from jutaek.programmes.khfc.pricing.terms_file import KhfcTermsFile

    return read_terms_file(path, KhfcTermsFile, opening_month)
