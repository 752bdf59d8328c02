"""Statistics of a figure that has one value on each random path."""

import numpy as np

from jutaek.models.units import Floats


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
