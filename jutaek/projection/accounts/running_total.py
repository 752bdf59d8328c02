"""A cumulative sum over months, for arrays of [month, path]."""

import numpy as np

from jutaek.models.units import Floats
from jutaek.projection.kernel.arithmetic import compiled
from jutaek.projection.kernel.disk_cache import cache_on_disk


def running_total(by_month: Floats) -> Floats:
    """`np.cumsum(by_month, axis=0)`, which goes down one path at a time and is ten times slower."""
    totals = np.array(by_month, float, order="C")
    _accumulate(totals)
    return totals


@compiled()
def _accumulate(totals: Floats) -> None:
    for month in range(1, len(totals)):
        this, last = totals[month], totals[month - 1]
        for path in range(len(this)):
            this[path] += last[path]


cache_on_disk(_accumulate)
