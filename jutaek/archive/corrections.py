"""The corrections that have moved a figure since an earlier release.

The code keeps no switch for an old mistake. Instead `verify` reruns a stored result, and reports
the figures that one of these may move as restated. CHANGELOG.md describes each to users.
"""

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
    figures: tuple[str, ...]
    direction: str  # how they move, as a sentence for users

    def restates(self, result: StoredResult) -> bool:
        return _release(result.version) < _release(self.version) and self.applies(result)

    def may_move(self, path: str) -> bool:
        return any(re.match(_as_regex(pattern), path) for pattern in self.figures)


CORRECTIONS: tuple[Correction, ...] = ()


def _release(version: str) -> tuple[int, ...]:
    return tuple(int(number) for number in re.findall(r"\d+", version)[:3])


def _as_regex(pattern: str) -> str:
    wildcards = {"[]": r"\[[^\]]*\]", "]": r"(#\d+)?\]", "*": r"[^.\[]*"}
    parts = re.split(r"(\[\]|\]|\*)", pattern)
    return "".join(wildcards.get(part, re.escape(part)) for part in parts) + r"($|[.\[])"
