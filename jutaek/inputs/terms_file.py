"""A user's file of dated terms, checked against its programme's schema."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from jutaek.errors import InputError, Problem, Problems
from jutaek.inputs.config.document import Document, validated
from jutaek.inputs.config.fields import Filled, Section, refusal
from jutaek.inputs.dated_terms import month
from jutaek.inputs.toml_files import read_toml
from jutaek.messages import tr
from jutaek.models.contract.eras import Status

FORMAT = 1


def _calendar_month(value: Any) -> int:
    try:
        return month(value)
    except InputError as error:
        raise refusal(error.problems[0].message, error.problems[0].cure) from None


Month = Annotated[int, BeforeValidator(_calendar_month)]


class DatedEntry(Section):
    """What every entry of a terms file states."""

    first_month: Annotated[Month, Field(alias="from")]
    status: Status
    source: Annotated[str, Filled]


def headed(kind: str) -> BeforeValidator:
    """For a list of entries. It catches [era] written for [[era]]."""

    def check(entries: Any) -> Any:
        if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
            raise refusal(
                tr("This is not a list of entries."),
                tr("Head each entry with [[{kind}]].", kind=kind),
            )
        return entries

    return BeforeValidator(check)


def read_terms_file(path: Path, schema: type[Section], opening_month: int) -> Document:
    """Its entries by kind, in the form of the built-in files, once every one is found sound."""
    document = read_toml(path)
    problems = Problems()
    version = document.pop("format", None)
    if version != FORMAT:
        problems.add(_format_problem(version))
    if version in (None, FORMAT):  # another format may follow rules that are not known here
        with problems.gathering():
            validated(schema, document)
        problems.add(*_before_opening(document, opening_month))
    if problems.found:
        raise InputError(*(replace(each, file=str(path)) for each in problems.found))
    return document


def _format_problem(version: object) -> Problem:
    if type(version) is int and version > FORMAT:
        message = tr("Format {version} is newer than this jutaek reads.", version=version)
        return Problem(message, tr("Upgrade jutaek."), key="format")
    cure = tr("Start it with: format = {version}", version=FORMAT)
    return Problem(tr("The file does not give its format."), cure, key="format")


def _before_opening(document: Document, opening_month: int) -> Iterator[Problem]:
    for kind, entries in document.items():
        for number, entry in enumerate(entries if isinstance(entries, list) else (), 1):
            with suppress(InputError, KeyError, TypeError):  # the schema reports those faults
                if month(entry["from"]) < opening_month:
                    message = tr("{month} is before the programme began.", month=entry["from"])
                    yield Problem(message, tr("Give a later month."), key=f"{kind}[{number}].from")
