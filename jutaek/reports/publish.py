"""The reports that people read."""

import re
from collections.abc import Sequence
from pathlib import Path

from jutaek.errors import Problem
from jutaek.inputs.config.load import LoadedReview
from jutaek.reports.document.context import context_of
from jutaek.reports.document.elements import Document, Exhibit
from jutaek.reports.document.wording import LANGUAGES, Wording
from jutaek.reports.exhibits import compose
from jutaek.reports.exhibits.loans import loan_listing
from jutaek.reports.results import Results
from jutaek.reports.signing import lapsed_opinion_warnings
from jutaek.reports.user_templates import check_folder, user_template_folder
from jutaek.reports.writers.csv_files import write_csv_files
from jutaek.reports.writers.excel import write_workbook
from jutaek.reports.writers.html import write_pages
from jutaek.reports.writers.word import write_brief

REPORTS = (
    *("review.ko.html", "review.en.html", "review.ko.xlsx", "review.en.xlsx"),
    *("brief.ko.docx", "brief.en.docx"),
)
# Which of these a review writes is known only once it has run.
CSV_FILES = re.compile(r"csv/(ko|en)/(summary|limits|loans|\d\d-\d\d-.+)\.csv")


def check_templates(review: LoadedReview) -> None:
    """Refuse, before any long run, templates of the user's that cannot be used."""
    if folder := user_template_folder(review):
        check_folder(folder, review.spec.basis.programme)


def write_reports(results: Results, folder: Path, templates: Path | None = None) -> list[Problem]:
    """Write REPORTS, and whatever else the review asks for, into an empty staging folder.

    `templates` holds copies of the user's, to be read in place of the review's own folder.
    Returns the warnings that writing them raised.
    """
    review = results.review
    document = compose(results)
    own, context = templates or user_template_folder(review), context_of(results)
    wordings = [
        Wording(language, review.spec.basis.programme, context, own) for language in LANGUAGES
    ]
    loans = loan_listing(results) if review.config.reports.loan_sheet else None
    if review.config.reports.csv:
        for translate in wordings:
            write_csv_files(document, translate, folder / "csv" / translate.language, loans)
    cut = write_document(document, wordings, folder, own, loans)
    return [*lapsed_opinion_warnings(results), *cut]


def write_document(
    document: Document,
    wordings: Sequence[Wording],
    folder: Path,
    own: Path | None = None,
    loans: Exhibit | None = None,
) -> list[Problem]:
    """Each language's page, brief and workbook. `own` is the user's folder of templates."""
    write_pages(document, wordings, folder, own)
    warnings = []
    for translate in wordings:
        write_brief(document, translate, folder / f"brief.{translate.language}.docx")
        path = folder / f"review.{translate.language}.xlsx"
        warnings += write_workbook(document, translate, path, loans)
    return warnings
