"""HECM's dated terms: the built-in ones, and a user's additions.

A quote reads these, so the built-in files are read without the slow libraries.
"""

import tomllib
from dataclasses import fields
from pathlib import Path

from jutaek.inputs.built_in import BuiltInFile, Locate, installed
from jutaek.inputs.dated_terms import Entry, built_in_life_table, day_of, first_month, fold_eras
from jutaek.programmes.hecm.pricing.terms import HecmSchedule, HecmTerms

DATA = Path(__file__).parents[1] / "data"
TERM_KEYS = [f.name for f in fields(HecmTerms) if f.name not in ("first_month", "provenance")]
_FLOATS = [f.name for f in fields(HecmTerms) if f.type is float]


def built_in_text(name: str, locate: Locate) -> str:
    return locate(BuiltInFile(f"hecm/{name}", DATA / name)).read_text(encoding="utf-8")


def load_terms(extra: Path | None = None, locate: Locate = installed) -> HecmSchedule:
    """The built-in schedule, with the eras of `extra` laid over it."""
    entries = tomllib.loads(built_in_text("terms.toml", locate))["era"]
    first_days = {first_month(entry): day_of(entry["from"]) or 1 for entry in entries}
    if extra is not None:
        added = _users_eras(Path(extra), first_month(entries[0]))
        entries += added
        first_days |= dict.fromkeys(map(first_month, added), 1)  # a user's eras are by month
    eras = tuple(HecmTerms(**era) for era in fold_eras(entries, TERM_KEYS))
    return HecmSchedule(eras, built_in_life_table("life_table_us_1979_81.csv", locate), first_days)


def _users_eras(path: Path, opening_month: int) -> list[Entry]:
    """An upfront premium given alone holds for every size of first-year draw."""
    from jutaek.inputs.terms_file import read_terms_file  # brings in pydantic
    from jutaek.programmes.hecm.pricing.terms_file import HecmTermsFile

    eras: list[Entry] = read_terms_file(path, HecmTermsFile, opening_month)["era"]
    for era in eras:
        # An amount may be written as a whole number, which must not make its column one.
        era |= {key: float(era[key]) for key in _FLOATS if key in era}
        if "upfront_fee_rate" in era:
            era.setdefault("high_draw_fee_rate", era["upfront_fee_rate"])
    return eras
