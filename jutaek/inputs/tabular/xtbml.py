"""The Society of Actuaries' XTbML, laid out as a grid: titles, then a row for each value."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from jutaek.errors import InputError, Problem
from jutaek.inputs.library_messages import library_message
from jutaek.inputs.tabular import limits
from jutaek.inputs.tabular.grid import Grid, columns_of
from jutaek.messages import tr

CONTENT_TYPE = "Content type: "  # starts the title that says what kind of table the file holds
CALENDAR_YEAR = re.compile(r"(19|2[01])\d\d")
SELECT_LEFT_OUT = tr("Select rates, which depend on the years since underwriting, were left out.")


def read_xtbml(utf8: bytes, encoding: str) -> Grid:
    """Each of the file's tables is a part, which the `series` setting picks by its label."""
    root = _parse(utf8)
    tables = root.findall(".//{*}Table") or [root]
    parts = [(table, values) for table in tables if (values := _values(table))]
    content = root.findtext(".//{*}ContentType", "").strip()
    if not parts:
        content = content or tr("unstated")
        message = tr("The file, of {content} content, has no rates by age alone.", content=content)
        raise InputError(
            Problem(message, tr("Supply an aggregate or an ultimate mortality table."))
        )
    rows = [["part", "age", "year", "value"]]
    for number, (table, values) in enumerate(parts, 1):
        description = table.findtext(".//{*}TableDescription", "").replace(";", ",")
        description = description or f"ages {values[0][0]} to {values[-1][0]}"
        label = f"{number} / {description}" if len(parts) > 1 else description
        rows += [[label, *value] for value in values]
    if not any(row[2] for row in rows[1:]):
        rows = [[part, age, value] for part, age, _, value in rows]
    titles = [[root.findtext(".//{*}TableName", "")], [content and CONTENT_TYPE + content]]
    notes = (Problem(SELECT_LEFT_OUT),) if len(parts) < len(tables) else ()
    return Grid(columns_of([*titles, *rows]), "xtbml", encoding, notes=notes)


def _parse(utf8: bytes) -> Element:
    limits.check(len(utf8), limits.DOCUMENT_BYTES, tr("bytes"))
    text = re.sub(r"^\s*<\?xml.*?\?>", "", utf8.decode("utf-8"), flags=re.DOTALL)
    if "<XTbML" not in text or "<!DOCTYPE" in text:
        message = tr("This is a web page or XML file, whatever its name says, and not plain XTbML.")
        raise InputError(Problem(message, tr("Open it in Excel and save it as .xlsx or CSV.")))
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        message = tr("This is not valid XML ({reason}).", reason=library_message(error))
        raise InputError(Problem(message, tr("Download it again."))) from None


def _values(table: Element) -> list[tuple[str, str, str]]:
    """Age, calendar year (or "") and value. A select table, by age and duration, gives none."""
    if table.findtext(".//{*}ScalingFactor", "").strip("0. \r\n\t"):
        message = tr("The XTbML table has a scaling factor, which jutaek does not apply.")
        raise InputError(Problem(message, tr("Write the rates themselves in a CSV.")))
    cells = [
        (axis.get("t", ""), value.get("t", ""), value.text or "")
        for axis in table.iterfind(".//{*}Values/{*}Axis")
        for value in axis.iterfind(".//{*}Y")
    ]
    axes = [(name.text or "").casefold() for name in table.iterfind(".//{*}AxisName")]
    if not cells or (axes and not any("age" in name for name in axes)):
        return []
    outer = cells[0][0]
    age_is_outer = outer and ("age" in axes[0] if axes else not CALENDAR_YEAR.fullmatch(outer))
    if not age_is_outer:
        cells = [(age, other, value) for other, age, value in cells]
    others = {other for _, other, _ in cells}
    if all(map(CALENDAR_YEAR.fullmatch, others)):
        return cells
    return [(age, "", value) for age, _, value in cells] if len(others) == 1 else []
