"""The numbers of sections and exhibits, which the page and the workbook share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from string import ascii_uppercase

from jutaek.reports.document.elements import Exhibit, Section

Place = tuple[int | str, int]  # a section's number or an appendix's letter, and the place in it


@dataclass(frozen=True)
class Part:
    number: int | str
    key: str
    exhibits: tuple[tuple[Place, Exhibit], ...]


def outline(sections: Sequence[Section], first: int = 1) -> list[Part]:
    """The sections, and then an appendix for each that their exhibits name. Workings come last."""
    parts = [
        _part(number, each.key, (e for e in each.exhibits if not e.appendix))
        for number, each in enumerate(sections, start=first)
    ]
    moved = [exhibit for each in sections for exhibit in each.exhibits if exhibit.appendix]
    for letter, key in zip(ascii_uppercase, dict.fromkeys(e.appendix for e in moved), strict=False):
        parts.append(_part(letter, key, (e for e in moved if e.appendix == key)))
    return sorted(parts, key=lambda part: part.key == "workings")


def _part(number: int | str, key: str, exhibits: Iterable[Exhibit]) -> Part:
    return Part(number, key, tuple(((number, at), e) for at, e in enumerate(exhibits, start=1)))
