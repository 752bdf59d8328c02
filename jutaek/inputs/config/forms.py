"""A review file in either of its forms: TOML, or a workbook."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.comments import Comments, read_comments, toml_text
from jutaek.inputs.config.document import Document
from jutaek.inputs.config.keys import Key, Place, key_at
from jutaek.inputs.tabular.files import XLS, XLSX
from jutaek.inputs.toml_files import decoded_toml, parse_toml, toml_bytes
from jutaek.messages import tr

if TYPE_CHECKING:
    from jutaek.inputs.config.workbook.reader import ReviewWorkbook


@dataclass(frozen=True)
class WrittenReview:
    """A review file as its author left it. Nothing says yet that it is complete or sound."""

    content: bytes
    document: Document
    workbook: "ReviewWorkbook | None" = None

    def comments(self) -> Comments:
        if self.workbook:
            return self.workbook.comments
        return read_comments(decoded_toml(self.content), self._is_unset_key)

    def _is_unset_key(self, place: Place) -> bool:
        value: Any = self.document
        for name in place:
            value = value.get(name) if isinstance(value, dict) else None
        in_table = place[0] in ("stresses", "sources")
        return value is None and not in_table and key_at(place) != Key()


def read_review_file(path: Path) -> WrittenReview:
    return parse_review_file(toml_bytes(path), path)


def parse_review_file(content: bytes, path: Path) -> WrittenReview:
    """The content decides the form."""
    if content.startswith(XLS):
        message = tr("This is an old kind of workbook, or one with a password.")
        cure = tr("Save it as .xlsx, with no password or document security.")
        raise InputError(Problem(message, cure, file=str(path)))
    if not content.startswith(XLSX):
        return WrittenReview(content, parse_toml(content, path))
    from jutaek.inputs.config.workbook.reader import read_review_workbook  # slow to import

    try:
        workbook = read_review_workbook(content)
    except InputError as error:
        raise InputError(*(replace(each, file=str(path)) for each in error.problems)) from None
    return WrittenReview(content, workbook.document, workbook)


def review_toml(document: Document, comments: Comments) -> bytes:
    return toml_text(document, comments, _layout).encode("utf-8")


def _layout(place: Place) -> Literal["section", "dotted", "inline"]:
    if place[0] == "stresses" and len(place) == 3 and not key_at(place).scalar:
        return "dotted"
    if place == ("risk_transfer", "tranches"):
        return "dotted"
    is_stress = place[0] == "stresses" and len(place) == 2
    return "section" if is_stress or (len(place) == 1 and not key_at(place).scalar) else "inline"
