"""How much of a sheet is printed, and on which pages. Lengths are in points."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

_A4, _PORTRAIT, _LANDSCAPE = 9, (595 - 72, 842 - 101), (842 - 72, 595 - 101)  # within the margins
_POINTS_PER_CHARACTER = 5.6
_SMALLEST_SCALE = 0.58  # a sheet that one page would shrink further takes several
_WORTH_TURNING = 1.15  # how much larger a sheet must come out for its page to be turned
_SAFE_SHARE = 0.95  # of a page's height, as programs differ in the widths that they give columns


@dataclass
class Printout:
    """It follows a sheet as that is written, until `end`."""

    cells: Any
    widths: Sequence[float]  # of the sheet's columns, in characters
    columns: int  # how many of them are printed
    heights: list[float] = field(default_factory=list)  # of each row so far
    _starts: list[int] = field(default_factory=list)  # the rows with which a page may begin
    _headings: int | None = None  # the row of the last table's
    _has_ended: bool = False

    def may_break(self) -> None:
        """What follows stays on one page, up to the next call, if one page can hold it."""
        self._starts.append(len(self.heights))

    def table_begins(self, columns: int) -> None:
        if not self._has_ended:
            self.columns, self._headings = max(self.columns, columns), len(self.heights)

    def end(self) -> None:
        """All that has been written is printed, and nothing that follows."""
        cells, height, self._has_ended = self.cells, sum(self.heights), True
        width = _POINTS_PER_CHARACTER * sum(self.widths[: self.columns])
        cells.set_paper(_A4)
        cells.set_margins(0.5, 0.5, 0.6, 0.8)
        cells.print_area(0, 0, len(self.heights) - 1, self.columns - 1)

        def scale(page: tuple[int, int], down: float) -> float:
            return min(page[0] / width, page[1] / down, 1.0)

        is_single = max(scale(each, height) for each in (_PORTRAIT, _LANDSCAPE)) >= _SMALLEST_SCALE
        if is_single:
            turned = scale(_LANDSCAPE, height) > _WORTH_TURNING * scale(_PORTRAIT, height)
        else:
            turned = scale(_PORTRAIT, 1.0) < _SMALLEST_SCALE
        if turned:
            cells.set_landscape()
        cells.fit_to_pages(1, int(is_single))
        if not is_single:
            page = _LANDSCAPE if turned else _PORTRAIT
            self._paginate(_SAFE_SHARE * page[1] / scale(page, 1.0))

    def _paginate(self, page: float) -> None:
        breaks, used, spills = [], 0.0, False
        for start, end in pairwise((0, *self._starts, len(self.heights))):
            height = sum(self.heights[start:end])
            # What is longer than a page is split in any case, so it may as well begin here.
            if used + height > page and (height <= page or used > 0.8 * page):
                breaks.append(start)
                used = 0.0
            spills |= used + height > page and start <= (self._headings or -1) < end
            used = (used + height) % page
        self.cells.set_h_pagebreaks(breaks)
        if spills:  # a sheet repeats one row, on every later page, so it is the last table's
            self.cells.repeat_rows(self._headings)
