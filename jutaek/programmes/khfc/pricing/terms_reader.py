"""KHFC's dated terms and payment tables: the built-in ones, and a user's additions.

A quote reads these, so the built-in files are read without the slow libraries.
"""

import tomllib
from collections.abc import Iterator
from dataclasses import fields
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from jutaek.errors import InputError, Problem, Problems, suggest
from jutaek.inputs.dated_terms import (
    Entry,
    built_in_life_table,
    first_month,
    fold_eras,
    format_problems,
    month,
    provenance_of,
)
from jutaek.models.contract.eras import STATUSES
from jutaek.models.contract.plans import PLANS, PRODUCTS
from jutaek.models.ranges import PRICE, RANGES, out_of_range
from jutaek.programmes.khfc.pricing.terms import KhfcSchedule, KhfcTerms, PaymentTable

__all__ = ["LARGEST_PAYMENT", "SMALLEST_PAYMENT", "load_terms", "month", "read_built_in"]

TERM_KEYS = [f.name for f in fields(KhfcTerms) if f.name not in ("first_month", "provenance")]
CHOICES = {
    "status": STATUSES,
    "product": ("tenure", "preferential"),
    "plans": tuple(PLANS),
    "products": tuple(PRODUCTS),
}
# For each kind of entry: the keys it must have, and those it may have.
KEYS = {
    "era": (["from", "status", "source"], TERM_KEYS),
    "table": (
        ["name", "from", "until", "status", "source", "house_values", "payments"],
        ["product"],
    ),
}
TABLE_AGES = range(40, 100)  # those that the built-in life table can price
LARGEST_PAYMENT = 0.05  # of the house, a month; the tables' own reach 0.01
SMALLEST_PAYMENT = 1e-4


def load_terms(extra: Path | None = None) -> KhfcSchedule:
    """The built-in schedule, with the eras and tables of `extra` laid over it."""
    documents = [read_built_in("terms.toml"), read_built_in("payment_tables.toml")]
    if extra is not None:
        documents.append(_read_extra(Path(extra), month(documents[0]["era"][0]["from"])))
    eras, tables = ([entry for d in documents for entry in d.get(kind, [])] for kind in KEYS)
    whole = fold_eras(eras, TERM_KEYS)
    return KhfcSchedule(
        tuple(
            KhfcTerms(**{key: _typed(key, value) for key, value in era.items()}) for era in whole
        ),
        tuple(map(_table, sorted(tables, key=first_month))),
        built_in_life_table("life_table_korea_2024.csv"),
    )


def read_built_in(name: str) -> Entry:
    return tomllib.loads(
        (files("jutaek.programmes.khfc") / "data" / name).read_text(encoding="utf-8")
    )


def _typed(key: str, value: Any) -> Any:
    if isinstance(value, list):
        return tuple(value)
    return int(value) if key in RANGES and RANGES[key].whole else value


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
    )


def _read_extra(path: Path, opening_month: int) -> Entry:
    from jutaek.inputs.toml_files import read_toml

    document: Entry = read_toml(path)
    problems = Problems()
    for key, message, cure in _document_faults(document, opening_month):
        problems.add(Problem(message, cure, file=str(path), key=key))
    problems.raise_any()
    return document


Fault = tuple[str, str, str]  # key, message, cure


def _document_faults(document: Entry, opening_month: int) -> Iterator[Fault]:
    for problem in format_problems(document):
        yield problem.key, problem.message, problem.cure
        if "format" in document:  # the rest may follow rules that this version does not know
            return
    for kind, entries in document.items():
        if kind == "format":
            continue
        if kind not in KEYS:
            yield kind, "Unknown key.", suggest(kind, KEYS)
        elif not _is_list_of(entries, dict):
            yield kind, "This is not a list of entries.", f"Head each entry with [[{kind}]]."
        else:
            for number, entry in enumerate(entries, 1):
                for key, message, cure in _entry_faults(kind, entry, opening_month):
                    yield f"{kind}[{number}].{key}", message, cure


def _entry_faults(kind: str, entry: Entry, opening_month: int) -> list[Fault]:
    required, optional = KEYS[kind]
    faults = [(key, "This key is missing.", "Add it.") for key in required if key not in entry]
    for key, value in entry.items():
        if key not in required + optional:
            faults.append((key, "Unknown key.", suggest(key, required + optional)))
        else:
            faults += [(key, *fault) for fault in _value_faults(key, value, opening_month)]
    return list(_table_faults(entry)) if kind == "table" and not faults else faults


def _value_faults(key: str, value: Any, opening_month: int) -> Iterator[tuple[str, str]]:
    listed = key in ("plans", "products", "margins", "house_values")
    if listed != isinstance(value, list) or value == []:
        yield f"{value} has the wrong form.", "Give a list in [ ]." if listed else "Give one value."
    elif key in ("from", "until"):
        try:
            if month(value) < opening_month:
                yield f"{value} is before the programme began.", "Give a later month."
        except InputError as error:
            yield error.problems[0].message, error.problems[0].cure
    elif key in CHOICES:
        for name in value if listed else [value]:
            if name not in CHOICES[key]:
                yield f"{name} is not known.", suggest(str(name), CHOICES[key])
        always = CHOICES[key][0]
        if listed and always not in value:
            yield f"The others are priced from {always}.", "Add it to the list."
    elif key in ("name", "source"):
        if not isinstance(value, str) or not value.strip():
            yield "This is not text.", "Write it in quotes."
    elif key == "ceiling_on_market_value":
        if not isinstance(value, bool):
            yield f"{value} is not true or false.", "Write one of those, without quotes."
    elif key != "payments":
        if not _is_list_of(value if listed else [value], int, float):
            yield f"{value} is not a number.", "Write it without quotes or commas."
        else:
            yield from ((p.message, p.cure) for p in out_of_range({key: value}))


def _table_faults(entry: Entry) -> Iterator[Fault]:
    houses, rows = entry["house_values"], entry["payments"]
    if month(entry["until"]) < first_month(entry):
        yield "until", "The table ends before it begins.", "Give its last month in force."
    if any(PRICE.problems("", houses)) or np.any(np.diff(houses) <= 0):
        yield "house_values", "These are not rising, positive amounts.", "Give them in won."
        return
    if not isinstance(rows, dict) or not rows:
        yield "payments", "There are no rows.", "Under [table.payments], write: 70 = [307000]"
        return
    for age, row in rows.items():
        key = f"payments.{age}"
        if age not in map(str, TABLE_AGES):
            yield key, f"{age} is not an age from 40 to 99.", "Name each row by its age."
        if not _is_list_of(row, int, float) or len(row) != len(houses):
            yield key, "The row does not match house_values.", f"Give {len(houses)} numbers in [ ]."
        elif np.any(np.diff(row) < 0):
            yield key, "The payment falls as the house value rises.", "Check the row."
        elif not all(
            SMALLEST_PAYMENT < payment / house < LARGEST_PAYMENT
            for payment, house in zip(row, houses, strict=True)
        ):
            yield key, "A payment is out of scale with its house.", "Give both in won."


def _is_list_of(value: Any, *kinds: type) -> bool:
    return isinstance(value, list) and all(type(item) in kinds for item in value)
