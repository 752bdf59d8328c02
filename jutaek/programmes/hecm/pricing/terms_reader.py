"""HECM's dated terms: the built-in ones, and a user's additions.

A quote reads these, so the built-in files are read without the slow libraries.
"""

import tomllib
from dataclasses import fields
from importlib.resources import files
from pathlib import Path

from jutaek.inputs.dated_terms import built_in_life_table, fold_eras, month
from jutaek.programmes.hecm.pricing.terms import HecmSchedule, HecmTerms

TERM_KEYS = [f.name for f in fields(HecmTerms) if f.name not in ("first_month", "provenance")]


def built_in(name: str) -> str:
    return (files("jutaek.programmes.hecm") / "data" / name).read_text(encoding="utf-8")


def load_terms(extra: Path | None = None) -> HecmSchedule:
    """The built-in schedule, with the eras of `extra` laid over it."""
    entries = tomllib.loads(built_in("terms.toml"))["era"]
    if extra is not None:
        from jutaek.programmes.hecm.pricing.terms_file import read_eras  # brings in pydantic

        entries += read_eras(Path(extra), month(entries[0]["from"]))
    eras = tuple(HecmTerms(**era) for era in fold_eras(entries, TERM_KEYS))
    return HecmSchedule(eras, built_in_life_table("life_table_us_1979_81.csv"))
