"""The Excel workbook: a summary with contents, a sheet for each exhibit, and the workings."""

import re
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from jutaek.errors import Problem
from jutaek.messages import tr
from jutaek.reports.document.elements import Document, Exhibit
from jutaek.reports.document.outline import Part, Place, outline
from jutaek.reports.document.wording import Wording
from jutaek.reports.writers.excel.charts import add_charts
from jutaek.reports.writers.excel.sheet import CELL_LIMIT, Book, Sheet, clipped
from jutaek.reports.writers.excel.styles import Styles
from jutaek.reports.writers.excel.tables import add_table, widths_for

LOANS_PER_SHEET = 1_000_000  # Excel has 1,048,576 rows
_STREAM_FROM = 20_000  # loans. A longer list goes to disk row by row, and is not held in memory
_LONG = 100  # rows. A longer table has its text above it, where it will be seen
_A_PAGE = 35  # rows. A longer table may print on two, so its headings repeat, even over a chart
_NAME_LENGTH = 31
# A changed spot rate or cash flow shows only in the NPV, where rounding must not count.
_CHANGED = "OR(SUMXMY2(inputs_now,inputs_as_reviewed)>0,ABS(base_npv-reviewed_base_npv)>100)"


def write_workbook(
    document: Document, translate: Wording, path: Path, loans: Exhibit | None
) -> list[Problem]:
    """Returns a warning if any text had to be cut."""
    # A streamed sheet waits on disk. Beside the workbook it is as private, and is cleared with it.
    with TemporaryDirectory(dir=path.parent, ignore_cleanup_errors=True) as spool:
        content, cut_cells = _workbook(document, translate, loans, spool)
    path.write_bytes(content)
    if not cut_cells:
        return []
    message = tr(
        "Text is cut at Excel's limit of {limit:,} characters in {count:,} cell(s), the first at "
        "{first}.",
        limit=CELL_LIMIT,
        count=len(cut_cells),
        first=cut_cells[0],
    )
    return [Problem(message, tr("Shorten it in the file that it comes from."), file=path.name)]


def _workbook(
    document: Document, translate: Wording, loans: Exhibit | None, spool: str
) -> tuple[bytes, list[str]]:
    listings = _split(loans) if loans else ()
    workings = replace(document.workings, exhibits=(*document.workings.exhibits, *listings))
    parts = outline((*document.sections, workings))
    streams = loans is not None and len(loans.tables[0].rows) > _STREAM_FROM
    options = {"constant_memory": True, "tmpdir": spool} if streams else {"in_memory": True}
    workbook = xlsxwriter.Workbook(content := BytesIO(), options)
    workbook.set_properties({"title": translate.word("report.title")})
    book = Book(
        workbook, Styles(workbook, translate.word("workbook.font")), translate, document.synthetic
    )
    _summary(book, document, parts)
    for part in parts:
        for place, exhibit in part.exhibits:
            preface = translate.paragraphs(f"{part.key}.text") if place[1] == 1 else []
            _exhibit(book, place, exhibit, preface)
    try:
        workbook.close()
    except FileCreateError as error:  # it wraps the OSError of a full disk
        raise error.args[0] from None
    return content.getvalue(), book.cut_cells


def _split(loans: Exhibit) -> list[Exhibit]:
    (table,) = loans.tables
    return [
        replace(loans, tables=(replace(table, rows=table.rows[at : at + LOANS_PER_SHEET]),))
        for at in range(0, len(table.rows), LOANS_PER_SHEET)
    ]


def _title(translate: Wording, place: Place, exhibit: Exhibit, part: str = "title") -> str:
    key = f"{exhibit.key}.{part if f'{exhibit.key}.{part}' in translate.strings else 'title'}"
    return f"{place[0]}.{place[1]} {translate.word(key, **exhibit.facts)}"


def _sheet_name(translate: Wording, place: Place, exhibit: Exhibit) -> str:
    """Its number keeps it unique."""
    return _valid_name(_title(translate, place, exhibit, "sheet"))


def _summary_name(translate: Wording) -> str:
    """It is numbered 0 if it would be blank, Excel's reserved History, or like an exhibit's."""
    name = _valid_name(translate.word("summary.title"))
    return (
        _valid_name(f"0 {name}") if re.match(r"$|history$|(\d+|[a-z])\.\d", name.lower()) else name
    )


def _valid_name(title: str) -> str:
    """Excel forbids some signs, and others would need quoting."""
    name = re.sub(r"[^\w .,()&%+·-]+", " ", title)
    return clipped(" ".join(name.split()), _NAME_LENGTH).strip()


def _summary(book: Book, document: Document, parts: list[Part]) -> None:
    translate, summary = book.translate, document.summary
    sheet = Sheet(book, _summary_name(translate), [34, 17, 17, 12, 30])
    sheet.heading(translate.word("report.title"), translate.word("report.subtitle"))
    sheet.freeze()
    sheet.alert(_CHANGED, translate.word("workbook.changed"))
    sheet.subheading(translate.word("finding.title"), gap=False)
    points = (f"{translate(label)}: {translate(text)}" for label, text in summary.finding.points)
    sheet.paragraphs([translate(summary.finding.verdict), *points])
    sheet.paragraphs(translate.paragraphs("finding.note"), "note")
    sheet.paragraphs(translate.paragraphs("notation.legend"), "note")
    sheet.paragraphs(translate.paragraphs("summary.text"))
    for table in (summary.figures, summary.limits):
        add_table(sheet, table)
    sheet.paragraphs(translate.paragraphs("workbook.live"), "note")
    if cautions := translate.all(summary.cautions):
        sheet.subheading(translate.word("summary.cautions"))
        sheet.paragraphs([f"• {text}" for text in cautions])
    sheet.subheading(translate.word("opinion.title"))
    sheet.paragraphs(translate.paragraphs("opinion.text"))
    entries = (map(translate.cell, row) for row in summary.sign_off.table.rows)
    sheet.paragraphs([": ".join(entry) for entry in entries])
    sheet.new_page()
    sheet.subheading(translate.word("report.contents"))
    for part in parts:
        sheet.subheading(f"{part.number}. {translate.word(f'{part.key}.title')}", gap=False)
        if not part.exhibits:
            sheet.paragraphs(translate.paragraphs(f"{part.key}.text"), "note")
        for place, exhibit in part.exhibits:
            sheet.link(_title(translate, place, exhibit), _sheet_name(translate, place, exhibit))


def _exhibit(book: Book, place: Place, exhibit: Exhibit, preface: list[str]) -> None:
    """A table comes first, under frozen headings, unless it is only the data of a chart."""
    translate, tables, charts = book.translate, exhibit.tables, exhibit.charts
    sheet = Sheet(book, _sheet_name(translate, place, exhibit), widths_for(translate, tables))
    text = [*preface, *translate.paragraphs(f"{exhibit.key}.text", exhibit.facts)]
    text += [f"• {translate(caution)}" for caution in exhibit.cautions]
    charts_lead = bool(charts) and all(t.on_page == () for t in tables)
    leading = tables[: 0 if charts_lead else 1]
    text_leads = any(len(table.rows) > _LONG for table in leading) and not charts

    sheet.heading(_title(translate, place, exhibit), translate.word("report.subtitle"))
    sheet.navigation(_summary_name(translate), more_below=bool(charts and leading))
    sheet.freeze()
    sheet.paragraphs(text if text_leads else [])
    placed = [add_table(sheet, table, freezes=len(tables) == 1) for table in leading]
    sheet.paragraphs([] if text_leads else text)
    sheet.paragraphs(translate.paragraphs(f"{exhibit.key}.note", exhibit.facts), "note")
    room = sheet.reserve_charts(len(charts))
    placed += [add_table(sheet, table) for table in tables[len(leading) :]]
    add_charts(sheet, charts, placed, room)
    if len(tables) == 1 and (not charts or len(tables[0].rows) > _A_PAGE):
        sheet.cells.repeat_rows(placed[0].first_row - 1)
