"""Each assumption of a review, marked as sourced, fitted or assumed."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from jutaek.errors import Problem, suggest
from jutaek.inputs.config.assumptions import Assumptions
from jutaek.inputs.config.document import Document, leaves
from jutaek.inputs.config.fields import Bilingual
from jutaek.inputs.config.schema import ReviewFile
from jutaek.inputs.market_data.life_tables import BUILT_IN

SECTIONS = (*Assumptions.model_fields, "new_business", "options", "capital", "risk_transfer")
_NOT_ASSUMPTIONS = (
    "stochastic.paths",
    "stochastic.seed",
    "stochastic.representative_loans",
    "new_business.points_per_year",
)
_FITTED = ("mortality.trend", "new_business.demand")
_BUILT_IN_TABLES = {
    "korea-2024": Bilingual(
        en="Statistics Korea, complete life table for 2024, at second hand",
        ko="통계청 2024년 완전생명표(재인용)",
    ),
    "us-1979-81": Bilingual(
        en="US decennial life tables for 1979–81, at second hand",
        ko="미국 1979~81년 생명표(재인용)",
    ),
}


@dataclass(frozen=True)
class Assumption:
    key: str
    value: Any  # as the review file writes it
    status: str  # sourced, fitted or assumed
    note: Bilingual | None = None


def _under(key: str, parent: str) -> bool:
    return f"{key}.".startswith(f"{parent}.")


def _stated(document: Document) -> list[tuple[str, Any]]:
    pairs = leaves({name: document[name] for name in SECTIONS if name in document})
    return [(key, value) for key, value in pairs if key not in _NOT_ASSUMPTIONS and value != {}]


def list_assumptions(
    document: Document, config: ReviewFile, changed: Collection[str]
) -> tuple[Assumption, ...]:
    """What [sources] does not mark is assumed. So is a value `changed` on the command line,
    since the file's note was written for another.
    """
    listed = []
    for key, value in _stated(document):
        marks = [name for name in config.sources if _under(key, name)]
        kept = not any(_under(key, name) or _under(name, key) for name in changed)
        if marks and kept:
            mark = config.sources[max(marks, key=len)]
            listed.append(Assumption(key, value, mark.status, mark.note))
        elif key in _FITTED or key.endswith(".fit"):
            listed.append(Assumption(key, value, "fitted"))
        elif key == "mortality.table" and isinstance(value, str) and value in BUILT_IN:
            listed.append(Assumption(key, value, "sourced", _BUILT_IN_TABLES[value]))
        else:
            listed.append(Assumption(key, value, "assumed"))
    return tuple(listed)


def stray_sources(original: Document, config: ReviewFile) -> Iterator[Problem]:
    """Notes that mark nothing, though their section is there: most likely misspelt."""
    keys = [key for key, _ in _stated(original)]
    for name in config.sources:
        section = name.partition(".")[0]
        if section in SECTIONS and section not in original:
            continue
        if not any(_under(key, name) for key in keys):
            cure = f"{suggest(name, keys)} Or remove the note."
            yield Problem("The review states no such assumption.", cure, key=f"sources.{name}")
