"""The page holds no borrower's details, so none of its amounts rests on a few loans alone."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from jutaek.reports.document.elements import Table, Word

SMALLEST_GROUP = 10  # loans. A smaller one might point to a borrower


def is_small(loans: float) -> bool:
    return 0 < loans < SMALLEST_GROUP


def in_bands(frame: pd.DataFrame, table: Callable[[pd.DataFrame], Table], width: int = 1) -> Table:
    """The table of ordered groups, whose page joins each small one to its neighbours.

    `group` is a cohort, or the first of `width` ages. Rows that are joined already have `last`.
    """

    def labelled(rows: pd.DataFrame, lasts: pd.Series) -> pd.DataFrame:
        spans = zip(rows["group"], lasts + width - 1, strict=True)
        return rows.assign(group=[f"{a}–{b}" if a != b else str(a) for a, b in spans])

    if "last" in frame:
        return table(labelled(frame, frame["last"]))
    whole = table(frame if width == 1 else labelled(frame, frame["group"]))
    bands = frame.groupby(pd.Series(band_numbers(frame["count"]), frame.index))
    if len(bands) == len(frame):
        return whole
    joined = labelled(bands.sum().assign(group=bands["group"].min()), bands["group"].max())
    note = Word("report.joined", {"smallest": SMALLEST_GROUP})
    return replace(whole, on_page=replace(table(joined), page_note=note))


def band_numbers(counts: pd.Series) -> list[int]:
    """Each row's band. A band closes once it is large enough, and so is all that follows it."""
    bands, band, held, left = [], 0, 0.0, counts.sum()
    for count in counts:
        bands.append(band)
        held, left = held + count, left - count
        if min(held, left) >= SMALLEST_GROUP:
            band, held = band + 1, 0.0
    return bands


def suppress_small_cells(counts: pd.Series, total: float) -> list[bool]:
    """Which running totals lie within a few loans of nothing, the whole, or the last one shown."""
    hidden, shown = [], 0.0
    for count in counts:
        hidden.append(count != total and (is_small(count - shown) or is_small(total - count)))
        shown = shown if hidden[-1] else count
    return hidden
