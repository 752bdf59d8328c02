"""The numbers of sections and exhibits, which the page, the workbook and the CSV files share."""

from collections.abc import Sequence
from dataclasses import dataclass

from jutaek.reports.document.elements import Exhibit, Section


@dataclass(frozen=True)
class Part:
    number: int
    key: str
    exhibits: tuple[tuple[tuple[int, int], Exhibit], ...]


def outline(sections: Sequence[Section]) -> list[Part]:
    return [
        Part(n, each.key, tuple(((n, i), e) for i, e in enumerate(each.exhibits, start=1)))
        for n, each in enumerate(sections, start=1)
    ]
