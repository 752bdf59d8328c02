"""`convert`: a review file from TOML to a workbook, or back, with nothing lost."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath, PureWindowsPath

from jutaek.durability import sync
from jutaek.errors import InputError, Problem
from jutaek.inputs.config.document import TO_FILL, Document, require_known_format
from jutaek.inputs.config.forms import (
    WrittenReview,
    parse_review_file,
    read_review_file,
    review_toml,
)
from jutaek.inputs.config.keys import Place, dotted, scalar_at, with_texts
from jutaek.inputs.config.schema import FORMAT
from jutaek.inputs.config.workbook.cells import same
from jutaek.inputs.market_data.life_tables import BUILT_IN
from jutaek.inputs.tabular.source import locate, portable_name, require_utf8
from jutaek.messages import tr
from jutaek.permissions import restrict
from jutaek.programmes import all_programmes
from jutaek.reports.review_file.words import KeyWords
from jutaek.reports.review_file.workbook import review_workbook


@dataclass(frozen=True)
class Converted:
    moved: dict[str, str]  # each path that was rewritten for the new folder, by dotted key
    warnings: tuple[Problem, ...]


def convert(source: Path, target: Path, language: str, overwrite: bool = False) -> Converted:
    """The review need not be complete or sound: `check` judges that, in either form."""
    source, form = locate(source), target.suffix.lower()
    if form not in (".toml", ".xlsx"):
        message = tr("The name does not say which form to write.")
        raise InputError(Problem(message, tr("End it in .xlsx or .toml."), file=str(target)))
    written = read_review_file(source)
    if not written.document:  # as a failed copy leaves; it must not replace a whole review
        message = tr("The file holds no review.")
        cure = tr("Check that it was saved or copied whole.")
        raise InputError(Problem(message, cure, file=str(source)))
    try:
        require_known_format(written.document, FORMAT)
    except InputError as error:
        raise InputError(*(replace(each, file=str(source)) for each in error.problems)) from None
    document, moved = _seen_from(target.parent, written.document, source.parent)
    if form == ".toml":
        content = review_toml(document, written.comments())
    else:
        programmes = all_programmes()
        named = (each for each in programmes if each.name == document.get("programme"))
        words = KeyWords(language, next(named, programmes[0]))
        content = review_workbook(document, written.comments(), words)
    _require_whole(content, target, document)
    _write(content, target, source, overwrite)
    return Converted(
        moved, tuple(replace(each, file=str(source)) for each in _left_behind(written))
    )


def _seen_from(folder: Path, document: Document, origin: Path) -> tuple[Document, dict[str, str]]:
    """The document, with relative paths that lead from `folder` to the same files."""
    old, new, moved = origin.resolve(), folder.resolve(), {}

    def rewritten(place: Place, text: str) -> str:
        scalar, name = scalar_at(place), portable_name(text)
        is_path = scalar.names_file and text.strip() and text != TO_FILL and name not in BUILT_IN
        is_absolute = PurePosixPath(name).is_absolute() or PureWindowsPath(name).drive
        if old == new or not is_path or is_absolute:
            return text
        file = old / text.replace("\\", "/")
        try:
            path = Path(os.path.relpath(file, new)).as_posix()
        except ValueError:  # on another drive
            path = file.as_posix()
        require_utf8(path)
        moved[dotted(place)] = path
        return path

    return with_texts(document, rewritten), moved


def _require_whole(content: bytes, target: Path, document: Document) -> None:
    """What is about to be written is read back first."""
    try:
        again = parse_review_file(content, target).document
        lost = [k for k in document | again if not same(document.get(k), again.get(k))]
    except InputError as error:
        lost = [problem.key for problem in error.problems]
    if lost:
        message = tr("This cannot be written in that form without loss, so nothing was written.")
        cure = tr("Shorten any text of more than 32,767 characters, and run `jutaek check`.")
        raise InputError(Problem(message, cure, file=str(target), key=lost[0]))


def _write(content: bytes, target: Path, source: Path, overwrite: bool) -> None:
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        if os.path.lexists(target) and not overwrite:
            cure = tr("Choose another name, or add --overwrite to replace it.")
            raise InputError(Problem(tr("The file already exists."), cure, file=str(target)))
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content)
            restrict(partial, [source])
            sync(partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        message = tr("The file cannot be written: {reason}.", reason=str(error.strerror))
        cure = tr("Close it in Excel, and check its permissions.")
        raise InputError(Problem(message, cure, file=str(target))) from None


def _left_behind(written: WrittenReview) -> Iterator[Problem]:
    if not written.workbook:
        return
    sheets = written.workbook.sheets
    yield from sheets.warnings
    if sheets.has_formulas:
        message = tr("The results of its formulas were converted, and not the formulas.")
        yield Problem(message, tr("Keep this workbook if you need them."))
    if sheets.has_notes:
        message = tr("Notes pinned to its cells were not converted.")
        yield Problem(message, tr("To keep one, copy it into the comment column."))
