"""The brief: two pages that staff can edit in Word or 한글.

It has only styled paragraphs, plain tables and one picture, which both programs keep.
"""

import re
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from docx.document import Document as WordFile
from docx.shared import Emu

from jutaek.reports.document.elements import Document, Exhibit, Table
from jutaek.reports.document.wording import Wording
from jutaek.reports.writers.html.charts import draw
from jutaek.reports.writers.html.tables import LaidOut, lay_out
from jutaek.reports.writers.word.blank import TEXT_WIDTH, blank_file, saved, shade
from jutaek.reports.writers.word.chart import line_chart

_AGAINST_LIMITS = ("operating_multiple_path", "capital_ratio_path")  # a review has one of them
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_WITHIN_AN_AMOUNT = re.compile(r"(?<=\d[조억]) (?=[\d,]+[억만])")
_HEADING_FILL, _STRONG_FILL = "DDE4EE", "F3F5F8"


def write_brief(document: Document, translate: Wording, path: Path) -> None:
    summary, word = document.summary, translate.word
    title = _printable(word("brief.title"))
    file = blank_file(title, word("workbook.font"), translate.language)
    marks = [word("opinion.unsigned")] * summary.sign_off.is_draft
    marks += [word("report.synthetic_short")] * document.synthetic
    file.sections[0].header.paragraphs[0].text = _printable(" · ".join(marks))
    _add(file, "Title", title)
    _add(file, "Subtitle", word("report.subtitle"))
    _add(file, "Note", word("brief.source"), word("notation.legend"))

    _add(file, "Heading 1", word("finding.title"))
    _add(file, "Verdict", translate(summary.finding.verdict))
    for label, text in summary.finding.points:
        if said := translate(text):
            point = file.add_paragraph(style="List Bullet")
            point.add_run(_printable(f"{translate(label)}: "), "Strong")
            point.add_run(_printable(said))
    _add(file, "Note", word("finding.note"))

    _table(file, translate, summary.figures)
    _add(file, "Note", *translate.paragraphs("summary.text"))
    _table(file, translate, summary.limits)
    # LibreOffice would leave a heading that directly follows a table at the foot of its page.
    file.add_paragraph(style="Gap")
    exhibits = (exhibit for section in document.sections for exhibit in section.exhibits)
    _chart(file, translate, next(each for each in exhibits if each.key in _AGAINST_LIMITS))
    if cautions := translate.all(summary.cautions):
        _add(file, "Heading 1", word("summary.cautions"))
        for caution in cautions:
            _add(file, "List Bullet", caution)
    path.write_bytes(saved(file))


def _printable(text: str) -> str:
    """A user's text may hold control characters, and no line may end within 1조 3,410억원."""
    return _WITHIN_AN_AMOUNT.sub("\N{NO-BREAK SPACE}", _NOT_IN_XML.sub("\ufffd", text))


def _add(file: WordFile, style: str, *sentences: str) -> None:
    if text := " ".join(filter(None, sentences)):
        file.add_paragraph(_printable(text), style)


def _table(file: WordFile, translate: Wording, source: Table) -> None:
    laid = lay_out(translate, source)
    if laid is None:
        return
    unit = translate.word("units.caption", unit=laid.unit) if laid.unit else ""
    heading = file.add_paragraph(_printable(laid.title), "Heading 1")
    if unit:
        heading.add_run(_printable(f"  {unit}"), "Unit")
    rows, widths = [("heading", laid.headings), *laid.rows], _widths(laid)
    table = file.add_table(len(rows), len(widths), "Table Grid")
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    for row, (emphasis, shown) in zip(table.rows, rows, strict=True):
        for cell, each, width in zip(row.cells, shown, widths, strict=True):
            classes = each.style.split()
            cell.width, paragraph = width, cell.paragraphs[0]
            paragraph.style = "Table Figure" if "figure" in classes else "Table Text"
            paragraph.add_run(
                _printable(each.text), "Strong" if emphasis or "bad" in classes else None
            )
            if emphasis:
                shade(cell, _HEADING_FILL if emphasis == "heading" else _STRONG_FILL)
    for cell in table.rows[-1].cells:  # the other rows keep the table on one page
        cell.paragraphs[0].paragraph_format.keep_with_next = False


def _widths(laid: LaidOut) -> Sequence[Emu]:
    """In proportion to each column's longest text, in which Hangul is twice as wide."""
    columns = zip(laid.headings, *(cells for _, cells in laid.rows), strict=True)
    longest = [max(len(each.text.encode("cp949", "replace")) for each in c) for c in columns]
    shares = [min(length, 36) + 7 for length in longest]
    return [Emu(TEXT_WIDTH * share // sum(shares)) for share in shares]


def _chart(file: WordFile, translate: Wording, exhibit: Exhibit) -> None:
    title = translate.word(f"{exhibit.key}.title", **exhibit.facts)
    _add(file, "Heading 1", title)
    drawing = draw(translate, exhibit.charts[0], exhibit.tables)
    run = file.add_paragraph(style="Picture").add_run()
    picture = run.add_picture(BytesIO(line_chart(drawing)), width=TEXT_WIDTH)
    described = ", ".join(label for label, *_ in drawing.legend)
    picture._inline.attrib.update(dict.fromkeys(("distL", "distR"), "0"))  # no margins of its own
    picture._inline.docPr.set("descr", _printable(f"{title}: {described}"))
    parts = (translate.paragraphs(f"{exhibit.key}.{p}", exhibit.facts) for p in ("text", "note"))
    _add(file, "Note", *(text for part in parts for text in part))
