"""A review file in the making: its values, a comment above some, and what is left to do."""

import os
import shutil
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jutaek.archive.atomic_folder import staged_folder
from jutaek.archive.layout import write_json
from jutaek.inputs.config.document import TO_FILL, Document, keys_to_fill, with_settings
from jutaek.inputs.tabular.source import require_utf8
from jutaek.inputs.toml_files import toml_key, toml_value
from jutaek.messages import joined, tr, translated
from jutaek.permissions import restrict
from jutaek.reports.results import FORMAT
from jutaek.sample_comments import with_translated_comments

REVIEW = "review.toml"
RECORD = "inputs/init.json"  # so that a later `init` knows which files it may replace
_PREAMBLE = (
    tr(
        'Replace every "{mark}", quotes and all: the review does not run until none is left.',
        mark=TO_FILL,
    ),
    tr("Rates are yearly fractions (0.035 is 3.5%), and paths start from this folder."),
)
_WIDTHS = {"en": 98, "ko": 60}  # characters; a Korean one is twice as wide


@dataclass(frozen=True)
class Started:
    review: Path
    to_fill: tuple[str, ...]  # dotted keys
    to_check: Mapping[str, str]  # why, by dotted key


@dataclass
class Draft:
    folder: Path
    document: Document
    language: str = "en"  # of the comments
    comments: dict[str, str] = field(default_factory=dict)  # by dotted key
    to_check: dict[str, str] = field(default_factory=dict)
    copies: dict[str, Path] = field(default_factory=dict)  # by their place in the folder

    def set(self, key: str, value: Any, comment: str = "") -> None:
        """None removes the key."""
        self.document = with_settings(self.document, {key: value})
        if comment:
            self.comments[key] = comment

    def ask(self, key: str, where: str) -> None:
        self.set(key, TO_FILL, where)

    def flag(self, key: str, why: str) -> None:
        self.to_check[key] = joined(" ", filter(None, (self.to_check.get(key), why)))

    def path_to(self, target: Path) -> str:
        try:
            path = Path(os.path.relpath(target.resolve(), self.folder.resolve())).as_posix()
        except ValueError:  # on another drive
            path = target.resolve().as_posix()
        require_utf8(path)
        return path

    def write(self, ending: str = "") -> Started:
        """`ending` is further TOML. A file that the user has changed is never replaced."""
        preamble = (f"# {translated(line, self.language)}" for line in _PREAMBLE)
        text = "\n".join([*preamble, "", *self._lines(self.document, ()), ""])
        text += with_translated_comments(ending, self.language)
        with staged_folder(self.folder, RECORD) as folder:
            for name, source in self.copies.items():
                (folder.staging / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, folder.staging / name)
                restrict(folder.staging / name, [source])
            (folder.staging / REVIEW).write_text(text, encoding="utf-8", newline="\n")
            (folder.staging / RECORD).parent.mkdir(exist_ok=True)
            record = {"format": FORMAT, "outputs": folder.staged_hashes()}
            write_json(folder.staging / RECORD, record)
            folder.commit()
        to_fill = tuple(keys_to_fill(tomllib.loads(text)))
        return Started(self.folder / REVIEW, to_fill, self.to_check)

    def _lines(self, table: Mapping[str, Any], place: tuple[str, ...]) -> Iterator[str]:
        nests = place in ((), ("stresses",), ("portfolio",)) or place[:2] == ("portfolio", "loans")
        sections = [key for key, value in table.items() if nests and isinstance(value, dict)]
        for key, value in table.items():
            if key not in sections:
                yield from self._comment((*place, key))
                yield f"{toml_key(key)} = {toml_value(value)}"
        for key in sections:
            yield ""
            yield from self._comment((*place, key))
            yield f"[{'.'.join(map(toml_key, (*place, key)))}]"
            yield from self._lines(table[key], (*place, key))

    def _comment(self, place: tuple[str, ...]) -> Iterator[str]:
        key = ".".join(place)
        check = tr("CHECK: {why}", why=self.to_check[key]) if key in self.to_check else ""
        for text in (self.comments.get(key, ""), check):
            said = translated(text, self.language)
            printable = "".join(each if each.isprintable() else " " for each in said)
            yield from (f"# {line}" for line in textwrap.wrap(printable, _WIDTHS[self.language]))
