"""From a path to a grid. The content decides the container, since file names often lie."""

import codecs
import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from jutaek.errors import InputError, Problem
from jutaek.inputs.library_messages import unreadable
from jutaek.inputs.tabular import limits
from jutaek.inputs.tabular.decoding import decode, provisional_encoding
from jutaek.inputs.tabular.delimited import SAMPLE_BYTES, read_delimited, sniff_delimiter
from jutaek.inputs.tabular.documents import read_json
from jutaek.inputs.tabular.grid import Grid
from jutaek.inputs.tabular.parquet_files import read_parquet
from jutaek.inputs.tabular.source import Source, locate
from jutaek.inputs.tabular.stored_grids import stored_grid
from jutaek.inputs.tabular.workbooks import read_workbook
from jutaek.inputs.tabular.xtbml import read_xtbml
from jutaek.messages import tr

XLSX, XLS, PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"  # how each file begins
JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{\]])')
MARKUP = re.compile(rb"\s*<(\?xml|XTbML|!|html|table|meta|head)", re.IGNORECASE)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Name the file in every problem raised in the block."""
    try:
        yield
    except InputError as error:
        named = (replace(problem, file=problem.file or path.name) for problem in error.problems)
        raise InputError(*named) from None


def read_bytes(path: Path, limit: int) -> bytes:
    with _opened(path, limit) as file:
        return file.read()


def read_grid(source: Source) -> tuple[Grid, str]:
    """The file's cells, and the SHA-256 of the bytes that they came from."""
    with _opened(source.path, limits.FILE_BYTES) as file:
        _refuse_oversized_text(file, source)
        file.seek(0)
        data = file.read()
    return _grid(data, source), hashlib.sha256(data).hexdigest()


@contextmanager
def _opened(path: Path, limit: int) -> Iterator[BinaryIO]:
    found = locate(path)
    try:
        limits.check(found.stat().st_size, limit, tr("bytes"))
        with found.open("rb") as file:
            yield file
    except OSError as error:
        cure = tr("Close it in Excel, and check its permissions.")
        raise InputError(Problem(unreadable(error), cure)) from None


def _refuse_oversized_text(file: BinaryIO, source: Source) -> None:
    """Apply the limits a piece at a time, so that a file past them is never held whole."""
    head = file.read(SAMPLE_BYTES)
    if len(head) < SAMPLE_BYTES or head.startswith((XLSX, XLS, PARQUET)):
        return
    pieces = codecs.iterdecode(
        chain([head], iter(lambda: file.read(SAMPLE_BYTES), b"")),
        provisional_encoding(head),
        "ignore",
    )
    sample = next(pieces, "")
    if JSON.match(sample.encode()) or MARKUP.match(sample.encode()):
        limits.check(file.seek(0, os.SEEK_END), limits.DOCUMENT_BYTES, tr("bytes"))
        return
    _, width = sniff_delimiter(sample, source.delimiter)
    ending, lines = "\n" if "\n" in sample else "\r", 0
    for piece in chain([sample], pieces):
        lines += piece.count(ending)
        limits.check_shape(lines, width)


def _grid(data: bytes, source: Source) -> Grid:
    if data.startswith(XLSX):
        return read_workbook(data, source, "xlsx")
    if data.startswith(XLS):
        return read_workbook(data, source, "xls")
    if data.startswith(PARQUET) and (stored := stored_grid(data, source.sheet)):
        return stored
    if source.sheet is not None:
        raise InputError(
            Problem(tr("Only a workbook has sheets."), tr("Remove the setting."), key="sheet")
        )
    if data.startswith(PARQUET):
        return read_parquet(data)
    declared = re.match(rb"""<\?xml[^>]*encoding=["']((?!utf-16)[-\w]+)""", data, re.IGNORECASE)
    utf8, encoding = decode(data, source.encoding or (declared[1].decode() if declared else None))
    if JSON.match(utf8):
        return read_json(utf8, encoding)
    if MARKUP.match(utf8):
        return read_xtbml(utf8, encoding)
    return read_delimited(utf8, encoding, source.delimiter)
