"""Write one file, whole or not at all, and never over a file that is someone else's."""

import os
import zipfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from jutaek.durability import sync
from jutaek.errors import InputError, Problem
from jutaek.inputs.library_messages import library_message
from jutaek.messages import Message, tr
from jutaek.permissions import OWNER_ONLY, is_public

WORKBOOK_MARK = "jutaek tables"  # a workbook's author, so that we know our own file


def write_atomically(
    path: Path,
    content: bytes,
    what: str,
    is_ours: Callable[[Path], bool],
    sources: Iterable[Path] = (),
) -> None:
    """`what` names the kind of file, as "a chart". An existing one must pass `is_ours`.

    `sources` are the files that its personal data came from. Unless everybody can read those, only
    the owner can read this.
    """
    try:
        require_replaceable(path, what, is_ours)
        path.parent.mkdir(parents=True, exist_ok=True)
        # Not in a temporary folder: on Windows it would keep that folder's owner-only access.
        draft = path.with_name(f".jutaek-{os.getpid()}.draft")
        try:
            mode = 0o666 if is_public(sources) else OWNER_ONLY
            draft.unlink(missing_ok=True)  # one left by a killed run would keep its own mode
            with open(draft, "xb", opener=partial(os.open, mode=mode)) as file:
                file.write(content)
            sync(draft)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        message = tr(
            "The file cannot be written: {reason}.", reason=library_message(error.strerror)
        )
        cure = tr("Close it in any other program, or give another place.")
        raise InputError(Problem(message, cure, file=str(path))) from None


def require_replaceable(path: Path, what: str, is_ours: Callable[[Path], bool]) -> None:
    if path.exists() and not (path.is_file() and is_ours(path)):
        message = tr(
            "This exists and is not {what} that jutaek wrote, so it is left alone.", what=what
        )
        raise InputError(Problem(message, tr("Give another name."), file=str(path)))


def is_our_workbook(path: Path) -> bool:
    """Saving in Excel changes who last modified it, so an edited workbook is no longer ours."""
    try:
        with zipfile.ZipFile(path) as workbook:
            properties = workbook.read("docProps/core.xml")
    except (zipfile.BadZipFile, KeyError, IsADirectoryError):
        return False
    return f"<cp:lastModifiedBy>{WORKBOOK_MARK}<".encode() in properties


def text_safe_sheet(book: Any, name: str) -> Any:
    """A sheet on which no text, such as a table's name, can become a formula or a link."""
    sheet = book.add_worksheet(name)
    for text in (str, Message):  # XlsxWriter matches the exact type
        sheet.add_write_handler(text, type(sheet).write_string)
    return sheet
