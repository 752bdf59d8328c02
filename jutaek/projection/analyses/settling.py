"""Whether the mean over paths has settled, or rests on a few extreme ones."""

from dataclasses import dataclass

import numpy as np

from jutaek.errors import Problem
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
        subject = "one path makes" if count == 1 else f"{count:,} paths make"
        return Problem(
            f"The mean has not settled: {subject} {share} of the variance. Another seed may give "
            "a very different value, and the standard error understates that.",
            "Run more paths and other seeds. If it persists, check the volatilities and the "
            "reversion: a rate that can stay high compounds balances without limit.",
            key="stochastic.paths",
            korean=f"시나리오 평균이 수렴하지 않았습니다. 가장 극단적인 시나리오 {count:,}개가 "
            f"분산의 {share}를 차지하므로 난수 시드에 따라 값이 크게 달라질 수 있고, 표준오차는 "
            "이를 과소평가합니다. 시나리오 수와 시드를 바꾸어 보고 변동성과 평균회귀 가정을 "
            "점검하십시오.",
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
