"""What can be wrong with a user's input, said so that they can mend it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches

from jutaek.messages import joined, tr, translated, with_values
from jutaek.printable import printable
from jutaek.privacy import masked


class _Translation(str):
    """Text that was not given, so `dataclasses.replace` must not keep it for a new message."""


class _KoreanMessage:
    """The text that was given, or else the catalogue's, which is slow to load and seldom needed."""

    def __get__(self, problem: "Problem | None", owner: type) -> str:
        if problem is None:
            return ""  # the field's default
        if given := vars(problem)["korean"]:
            return str(given)
        korean = translated(problem.message, "ko")
        return _Translation("" if korean == problem.message else masked(korean))

    def __set__(self, problem: "Problem", text: str) -> None:
        vars(problem)["korean"] = "" if isinstance(text, _Translation) else masked(text)


@dataclass(frozen=True)
class Problem:
    """One error or warning: where it is, what it is, and its cure."""

    message: str
    cure: str = ""
    file: str = ""
    row: int | None = None  # as a spreadsheet numbers it: the file's first line is 1
    column: str = ""
    key: str = ""  # a dotted key of a TOML or JSON file, or a command-line flag
    # The message, as the Korean report repeats it. A stored grid is written by these annotations.
    korean: str = _KoreanMessage()  # type: ignore[assignment]
    cell: str = ""  # of a review workbook, as Sheet!C12. `row` is its row

    def __post_init__(self) -> None:
        """A message may quote any cell or header, and is copied into logs and reports."""
        for name in ("message", "cure", "column"):
            object.__setattr__(self, name, with_values(getattr(self, name), masked))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and vars(self) == vars(other)

    def __hash__(self) -> int:
        """A dataclass's own would read `korean`, and so load the catalogue."""
        return hash((self.message, self.file, self.row, self.column, self.key))

    @property
    def place(self) -> str:
        row = "" if self.row is None else tr("row {row}", row=self.row)
        column = tr("column {column}", column=self.column) if self.column else ""
        return joined(
            ", ", (part for part in (self.file, self.cell or row, column, self.key) if part)
        )

    def text(self, language: str) -> str:
        """The place, the message and the cure, as one line."""
        parts = (self.place, self.message, self.cure)
        place, message, cure = (translated(part, language) for part in parts)
        said = masked(f"{message} {cure}".strip())
        return printable(f"{place}: {said}" if place else said)

    def __str__(self) -> str:
        return self.text("en")


class InputError(ValueError):
    """Bad input or usage. The command lists its problems and exits with status 2."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class SelfCheckError(RuntimeError):
    """The projection failed one of its own checks. That is a bug, so nothing is reported."""


class Problems:
    """Gathers problems, so that the user sees all of them at once."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(self, *problems: Problem) -> None:
        self.found.extend(problems)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep the problems of an `InputError` raised in the block, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.add(*error.problems)

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*dict.fromkeys(self.found))


def suggest(word: str, choices: Iterable[str]) -> str:
    """A cure for an unknown name: the nearest known one, or else all of them."""
    known = sorted(choices)
    nearest = get_close_matches(word, known, n=1)
    if nearest:
        return tr("Did you mean {name}?", name=nearest[0])
    return tr("Choose from: {names}.", names=", ".join(known))
