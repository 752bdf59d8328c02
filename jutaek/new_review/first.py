"""`init --tape`: a short review of a real tape, with what only its owner knows left to fill."""

from pathlib import Path

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.document import value_at
from jutaek.inputs.config.schema import FORMAT
from jutaek.inputs.portfolio.dated_fill import FILL_KEY
from jutaek.messages import tr
from jutaek.new_review.draft import Draft, Started
from jutaek.new_review.tape_settings import (
    INDEX_WANTED,
    LOANS,
    fillable_from_terms,
    name_tape,
    stated_date,
)
from jutaek.programmes.interface import Programme


def start_first_review(
    folder: Path, tape: Path, programme: Programme, language: str = "en"
) -> Started:
    assumptions = programme.folder / "first_review.toml"
    if not assumptions.is_file():
        message = tr("{name} has no first review.", name=programme.name)
        raise InputError(Problem(message, tr("Choose another programme."), key="--programme"))
    draft = Draft(folder, {"format": FORMAT, "programme": programme.name}, language)
    survey = name_tape(draft, tape, programme)
    if day := stated_date(survey.remarks):
        draft.set("valuation_date", day)
        draft.flag("valuation_date", tr("{day} is taken from the tape's heading.", day=day))
    else:
        draft.ask(
            "valuation_date", tr("The month's end at which the tape was drawn, as 2025-12-31.")
        )

    # A column that is worked out from another, as sex from a resident number, shares its header.
    by_header = {header: name for name, header in reversed(list(survey.mapping.items()))}
    proposed = {name: header for header, name in reversed(by_header.items()) if name != header}
    if columns := proposed | (value_at(draft.document, f"{LOANS}.columns") or {}):
        draft.set(f"{LOANS}.columns", columns)
        draft.flag(
            f"{LOANS}.columns", tr("Proposed from the headers. Does each mean what it is read as?")
        )
    if fillable := fillable_from_terms(survey, programme):
        draft.set(FILL_KEY, fillable)
        why = tr(
            "No column was found for these, so each loan takes them from the terms of its start."
        )
        draft.flag(FILL_KEY, why + " " + tr("If the tape has one, map it instead."))
    if "house_value" not in survey.mapping and "initial_house_value" in survey.mapping:
        draft.ask("portfolio.house_index", INDEX_WANTED)
    starting = tr("These hold starting values, which were not taken from this tape.")
    draft.flag("mortality, termination, recovery, servicing", starting)
    return draft.write("\n" + assumptions.read_text(encoding="utf-8"))
