"""What a review must say about its tape, proposed from the file itself."""

import re
from calendar import monthrange
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from jutaek.inputs.config.document import TO_FILL, value_at
from jutaek.inputs.portfolio.survey import TapeSurvey, survey_tape
from jutaek.inputs.tabular.source import Source, locate
from jutaek.messages import tr
from jutaek.new_review.draft import Draft
from jutaek.programmes.interface import Programme

LOANS = "portfolio.loans"
INDEX_WANTED = tr(
    "A house-price index by month or quarter, from the oldest loan's start to the valuation date. "
    "It brings each house's value at the start up to date."
)
_DATE = re.compile(r"(?<!\d)(20\d\d)[-./년]? ?(\d\d?)[-./월]? ?(\d\d)(?!\d)")


def name_tape(draft: Draft, tape: Path, programme: Programme) -> TapeSurvey:
    """Name the tape where it lies, keep the draft's settings for it, and ask what they leave."""
    tape, settings = locate(tape), dict(value_at(draft.document, LOANS) or {})
    survey = survey_tape(Source.model_validate(settings | {"path": tape}), programme)
    draft.set(
        f"{LOANS}.path", draft.path_to(tape), tr("It holds personal data, so it is not copied.")
    )
    for problem in (*survey.problems, *survey.undecided):
        draft.flag(LOANS, f"{problem.column}: " * bool(problem.column) + problem.message)
        draft.flag(LOANS, problem.cure)
    if survey.unused:
        draft.comments[LOANS] = tr(
            "Columns that are not used: {columns}.", columns=", ".join(survey.unused)
        )

    declared = {column.name: column for column in programme.loan_schema.in_files}
    for name in survey.missing:
        if name not in fillable_from_terms(survey, programme):
            also = ", ".join(declared[name].names[1:])
            draft.ask(
                f"{LOANS}.columns.{name}",
                tr("The header of this column. Usual ones: {headers}.", headers=also),
            )
    for name, codes in survey.unknown_codes.items():
        key = f"{LOANS}.values.{name}"
        known = value_at(draft.document, key) or {}
        choices = ", ".join(declared[name].choices or ("yes", "no"))
        meaning = tr(
            "What each code means, from your loan system's code book: {choices}.", choices=choices
        )
        draft.set(key, known | dict.fromkeys(codes, TO_FILL), meaning)
    suspended = survey.statuses.get("suspended", 0)
    if suspended and not value_at(draft.document, "portfolio.suspended_payments"):
        where = tr(
            'Will the {suspended:,} suspended loan(s) "resume" or "stop"? Ask their servicer.',
            suspended=suspended,
        )
        draft.ask("portfolio.suspended_payments", where)
    return survey


def fillable_from_terms(survey: TapeSurvey, programme: Programme) -> list[str]:
    """The absent columns whose terms need no other column that is absent."""
    absent = {column.name for column in programme.loan_schema.in_files} - set(survey.mapping)
    needs = programme.terms.fillable
    return [name for name in survey.fillable if absent.isdisjoint(re.findall(r"\w+", needs[name]))]


def stated_date(remarks: Iterable[str]) -> date | None:
    """The one month's end that a file's titles and footnotes name, if there is just one."""
    found = {tuple(map(int, each)) for text in remarks for each in _DATE.findall(text)}
    ends = [date(y, m, d) for y, m, d in found if 1 <= m <= 12 and d == monthrange(y, m)[1]]
    return ends[0] if len(ends) == 1 else None
