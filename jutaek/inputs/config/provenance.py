"""Each assumption of a review, marked as sourced, fitted or assumed."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from jutaek.errors import Problem, suggest
from jutaek.inputs.config.assumptions import Assumptions
from jutaek.inputs.config.document import Document, leaves, value_at
from jutaek.inputs.config.fields import Bilingual
from jutaek.inputs.config.files import Files
from jutaek.inputs.config.schema import ReviewFile, SourceNote
from jutaek.inputs.market_data.life_tables import BUILT_IN
from jutaek.inputs.tabular.source import portable_name
from jutaek.messages import tr
from jutaek.models.spec import Stated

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


def stated_values(document: Document, files: Files) -> dict[str, Stated]:
    hashes = {name: used.sha256 for name, used in files.used.items()}
    return {key: Stated(value, with_files_as(value, hashes)) for key, value in _stated(document)}


def with_files_as(value: Any, replacements: Mapping[str, str]) -> Any:
    """A review file's value, with something else in place of each of these files' names."""
    if isinstance(value, dict):
        return {key: with_files_as(each, replacements) for key, each in value.items()}
    if isinstance(value, list):
        return [with_files_as(each, replacements) for each in value]
    return replacements.get(portable_name(value), value) if isinstance(value, str) else value


def outdated_notes(document: Document, notes: Mapping[str, SourceNote]) -> tuple[str, ...]:
    """Those whose key now has another value than they were written for."""
    return tuple(
        name
        for name, note in notes.items()
        if note.value is not None and value_at(document, name) not in (None, note.value)
    )


def outdated_note(name: str) -> Problem:
    return Problem(
        tr("This note was written for another value, so the reports leave it out."),
        tr("Remove it, or write a note for today's figure and give that figure as its value."),
        key=f"sources.{name}",
    )


def list_assumptions(
    document: Document, notes: Mapping[str, SourceNote], changed: Collection[str]
) -> tuple[Assumption, ...]:
    """What [sources] does not mark is assumed. So is a value that its note was not written for:
    one other than the note's own `value`, or one `changed` on the command line.
    """
    outdated = outdated_notes(document, notes)
    listed = []
    for key, value in _stated(document):
        marked = max((name for name in notes if _under(key, name)), key=len, default=None)
        kept = not any(_under(key, name) or _under(name, key) for name in changed)
        if marked and kept and marked not in outdated:
            mark = notes[marked]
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
        if config.sources[name].sample:  # an invented figure may be removed without its note
            continue
        if not any(_under(key, name) for key in keys):
            cure = tr("{hint} Or remove the note.", hint=suggest(name, keys))
            yield Problem(tr("The review states no such assumption."), cure, key=f"sources.{name}")
