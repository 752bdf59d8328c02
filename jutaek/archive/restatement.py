"""Which stored results a correction applies to, and which of their figures it may move."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from jutaek.inputs.config.load import LoadedReview


@dataclass(frozen=True)
class StoredResult:
    """What a correction may look at to decide whether it applies."""

    version: str  # of the jutaek that wrote it
    figures: dict[str, Any]  # its results.json
    review: LoadedReview
    previous: LoadedReview | None  # its predecessor, whose inputs bear on `attribution`


@dataclass(frozen=True)
class Correction:
    name: str
    version: str  # the first that has it
    applies: Callable[[StoredResult], bool]  # asked only of results from before `version`
    # Paths in results.json, each with all that lies under it. [] is any row, [NAME] the rows of
    # that name, and * any part of a key: fiscal_years[].*_multiple, attribution.steps[experience].
    # ** is a name that the user chose, which may hold any character.
    figures: tuple[str, ...]
    direction: str  # how they move, as a sentence for users

    def restates(self, result: StoredResult) -> bool:
        return _release(result.version) < _release(self.version) and self.applies(result)

    def may_move(self, path: str) -> bool:
        return any(re.match(_as_regex(pattern), path) for pattern in self.figures)


def _release(version: str) -> tuple[int, ...]:
    return tuple(int(number) for number in re.findall(r"\d{1,9}", version)[:3])


def _as_regex(pattern: str) -> str:
    wildcards = {"[]": r"\[[^\]]*\]", "]": r"(#\d+)?\]", "*": r"[^.\[]*", "**": ".*"}
    parts = re.split(r"(\[\]|\]|\*\*?)", pattern)
    return "".join(wildcards.get(part, re.escape(part)) for part in parts) + r"($|[.\[])"
