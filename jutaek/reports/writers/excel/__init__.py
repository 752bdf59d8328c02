"""The Excel workbook: a summary with contents, a sheet for each exhibit, and the workings."""

import re
from collections.abc import Iterable
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from jutaek.errors import Problem
from jutaek.messages import tr
from jutaek.reports.document.elements import Document, Exhibit, Table
from jutaek.reports.document.outline import Part, Place, outline
from jutaek.reports.document.wording import Wording
from jutaek.reports.writers.excel.charts import add_charts, rows_for
from jutaek.reports.writers.excel.sheet import CELL_LIMIT, Book, Sheet, clipped
from jutaek.reports.writers.excel.styles import Styles
from jutaek.reports.writers.excel.tables import Placed, add_table, widths_for

LOANS_PER_SHEET = 1_000_000  # Excel has 1,048,576 rows
_STREAM_FROM = 20_000  # loans. A longer list goes to disk row by row, and is not held in memory
_LONG = 100  # rows. A longer table has its text above it, where it will be seen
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
    # Planning is numbered 0, so that every other section has the number that the page gives it.
    parts = outline((document.planning, *document.sections, workings), first=0)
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
            (_working if part is parts[-1] else _exhibit)(book, place, exhibit, preface)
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
    _guide(sheet, parts)
    sheet.paragraphs(translate.paragraphs("summary.text"))
    for table in (summary.figures, summary.limits):
        add_table(sheet, table)
    if cautions := translate.all(summary.cautions):
        sheet.subheading(translate.word("summary.cautions"))
        sheet.paragraphs([f"• {text}" for text in cautions])
    sheet.subheading(translate.word("opinion.title"))
    sheet.paragraphs(translate.paragraphs("opinion.text"))
    entries = (map(translate.cell, row) for row in summary.sign_off.table.rows)
    sheet.paragraphs([": ".join(entry) for entry in entries])
    sheet.printout.end()
    sheet.subheading(translate.word("report.contents"))
    for part in parts:
        sheet.subheading(f"{part.number}. {translate.word(f'{part.key}.title')}", gap=False)
        if not part.exhibits:
            sheet.paragraphs(translate.paragraphs(f"{part.key}.text"), "note")
        for place, exhibit in part.exhibits:
            sheet.link(_title(translate, place, exhibit), _sheet_name(translate, place, exhibit))


def _guide(sheet: Sheet, parts: list[Part]) -> None:
    """A link for each question that the wording asks of an exhibit, in the wording's order."""
    translate = sheet.book.translate
    placed = {f"guide.{each.key}": (at, each) for part in parts for at, each in part.exhibits}
    sheet.subheading(translate.word("workbook.guide"))
    for key in filter(placed.__contains__, translate.strings):
        name = _sheet_name(translate, *placed[key])
        sheet.link(f"{translate.word(key)}  →  {name}", name)
    sheet.advance(8)
    sheet.paragraphs(translate.paragraphs("workbook.live"), "note")


def _opened(book: Book, place: Place, exhibit: Exhibit, tables: list[Table]) -> Sheet:
    translate = book.translate
    sheet = Sheet(book, _sheet_name(translate, place, exhibit), widths_for(translate, tables))
    sheet.heading(_title(translate, place, exhibit), translate.word("report.subtitle"))
    below = any(not chart.beside for chart in exhibit.charts) and any(map(_is_printed, tables))
    sheet.navigation(_summary_name(translate), more_below=below)
    sheet.freeze()
    return sheet


def _text(translate: Wording, exhibit: Exhibit, preface: list[str]) -> list[str]:
    text = [*preface, *translate.paragraphs(f"{exhibit.key}.text", exhibit.facts)]
    return text + [f"• {translate(caution)}" for caution in exhibit.cautions]


def _is_printed(table: Table) -> bool:
    """What the page leaves out, such as a chart's data, is not printed either."""
    return table.on_page != () and not table.page_leads


def _exhibit(book: Book, place: Place, exhibit: Exhibit, preface: list[str]) -> None:
    """The first table, the text, the charts and the other tables. Those not printed come last."""
    translate, charts, tables = book.translate, exhibit.charts, list(exhibit.tables)
    tables += [t.on_page for t in exhibit.tables if t.page_leads and isinstance(t.on_page, Table)]
    printed = [at for at, table in enumerate(tables) if _is_printed(table)]
    sheet, text = _opened(book, place, exhibit, tables), _text(translate, exhibit, preface)
    placed: dict[int, Placed] = {}

    def add(positions: Iterable[int]) -> None:
        for at in positions:
            if at not in placed:
                placed[at] = add_table(
                    sheet, tables[at], freezes=len(tables) == 1 and at in printed
                )

    is_form = any(table.spans for table in tables)  # it has to be explained before it is read
    text_leads = is_form or (not charts and any(len(tables[at].rows) > _LONG for at in printed[:1]))
    sheet.paragraphs(text if text_leads else [])
    top = sheet.row
    if any(chart.beside for chart in charts):
        add(at for at in printed if tables[at].spans)
        sheet.pass_chart(top, max(map(rows_for, charts)))
    add(printed if is_form else printed[:1])
    sheet.paragraphs([] if text_leads else text)
    sheet.paragraphs(translate.paragraphs(f"{exhibit.key}.note", exhibit.facts), "note")
    room = [top if chart.beside else sheet.reserve_chart(rows_for(chart)) for chart in charts]
    add(printed if tables[1:] else range(len(tables)))  # a chart's only table is the exhibit
    sheet.printout.end()
    if len(placed) < len(tables):
        sheet.paragraphs([translate.word("workbook.not_printed")], "note")
        add(range(len(tables)))
    add_charts(sheet, charts, [placed[at] for at in range(len(tables))], room)


def _working(book: Book, place: Place, exhibit: Exhibit, preface: list[str]) -> None:
    """Excel prints something of every sheet that is not hidden, so this prints its text alone."""
    translate, tables = book.translate, list(exhibit.tables)
    sheet = _opened(book, place, exhibit, tables)
    sheet.paragraphs(_text(translate, exhibit, preface))
    note = translate.paragraphs(f"{exhibit.key}.note", exhibit.facts)
    sheet.paragraphs([*note, translate.word("workbook.not_printed")], "note")
    sheet.printout.end()
    for table in tables:
        add_table(sheet, table, freezes=len(tables) == 1)
