"""TOML files, also as Notepad saves them."""

import json
import re
import tomllib
from dataclasses import replace
from datetime import date, time
from pathlib import Path
from typing import Any

from jutaek.errors import InputError, Problem
from jutaek.inputs.library_messages import library_message
from jutaek.inputs.tabular import limits
from jutaek.inputs.tabular.decoding import decode
from jutaek.inputs.tabular.files import naming, read_bytes
from jutaek.messages import tr

# Comments and the other kinds of string are matched too, so that their quotes mislead nothing.
TOKEN = re.compile(
    r'''#.*|"""(?s:[^\\]|\\.)*?"{3,5}|'{3}(?s:.*?)'{3,5}|'.*?'|"((?:[^"\\\n]|\\.)*)"'''
)
ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|.)")
LONG_KEY = re.compile(rf"(?:\.[ \t]*[\w-]+[ \t]*){{{limits.DEPTH}}}")
PATH_LIKE = re.compile(r"^[A-Za-z]:\\|^\.{1,2}\\|\.[A-Za-z]{2,7}$")


def read_toml(path: Path) -> dict[str, Any]:
    """A review or terms file, in UTF-8, UTF-16 or CP949, with any line ending."""
    return parse_toml(toml_bytes(path), path)


def toml_bytes(path: Path) -> bytes:
    with naming(path):
        return read_bytes(path, limits.DOCUMENT_BYTES)


def decoded_toml(content: bytes) -> str:
    utf8, _ = decode(content, cure=tr("Save it as UTF-8."))
    return re.sub(r"\r\n?", "\n", utf8.decode("utf-8"))


def parse_toml(content: bytes, path: Path) -> dict[str, Any]:
    with naming(path):
        text = decoded_toml(content)
        _refuse_backslash_paths(text)
        try:
            return loads_within_limits(text)
        except InputError:
            raise
        except tomllib.TOMLDecodeError as error:
            raise InputError(_syntax_problem(text, str(error))) from None
        except (RecursionError, ValueError):
            raise InputError(Problem(tr("A value is too long or too deeply nested."))) from None


def loads_within_limits(text: str) -> dict[str, Any]:
    # tomllib's memory grows with the square of a key's parts, so they are counted first.
    bare = TOKEN.sub(lambda token: "x" + "\n" * token[0].count("\n"), text)
    if key := LONG_KEY.search(bare):
        raise InputError(replace(limits.too_deep(), row=bare.count("\n", 0, key.start()) + 1))
    document = tomllib.loads(text)
    limits.check_depth(document)
    return document


def _refuse_backslash_paths(text: str) -> None:
    r"""TOML reads "C:\new\tape.csv" without complaint, as a line break and a tab."""
    problems = []
    for token in TOKEN.finditer(text):
        string = token[1] or ""
        single = any(len(code) == 1 and code not in '\\"' for code in ESCAPE.findall(string))
        if single and PATH_LIKE.search(string):
            forward = re.sub(r"\\+", "/", string)
            problems.append(
                Problem(
                    tr(
                        "A backslash between double quotes starts an escape, which spoils "
                        '"{path}".',
                        path=string,
                    ),
                    tr(
                        "Use forward slashes, \"{forward}\", or single quotes, '{path}'.",
                        forward=forward,
                        path=string,
                    ),
                    row=text.count("\n", 0, token.start()) + 1,
                )
            )
    if problems:
        raise InputError(*problems)


def _syntax_problem(text: str, error: str) -> Problem:
    lines = text.split("\n")
    place = re.search(r"at line (\d+)", error)
    row = int(place[1]) if place else len(lines)
    line = lines[row - 1].strip()
    cures = {
        r"[“”‘’]": tr('Replace the curly quotes with straight ones (").'),
        r"\\": tr("Write a path with forward slashes, or between single quotes."),
        r"=\s*[-\d.]+\s*%": tr("Write a rate as a fraction: 0.035 for 3.5%."),
        r"=\s*[-△]?[\d,. ]+[조억만천백원]": tr('Put an amount in words in quotes: "500억".'),
        r"=\s*[-\d]+,\d": tr("Write a number without commas: 1_000_000, or 0.035."),
        r"[\u00a0\u3000]": tr("Replace the full-width or non-breaking space with an ordinary one."),
        r"": tr('Write each line as key = value, each key once, and text in "quotes".'),
    }
    cure = next(cure for sign, cure in cures.items() if re.search(sign, lines[row - 1]))
    reason = library_message(error.split(" (at ")[0])
    return Problem(
        tr("This is not valid TOML ({reason}): {line}", reason=reason, line=line[:80]),
        cure,
        row=row,
    )


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        pairs = ", ".join(
            f"{toml_key(str(key))} = {toml_value(each)}" for key, each in value.items()
        )
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, date | time):
        return value.isoformat()
    if type(value) in (int, float) and abs(value) >= 10_000:
        return f"{value:_}"
    if isinstance(value, float):
        return str(value)
    # TOML writes text, whole numbers and flags as JSON does, but for the DEL character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)
