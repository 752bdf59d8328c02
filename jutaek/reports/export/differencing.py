"""Keeps tables of one book from giving away a small group when they are added and subtracted.

Each row of a table sums a set of loans, so a reader can work out any linear combination of those
sets. Suppose that the book holds SMALLEST_GROUP disjoint samples of loans, on each of which the
sets have their full rank. A combination that is not zero is then not zero on some loan of every
sample, and so rests on at least that many loans. The search for samples is greedy: it may refuse
tables that are safe, but passes none that is not.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.linalg import qr

from jutaek.models.units import Floats
from jutaek.reports.exhibits.small_groups import SMALLEST_GROUP, band_numbers

Rows = NDArray[np.int64]  # for each loan, the row of a table that it falls in

OTHERS = -1
_ZERO = 1e-7  # a pivot, or a number of loans, that is only rounding


@dataclass
class PublishedTables:
    """The tables let through so far. Each new one is made coarse enough to stand beside them."""

    counts: Floats  # the loans that each row of the tape stands for
    tables: list[Rows] = field(default_factory=list)

    def admit(self, rows: Rows) -> bool:
        """Add the table, if that is safe."""
        if safe := _resists_differencing([*self.tables, rows], self.counts):
            self.tables.append(rows)
        return safe

    def in_bands(self, keys: Rows) -> dict[int, int]:
        """Join ordered groups to their neighbours. Gives each key the first key of its band."""
        sizes = pd.Series(self.counts).groupby(keys).sum()
        first = sizes.index.to_series().groupby(np.array(band_numbers(sizes))).transform("min")
        while not self.admit(first.loc[keys].to_numpy()) and first.nunique() > 1:
            bands = sizes.groupby(first).sum()
            at = int((bands + bands.shift(-1)).iloc[:-1].argmin())  # the smallest two in a row
            first = first.replace(bands.index[at + 1], bands.index[at])
        return dict(zip(first.index, first, strict=True))

    def with_others(self, keys: Rows, most: int) -> Rows:
        """Keep at most so many of the largest groups apart. The rest become OTHERS."""
        sizes = pd.Series(self.counts).groupby(keys).sum()
        apart = list(sizes[sizes >= SMALLEST_GROUP].nlargest(most).index)
        while not self.admit(rows := np.where(np.isin(keys, apart), keys, OTHERS)) and apart:
            apart.pop()
        return rows


def _resists_differencing(tables: list[Rows], counts: Floats) -> bool:
    # Loans that share a row in every table are alike here, and make one cell.
    cells = pd.Series(counts).groupby([*tables]).sum()
    cells = cells[cells > 0]
    sets = pd.get_dummies(cells.index.to_frame(index=False).astype("category")).to_numpy(float).T
    left, wanted = cells.to_numpy(float, copy=True), float(SMALLEST_GROUP)
    rank = len(_spanning(sets, left))
    while wanted > _ZERO:
        sample = _spanning(sets, left)
        if len(sample) < rank:
            return False
        taken = left[sample].min()
        left[sample] -= taken
        wanted -= taken
    return True


def _spanning(sets: Floats, left: Floats) -> Rows:
    """As few cells as span all that have loans left. Those of small rows are spared."""
    cells = np.flatnonzero(left > _ZERO)
    if not len(cells):
        return cells
    smallest_row = np.where(sets[:, cells] > 0, (sets @ left)[:, None], np.inf).min(axis=0)
    weights = np.clip(smallest_row, 1, 10 * SMALLEST_GROUP) ** 2
    triangle, order = qr(sets[:, cells] * weights, mode="r", pivoting=True)
    spanning: Rows = cells[order[: np.count_nonzero(np.abs(np.diag(triangle)) > _ZERO)]]
    return spanning
