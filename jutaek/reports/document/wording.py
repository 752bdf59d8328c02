"""Every word of the reports: TOML files whose strings are Jinja templates.

Later files override earlier ones key by key: the language's own, the programme's, and last the
user's. After a computed value a Korean template writes 은(는) and the like, and one form is chosen.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined, Template
from jinja2.sandbox import ImmutableSandboxedEnvironment

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.fields import Bilingual
from jutaek.inputs.toml_files import read_toml
from jutaek.messages import tr
from jutaek.particles import with_particles
from jutaek.programmes.interface import Programme
from jutaek.reports.document.elements import Cell, Figure, Kind, Text, Word
from jutaek.reports.document.notation import MINUS, Notation, Unit

LANGUAGES = ("ko", "en")
BUILT_IN = Path(__file__).parents[2] / "templates" / "report"
_SIZES = {"one": 1.0, "thousand": 1e3, "man": 1e4, "million": 1e6, "eok": 1e8, "billion": 1e9}
_SIZES["trillion"] = 1e12
_PARAGRAPH = "\N{PARAGRAPH SEPARATOR}"


def strings_in(path: Path) -> dict[str, Any]:
    def flattened(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
        for key, value in table.items():
            if isinstance(value, dict):
                yield from flattened(value, f"{prefix}{key}.")
            else:
                yield prefix + key, value

    return dict(flattened(read_toml(path), ""))


def files_in(folder: Path, language: str, programme: Programme) -> list[Path]:
    own = folder / language / "programmes" / f"{programme.name}.toml"
    return [*sorted((folder / language).glob("*.toml")), *([own] if own.is_file() else [])]


def _declared(programme: Programme) -> Iterator[tuple[str, Bilingual]]:
    """The names that a programme gives its cash lines and columns. Any file overrides them."""
    for line in programme.cash_lines:
        yield f"words.{line.name}", Bilingual(en=line.english, ko=line.korean)
    for column in programme.loan_schema.in_files:
        english = column.name.replace("_", " ").capitalize()
        yield f"fields.{column.name}", Bilingual(en=english, ko=column.korean or english)


class Wording:
    """One language's text for one review. `context` is what its templates can see."""

    def __init__(
        self,
        language: str,
        programme: Programme,
        context: Mapping[str, Any],
        own: Path | None = None,
    ) -> None:
        self.language = language
        self.strings: dict[str, str] = {
            key: getattr(name, language) for key, name in _declared(programme)
        }
        self._users: dict[str, Path] = {}
        for folder in (BUILT_IN, programme.folder / "wording", *([own] if own else [])):
            for path in files_in(folder, language, programme):
                found = strings_in(path)
                self.strings |= found
                self._users |= dict.fromkeys(found if folder == own else (), path)
        self.notation = self._notation(programme.currency)
        self.environment = self._environment()
        self._context = dict(context)
        self._compiled: dict[str, Template] = {}

    def __call__(self, text: Text) -> str:
        if isinstance(text, str):
            return text
        if isinstance(text, Word):
            return " ".join(self._rendered(text).split())
        said: str = getattr(text, self.language)
        return said

    def all(self, texts: Sequence[Text]) -> list[str]:
        """Those that are not blank."""
        return [said for said in map(self, texts) if said]

    def cell(self, cell: Cell) -> str:
        """A cell that holds text."""
        return str(cell) if cell is None or isinstance(cell, Figure | int | float) else self(cell)

    def word(self, key: str, /, **facts: Any) -> str:
        return self(Word(key, facts))

    def paragraphs(self, key: str, facts: Mapping[str, Any] | None = None) -> list[str]:
        """A blank line starts a new paragraph. A key that is absent gives none."""
        parts = self._rendered(Word(key, facts or {}, otherwise="")).split(_PARAGRAPH)
        return [" ".join(part.split()) for part in parts if part.strip()]

    def _rendered(self, word: Word) -> str:
        if word.key not in self.strings and word.otherwise is not None:
            return word.otherwise
        # Paragraphs are marked first, since a condition that fails can leave a blank line too.
        source = re.sub(r"\n\s*\n", f"\n{_PARAGRAPH}\n", self.strings[word.key])
        if "{" not in source:
            return source
        try:
            if source not in self._compiled:
                self._compiled[source] = self.environment.from_string(source)
            return with_particles(self._compiled[source].render(self._context | dict(word.facts)))
        except InputError:
            raise
        except Exception as error:  # a template can raise anything
            if word.key not in self._users:
                error.add_note(f"in the wording of {word.key} ({self.language})")
                raise
            file, cure = str(self._users[word.key]), tr("Mend the template, or remove the key.")
            problem = Problem(
                tr("The template failed: {error}.", error=str(error)), cure, file=file, key=word.key
            )
            raise InputError(problem) from None

    def _notation(self, currency: str) -> Notation:
        written = ((size, self.strings.get(f"money.{currency}.{n}")) for n, size in _SIZES.items())
        patterns = {size: pattern for size, pattern in written if pattern} or {1.0: f"# {currency}"}
        minus = self.strings["notation.minus"] or MINUS  # a deficit must never lose its sign
        return Notation(
            tuple(Unit(size, *p.partition("#")[::2], minus=minus) for size, p in patterns.items()),
            self.strings["units.times"],
            minus,
            self.strings["notation.between_units"],
        )

    def _environment(self) -> Environment:
        environment = ImmutableSandboxedEnvironment(
            undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True, optimized=False
        )
        environment.globals["word"] = self.word
        environment.filters |= {
            "money": self.notation.money,
            "multiple": partial(self.notation.written, kind=Kind.MULTIPLE),
            "percent": self.notation.percent,
            "level": self.notation.level,
            "number": self.notation.digits,
            "plain": self.notation.plain,
            "say": self,
        }
        return environment
