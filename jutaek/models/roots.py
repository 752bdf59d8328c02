"""Root finding, by SciPy's implementation of Brent's method."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise


def find_root(
    function: Callable[[float], float], low: float, high: float, tolerance: float
) -> float:
    """A zero between two points at which the function differs in sign, to an absolute tolerance."""
    from scipy.optimize import brentq  # slow to import, and most quotes solve for nothing

    return float(brentq(function, low, high, xtol=tolerance))


def first_root(
    function: Callable[[float], float], trials: Sequence[float], tolerance: float
) -> float | None:
    """The zero between the first two neighbouring trials that differ in sign, if any do."""
    cached = cache(function)  # one evaluation may be a whole projection
    for a, b in pairwise(trials):
        if cached(a) * cached(b) <= 0:
            return find_root(cached, a, b, tolerance)
    return None
