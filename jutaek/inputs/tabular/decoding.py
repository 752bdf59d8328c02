"""Bytes in whatever encoding a Korean or US machine wrote → UTF-8."""

import codecs
import re

from jutaek.errors import InputError, Problem
from jutaek.messages import tr

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CURE = tr('Save it as UTF-8, or name its encoding, as in encoding = "cp949".')


def decode(data: bytes, encoding: str | None = None, cure: str = CURE) -> tuple[bytes, str]:
    """The text as UTF-8 with no byte order mark, and the encoding that it came in."""
    name = _encoding_from_bom(data) or _stated_encoding(encoding) or _detect_encoding(data)
    try:
        utf8 = data if name == "utf-8" and data.isascii() else data.decode(name).encode("utf-8")
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        message = tr(
            "The text is not valid {encoding}: it is damaged, or in another encoding.",
            encoding=name,
        )
        raise InputError(Problem(message, cure, row=row)) from None
    if b"\0" in utf8:
        raise InputError(
            Problem(
                tr("This is neither text nor a workbook; it may be damaged or encrypted."),
                tr("Release it from any document security (DRM), and save it again."),
            )
        )
    return utf8.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a"), name


def provisional_encoding(head: bytes) -> str:
    """An encoding that gets a file's line ends and delimiters right, if not its letters."""
    return _encoding_from_bom(head) or _utf16_without_bom(head) or "latin-1"


def _encoding_from_bom(data: bytes) -> str | None:
    return next((name for mark, name in BYTE_ORDER_MARKS if data.startswith(mark)), None)


def _stated_encoding(encoding: str | None) -> str | None:
    if encoding is None:
        return None
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        cure = tr("Use utf-8, utf-16, cp949 or cp1252.")
        raise InputError(
            Problem(tr("{encoding} is not an encoding.", encoding=encoding), cure, key="encoding")
        ) from None
    name = codecs.lookup(encoding).name
    return "cp949" if name == "euc_kr" else name  # what Windows calls EUC-KR is its superset


def _utf16_without_bom(data: bytes) -> str | None:
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _detect_encoding(data: bytes) -> str:
    if utf16 := _utf16_without_bom(data):
        return utf16
    if data.isascii() or _decodes(data, "utf-8"):
        return "utf-8"
    sample = b"".join(re.findall(rb"[\x80-\xff]+.?", data[:2_000_000], re.DOTALL)) or data
    if _is_mostly_utf8(sample):
        return "utf-8"  # so that the error names the damaged row
    # Common Hangul takes two high bytes; a Western accent is one, between plain letters.
    paired = 2 * len(re.findall(rb"[\xa1-\xfe]{2}", sample))
    if paired >= len(re.findall(rb"[\x80-\xff]", sample)) / 2:
        return "cp949"
    return "cp1252" if _decodes(data, "cp1252") else "cp949"


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    return len(re.findall("[가-힣]", text)) > text.count("\ufffd")


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
