"""Whether the mean over paths has settled, or rests on a few extreme ones."""

from dataclasses import dataclass

import numpy as np

from jutaek.errors import Problem
from jutaek.messages import tr
from jutaek.models.units import Floats

# A mean is unsettled when all three hold.
_EXTREME_SHARE, _OF_VARIANCE = 0.005, 0.5  # this share of the paths make that of the variance
_DEVIATIONS = 6  # the furthest lies so many standard deviations out; a normal path never does
_MATERIAL = 0.005  # of the guarantee balance: by more than this, they move the mean


@dataclass(frozen=True)
class UnsettledMean:
    """Its fields are the keys of `stochastic.economic_value.unsettled`."""

    extreme_paths: int  # those furthest from the mean
    share_of_variance: float
    mean_without_them: float

    @property
    def warning(self) -> Problem:
        count, share = self.extreme_paths, f"{self.share_of_variance:.0%}"
        subject = tr("one path makes") if count == 1 else tr("{count:,} paths make", count=count)
        return Problem(
            tr(
                "The mean has not settled: {subject} {share} of the variance. Another seed may "
                "give a very different value, and the standard error understates that.",
                subject=subject,
                share=share,
            ),
            tr(
                "Run more paths and other seeds. If it persists, check the volatilities and the "
                "reversion: a rate that can stay high compounds balances without limit."
            ),
            key="stochastic.paths",
        )


def unsettled_mean(values: Floats, guarantee_balance: float) -> UnsettledMean | None:
    squares = (values - values.mean()) ** 2
    if squares.max() <= _DEVIATIONS**2 * squares.mean():
        return None
    count = max(round(_EXTREME_SHARE * len(values)), 1)
    order = np.argsort(squares)
    share = float(squares[order[-count:]].sum() / squares.sum())
    without = float(values[order[:-count]].mean())
    if share <= _OF_VARIANCE or abs(without - values.mean()) <= _MATERIAL * guarantee_balance:
        return None
    return UnsettledMean(count, share, without)
