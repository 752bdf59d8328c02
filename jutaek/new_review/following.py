"""`init --previous`: next year's review, with the last one's mapping and assumptions."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path, PurePosixPath

from jutaek.archive.layout import TEMPLATES
from jutaek.archive.result_folder import open_result
from jutaek.archive.snapshot import Snapshot
from jutaek.errors import InputError, Problem
from jutaek.inputs.config.document import TO_FILL, value_at, with_settings
from jutaek.inputs.config.files import sha256_of
from jutaek.inputs.config.load import LoadedReview
from jutaek.inputs.config.opening_balances import FROM_TAPE
from jutaek.inputs.config.provenance import outdated_notes, with_files_as
from jutaek.inputs.market_data.life_tables import BUILT_IN
from jutaek.inputs.tabular.source import locate
from jutaek.inputs.toml_files import toml_value
from jutaek.messages import tr
from jutaek.models.units import month_of
from jutaek.new_review.draft import Draft, Started
from jutaek.new_review.tape_settings import INDEX_WANTED, LOANS, name_tape, stated_date
from jutaek.programmes.interface import Programme

# Files that are of one date, or hold personal data. None is carried forward.
_NEW_FILES = {
    LOANS: tr("The loan system's extract at the valuation date."),
    "portfolio.house_index": INDEX_WANTED,
    "new_business.loans": tr("The loans that are to start after the valuation date."),
    "stochastic.supplied_paths": tr(
        "Paths that start at the valuation date, from your forecaster."
    ),
}
_BALANCE_SHEET = (
    *("base_capital", "retained_earnings", "provisions", "unearned_fees"),
    *("recoveries_outstanding", "assigned_notes"),
)
_OF_THAT_YEAR = (
    *("fund.capital_paid_in", "fund.investment_income"),
    *("disclosures.subsequent_events", "reports.opinion"),
)
_TO_CHECK = {
    "economy.short_rate": tr("Bring it to the new valuation date."),
    "economy.discount_rate": tr("Bring it to the new valuation date."),
    "economy.house_growth": tr("Is there a newer forecast?"),
    **dict.fromkeys(
        ("economy.house_price_shock", "economy.region_price_shocks"),
        tr("It would be applied again, to this year's prices."),
    ),
    "mortality.table": tr("Is there a newer table? Change table_year with it."),
    "portfolio.terms": tr("Have the terms changed since?"),
    "fund.expense_per_loan": tr("Set this and expense_rate against the year's expenses."),
    "fund.investment_return": tr("Is this still what the fund expects to earn?"),
    "new_business.contracts": tr("Bring the plan up to date."),
    "disclosures": tr("These were written for the previous review."),
}


def start_following_review(
    folder: Path,
    result: Path,
    tape: Path | None,
    expected: Programme | None = None,
    language: str = "en",
) -> Started:
    previous = open_result(result)
    review = previous.review
    programme, then = review.spec.basis.programme, review.config.valuation_date
    if expected and expected != programme:
        message = tr("The previous review is of {name}.", name=programme.name)
        raise InputError(Problem(message, tr("Leave it out."), key="--programme"))
    draft = Draft(folder, with_settings(review.origin.document, review.origin.settings), language)
    draft.set("previous", draft.path_to(result))
    _ask_for_new_files(draft)
    _pin_notes(draft, review)
    _copy_files(draft, previous)

    day = stated_date(name_tape(draft, tape, programme).remarks) if tape else None
    if day and day <= then:
        message = tr(
            "The tape's heading dates it {day}, and the previous review is at {then}.",
            day=day,
            then=then,
        )
        cure = tr("Name a later tape, or leave out --tape and name it in the review file.")
        raise InputError(Problem(message, cure, file=str(tape)))
    if tape and sha256_of(locate(tape)) == review.files.readings[LOANS].sha256:
        draft.flag(LOANS, tr("This is the very file that the previous review valued."))
    if day:
        how = tr("{day} is taken from the tape's heading.", day=day)
    else:
        day = _a_year_after(then)
        how = tr("{day} is a year after the previous review.", day=day)
    draft.set("valuation_date", day)
    draft.flag("valuation_date", how)

    _open_the_fund(draft, programme.fiscal_year(month_of(day) + 1))
    for key, why in _what_ages(review):
        if value_at(draft.document, key) not in (None, TO_FILL):
            draft.flag(key, why)
    return draft.write()


def _a_year_after(month_end: date) -> date:
    first = month_end + timedelta(days=1)
    return first.replace(year=first.year + 1) - timedelta(days=1)


def _ask_for_new_files(draft: Draft) -> None:
    """How each was read is kept."""
    for key, where in _NEW_FILES.items():
        if source := value_at(draft.document, key):
            if key == LOANS and not isinstance(source, dict):
                draft.set(key, source := {"path": source})
            draft.ask(f"{key}.path" if isinstance(source, dict) else key, where)
            if not key.startswith("portfolio."):  # written on one line, settings and all
                draft.comments[key] = where


def _pin_notes(draft: Draft, review: LoadedReview) -> None:
    """Tie each note to the value that it went with, so that it lapses when that is updated."""
    document, lapsed = review.origin.document, outdated_notes(review.origin.document, review.notes)
    renewed = (*_NEW_FILES, *(f"fund.{name}" for name in _BALANCE_SHEET), *_OF_THAT_YEAR)
    notes = {}
    for name, note in review.notes.items():
        value = value_at(document, name)
        if value == value_at(draft.document, name) and name not in (*lapsed, *renewed):
            notes[name] = {"value": value, **document["sources"][name]}
            notes[name] |= {"sample": True} if note.sample else {}
    for key in set(review.from_sample) & {"new_business.scale"} - set(notes):
        notes[key] = {"value": value_at(document, key), "sample": True, "status": "assumed"}
    draft.set("sources", {name: note for name, note in notes.items() if note["value"] is not None})


def _copy_files(draft: Draft, previous: Snapshot) -> None:
    """From the result's own copies, since the originals may have changed or gone."""
    review, places = previous.review, {}
    for name, used in review.files.used.items():
        if name in BUILT_IN or with_files_as(draft.document, {name: ""}) == draft.document:
            continue
        place = PurePosixPath("inputs", used.path.name)
        if name.startswith("inputs/") and ".." not in name:
            place = PurePosixPath(name)
        while str(place) in draft.copies:
            place = place.parent / "other" / place.name
        places[name] = str(place)
        draft.copies[str(place)] = used.path
    draft.document = with_files_as(draft.document, places)
    if review.config.reports.templates:
        kept = previous.folder / TEMPLATES
        files = [path for path in kept.rglob("*") if path.is_file()]
        draft.copies |= {f"{TEMPLATES}/{p.relative_to(kept).as_posix()}": p for p in files}
        if files:
            draft.set("reports.templates", TEMPLATES)
        else:  # release 0.1.0 kept none
            draft.ask("reports.templates", tr("Your folder of wording and layout."))


def _open_the_fund(draft: Draft, first_year: int) -> None:
    for key in (f"fund.{name}" for name in _BALANCE_SHEET):
        if (was := value_at(draft.document, key)) not in (None, FROM_TAPE):
            where = tr(
                "From the balance sheet at the valuation date. Last time: {was}.",
                was=toml_value(was),
            )
            draft.ask(key, where)
    for key in _OF_THAT_YEAR:
        if value_at(draft.document, key) is not None:
            draft.set(key, None)
    draft.flag(
        "fund",
        tr(
            "Add investment_income since the previous review, from the income statement, and "
            "capital_paid_in if any was. They sharpen the analysis of change."
        ),
    )
    if planned := value_at(draft.document, "fund.injections"):
        ahead = {year: amount for year, amount in planned.items() if int(year) >= first_year}
        draft.set("fund.injections", ahead)
        draft.flag(
            "fund.injections", tr("Those of past years were removed. Are the rest still planned?")
        )


def _what_ages(review: LoadedReview) -> Iterator[tuple[str, str]]:
    yield from _TO_CHECK.items()
    for key in dict.fromkeys(key.partition(" (")[0] for key in review.files.fits):
        if key not in _TO_CHECK:
            yield key, tr("Fit it again with the year's data.")
    yield from ((key, tr("This is still the sample's.")) for key in review.from_sample)
