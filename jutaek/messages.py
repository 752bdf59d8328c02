"""Help, errors, warnings and progress, in English and in the reader's language.

`tr` gives English text that remembers how it was made. It is translated only where it is shown,
so JSON and `Problem`'s attributes are the same in every locale. The translations are gettext
catalogues in `locale/`. The reports have wording of their own, in `templates/`.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from jutaek.particles import with_particles

CATALOGUES = Path(__file__).parent / "locale"
LANGUAGES = ("ko", "en")


class Message(str):
    """English text. Adding text to it gives a `Message`; an f-string or `str.join` does not."""

    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, values: dict[str, Any]) -> "Message":
        message = super().__new__(cls, template.format(**values))
        message.template, message.values = template, values
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.template, self.values)

    def __add__(self, other: str) -> str:
        return joined("", (self, other)) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> str:
        return joined("", (other, self)) if isinstance(other, str) else NotImplemented


def tr(template: str, /, **values: Any) -> Message:
    """Mark a literal for translation, and fill its `str.format` fields, which may be messages."""
    return Message(template, values)


def literal(text: str) -> Message:
    """Text that the catalogues hold though `tr` does not mark it: a docstring, or a comment."""
    return Message(text.replace("{", "{{").replace("}", "}}"), {})


def recognised(text: str, phrases: Sequence[Message]) -> str:
    """A library's text, in which each of `phrases` is a message. A field stands for any text."""
    for phrase in phrases:
        pattern = re.sub(r"\\{(\w+)\\}", r"(?P<\1>.+)", re.escape(phrase.template))
        if found := re.search(pattern, text):
            before, after = text[: found.start()], text[found.end() :]
            message = Message(phrase.template, found.groupdict())
            return recognised(before, phrases) + message + recognised(after, phrases)
    return text


def joined(separator: str, parts: Iterable[str]) -> Message:
    """`separator.join(parts)`, keeping each part translatable."""
    values = {f"part{position}": part for position, part in enumerate(parts)}
    return Message(
        "{separator}".join(f"{{{n}}}" for n in values), values | {"separator": separator}
    )


def with_values(text: str, change: Callable[[str], str]) -> str:
    """`change(text)`, made through a message's values so that it stays translatable if it can."""
    changed = change(text)
    if changed == text:
        return text
    if not isinstance(text, Message):
        return changed
    values = {
        name: with_values(value, change) if isinstance(value, str) else value
        for name, value in text.values.items()
    }
    message = Message(text.template, values)
    return message if message == changed else changed


def translated(text: str, language: str) -> str:
    """A message in that language. Any other text is returned as it is."""
    if not isinstance(text, Message) or language == "en":
        return text
    values = {
        k: translated(v, language) if isinstance(v, str) else v for k, v in text.values.items()
    }
    template = catalogue(language).get(text.template, text.template)
    return with_particles(template.format(**values))


@cache
def catalogue(language: str) -> dict[str, str]:
    import polib

    files = sorted((CATALOGUES / language).glob("*.po"))
    entries = (e for file in files for e in polib.pofile(str(file), encoding="utf-8"))
    return {entry.msgid: entry.msgstr for entry in entries if entry.translated()}
