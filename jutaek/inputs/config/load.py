"""A review file and every file that it names become one checked job."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from jutaek.errors import InputError, Problem, Problems
from jutaek.inputs.config import cross_checks, no_effect_warnings, opening_balances, region_checks
from jutaek.inputs.config.amounts import with_amounts_read
from jutaek.inputs.config.assumptions import MortalitySection
from jutaek.inputs.config.basis import BasisBuilder
from jutaek.inputs.config.cross_checks import Loans
from jutaek.inputs.config.document import (
    Document,
    keys_to_fill,
    leaves,
    line_of,
    require_known_format,
    validated,
    with_settings,
)
from jutaek.inputs.config.files import Files, SnapshotCopies
from jutaek.inputs.config.fitted_parameters import parameter_errors
from jutaek.inputs.config.forms import WrittenReview, read_review_file
from jutaek.inputs.config.new_business import read_new_business
from jutaek.inputs.config.programme_keys import with_programme_keys
from jutaek.inputs.config.provenance import (
    Assumption,
    list_assumptions,
    outdated_note,
    outdated_notes,
    stated_values,
    stray_sources,
)
from jutaek.inputs.config.sample_remains import SampleRemains, left_from_sample
from jutaek.inputs.config.schema import (
    FORMAT,
    Header,
    NewBusinessSection,
    ReviewFile,
    SourceNote,
)
from jutaek.inputs.config.stresses import basis_faults, read_stresses
from jutaek.inputs.portfolio.dated_fill import FILL_KEY
from jutaek.inputs.portfolio.tape import Completion, Tape, read_tape
from jutaek.inputs.tabular.source import locate
from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.models.extract import Extract
from jutaek.models.spec import Analysis, Capital, Fiscal, OptionMarket, ValuationSpec
from jutaek.models.units import month_of
from jutaek.programmes import programme_named

if TYPE_CHECKING:
    from jutaek.inputs.config.workbook.reader import ReviewWorkbook

_READS_COLUMN = {
    "individual_house_volatility": "house_value_date",
    "house_type_growth_spreads": "house_type",
}


@dataclass(frozen=True)
class Origin:
    """A review file's content, before it is checked."""

    path: Path
    document: Document
    settings: Mapping[str, Any]  # laid over the document
    copies: SnapshotCopies | None = None  # if it comes from a stored result
    written: WrittenReview | None = None  # the file itself, unless it comes from a stored result

    @property
    def workbook(self) -> "ReviewWorkbook | None":
        return self.written.workbook if self.written else None


@dataclass(frozen=True)
class LoadedReview:
    origin: Origin
    config: ReviewFile
    spec: ValuationSpec
    files: Files
    assumptions: tuple[Assumption, ...]
    warnings: tuple[Problem, ...]
    synthetic: bool  # whether any of its loans are
    extract: Extract  # every row of the tape, closed loans too
    notes: Mapping[str, SourceNote]  # [sources], each with its value where that is known
    from_sample: tuple[str, ...]  # the keys that are still the sample's, beside a real tape


def load_review(path: Path, settings: Mapping[str, Any] | None = None) -> LoadedReview:
    path = locate(path)
    written, amounts = read_review_file(path), Problems()
    document, settings = with_amounts_read(written.document, settings or {}, amounts)
    origin = Origin(path, document, settings, written=written)
    refused = {problem.key: _placed(problem, origin) for problem in amounts.found}
    try:
        review = load(origin)
    except InputError as error:  # the schema says of a refused amount only that it is no number
        others = (problem for problem in error.problems if problem.key not in refused)
        raise InputError(*refused.values(), *others) from None
    if refused:
        raise InputError(*refused.values())
    return _with_cells(review)


def load(origin: Origin) -> LoadedReview:
    try:
        return _load(origin)
    except InputError as error:
        if origin.copies:
            with suppress(InputError):
                review = _load(origin, every_row=True)
                return replace(review, warnings=(_every_row_valued(error), *review.warnings))
        raise InputError(*(_placed(problem, origin) for problem in error.problems)) from None


def _every_row_valued(refusal: InputError) -> Problem:
    return Problem(
        tr(
            "This stored result is opened as it was run, with every row of its tape as a live "
            "loan. A new review of it would be refused: {reason}",
            reason=refusal.problems[0].message,
        ),
        tr("Run `jutaek check` on its review file."),
        key="portfolio.loans",
    )


def _load(origin: Origin, every_row: bool = False) -> LoadedReview:
    document = with_settings(origin.document, origin.settings)
    require_known_format(document, FORMAT)
    if unfilled := keys_to_fill(document):
        cure = tr("Put the value in its place. The comment above it says where to find that.")
        if origin.workbook:
            cure = tr("Put the value in its place. The comment beside it says where to find that.")
        raise InputError(
            *(Problem(tr("This is still to be filled in."), cure, key=k) for k in unfilled)
        )
    files = Files(origin.path.parent, origin.copies)
    problems = Problems()
    with problems.gathering():
        config = validated(with_programme_keys(ReviewFile), document)
    if problems.found:
        _read_what_can_be_read(document, files, problems)
        problems.raise_any()

    builder = _builder(config, files)
    with problems.gathering():
        tape = _read_tape(config, document, files, every_row)
    with problems.gathering():
        terms = builder.programme.terms(config, files)
    with problems.gathering():
        basis = builder.build(config)
        stressed = read_stresses(document, config, builder, basis, problems)
    problems.add(*stray_sources(origin.document, config), *_study_faults(config))
    problems.raise_any()

    fiscal = Fiscal(**config.fiscal.model_dump(exclude_none=True))
    schema = basis.programme.loan_schema
    loans = Loans(tape.loans, "in_force", str(tape.reading.path)).completed(terms, schema)
    basis = opening_balances.with_unearned_fees(basis, config, loans, basis)

    def future_loans(section: NewBusinessSection | None) -> Loans | None:
        priced = read_new_business(section, basis, fiscal, terms, files)
        return priced and priced.completed(terms, schema)

    new = future_loans(config.new_business)
    books = [loans, new] if new else [loans]
    problems.add(*basis_faults(books, basis, config))
    stresses = []
    for each in stressed:
        with problems.gathering():
            stresses.append(each.on_books(books, config, basis, future_loans, problems.found))
    problems.raise_any()

    transfer, balance = config.risk_transfer, loans.table["count"] @ loans.table["balance"]
    model = basis.stochastic
    spec = ValuationSpec(
        basis=basis,
        loans=loans.table,
        new_loans=new.table if new else None,
        group_by=dict(tape.groups),
        stresses=tuple(stresses),
        analysis=Analysis(**dict(config.analysis)),
        options=OptionMarket(**dict(config.options)) if config.options else None,
        fiscal=fiscal,
        capital=_capital(config, basis),
        actuarial_multiple=terms.actuarial_multiple(basis),
        risk_transfer=transfer.build(float(balance)) if transfer else None,
        extract=tape.extract,
        stated=stated_values(document, files),
        parameter_errors=parameter_errors(config, model, files) if model else None,
    )
    warnings = [warning for reading in files.readings.values() for warning in reading.warnings]
    warnings += [warning for book in books for warning in cross_checks.warnings(book, basis)]
    warnings += [each for book in books for each in cross_checks.terms_warnings(book, terms)]
    warnings += opening_balances.warnings(loans, basis, config)
    warnings += cross_checks.fit_warnings(files.fits, basis)
    warnings += cross_checks.forecast_warnings(basis)
    warnings += region_checks.warnings(basis)
    warnings += cross_checks.move_out_warnings(basis)
    for stress in spec.stresses:
        if stress.basis.economy.house_growth != basis.economy.house_growth:
            warnings += cross_checks.forecast_warnings(stress.basis, f"stresses.{stress.name}.")
    warnings += no_effect_warnings.stresses(config, stressed)
    warnings += no_effect_warnings.beyond_the_long_view(spec, config)
    remains = SampleRemains(document, config, files)
    notes = remains.notes()
    outdated = outdated_notes(origin.document, notes)
    real_tape = not (config.portfolio.synthetic or loans.table["synthetic"].any())
    from_sample = remains.keys() if real_tape else ()
    warnings = [*map(left_from_sample, from_sample), *warnings, *map(outdated_note, outdated)]
    warnings += no_effect_warnings.parameter_uncertainty(spec)
    return LoadedReview(
        origin,
        config,
        spec,
        files,
        list_assumptions(document, notes, origin.settings),
        tuple(replace(warning, file=Path(warning.file).name) for warning in warnings),
        synthetic=config.portfolio.synthetic
        or any(book.table["synthetic"].any() for book in books),
        extract=cast(Extract, tape.extract),
        notes=notes,
        from_sample=from_sample,
    )


def _builder(header: Header, files: Files) -> BasisBuilder:
    return BasisBuilder(programme_named(header.programme), month_of(header.valuation_date), files)


def _read_tape(header: Header, document: Document, files: Files, every_row: bool = False) -> Tape:
    config, programme = header.portfolio, programme_named(header.programme)
    source = files.source(config.loans, "portfolio.loans")
    index = config.house_index and files.source(config.house_index, "portfolio.house_index")
    fillable = programme.terms.fillable
    if unknown := [name for name in config.fill_from_terms if name not in fillable]:
        message = tr("The dated terms do not fix {columns}.", columns=", ".join(unknown))
        names = ", ".join(fillable)
        cure = tr("Choose from: {names}.", names=names) if fillable else tr("Remove it.")
        raise InputError(Problem(message, cure, key=FILL_KEY))
    terms = programme.terms(header, files) if config.fill_from_terms else None

    def review_faults(loans: pd.DataFrame) -> Iterator[Problem]:
        servicing = document.get("servicing")
        if not (isinstance(servicing, dict) and "draw_rate" in servicing):
            yield from cross_checks.missing_draw_rate(Loans(loans, "in_force", str(source.path)))

    tape = read_tape(
        source,
        programme,
        month_of(header.valuation_date),
        house_index=index,
        keep=config.group_by,
        completion=Completion(
            config.suspended_payments,
            config.fill_from_terms,
            terms,
            review_faults,
            every_row,
            relied_on=() if files.in_stored_result else _columns_relied_on(document),
        ),
    )
    files.readings["portfolio.loans"] = tape.reading
    files.maskings.append((source, tape.masking))
    for reading in tape.other_readings:
        files.readings["portfolio.house_index"] = reading
    return tape


def _columns_relied_on(document: Document) -> tuple[str, ...]:
    """The descriptive columns that a key of the review, or of a stress, makes figures depend on."""
    stated = {part for key, value in leaves(document) if value != 0 for part in key.split(".")}
    return tuple(column for key, column in _READS_COLUMN.items() if key in stated)


def _read_what_can_be_read(document: Document, files: Files, problems: Problems) -> None:
    """The review file has faults. List those of the tape and the life table beside them."""
    with suppress(InputError):
        header = validated(Header, {key: document.get(key) for key in Header.model_fields})
        with problems.gathering():
            _read_tape(header, document, files)
        mortality = validated(MortalitySection, document.get("mortality", {}))
        with problems.gathering():
            _builder(header, files).mortality(mortality)


def _study_faults(config: ReviewFile) -> Iterator[Problem]:
    if config.stochastic is None:
        for key in ("paths", "stress_paths", "risk_shares", "parameter_ranges", "parameter_paths"):
            if getattr(config.analysis, key):
                message = tr("This needs random paths.")
                yield Problem(message, tr("Add [stochastic], or remove it."), key=f"analysis.{key}")
    if (
        not programme_named(config.programme).legal_multiples
        and config.capital.appropriate_multiple
    ):
        message = tr(
            "{programme} is not managed by an operating multiple.", programme=config.programme
        )
        yield Problem(message, tr("Remove it."), key="capital.appropriate_multiple")


def _capital(config: ReviewFile, basis: Basis) -> Capital:
    programmes_own = Capital(minimum_capital_ratio=basis.programme.minimum_capital_ratio)
    return replace(programmes_own, **config.capital.model_dump(exclude_none=True))


def _is_set(key: str, origin: Origin) -> bool:
    return any(f"{key}.".startswith((f"{each}.", f"{each}[")) for each in origin.settings)


def _placed(problem: Problem, origin: Origin) -> Problem:
    """Say where a key's fault was written: on which line or in which cell, or by --set."""
    if problem.file:
        return _in_cell(problem, origin)
    if _is_set(problem.key, origin):
        return replace(problem, file="--set")
    if origin.workbook or not origin.written:
        return _in_cell(replace(problem, file=str(origin.path)), origin)
    text = origin.written.content.replace(b"\0", b"").decode("utf-8", errors="ignore")
    return replace(problem, file=str(origin.path), row=line_of(text.lstrip("\ufeff"), problem.key))


def _in_cell(problem: Problem, origin: Origin) -> Problem:
    """With the cell that holds its key, if the review is a workbook."""
    if not origin.workbook or problem.row or problem.cell or _is_set(problem.key, origin):
        return problem
    if not (address := origin.workbook.address_of(problem.key)):
        return problem
    if problem.file not in ("", str(origin.path)):  # a fault of the file that the cell names
        return replace(problem, cell=f"[{origin.path.name}]{address}")
    return replace(
        problem, file=problem.file or origin.path.name, row=address.row, cell=str(address)
    )


def _with_cells(review: LoadedReview) -> LoadedReview:
    origin = review.origin
    if not origin.workbook:
        return review
    own = (replace(each, file=origin.path.name) for each in origin.workbook.sheets.warnings)
    return replace(review, warnings=(*own, *(_in_cell(each, origin) for each in review.warnings)))


@contextmanager
def naming_cells(origin: Origin) -> Iterator[None]:
    """For faults of a review's keys that show only once it is loaded."""
    try:
        yield
    except InputError as error:
        raise InputError(*(_in_cell(problem, origin) for problem in error.problems)) from None
