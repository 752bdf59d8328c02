"""Statistics of a figure that has one value on each random path."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtrik, gammaincinv, stdtrit

from jutaek.models.units import Floats

Interval = tuple[float, float]  # the low end and the high end

CONFIDENCE = 0.9  # of every sampling interval
FEWEST_PATHS = 20  # for the interval of a percentile or a tail mean
_THIN_TAIL = 6  # independent paths. Fewer say too little of the mean beyond a percentile
_LOWEST = 4  # the lowest so many paths give a thin tail its scale
_EACH_SIDE = (1 - CONFIDENCE) / 2


def standard_error(values: Floats, antithetic: bool) -> float | None:
    """Of the mean. Mirrored paths are not independent, but the pairs that they form are."""
    count = len(values)
    if not antithetic:
        return float(values.std(ddof=1) / np.sqrt(count)) if count > 1 else None
    pairs = values[: count - count % 2].reshape(-1, 2).sum(axis=1)
    if len(pairs) < 2:
        return None
    variance_of_sum = len(pairs) * pairs.var(ddof=1) + (count % 2) * values.var(ddof=1)
    return float(np.sqrt(variance_of_sum) / count)


def lower_quantile(values: Floats, level: float) -> float:
    """The value that a share `level` of the paths exceed."""
    return float(np.quantile(values, 1 - level))


def tail_mean(values: Floats, level: float) -> float:
    """The mean of the worst 1 − `level` of the paths. The path on the edge counts in part."""
    weights = np.clip(len(values) * (1 - level) - np.arange(len(values)), 0, 1)
    return float(np.average(np.sort(values), weights=weights))


def quantile_interval(values: Floats, share: float, antithetic: bool) -> Interval | None:
    """The sampling interval of the value below which `share` of all possible paths lie.

    The number of paths below it is binomial, which gives the ranks of the interval's ends whatever
    the distribution. Mirrored pairs count as the independent paths that they are worth.
    """
    count = len(values)
    if count < FEWEST_PATHS:
        return None
    if share > 0.5:
        mirrored = quantile_interval(-values, 1 - share, antithetic)
        return mirrored and (-mirrored[1], -mirrored[0])
    ordered = np.sort(values)
    estimate = _at_rank(ordered, 1 + (count - 1) * share)
    worth = _effective_paths(values <= estimate, antithetic)

    def end(chance: float) -> float:
        if (1 - share) ** worth >= chance:  # of no path below the quantile: so go past the first
            reach = np.log((1 - chance ** (1 / worth)) / share)
            return float(ordered[0] - reach * _tail_scale(ordered)[1])
        return _at_rank(ordered, (bdtrik(chance, worth, share) + 0.5) * count / worth + 0.5)

    return min(end(_EACH_SIDE), estimate), max(end(1 - _EACH_SIDE), estimate)


def tail_mean_interval(values: Floats, level: float, antithetic: bool) -> Interval | None:
    """The sampling interval of `tail_mean`.

    Its error is that of the paths' total excess beyond the percentile. That is a sum of a few
    skewed amounts, so it is taken to be gamma distributed, not normal. Most samples lack the worst
    outcomes, so the low end allows for one more path as bad as the worst.
    """
    edge = quantile_interval(values, 1 - level, antithetic)
    if edge is None:
        return None
    in_tail, estimate = len(values) * (1 - level), tail_mean(values, level)
    percentile = lower_quantile(values, level)
    if (1 - level) * _effective_paths(values <= percentile, antithetic) < _THIN_TAIL:
        least, most = _tail_scale(np.sort(values))
        return min(edge[0] - most, estimate), max(edge[1] - least, estimate)
    excess = np.maximum(percentile - values, 0.0)
    total, worst = float(excess.sum()), float(excess.max())
    variance = (len(values) * (standard_error(excess, antithetic) or 0.0)) ** 2
    if variance == 0:
        return estimate, estimate

    def end(mean: float, variance: float, chance: float) -> float:
        found = gammaincinv(mean**2 / variance, chance) * variance / mean
        return estimate - float(found - total) / in_tail

    low = end(total + worst, variance + worst**2, 1 - _EACH_SIDE)
    return low, end(total, variance, _EACH_SIDE)


def mean_interval(values: Floats, antithetic: bool) -> Interval | None:
    """Student's interval, over the mirrored pairs where there are any."""
    error = standard_error(values, antithetic)
    if error is None:
        return None
    reach = float(stdtrit(len(values) // (1 + antithetic) - 1, 1 - _EACH_SIDE)) * error
    return float(values.mean()) - reach, float(values.mean()) + reach


def _at_rank(ordered: Floats, rank: float) -> float:
    """Linear between the ordered paths, of which the lowest has rank 1."""
    below = min(max(int(rank), 1), len(ordered) - 1)
    return float(np.interp(rank, (below, below + 1), ordered[below - 1 : below + 1]))


def _effective_paths(below: NDArray[np.bool_], antithetic: bool) -> float:
    """The independent paths that would count those `below` a quantile as precisely.

    Pairs that fall below it together count for less, and those that fall apart for more. One more
    pair is taken to fall together, so that the answer is finite at the median.
    """
    if not antithetic or below.all():
        return len(below)
    share = below.mean()
    together = below[: len(below) // 2 * 2].reshape(-1, 2).all(axis=1).mean()
    correlation = (together - share**2) / (share * (1 - share))
    return float(len(below) / (max(1 + correlation, 0.0) + 4 / len(below)))


def _tail_scale(ordered: Floats) -> Interval:
    """The interval of the mean excess of an exponential tail through the lowest few paths."""
    excess = np.sum(ordered[_LOWEST] - ordered[:_LOWEST])
    least, most = excess / gammaincinv(_LOWEST, (1 - _EACH_SIDE, _EACH_SIDE))
    return float(least), float(most)
