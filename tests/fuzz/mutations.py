"""Seeded damage to a cell or a file. Most of it keeps the container whole, to reach the rules."""

import io
import json
import re
import zipfile
from random import Random

import pyarrow as pa
from pyarrow import parquet

NUMBERS = (
    *("0", "-1", "1", "2", "0.5", "-0.0", "13", "99", "130", "1000", "9999", "100000", "1e9"),
    *("1e18", "1e308", "-1e308", "1e-320", "1e999", "nan", "inf", "-inf", "9" * 19, "9" * 400),
)
WORDS = (
    *NUMBERS,
    *("", " ", "-", ".", ",", "%", "()", "(", '"', "'", "\0", "\n", "\t", "\\", "/", "{0}", "["),
    *("²", "①", "٣", "１２", "½", "ß", "İ", "\u200b", "\ufeff", "\x1b[2J", "😀", "9" * 5000),
    *("억", "3억 5천", "만원", "1.1%", "5bp", "$", "N/A", "#N/A", "합계", "계", "남자", "female"),
    *("0000-00-00", "9999-12-31", "1800-01", "2199-12", "2020-02-30", "2020Q5", "1/2/03", "Oct-20"),
    *("100+", "65-60", "0-999", "999세", "0M", "age", "year", "date", "value", "(단위: 천원)"),
)
JSON_VALUES = (
    *(None, True, 0, -1, 1, 2, 0.5, -0.5, 9999, 10**9, 10**30, 10**400, 1e308, -1e308, 1e-320),
    *(float("nan"), float("inf"), "", "x", ".", "\0", "\ud800", "../x", "9999-12", "x" * 300),
    *([], {}, [[]], [None], [{}], [1, 2], {"x": 1}, {"name": []}),
)
TOML_VALUES = (
    *NUMBERS,
    *("true", '""', '"x"', '"."', '"\\u0000"', '"²"', '"0000-00"', '"9999-12"', '"1900-01"'),
    *("0001-01-31", "9999-12-31", "1990-12-31", "2025-12-31T00:00:00Z", "12:00:00", "[]", "{}"),
    *("[[]]", "[{}]", "[0]", "[1, -1]", '["x"]', "{ x = 1 }", "{ 0 = 0 }", '{ "²" = 1 }'),
    *("{ 99999999999 = 0.1 }", "{ fit = 1 }", '{ path = "" }', "[" * 400 + "]" * 400),
)
TOKEN = re.compile(r"\d+(\.\d+)?|[^\W\d]+")
CELL = re.compile(r'"[^"\n]*"|[^,;\t\r\n]+')
TOML_VALUE = re.compile(r'(?<== )("[^"\n]*"|\[[^\[\]\n]*\]|\{[^{}\n]*\}|[^\s,}]+)')
XML_VALUE = re.compile(r'(?<=>)[^<>]+(?=<)|(?<==")[^"]*(?=")')


def mutate_text(random: Random, text: str) -> str:
    """One short text, such as a cell."""
    for _ in range(random.randint(1, 3)):
        start = random.randint(0, len(text))
        end = min(len(text), start + random.choice((0, 0, 1, 1, 2, 4)))
        if random.random() < 0.3:
            text = _replace(random, text, TOKEN, WORDS)
        else:
            pieces = (random.choice(WORDS), random.choice("0123456789"), "", text[start:end] * 3)
            text = text[:start] + random.choice(pieces) + text[end:]
    return text


def mutate_file(random: Random, data: bytes, suffix: str) -> bytes:
    if random.random() < 0.12 or suffix == ".xls":
        return _bytes(random, data)
    if suffix == ".xlsx":
        return _workbook(random, data)
    if suffix == ".parquet":
        return _parquet(random, data)
    if suffix == ".json":
        return _json(random, data)
    encoding = _encoding(data)
    text = data.decode(encoding)
    change = {".toml": _toml, ".xml": _xml}.get(suffix, _table)
    for _ in range(random.choice((1, 1, 1, 2, 4))):
        text = change(random, text)
    return text.encode(encoding, "replace")


def _encoding(data: bytes) -> str:
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "utf-16"
    fits = (name for name in ("utf-8", "cp949") if "\ufffd" not in data.decode(name, "replace"))
    return next(fits, "latin-1")


def _bytes(random: Random, data: bytes) -> bytes:
    changed = bytearray(data)
    for _ in range(random.choice((1, 1, 2, 8))):
        start = random.randint(0, len(changed))
        size = random.choice((1, 1, 1, 4, 64, len(changed)))
        noise = random.randbytes(min(size, 64))
        changed[start : start + size] = random.choice((noise, noise, b"", b"\xff" * len(noise)))
    return bytes(changed)


def _replace(random: Random, text: str, pattern: re.Pattern[str], words: tuple[str, ...]) -> str:
    """Replace a match with a word or with another match. Headers are near the top, so favour it."""
    found = list(pattern.finditer(text))
    if not found:
        return text
    old = random.choice(found[:30] if random.random() < 0.25 else found)
    new = random.choice(words) if random.random() < 0.75 else random.choice(found)[0]
    return text[: old.start()] + new + text[old.end() :]


def _lines(random: Random, text: str) -> str:
    lines = text.split("\n")
    start = random.randrange(min(len(lines), random.choice((4, len(lines)))))
    end = start + random.choice((1, 1, 1, 3, len(lines)))
    block = lines[start:end]
    lines[start:end] = random.choice(([], block * 2, block[::-1], [random.choice(lines), *block]))
    return "\n".join(lines)


def _column(random: Random, text: str) -> str:
    """Drop, repeat or fill a whole column."""
    rows = [line.split(",") for line in text.split("\n")]
    at, word = random.randrange(max(map(len, rows))), random.choice(WORDS)
    copies = random.choice((0, 2, None, None))
    for number, row in enumerate(rows):
        if copies is not None:
            row[at : at + 1] = row[at : at + 1] * copies
        elif number and at < len(row):
            row[at] = word
    return "\n".join(map(",".join, rows))


def _table(random: Random, text: str) -> str:
    if random.random() < 0.4:
        return random.choice((_lines, _column))(random, text)
    return _replace(random, text, random.choice((CELL, TOKEN)), WORDS)


def _toml(random: Random, text: str) -> str:
    draw = random.random()
    if draw < 0.65:
        return _replace(random, text, TOML_VALUE, TOML_VALUES)
    return _lines(random, text) if draw < 0.85 else _replace(random, text, TOKEN, WORDS)


def _xml(random: Random, text: str) -> str:
    if random.random() < 0.7:
        return _replace(random, text, XML_VALUE, WORDS)
    return _replace(random, text, re.compile(r"<(\w+)[^<>]*>[^<>]*</\1>|<[^<>]*/>"), ("",))


def _workbook(random: Random, data: bytes) -> bytes:
    written = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(written, "w") as new:
        names = old.namelist()
        cells = [name for name in names if "worksheets/s" in name or "sharedStrings" in name]
        chosen = random.choice(cells if random.random() < 0.7 else names)
        for name in names:
            part = old.read(name)
            if name == chosen:
                if random.random() < 0.05:
                    continue
                part = _xml(random, part.decode("utf-8", "replace")).encode()
            new.writestr(zipfile.ZipInfo(name), part)
    return written.getvalue()


def _parquet(random: Random, data: bytes) -> bytes:
    table = parquet.read_table(pa.BufferReader(data), use_threads=False)
    at = random.randrange(table.num_columns)
    odd = (
        *(pa.scalar(value) for value in (None, True, b"\xff", [1], {"x": 1}, float("nan"), 1e308)),
        *(pa.scalar(2**62, kind) for kind in (pa.timestamp("us"), pa.duration("s"), pa.uint64())),
        pa.scalar(2**31 - 1, pa.date32()),
        pa.scalar(0, pa.timestamp("s", "No/Where")),
        pa.scalar(random.choice(WORDS)),
    )
    name, cells = table.column_names[at], table.column(at)
    if random.random() < 0.3:
        name = random.choice((random.choice(WORDS), random.choice(table.column_names)))
    else:
        cells = pa.repeat(random.choice(odd), table.num_rows)
    table = table.set_column(at, name, cells).slice(0, random.choice((0, 1, *[None] * 8)))
    return parquet_bytes(table)


def parquet_bytes(table: pa.Table) -> bytes:
    written = io.BytesIO()
    parquet.write_table(table, written, compression="none")  # so that damage reaches the values
    return written.getvalue()


def _json(random: Random, data: bytes) -> bytes:
    """Walk down from the top, so that a lone key is hit as often as a long table."""
    holder = [json.loads(data)]
    parent, key = holder, 0
    while isinstance(child := parent[key], dict | list) and child:
        if random.random() < (0.02 if parent is holder else 0.2):
            break
        parent = child
        key = random.choice(list(child) if isinstance(child, dict) else range(len(child)))
    draw = random.random()
    if draw < 0.15 and parent is not holder:
        del parent[key]
    elif draw < 0.25 and isinstance(parent, dict):
        parent[random.choice(WORDS)] = parent.pop(key)
    elif draw < 0.25:
        parent.append(parent[key])
    elif draw < 0.5 and isinstance(parent[key], str):
        parent[key] = mutate_text(random, parent[key])
    else:
        parent[key] = random.choice(JSON_VALUES)
    return json.dumps(holder[0]).encode()
