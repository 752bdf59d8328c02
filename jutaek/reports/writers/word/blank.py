"""An empty A4 Word file with the brief's styles, and its bytes, which are the same on every run."""

from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import docx
from docx.document import Document as WordFile
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from jutaek.reports.document.colours import INK, NAVY

TEXT_WIDTH = Mm(170)
_EAST_ASIAN_FONT = "맑은 고딕"
# Word tags each script apart, and either brief may hold both. With digits tagged as Korean,
# LibreOffice ends lines within numbers.
_LANGUAGES = {"val": "en-GB", "eastAsia": "ko-KR"}
_GREY, _AMBER = "#55606c", "#8a4b00"
# Size, line height, space before and space after, in points; then the colour and whether bold.
# A fixed line height keeps the pages the same whichever font stands in for a missing one.
_STYLES = {
    "Normal": (10, 14, 0, 4, INK, False),
    "Title": (17, 22, 0, 2, NAVY, True),
    "Subtitle": (10, 14, 0, 2, _GREY, False),
    "Heading 1": (11.5, 15, 9, 3, NAVY, True),
    "Verdict": (10.5, 15, 0, 4, INK, True),
    "List Bullet": (10, 14, 0, 3, INK, False),
    "Note": (8.5, 11.5, 2, 2, _GREY, False),
    "Table Text": (9, 12, 1.5, 1.5, INK, False),
    "Table Figure": (9, 12, 1.5, 1.5, INK, False),
    "Picture": (10, None, 0, 0, INK, False),
    "Gap": (1, 1, 0, 0, INK, False),
    "Header": (9, 12, 0, 0, _AMBER, True),
    "Footer": (8.5, 11, 0, 0, _GREY, False),
}
_KEPT = (*_STYLES, "Strong", "Table Grid", "Default Paragraph Font", "Normal Table", "No List")


def blank_file(title: str, font: str, language: str) -> WordFile:
    file = docx.Document()
    _forget_the_template(file)
    file.core_properties.title = title[:255]  # python-docx refuses a longer one
    file.core_properties.language = language
    _set_styles(file, font)

    page = file.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = Mm(20)
    page.bottom_margin = Mm(18)
    page.header_distance = page.footer_distance = Mm(10)
    number = _element("fldSimple", instr="PAGE")
    number.append(page.footer.paragraphs[0].add_run("1")._r)
    page.footer.paragraphs[0]._p.append(number)
    return file


def shade(cell: Any, fill: str) -> None:
    cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", color="auto", fill=fill))


def saved(file: WordFile) -> bytes:
    """python-docx dates each part of the archive by the clock, so they are packed again."""
    file.save(dated := BytesIO())
    with ZipFile(dated) as source, ZipFile(undated := BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(ZipInfo(name), source.read(name), ZIP_DEFLATED)
    return undated.getvalue()


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _remove(elements: list[Any]) -> None:
    for each in elements:
        each.getparent().remove(each)


def _forget_the_template(file: WordFile) -> None:
    """python-docx starts from a file with its own author, dates, thumbnail and 160 styles."""
    del file.core_properties._element[:]
    for parts in (file.part.package.rels, file.part.rels):
        for key, part in list(parts.items()):
            if part.reltype.endswith(("/thumbnail", "/stylesWithEffects", "/extended-properties")):
                del parts[key]
    for style in list(file.styles):
        if style.name not in _KEPT:
            style.delete()
    lists = file.part.numbering_part.element
    _remove(file.styles.element.xpath("w:style/w:link"))
    _remove(lists.xpath("//w:pStyle[@w:val!='ListBullet']"))
    for mode in file.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")  # or Word opens it in compatibility mode


def _set_styles(file: WordFile, font: str) -> None:
    styles = file.styles
    (defaults,) = styles.element.xpath("w:docDefaults/w:rPrDefault/w:rPr")
    defaults[:] = [
        _element("rFonts", ascii=font, hAnsi=font, cs=font, eastAsia=_EAST_ASIAN_FONT),
        _element("lang", **_LANGUAGES),
    ]
    # Word would otherwise put a gap between a figure and the Hangul after it.
    normal = styles["Normal"].element.get_or_add_pPr()
    normal[:] = [_element("autoSpaceDE", val="0"), _element("autoSpaceDN", val="0")]
    _remove(styles.element.xpath("w:style/w:rPr | //w:pBdr | //w:contextualSpacing"))

    for name, (size, line, before, after, colour, bold) in _STYLES.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        style = styles[name]
        _set_font(style, size, colour, bold)
        layout = style.paragraph_format
        layout.line_spacing = Pt(line) if line else 1.0
        layout.space_before, layout.space_after = Pt(before), Pt(after)
        if name in ("Table Text", "Table Figure", "Picture"):
            layout.keep_with_next = True
    styles["Table Figure"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    styles["Footer"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    styles["Strong"].font.bold = True
    _set_font(styles.add_style("Unit", WD_STYLE_TYPE.CHARACTER), 9, _GREY, None)
    for border in styles["Table Grid"].element.xpath("w:tblPr/w:tblBorders/*"):
        border.set(qn("w:color"), "B8C2CE")


def _set_font(style: Any, size: float, colour: str, bold: bool | None) -> None:
    style.font.size, style.font.bold = Pt(size), bold
    style.font.color.rgb = RGBColor.from_string(colour.removeprefix("#"))
