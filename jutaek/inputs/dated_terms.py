"""What the readers of every programme's dated terms share. None of it needs a slow library."""

import re
from collections.abc import Collection, Iterable
from datetime import date
from typing import Any

import numpy as np

from jutaek.errors import InputError, Problem
from jutaek.inputs.built_in import DATA, BuiltInFile, Locate
from jutaek.messages import tr
from jutaek.models.assumptions.mortality import LifeTable
from jutaek.models.contract.eras import Provenance
from jutaek.models.units import month_of

Entry = dict[str, Any]
When = date | str | None  # a date, "YYYY-MM" or "YYYY-MM-DD"; None is today


def month(value: str | date) -> int:
    """The calendar month of a date, or of one written as YYYY-MM or YYYY-MM-DD."""
    if isinstance(value, date):
        return month_of(value)
    text = str(value)
    try:
        return month_of(date.fromisoformat(text + "-01" * bool(re.fullmatch(r"\d{4}-\d\d", text))))
    except ValueError:
        cure = tr("Write YYYY-MM or YYYY-MM-DD.")
        raise InputError(
            Problem(tr("{value} is not a date.", value=text), cure, key="date")
        ) from None


def day_of(when: When) -> int | None:
    """The day of the month of a date that `month` accepts, or None where it names only a month."""
    if isinstance(when, str):
        return None if re.fullmatch(r"\d{4}-\d\d", when) else date.fromisoformat(when).day
    return (when or date.today()).day


def first_month(entry: Entry) -> int:
    return month(entry["from"])


def provenance_of(entry: Entry) -> Provenance:
    return Provenance(entry["status"], entry["source"])


def fold_eras(entries: Iterable[Entry], keys: Collection[str]) -> list[Entry]:
    """The whole terms of each era, in order, from entries that list only what changes."""
    era: Entry = {"provenance": {}}
    by_month = {}
    for entry in sorted(entries, key=first_month):
        changes = {key: entry[key] for key in keys if key in entry}
        provenance = era["provenance"] | dict.fromkeys(changes, provenance_of(entry))
        era = era | changes | {"first_month": first_month(entry), "provenance": provenance}
        by_month[first_month(entry)] = era
    return list(by_month.values())


def built_in_life_table(name: str, locate: Locate) -> LifeTable:
    """A table of the package's own, with columns age, male and female."""
    lines = locate(BuiltInFile(name, DATA / name)).read_text(encoding="utf-8").splitlines()
    ages, *rates = np.loadtxt(lines, delimiter=",", skiprows=1, unpack=True)
    q = np.full((len(rates), int(ages[-1]) + 1), np.nan)
    q[:, ages.astype(int)] = rates
    return LifeTable(q)


def contract_month(when: When) -> int:
    return month(date.today() if when is None else when)
