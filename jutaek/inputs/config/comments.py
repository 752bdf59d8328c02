"""The comments of a TOML text, each tied to its key, and the writing of a text with them."""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal

from jutaek.inputs.config.keys import Place
from jutaek.inputs.toml_files import TOKEN, toml_key, toml_value

Comments = Mapping[Place, str]  # without the #. () is the file as a whole
Layout = Callable[[Place], Literal["section", "dotted", "inline"]]  # how a table is written

_COMMENTED_KEY = re.compile(r"([\w.]+) *[=:]")
_COMMENTED_SECTION = re.compile(r"\[([\w.]+)\]")


def read_comments(text: str, is_unset_key: Callable[[Place], bool]) -> dict[Place, str]:
    """Those of a valid text, whose lines end in LF.

    A comment belongs to the key beside or just below it, and one that stands apart to its section.
    A line such as `# key = 1`, or a block under `# [section]`, belongs to what it leaves unset.
    """
    found: dict[Place, list[str]] = {}
    section: Place = ()
    unset_section: Place | None = None
    waiting: list[str] = []

    def give(place: Place, lines: list[str]) -> None:
        if lines:
            found.setdefault(place, []).extend(lines)
        lines.clear()

    for code, comments in _statements(text):
        if code:
            heading = code.startswith("[")
            place = _named(code.strip("[]")) if heading else (*section, *_named(code))
            section, unset_section = place if heading else section, None
            give(place, waiting)
            give(place, comments)
        elif not comments:
            give(section, waiting)
            unset_section = None
        else:
            named = _COMMENTED_SECTION.match(comments[0])
            key = _COMMENTED_KEY.match(comments[0])
            if named and is_unset_key(place := tuple(named[1].split("."))):
                unset_section = place
                give(place, waiting)
            place = (*(unset_section or section), *key[1].split(".")) if key else ()
            if unset_section:
                give(unset_section, comments)
            elif place and is_unset_key(place):
                give(place, comments)
            else:
                waiting += comments
    give(section, waiting)
    return {place: "\n".join(lines) for place, lines in found.items()}


def _statements(text: str) -> Iterator[tuple[str, list[str]]]:
    """Each line's key or [heading], if any, and its comments. A value may span several lines."""
    start, depth, equals, comments = 0, 0, None, []
    end_of_code = None
    for token in re.finditer(rf"{TOKEN.pattern}|[][{{}}=\n]", text + "\n"):
        sign = token[0]
        if sign.startswith("#"):
            comments.append(sign[1:].removeprefix(" ").rstrip())
            end_of_code = token.start() if end_of_code is None else end_of_code
        elif sign == "=" and equals is None:
            equals = token.start()
        elif sign == "\n" and not depth:
            end = next(at for at in (equals, end_of_code, token.start()) if at is not None)
            yield text[start:end].strip(), comments
            start, equals, end_of_code, comments = token.end(), None, None, []
        else:
            depth += (sign in ("[", "{")) - (sign in ("]", "}"))


def _named(key: str) -> Place:
    place: list[str] = []
    inner = tomllib.loads(f"{key} = 0")
    while isinstance(inner, dict):
        ((name, inner),) = inner.items()
        place.append(name)
    return tuple(place)


def toml_text(document: Mapping[str, Any], comments: Comments, layout: Layout) -> str:
    """No comment is left out, though its key be unset."""
    left = dict(comments)
    preamble = _hashed(left.pop((), ""))
    lines = list(_section(document, (), left, layout))
    return "\n".join([*preamble, *[""] * bool(preamble), *lines]).strip("\n") + "\n"


def _section(
    table: Mapping[str, Any],
    place: Place,
    comments: dict[Place, str],
    layout: Layout,
) -> Iterator[str]:
    inner = [
        k
        for k, value in table.items()
        if isinstance(value, dict) and layout((*place, k)) == "section"
    ]
    above = _hashed(comments.pop(place, ""))
    if place and (above or len(inner) < len(table) or not table):
        yield from ("", *above, f"[{_path(place)}]")
    for name, value in table.items():
        if name not in inner:
            yield from _assignment((*place, name), len(place), value, comments, layout)
    unset = {
        at: comments.pop(at)
        for at in list(comments)
        if at[: len(place)] == place and at[len(place)] not in inner
    }
    for at, text in unset.items():
        if layout(at) != "section":
            name = _path(at[len(place) :])
            lines = (
                line if _starts(line, name) else f"{name}: {line}" for line in text.split("\n")
            )
            yield from _hashed("\n".join(lines))
    for at, text in unset.items():
        if layout(at) == "section":
            heading = f"[{_path(at)}]"
            yield from ("", *_hashed(text if heading in text else f"{heading}\n{text}"))
    for name in inner:
        yield from _section(table[name], (*place, name), comments, layout)


def _assignment(
    place: Place, depth: int, value: Any, comments: dict[Place, str], layout: Layout
) -> Iterator[str]:
    """A table whose keys have comments of their own is written as dotted keys."""
    within = [at for at in comments if at[: len(place)] == place and at != place]
    if (
        isinstance(value, dict)
        and value
        and (layout(place) == "dotted" or any(at[len(place)] in value for at in within))
    ):
        yield from _hashed(comments.pop(place, ""))
        for name, each in value.items():
            yield from _assignment((*place, name), depth, each, comments, layout)
        return
    said = _hashed(comments.pop(place, ""))
    for at in within:
        if isinstance(at[len(place)], int):  # an item of a list has no key to stand beside
            said += _hashed(f"{_path(at[len(place) :])} {comments.pop(at)}")
    line = f"{_path(place[depth:])} = {toml_value(value)}"
    if len(said) == 1:
        yield f"{line}  {said[0]}"
    else:
        yield from (*said, line)


def _starts(line: str, name: str) -> bool:
    key = _COMMENTED_KEY.match(line)
    return bool(key and key[1] == name)


def _path(place: Place) -> str:
    return ".".join(f"[{p + 1}]" if isinstance(p, int) else toml_key(p) for p in place)


def _hashed(text: str) -> list[str]:
    """TOML allows no control character but a tab in a comment."""
    lines = re.sub(r"[\0-\x08\x0b-\x1f\x7f]", " ", text).split("\n") if text else []
    return [f"# {line}".rstrip() for line in lines]
